//! bt-cbj: backtracking with conflict-directed backjumping.

use super::classic::{all_assigned, classic_algorithm, refuted};
use super::{Heuristic, Solve};
use crate::filter::Filter;
use crate::search::{Search, Verdict};
use dcsp_core::Constraint;
use dcsp_core::Interrupt;

classic_algorithm! {
    /// The paper's *bt*: backtracking with conflict-directed backjumping (Prosser, 1993).
    ///
    /// It assigns every variable anew, trying its previous value first.
    Backtracking {}
}

impl<F: Filter, H: Heuristic> Solve for Backtracking<F, H> {
    fn first_method(&self) -> &'static str {
        "bt"
    }

    fn solve<C: Constraint>(&mut self, search: &mut Search<'_, C>) -> Result<Verdict, Interrupt> {
        let strategy = &mut self.strategy;
        strategy.begin(search);
        let mut step = strategy.open_all(search);
        let mut retried = None;
        loop {
            if step.is_ok() {
                let Some(var) = retried.take().or_else(|| strategy.first_unassigned(search)) else {
                    return Ok(all_assigned(search));
                };
                step = strategy.assign_previous_first(search, var);
            } else {
                strategy.analyse(search)?;
                let Some(blamed) = search.latest_traced() else { return Ok(refuted(search)) };
                search.store.rewind(blamed.before);
                step = strategy.eliminate(search, blamed);
                retried = Some(blamed.var);
            }
        }
    }
}
