//! What the members of one group come to.

use crate::builtin::parts::task::clamped;
use crate::expression::Bounds;
use crate::limits::MIN_VALUE;
use crate::saved::saved;
use crate::{UNPLACED, Value};
use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    Sum,
    Distinct,
    Minimum,
    Maximum,
    /// Of values that follow each other without a gap.
    LongestRun,
    ShortestRun,
}

impl Aggregate {
    /// Whether it is unplaced for a group without a value.
    pub fn needs_a_value(self) -> bool {
        !matches!(self, Self::Sum | Self::Distinct | Self::LongestRun)
    }

    /// It skips the `values` that are below all that a variable can be placed on, and may reorder them.
    pub fn of(self, values: &mut [Value]) -> Value {
        if !matches!(self, Self::Sum | Self::Minimum | Self::Maximum) {
            values.sort_unstable();
        }
        let placed = values.iter().copied().filter(|&value| value >= MIN_VALUE);
        let runs =
            placed.clone().dedup().zip(0..).map(|(value, at): (_, i128)| i128::from(value) - at);
        let runs = runs.dedup_with_count().map(|run| run.0 as Value);
        match self {
            Self::Sum => clamped(placed.map(i128::from).sum()).max(MIN_VALUE),
            Self::Distinct => placed.dedup().count() as Value,
            Self::Minimum => placed.min().unwrap_or(UNPLACED),
            Self::Maximum => placed.max().unwrap_or(UNPLACED),
            Self::LongestRun => runs.max().unwrap_or(0),
            Self::ShortestRun => runs.min().unwrap_or(UNPLACED),
        }
    }

    /// For each of so many groups, given the group and the value of each member.
    pub fn of_each(
        self,
        groups: usize,
        members: impl Iterator<Item = (usize, Value)>,
    ) -> Vec<Value> {
        if self == Self::Sum {
            let mut totals = vec![0; groups];
            let placed = members.filter(|&(_, value)| value >= MIN_VALUE);
            placed.for_each(|(group, value)| totals[group] += i128::from(value));
            return totals.into_iter().map(|total| clamped(total).max(MIN_VALUE)).collect();
        }
        let mut values = vec![Vec::new(); groups];
        members.for_each(|(group, value)| values[group].push(value));
        values.iter_mut().map(|values| self.of(values)).collect()
    }

    /// For a group that is `sure` of some values, and may get the `open` members too.
    pub fn bounds(self, sure: &mut [Value], open: &Open) -> Bounds {
        let now = i128::from(self.of(sure));
        let (is_empty, most) = (now == UNPLACED.into(), (sure.len() + open.count) as i128);
        let [low, high] = match self {
            _ if open.count == 0 => [now; 2],
            Self::Sum => {
                let total: i128 =
                    sure.iter().filter(|&&it| it >= MIN_VALUE).map(|&it| i128::from(it)).sum();
                [open.sum.low, open.sum.high].map(|it| clamped(total + it).max(MIN_VALUE).into())
            }
            Self::Distinct => [now, now + open.count as i128],
            Self::LongestRun => [now, most],
            Self::ShortestRun => [now.min(1), most],
            Self::Minimum if is_empty => [now, open.values.high],
            Self::Minimum => [now.min(open.values.low), now],
            Self::Maximum => [now, now.max(open.values.high)],
        };
        Bounds::new(low, high)
    }
}

/// The members whose group or value is not known.
#[derive(Debug)]
pub struct Open {
    pub count: usize,
    /// What any of them can add up to, and what one can be.
    pub sum: Bounds,
    pub values: Bounds,
}

impl Open {
    pub const NONE: Self = Self { count: 0, sum: Bounds::one(0), values: Bounds::EMPTY };

    /// `is_here` says that it is sure to be in the group, with a value.
    pub fn add(&mut self, value: Bounds, is_here: bool) {
        let [low, high] = [value.low, value.high].map(|it| i128::from(clamped(it).max(MIN_VALUE)));
        let placed = Bounds::new(low, high);
        self.count += 1;
        self.sum =
            self.sum.add(if is_here && value.low == low { placed } else { placed.including(0) });
        self.values = self.values.hull(placed);
    }
}

saved!(
    enum Aggregate {
        Sum = "sum",
        Distinct = "distinct",
        Minimum = "minimum",
        Maximum = "maximum",
        LongestRun = "longest_run",
        ShortestRun = "shortest_run",
    }
);
