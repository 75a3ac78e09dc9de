//! The rows of a table, compiled to one sparse set of rows for each value of each column.

use super::boxes::{self, Boxes};
use crate::expression::{self, Shared};
use crate::saved::saved;
use crate::values::{Live, Value, ones};
use itertools::Itertools;
use std::ops::Range;
use std::sync::OnceLock;

/// A set of rows: its words that are not zero, ascending, each with its number.
pub type RowSet = [(u32, u64)];

/// Its memory follows its number of cells.
#[derive(Debug)]
pub struct Rows {
    pub count: usize,
    pub columns: Vec<Column>,
    described: OnceLock<(Shared<expression::Rows>, Option<Boxes>)>,
}

#[derive(Debug)]
pub struct Column {
    /// Ascending.
    pub values: Vec<Value>,
    /// Where the set of rows with a wildcard starts, then that of each value, then the end.
    starts: Vec<u32>,
    words: Vec<(u32, u64)>,
    /// The same sets with all their words, if there are at most 64 values.
    dense: Vec<Box<[u64]>>,
}

impl Rows {
    /// From `count` rows of equal length, one after the other. `None` matches any value.
    pub fn new(cells: &[Option<Value>], count: usize) -> Self {
        let width = cells.len().checked_div(count).unwrap_or(0);
        if width == 0 {
            return Self { count: count.min(1), columns: Vec::new(), described: OnceLock::new() };
        }
        let rows = cells.chunks(width).sorted_unstable().dedup().collect_vec();
        let column = |at| Column::new(rows.iter().map(|row| row[at]));
        Self {
            count: rows.len(),
            columns: (0..width).map(column).collect(),
            described: OnceLock::new(),
        }
    }

    /// What [`new`](Self::new) would make it from.
    pub fn cells(&self) -> Vec<Option<Value>> {
        let width = self.columns.len();
        let mut cells = vec![None; self.count * width];
        for (at, column) in self.columns.iter().enumerate() {
            for (position, &value) in column.values.iter().enumerate() {
                for &(number, bits) in column.set(position) {
                    let rows = ones(bits).map(|bit| number as usize * 64 + bit);
                    rows.for_each(|row| cells[row * width + at] = Some(value));
                }
            }
        }
        cells
    }

    /// The rows written out again, and as boxes if those are few. Rules that share them do it once.
    pub fn described(&self) -> &(Shared<expression::Rows>, Option<Boxes>) {
        let write_out = || {
            let rows = expression::Rows { width: self.columns.len(), cells: self.cells() };
            let boxes = boxes::find(&rows);
            (Shared::new(rows), boxes)
        };
        self.described.get_or_init(write_out)
    }

    pub fn words(&self) -> usize {
        self.columns.iter().map(|column| column.words.len()).sum()
    }

    /// Makes `set` hold every row, as one bit each.
    pub fn fill(&self, set: &mut Vec<u64>) {
        set.clear();
        set.resize(self.count / 64, u64::MAX);
        set.extend((!self.count.is_multiple_of(64)).then(|| (1 << (self.count % 64)) - 1));
    }

    /// A row that matches the value given for each column. Only a wildcard matches `None`.
    pub fn find(&self, value: impl Fn(usize) -> Option<Value>) -> Option<usize> {
        if !self.columns.is_empty() && self.columns.iter().all(Column::is_dense) {
            return self.find_dense(value);
        }
        let sets = |at: usize| {
            let column = &self.columns[at];
            [column.wild(), value(at).map_or(&[][..], |value| column.with(value))]
        };
        let all: smallvec::SmallVec<[_; 8]> = (0..self.columns.len()).map(sets).collect();
        let Some(fewest) = all.iter().min_by_key(|[wild, exact]| wild.len() + exact.len()) else {
            return (self.count > 0).then_some(0);
        };
        fewest.iter().copied().flatten().find_map(|&(number, bits)| {
            let matching = all.iter().try_fold(bits, |bits, [wild, exact]| {
                Some(bits & (word(wild, number) | word(exact, number))).filter(|&bits| bits != 0)
            })?;
            Some(number as usize * 64 + matching.trailing_zeros() as usize)
        })
    }

    fn find_dense(&self, value: impl Fn(usize) -> Option<Value>) -> Option<usize> {
        let position =
            |(at, column): (usize, &Column)| value(at).and_then(|value| column.position(value));
        let positions: smallvec::SmallVec<[_; 8]> =
            self.columns.iter().enumerate().map(position).collect();
        let first = positions[0].map_or(&[][..], |position| self.columns[0].set(position));
        self.columns[0].wild().iter().chain(first).find_map(|&(number, bits)| {
            let number = number as usize;
            let matching = self.columns.iter().zip(&positions).try_fold(
                bits,
                |bits, (column, position)| {
                    let exact = position.map_or(0, |position| column.dense(position)[number]);
                    Some(bits & (column.dense_wild()[number] | exact)).filter(|&bits| bits != 0)
                },
            )?;
            Some(number * 64 + matching.trailing_zeros() as usize)
        })
    }
}

