//! Taking over a plan that was found elsewhere: in a file, a log or another process.

use super::Solver;
use super::question::Edits;
use crate::algorithm::Algorithm;
use crate::budget::Budget;
use crate::search::Proof;
use dcsp_core::{Constraint, Error, Model, VarId};

/// Replicas.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Takes the `changes` of another solver's solve as the answer of one here, without a search. That
    /// replays a log, or keeps a standby in step. Returns whether the result is a valid
    /// [plan](Self::plan); if not, the next solve repairs it.
    ///
    /// # Errors
    /// If a handle is stale or foreign, or a value is out of range.
    pub fn follow(&mut self, changes: &Edits) -> Result<bool, Error> {
        let changes = changes.checked(self.intact()?)?;
        self.change(|problem| problem.write_values(changes, |state| state))?;
        self.poisoned = true;
        self.take_over_plan();
        self.poisoned = false;
        Ok(self.problem.flags.current)
    }

    /// Makes the current values the plan, if they are one.
    pub(super) fn take_over_plan(&mut self) {
        let has_history = self.problem.clock.now.is_some();
        let is_plan = self.is_valid()
            || has_history && self.find_breaches(Budget::new()) == Ok(true) && self.is_valid();
        let problem = &mut self.problem;
        problem.flags.taken_over = is_plan && problem.accept(Proof::None).is_ok();
        problem.state.vars.origins.clear();
    }

    fn is_valid(&self) -> bool {
        let (network, state) = (self.problem.network(), &self.problem.state);
        let fits = |var| {
            state.vars.current(var).is_some_and(|it| network.declared(var).live().contains(it))
        };
        let values = &|var: VarId| state.vars.current(var.slot()).unwrap_or_default();
        self.problem.unsettled.keys().all(fits)
            && state
                .suspects
                .keys()
                .all(|rule| network.constraint(rule).as_erased().dyn_check(values))
    }
}
