//! What a global says of tasks in time, for the search that reorders them.

use crate::Value;
use crate::values::Span;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The role of a [`Global`](super::Global) in a schedule, and the meaning of its operands.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Resource<'a> {
    /// A truth: the load stays within a capacity. The operands are the capacity, and then each
    /// task's start, length and height.
    Shared,
    /// A truth: each resource does one task at a time, with a gap between neighbours by their kinds.
    /// The operands are each task's resource, start, length and kind. A task whose resource or
    /// start is unplaced takes no part. The order is by start, then by end, then by kind.
    Sequence(&'a Changeovers),
    /// A number: the sum of the amounts between neighbours, with the operands of a sequence.
    ChangeoverCost(&'a Changeovers),
    /// A truth: a task runs into no break. The operands are its resource, start and length.
    AvoidsBreaks(&'a Breaks),
    /// A number: how long a task takes if it pauses over each break. The operands are its resource,
    /// its start and its length without the pauses.
    PausesOverBreaks(&'a Breaks),
}

/// An amount between any two kinds of task. A clone shares the amounts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changeovers {
    kinds: usize,
    amounts: Arc<[i64]>,
}

impl Changeovers {
    /// The amounts between so many kinds, by the kind before and the kind after.
    pub fn from_fn(kinds: usize, amount: impl Fn(usize, usize) -> i64) -> Self {
        Self { kinds, amounts: (0..kinds * kinds).map(|at| amount(at / kinds, at % kinds)).collect() }
    }

    /// How many kinds there are. With none, every amount is 0.
    pub fn kinds(&self) -> usize {
        self.kinds
    }

    /// The amount between two kinds, and 0 where one is unknown.
    #[inline]
    pub fn between(&self, before: usize, after: usize) -> i64 {
        if before.max(after) < self.kinds { self.amounts[before * self.kinds + after] } else { 0 }
    }
}

/// The times at which each resource rests.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Breaks {
    common: Arc<[Span]>,
    own: BTreeMap<Value, Arc<[Span]>>,
}

impl Breaks {
    /// The ticks at which `resource` rests. The spans ascend, and no two touch.
    pub fn of(&self, resource: Value) -> &Arc<[Span]> {
        self.own.get(&resource).unwrap_or(&self.common)
    }
}
