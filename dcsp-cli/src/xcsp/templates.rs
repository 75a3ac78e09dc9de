//! The constraint that a group or a slide repeats, and the arguments that it is given.

use super::element::Element;
use super::reader::pair_holes;
use super::references::{Slice, is_reference};
use super::values::{items, positive};
use super::words::words;
use crate::fault::{Fault, Quoted, Result};
use crate::memory::{self, PER_OPERAND};
use dcsp::named::Names;
use smol_str::SmolStr;

/// The constraint that a group or a slide repeats.
pub struct Template<'a> {
    pub element: Element<'a>,
    pub numbered: usize,
    pub has_rest: bool,
    pub path: &'a str,
    pub members: Vec<SmolStr>,
}

impl<'a> Template<'a> {
    /// The one child of `parent` that is not called `others`.
    pub fn of(parent: Element<'a>, others: &str, path: &'a str) -> Result<Self> {
        let mut templates = parent.children().filter(|child| child.name() != others);
        let lacking = || Fault::invalid(format!("<{}> lacks a constraint", parent.name()));
        let element = templates.next().ok_or_else(lacking)?;
        if let Some(second) = templates.next() {
            let message = format!("{} follows the template", Quoted(second.name()));
            return Err(
                second.blame(Fault::invalid(format!("{message}, where <{others}> belongs")))
            );
        }
        let (numbered, has_rest) = element.parameters();
        Ok(Self { element, numbered, has_rest, path, members: Vec::new() })
    }

    /// Makes sure that there is memory for `count` arguments in all.
    pub fn ensure_room(&self, count: usize) -> Result<()> {
        // These keep a running tally, with a record for each item.
        let tallies = ["sum", "count", "nValues", "cardinality", "allDifferent", "allEqual"];
        let is_heavy = self.has_rest && tallies.contains(&self.element.name());
        memory::ensure(count, if is_heavy { 3 * PER_OPERAND } else { PER_OPERAND })
    }
}

/// One list of a slide.
pub struct Sliding {
    words: Vec<SmolStr>,
    offset: usize,
    pub collect: usize,
}

impl Sliding {
    /// `paired` are the holes of the slide's other lists.
    pub fn read(
        list: Element,
        collect: usize,
        names: &Names,
        paired: &mut Vec<usize>,
    ) -> Result<Self> {
        list.allow(&["@offset", "@collect"])?;
        list.read(|text| {
            let (words, holes) = arguments(text, names)?;
            pair_holes(paired, holes, list)?;
            Ok(Self {
                words,
                offset: list.attribute("offset").map_or(Ok(1), positive)?,
                collect: list.attribute("collect").map_or(Ok(collect), positive)?,
            })
        })
    }

    pub fn windows(&self, is_circular: bool) -> usize {
        let overhang = if is_circular { 0 } else { self.collect - 1 };
        self.words.len().saturating_sub(overhang).div_ceil(self.offset)
    }

    pub fn window(&self, window: usize) -> impl Iterator<Item = SmolStr> {
        let positions = (window * self.offset..).take(self.collect);
        positions.map(|position| self.words[position % self.words.len()].clone())
    }
}

/// The words of `text`, with one for each cell of a compact reference, and the positions of
/// those that were left out for being no variable.
pub fn arguments(text: &str, names: &Names) -> Result<(Vec<SmolStr>, Vec<usize>)> {
    let (mut arguments, mut holes) = (Vec::new(), Vec::new());
    for word in items(text)? {
        if is_reference(word) && names.variable(word).is_none() {
            holes.extend(
                Slice::find(word, names)?.list(names, &mut arguments, |cell| cell.name().into())?,
            );
        } else {
            arguments.push(word.into());
        }
    }
    Ok((arguments, holes))
}

/// How many cells the open references such as `x[]` in `text` run over.
pub fn cells_in(text: &str, names: &Names) -> usize {
    let is_open = |text: &&str| text.contains("[]") || text.contains("..");
    let slices = Some(text).filter(is_open).into_iter().flat_map(words).filter(is_open);
    slices.filter_map(|word| Slice::find(word, names).ok()).map(|slice| slice.size()).sum()
}