impl Column {
    fn new(cells: impl ExactSizeIterator<Item = Option<Value>>) -> Self {
        let mut column =
            Self { values: Vec::new(), starts: vec![0], words: Vec::new(), dense: Vec::new() };
        let length = cells.len().div_ceil(64);
        let mut current = (None, u32::MAX);
        for (cell, row) in cells.zip(0u32..).sorted_unstable() {
            if cell != current.0 {
                column.values.extend(cell);
                column.starts.push(column.words.len() as u32);
            }
            match column.words.last_mut() {
                Some((_, bits)) if current == (cell, row / 64) => *bits |= 1 << (row % 64),
                _ => column.words.push((row / 64, 1 << (row % 64))),
            }
            current = (cell, row / 64);
        }
        column.starts.push(column.words.len() as u32);
        if column.values.len() <= 64 {
            let sets = std::iter::once(column.wild())
                .chain((0..column.values.len()).map(|at| column.set(at)));
            let spread = |set| {
                let mut dense = vec![0; length];
                insert_all(&mut dense, set);
                dense.into()
            };
            column.dense = sets.map(spread).collect();
        }
        column
    }

    #[inline]
    pub fn wild(&self) -> &RowSet {
        &self.words[..self.starts[1] as usize]
    }

    /// The words of the values at these positions, one set after the other.
    #[inline]
    pub fn sets(&self, positions: Range<usize>) -> &RowSet {
        &self.words
            [self.starts[positions.start + 1] as usize..self.starts[positions.end + 1] as usize]
    }

    #[inline]
    pub fn set(&self, position: usize) -> &RowSet {
        self.sets(position..position + 1)
    }

    #[inline]
    pub fn with(&self, value: Value) -> &RowSet {
        self.position(value).map_or(&[], |position| self.set(position))
    }

    #[inline]
    pub fn position(&self, value: Value) -> Option<usize> {
        // Most columns have no gaps in their values.
        let offset = value.wrapping_sub(*self.values.first()?) as usize;
        if self.values.get(offset) == Some(&value) {
            Some(offset)
        } else {
            self.values.binary_search(&value).ok()
        }
    }

    /// Whether the column has the dense sets, as one of at most 64 values does.
    #[inline]
    pub fn is_dense(&self) -> bool {
        !self.dense.is_empty()
    }

    /// The rows that hold the value at `position`, as one bit each.
    #[inline]
    pub fn dense(&self, position: usize) -> &[u64] {
        &self.dense[position + 1]
    }

    #[inline]
    pub fn dense_wild(&self) -> &[u64] {
        &self.dense[0]
    }

    /// A bit for the position of each value of a small `domain`, in a dense column.
    #[inline]
    pub fn positions(&self, domain: Live<'_>) -> u64 {
        match domain.word() {
            Some((universe, bits)) if universe.counts_from_zero() && self.counts_from_zero() => {
                bits & self.all_positions()
            }
            Some((universe, bits)) if universe.values() == self.values => bits,
            _ => domain
                .iter()
                .filter_map(|value| self.position(value))
                .fold(0, |bits, at| bits | 1 << at),
        }
    }

    #[inline]
    pub fn all_positions(&self) -> u64 {
        u64::MAX.checked_shr(64 - self.values.len() as u32).unwrap_or(0)
    }

    #[inline]
    fn counts_from_zero(&self) -> bool {
        matches!(self.values[..], [0, .., last] if last == self.values.len() as Value - 1)
    }

    /// The first position from `start` on whose value is in `domain`.
    #[inline]
    pub fn next_in(&self, domain: Live<'_>, mut start: usize) -> Option<usize> {
        loop {
            let value = *self.values.get(start)?;
            let left = domain.at_least(value)?;
            if left == value {
                return Some(start);
            }
            start += self.values[start..].partition_point(|&value| value < left);
        }
    }
}

fn word(set: &RowSet, number: u32) -> u64 {
    set.binary_search_by_key(&number, |&(number, _)| number).map_or(0, |at| set[at].1)
}

pub fn holds_row(set: &RowSet, row: usize) -> bool {
    word(set, (row / 64) as u32) >> (row % 64) & 1 == 1
}

#[inline]
pub fn insert_all(dense: &mut [u64], set: &RowSet) {
    set.iter().for_each(|&(number, bits)| dense[number as usize] |= bits);
}

#[inline]
pub fn meets(dense: &[u64], set: &RowSet) -> bool {
    set.iter().any(|&(number, bits)| dense[number as usize] & bits != 0)
}

#[inline]
pub fn intersect(dense: &mut [u64], other: &[u64]) {
    dense.iter_mut().zip(other).for_each(|(bits, other)| *bits &= other);
}

saved!(Rows, |it| { cells as Vec<_>: it.cells(), count: it.count } => Self::new(&cells, count));
