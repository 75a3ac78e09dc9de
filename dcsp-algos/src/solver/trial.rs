//! What if: changes that can be taken back.

use super::Solver;
use crate::algorithm::Algorithm;
use crate::problem::Savepoint;
use dcsp_core::Model;
use dcsp_core::model::Mark;
use std::fmt;
use std::ops::{Deref, DerefMut};

/// A solver whose changes are taken back when this is dropped, unless they are
/// [kept](Self::keep). It is used like the solver itself, and trials can nest.
///
/// A rollback restores the problem, the entities and the plan exactly. Handles removed during the
/// trial are valid again, and those made during it are stale for good. The budget, the seed and the
/// statistics belong to neither, and stay.
///
/// ```
/// let mut solver: dcsp::Solver = dcsp::Solver::new();
/// let hour = solver.add_var(9..11)?;
/// solver.start_from(hour, 9)?;
///
/// let mut trial = solver.trial();
/// trial.add("a late start", hour.at_least(10))?;
/// assert_eq!(trial.solve().into_plan()?.value(hour)?, 10);
/// trial.roll_back();
///
/// assert_eq!((solver.last_value(hour)?, solver.constraint_count()), (9, 0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "dropping a trial takes its changes back"]
pub struct Trial<'s, M: Model, A: Algorithm> {
    solver: &'s mut Solver<M, A>,
    /// `None` once it has ended.
    start: Option<(Savepoint, Mark)>,
    /// The solver that it began on, since another could be swapped into its place.
    owner: dcsp_core::slots::Owner,
}

/// Trials.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Begins a batch of changes and solves that can be kept or rolled back.
    pub fn trial(&mut self) -> Trial<'_, M, A> {
        let start = (self.problem.begin(), self.entities.begin());
        Trial { owner: self.identity, solver: self, start: Some(start) }
    }

    /// Rolls the problem and the entities back. A failure leaves the solver poisoned.
    pub(super) fn restore_to(&mut self, start: Savepoint, mark: Mark) {
        self.poisoned = true;
        self.entities.roll_back(mark);
        self.poisoned = self.problem.roll_back(start).is_err();
    }
}

impl<M: Model, A: Algorithm> Trial<'_, M, A> {
    /// Keeps the changes, and any plan that was found.
    pub fn keep(mut self) {
        if let Some((start, mark)) = self.end() {
            self.solver.problem.keep(start);
            self.solver.entities.keep(mark);
        }
    }

    /// Takes the changes back, as dropping the trial does.
    pub fn roll_back(self) {}

    fn end(&mut self) -> Option<(Savepoint, Mark)> {
        self.start.take().filter(|_| self.solver.identity == self.owner)
    }
}

impl<M: Model, A: Algorithm> Drop for Trial<'_, M, A> {
    fn drop(&mut self) {
        if let Some((start, mark)) = self.end()
            && !self.solver.poisoned
        {
            self.solver.restore_to(start, mark);
        }
    }
}

impl<M: Model, A: Algorithm> Deref for Trial<'_, M, A> {
    type Target = Solver<M, A>;

    fn deref(&self) -> &Self::Target {
        self.solver
    }
}

impl<M: Model, A: Algorithm> DerefMut for Trial<'_, M, A> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.solver
    }
}

impl<M: Model, A: Algorithm> fmt::Debug for Trial<'_, M, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Trial").field(&self.solver).finish()
    }
}
