//! What a plan costs, level by level.

use itertools::{EitherOrBoth, Itertools};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Sub};

/// What a plan costs on each level: its moves, penalties and objectives. Lower is better.
///
/// Two scores are compared on the highest level on which they differ. A score displays as a
/// number if it lies on level 0 alone, and else as in `2 at level 1, 17 at level 0`.
///
/// ```
/// use dcsp::Score;
///
/// let one_shift_uncovered = Score::of(1, 1);
/// assert!(Score::of(0, 1_000_000) < one_shift_uncovered);
/// assert_eq!((one_shift_uncovered + Score::of(0, 17)).at_level(0), 17);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Score {
    /// Highest level first, and no amount is 0.
    amounts: SmallVec<[(u8, i128); 1]>,
}

impl Score {
    /// `amount` on `level`, and nothing on any other.
    #[inline]
    pub fn of(level: u8, amount: i128) -> Self {
        Self { amounts: SmallVec::from_buf_and_len([(level, amount)], usize::from(amount != 0)) }
    }

    /// The cost on one level.
    pub fn at_level(&self, level: u8) -> i128 {
        self.levels().find(|&(own, _)| own == level).map_or(0, |(_, amount)| amount)
    }

    /// The costs of all levels added up. In a model with one level, it is the whole score.
    pub fn total(&self) -> i128 {
        self.levels().fold(0, |total, (_, amount)| total.saturating_add(amount))
    }

    /// How far it lies above `bound`, as a part of itself, on the highest level where they differ.
    pub fn gap_to(&self, bound: &Self) -> f64 {
        let first = (self.clone() - bound.clone()).levels().next();
        first.map_or(0.0, |(level, above)| above as f64 / (self.at_level(level) as f64).abs())
    }

    /// The levels whose cost is not 0, with that cost, highest first.
    pub fn levels(&self) -> impl Iterator<Item = (u8, i128)> {
        self.amounts.iter().copied()
    }

    pub(crate) fn charge(&mut self, level: u8, amount: i128) {
        match self.amounts.binary_search_by(|(own, _)| level.cmp(own)) {
            Ok(position) => {
                self.amounts[position].1 = self.amounts[position].1.saturating_add(amount)
            }
            Err(position) => self.amounts.insert(position, (level, amount)),
        }
        self.amounts.retain(|(_, amount)| *amount != 0);
    }
}

impl Ord for Score {
    fn cmp(&self, other: &Self) -> Ordering {
        let levels = self.levels().merge_join_by(other.levels(), |a, b| b.0.cmp(&a.0));
        let amounts = levels.map(|pair: EitherOrBoth<_>| pair.or_default());
        amounts.map(|(a, b)| a.1.cmp(&b.1)).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Score {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Add for Score {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        other.levels().for_each(|(level, amount)| self.charge(level, amount));
        self
    }
}

impl Sub for Score {
    type Output = Self;

    fn sub(mut self, other: Self) -> Self {
        other.levels().for_each(|(level, amount)| self.charge(level, amount.saturating_neg()));
        self
    }
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.levels().all(|(level, _)| level == 0) {
            return self.total().fmt(f);
        }
        f.pad(&self.levels().map(|(level, amount)| format!("{amount} at level {level}")).join(", "))
    }
}

/// As a map from each of its [`levels`](Self::levels) to the cost there.
#[cfg(feature = "serde")]
impl serde::Serialize for Score {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.levels())
    }
}
