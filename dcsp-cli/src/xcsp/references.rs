//! Compact references to the cells of an array, such as `x[][2..5]`.

use super::values::{ensure_room, span};
use super::words::is_name;
use crate::fault::{Fault, Result};
use dcsp::named::{Names, Variable};
use smol_str::SmolStr;
use std::fmt::Write;
use std::ops::Range;

/// A box of cells.
#[derive(Debug)]
pub struct Slice<'a> {
    pub array: &'a str,
    indices: Vec<Range<usize>>,
    /// The lengths of the dimensions that are given as `[]` or as a range.
    pub shape: Vec<usize>,
}

/// Whether `word` starts with the name of an array and a bracket.
pub fn is_reference(word: &str) -> bool {
    word.split_once('[').is_some_and(|(array, _)| is_name(array.trim_end()))
}

impl<'a> Slice<'a> {
    pub fn whole(array: &'a str, sizes: &[usize]) -> Self {
        Self { array, indices: sizes.iter().map(|&size| 0..size).collect(), shape: sizes.into() }
    }

    pub fn find(word: &'a str, names: &Names) -> Result<Self> {
        let sizes = names.array(word.split('[').next().unwrap_or(word).trim_end());
        Self::parse(word, sizes.ok_or_else(|| unknown_variable(word))?)
    }

    pub fn parse(word: &'a str, sizes: &[usize]) -> Result<Self> {
        let (array, indices) = word.split_at(word.find('[').unwrap_or(word.len()));
        let indices = brackets(indices).filter(|indices| indices.len() == sizes.len());
        let misshapen = || Fault::of_word(word, format_args!("needs {}", "[]".repeat(sizes.len())));
        let mut slice = Self { array: array.trim_end(), indices: Vec::new(), shape: Vec::new() };
        for (index, &size) in indices.ok_or_else(misshapen)?.into_iter().zip(sizes) {
            let range = if index.is_empty() {
                0..size
            } else {
                let span = span(index)?;
                if span.low < 0 || span.high >= size as i64 {
                    return Err(Fault::of_word(word, "lies outside its array"));
                }
                span.low as usize..span.high as usize + 1
            };
            if index.is_empty() || index.contains("..") {
                slice.shape.push(range.len());
            }
            slice.indices.push(range);
        }
        Ok(slice)
    }

    pub fn size(&self) -> usize {
        self.shape.iter().product()
    }

    /// The names of the cells, row by row.
    pub fn cells(&self) -> impl Iterator<Item = SmolStr> {
        let mut name = String::new();
        (0..self.size()).map(move |position| {
            self.array.clone_into(&mut name);
            let mut stride = self.size();
            for range in &self.indices {
                stride /= range.len();
                let index = range.start + position / stride % range.len();
                write!(name, "[{index}]").expect("a string takes any text");
            }
            SmolStr::from(&name)
        })
    }

    /// Appends what `convert` makes of each cell that is a variable. A cell that has no domain
    /// or was removed is left out, unless it is the only one that is named. Returns where that was.
    pub fn list<T>(
        &self,
        names: &Names,
        list: &mut Vec<T>,
        mut convert: impl FnMut(&Variable) -> T,
    ) -> Result<Vec<usize>> {
        ensure_room(list.len(), self.size())?;
        let mut holes = Vec::new();
        for cell in self.cells() {
            match names.variable(&cell) {
                Some(variable) => list.push(convert(variable)),
                None if self.shape.is_empty() => return Err(unknown_variable(&cell)),
                None => holes.push(list.len()),
            }
        }
        Ok(holes)
    }
}

pub fn unknown_variable(word: &str) -> Fault {
    Fault::of_word(word, "is not a declared variable")
}

/// What is inside each pair of `[3][4]`.
pub fn brackets(text: &str) -> Option<Vec<&str>> {
    let pieces = text.trim().strip_suffix(']')?.split(']');
    pieces.map(|piece| piece.trim_start().strip_prefix('[').map(str::trim)).collect()
}
