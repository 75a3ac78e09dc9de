//! How a search ends, unless it is stopped.

use crate::score::Score;
use dcsp_core::ConstraintSlot;

/// Constraints that have no solution together.
#[derive(Clone, Debug)]
pub struct Refutation {
    /// Ascending.
    pub constraints: Vec<ConstraintSlot>,
    pub minimal: bool,
}

/// What is known of the scores of all plans.
#[derive(Debug)]
pub enum Proof {
    None,
    /// None is below this.
    Bound(Score),
    /// None is below that of the plan found.
    Minimal,
}

#[derive(Debug)]
pub enum Verdict {
    /// Every variable rests on a value of a solution.
    Solved(Proof),
    Refuted(Refutation),
}

impl Verdict {
    pub fn refuted_by(constraints: Vec<ConstraintSlot>) -> Self {
        // No domain is empty, so one constraint alone cannot be spared.
        Self::Refuted(Refutation { minimal: constraints.len() == 1, constraints })
    }
}
