//! What the store records of removals, decisions and dead ends.

use super::part::Part;
use dcsp_core::{ConstraintSlot, Value, VarSlot};

/// Why values were removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Decision,
    /// The constraint explains it when asked.
    Constraint(ConstraintSlot),
    Nogood(u32),
    /// The reason was written down at the time; see [`Store::record_reason`](super::store::Store::record_reason).
    Stated(u32),
}

/// One removal on the trail.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub var: VarSlot,
    pub removed: Part,
    pub cause: Cause,
    /// The variable's entry before this one.
    pub(super) previous: Option<u32>,
}

/// The last dead end.
#[derive(Clone, Copy, Debug)]
pub enum Failure {
    /// The cause would have removed every value that the variable had left.
    Emptied(VarSlot, Cause),
    /// The cause cannot hold within the current domains.
    Broken(Cause),
    /// The constraint blames only variables that cannot move.
    Blamed(ConstraintSlot),
}

/// A point to rewind to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub entries: usize,
    pub(super) decisions: usize,
    pub(super) statements: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Decision {
    pub var: VarSlot,
    pub value: Value,
    pub before: Mark,
}
