//! Which rules define a variable by others, so that its value can be worked out without a search.

use super::Problem;
use dcsp_core::expression::Term;
use dcsp_core::{Constraint, ConstraintId, VarId};

/// The rule `var == term`.
#[derive(Debug)]
#[allow(dead_code)]
pub struct Definition {
    rule: ConstraintId,
    pub var: VarId,
    pub term: Term,
}

impl<C: Constraint> Problem<C> {
    /// The note lapses with the rule's handle, so no trial has to undo it.
    pub fn note_definition(&mut self, rule: ConstraintId, var: VarId, term: Term) {
        self.definitions.insert(rule.slot(), Definition { rule, var, term });
    }
}
