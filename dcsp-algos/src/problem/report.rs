//! What a solve has to say about its plan.

use crate::score::Score;
use dcsp_core::{Value, Var, VarId, VarType};

/// A variable that got another value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Change {
    /// The variable.
    pub var: VarId,
    /// Its earlier solver value, if it had one. [`of`](Self::of) gives Rust values.
    pub from: Option<Value>,
    /// Its new solver value.
    pub to: Value,
}

impl Change {
    /// The earlier and the new value as Rust values, if this is a change of `var`.
    pub fn of<T: VarType>(&self, var: Var<T>) -> Option<(Option<T>, T)> {
        let to = T::from_value(self.to).filter(|_| self.var == var.id())?;
        Some((self.from.and_then(T::from_value), to))
    }
}

/// How a plan differs from the one before.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// Against the last plan.
    pub changes: Vec<Change>,
    /// Against the plan that moves are counted from.
    pub moves: Vec<Change>,
    /// What the moves and the unplaced variables cost.
    pub cost: u64,
    /// The part of that for the unplaced.
    pub unplaced_cost: u64,
    pub score: Score,
    pub minimal: bool,
    /// No score is lower. It is not kept up for a minimal plan.
    pub bound: Option<Score>,
}

impl Report {
    pub fn lower_bound(&self) -> Option<&Score> {
        if self.minimal { Some(&self.score) } else { self.bound.as_ref() }
    }
}
