//! A task's place in the order of its resource.

use crate::builtin::parts::task::Interval;
use itertools::Itertools;

/// What one pair counts for at most, so that sums fit 64 bits.
pub const MAX_SHORTFALL: i64 = 1 << 40;

/// Slots compare by resource, then by start, end and kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot {
    pub at: Interval,
    pub kind: usize,
    pub task: usize,
}

impl Slot {
    /// That of a resource, a start, a length and a kind, if the task takes part.
    #[inline]
    pub fn of_operands([resource, start, length, kind]: [i128; 4], task: usize) -> Option<Self> {
        let kind = kind.try_into().unwrap_or(usize::MAX);
        Interval::new([resource, start, length]).map(|at| Self { at, kind, task })
    }

    /// The time from its end until `next` starts.
    #[inline]
    pub fn room_before(&self, next: &Self) -> i128 {
        next.at.start - self.at.end
    }
}

/// Each slot with the next on its resource.
pub fn neighbours(slots: impl Iterator<Item = Slot>) -> impl Iterator<Item = (Slot, Slot)> {
    slots
        .sorted_unstable()
        .tuple_windows()
        .filter(|(a, b): &(Slot, Slot)| a.at.resource == b.at.resource)
}

/// What is added up over neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// By how much the second starts too early.
    Shortfall,
    /// The amount between their kinds.
    Cost,
}

impl Measure {
    #[inline]
    pub fn of(self, first: &Slot, second: &Slot, amount: i64) -> i64 {
        match self {
            Self::Shortfall => (i128::from(amount) - first.room_before(second))
                .clamp(0, MAX_SHORTFALL.into()) as i64,
            Self::Cost => amount,
        }
    }
}
