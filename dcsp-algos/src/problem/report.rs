//! What a solve has to say about its plan.

use crate::score::Score;
use dcsp_core::{Value, VarId};

/// A variable, its earlier value if it had one, and its new value.
pub type Shift = (VarId, Option<Value>, Value);

/// How a plan differs from the one before.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// Against the last plan.
    pub changes: Vec<Shift>,
    /// Against the plan that moves are counted from.
    pub moves: Vec<Shift>,
    /// What the moves and the unplaced variables cost.
    pub cost: u64,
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
