//! A part of the problem, written out in terms.

use dcsp_core::expression::Term;
use dcsp_core::values::ValueSet;
use dcsp_core::{ConstraintId, ConstraintSlot, Value, VarId, VarSlot};

/// Asks the constraints that have no description.
pub trait PostedRules {
    fn holds(&self, rule: ConstraintId, values: &dyn Fn(VarId) -> Value) -> bool;

    /// Takes away up to `most` blamed variables of a hard rule, whose scope has these values.
    fn blame(&self, rule: ConstraintId, values: &[Value], most: usize) -> Blame;
}

pub type Checker<'a> = &'a dyn PostedRules;

/// For a subproblem in which every rule has a description.
pub const NONE_POSTED: Checker<'_> = &();

impl PostedRules for () {
    fn holds(&self, _: ConstraintId, _: &dyn Fn(VarId) -> Value) -> bool {
        unreachable!("no rule is a posted one")
    }

    fn blame(&self, _: ConstraintId, _: &[Value], _: usize) -> Blame {
        unreachable!("no rule is a posted one")
    }
}

#[derive(Debug, Default)]
pub struct Blame {
    /// How many variables had to go until the rule was no longer broken.
    pub depth: usize,
    /// The positions of all that it blamed on the way.
    pub positions: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub id: VarId,
    /// Never empty. Rules on one variable have narrowed it, and it has just its current value if
    /// the variable lies outside the part that may change.
    pub domain: ValueSet,
    /// Where it stands in the plan under repair. The value may lie outside the domain.
    pub current: Option<Value>,
    /// The value that its moves are counted from.
    pub reference: Option<Value>,
    /// The value to try first while it has no current one.
    pub hint: Option<Value>,
    /// Whether a rule `variable == term` defines it, so that it is no decision.
    pub is_defined: bool,
}

/// Values are exchanged as lists in the order of `variables`.
#[derive(Clone, Debug, Default)]
pub struct Subproblem {
    /// All that the terms mention.
    pub variables: Vec<Variable>,
    /// Truths that must hold, each with the constraint that it describes, if there is one.
    pub rules: Vec<(Option<ConstraintSlot>, Term)>,
    /// Terms with their weights, whose sum is to be lowered: penalties, objectives and moves.
    /// A move is `Not(In(variable, {reference}))`.
    pub costs: Vec<(i64, Term)>,
}

impl Subproblem {
    /// The variables whose values are not their current ones.
    pub fn changes(&self, values: impl Iterator<Item = Value>) -> Vec<(VarSlot, Value)> {
        let changed = self.variables.iter().zip(values).filter(|it| it.0.current != Some(it.1));
        changed.map(|(variable, value)| (variable.id.slot(), value)).collect()
    }
}
