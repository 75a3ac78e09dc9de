//! Changing the plan by hand.

use super::Alternative;
use crate::algorithm::Algorithm;
use crate::problem::Problem;
use crate::solver::Solver;
use crate::state::var_state::VarState;
use dcsp_core::model::Valued;
use dcsp_core::{Constraint, Error, Model, Value, Var, VarId, VarSlot, VarType};

/// New values for some variables, to [`check`](Solver::check) or to [`apply`](Solver::apply).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Edits {
    /// `None` stands for a value that has no code.
    values: Valued,
}

impl Edits {
    /// No edit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives `var` the value, in place of any that it was given before.
    pub fn set<T: VarType>(self, var: Var<T>, value: T) -> Self {
        self.set_code(var.id(), value.to_value())
    }

    pub(super) fn set_code(mut self, var: VarId, value: Option<Value>) -> Self {
        self.values.push((var, value));
        self
    }

    pub(in crate::solver) fn of_codes(values: Valued) -> Self {
        Self { values }
    }

    pub(in crate::solver) fn checked<C: Constraint>(
        &self,
        problem: &Problem<C>,
    ) -> Result<Vec<(VarSlot, Value)>, Error> {
        let check = |&(var, value): &(_, Option<_>)| {
            Ok((problem.network().find_var(var)?, value.ok_or(Error::ValueOutOfRange)?))
        };
        self.values.iter().map(check).collect()
    }
}

impl Alternative {
    /// The edits that turn the plan in force into this one.
    pub fn edits(&self) -> Edits {
        Edits { values: self.changes.iter().map(|edit| (edit.var, Some(edit.to))).collect() }
    }
}

/// Editing by hand.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Makes the edits part of the plan in force, as [`start_from`](Self::start_from) does for one
    /// value. Defined variables follow. The next solve repairs what the edits break.
    ///
    /// # Errors
    /// If a handle is stale or foreign, or a value is out of range.
    pub fn apply(&mut self, edits: &Edits) -> Result<(), Error> {
        let edits = edits.checked(self.intact()?)?;
        self.change(|problem| problem.write_values(edits, VarState::rebased))
    }

    /// Makes the edits and [pins](Self::pin) them, but leaves the published plan as it is. They count
    /// as moves from that, or from the last plan, and the next solve repairs what they break.
    ///
    /// # Errors
    /// As [`apply`](Self::apply).
    pub fn amend(&mut self, edits: &Edits) -> Result<(), Error> {
        let edits = edits.checked(self.intact()?)?;
        self.atomically(|solver| {
            for &(var, value) in &edits {
                solver.replace_pin(solver.problem.network().var_id(var), Some(value))?;
            }
            solver.change(|problem| problem.write_values(edits, |state| state))
        })
    }
}
