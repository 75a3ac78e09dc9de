//! A few values, numbered in ascending order.

use super::{Span, Value};
use std::ops::Range;

/// Values that lie at most this far apart get a table of ranks.
const MAX_SPREAD: u64 = 2048;

/// Values, each of which can be asked for its position.
#[derive(Debug, Default)]
pub struct Listing {
    /// Ascending.
    pub values: Box<[Value]>,
    /// The rank of each number from the first value to the last, unless they are too many.
    ranks: Box<[u16]>,
}

impl Listing {
    /// Numbers `values`, which ascend.
    pub fn new(values: impl IntoIterator<Item = Value>) -> Self {
        let mut listing = Self { values: values.into_iter().collect(), ranks: Box::default() };
        if let (Some(&first), Some(&last)) = (listing.values.first(), listing.values.last())
            && last.abs_diff(first) <= MAX_SPREAD.min(32 * listing.len() as u64)
        {
            listing.ranks = (first..=last).map(|value| listing.rank(value) as u16).collect();
        }
        listing
    }

    /// The number of values.
    #[inline]
    #[expect(clippy::len_without_is_empty, reason = "it is only used to number things")]
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// How many of the values are less than `value`.
    #[inline]
    pub fn rank(&self, value: Value) -> usize {
        if self.ranks.is_empty() {
            // Many values are mostly a range.
            let guess = value.wrapping_sub(self.values.first().copied().unwrap_or(0)) as usize;
            let is_right = self.values.get(guess) == Some(&value);
            return if is_right { guess } else { self.values.partition_point(|&it| it < value) };
        }
        let offset = value.saturating_sub(self.values[0]).max(0) as usize;
        self.ranks.get(offset).map_or(self.len(), |&rank| rank.into())
    }

    /// Where `value` stands among them.
    #[inline]
    pub fn position(&self, value: Value) -> Option<usize> {
        let rank = self.rank(value);
        (self.values.get(rank) == Some(&value)).then_some(rank)
    }

    /// The positions of the values in `span`.
    #[inline]
    pub fn within(&self, span: Span) -> Range<usize> {
        self.rank(span.low)..span.high.checked_add(1).map_or(self.len(), |end| self.rank(end))
    }
}
