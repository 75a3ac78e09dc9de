//! What a problem keeps about the time.

use crate::sparse::SparseMap;
use dcsp_core::model::When;
use dcsp_core::{ConstraintId, Value, VarSlot};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Clock {
    pub now: Option<Value>,
    /// The seconds of a step, once a time has told them, or 0 if times are numbers.
    pub step: Option<u32>,
    /// How far ahead a move costs more, and how much.
    pub notice: (Value, u32),
}

/// A variable that has a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timed {
    pub when: When,
    /// Its value, once it is history.
    pub past: Option<Value>,
    /// Whether its domain has that value only for this reason.
    pub(super) is_foreign: bool,
    /// The rule that holds it there, or keeps it out of the past.
    pub(super) hold: Option<ConstraintId>,
    /// What short notice has added to its move cost.
    pub(super) surcharge: u32,
}

pub type Times = SparseMap<VarSlot, Timed>;

/// A rule that history has broken.
#[derive(Clone, Copy, Debug)]
pub struct Breached {
    pub stand_in: ConstraintId,
    pub degree: i128,
}
