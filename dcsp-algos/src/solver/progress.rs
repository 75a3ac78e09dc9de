//! Watching a solve as it finds better plans.

use super::{Outcome, Solver};
use crate::algorithm::Algorithm;
use crate::budget::Budget;
use crate::score::Score;
use crate::search::scoring::Reader;
use crate::system::Stopwatch;
use dcsp_core::model::{Entity, EntityKind, Registry};
use dcsp_core::{Error, Model, Var, VarType};
use std::borrow::Borrow;
use std::fmt;
use std::ops::ControlFlow;
use std::time::Duration;

/// Hears of each plan of a solve, with the entities that it is read through.
pub(super) type Watch<'a> =
    dyn FnMut(&Registry, Reader<'_>, &Score, Option<&Score>) -> ControlFlow<()> + 'a;

/// Watching.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// As [`solve_within`](Self::solve_within), and calls `on_plan` for each plan that is better
    /// than those before it. The last call shows the score of the plan that is returned, unless a
    /// call has stopped the search with `ControlFlow::Break`.
    ///
    /// ```
    /// use dcsp::{Budget, Solver};
    /// use std::ops::ControlFlow;
    ///
    /// let mut solver: Solver = Solver::new();
    /// let hour = solver.add_var(9..17)?;
    /// let outcome = solver.solve_with(Budget::new().until_minimal(), |best| {
    ///     println!("{} after {:?}", best.score(), best.elapsed());
    ///     if best.score().total() < 10 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    /// });
    /// assert!(outcome.is_solved());
    /// # Ok::<(), dcsp::Error>(())
    /// ```
    pub fn solve_with(
        &mut self,
        budget: Budget,
        mut on_plan: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
    ) -> Outcome<'_, M> {
        let (started, mut best) = (Stopwatch::start(), None);
        let mut flow = ControlFlow::Continue(());
        let watch: &mut Watch<'_> = &mut |entities, values, score, bound| {
            if flow.is_continue() && best.as_ref().is_none_or(|best| score < best) {
                best = Some(score.clone());
                let elapsed = started.elapsed();
                flow = on_plan(&Progress { entities, values, score, bound, elapsed });
            }
            flow
        };
        self.solve_watched(budget, Some(watch))
    }
}

/// The best plan so far of a solve that is still running.
pub struct Progress<'a> {
    entities: &'a Registry,
    values: Reader<'a>,
    score: &'a Score,
    bound: Option<&'a Score>,
    elapsed: Duration,
}

impl Progress<'_> {
    /// What the plan costs.
    pub fn score(&self) -> Score {
        self.score.clone()
    }

    /// A score that no plan is below, if one is proved by now.
    pub fn lower_bound(&self) -> Option<Score> {
        self.bound.cloned()
    }

    /// The time since the solve began.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The value of a variable.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn value<T: VarType>(&self, var: Var<T>) -> Result<T, Error> {
        T::from_value((self.values)(var.id())?).ok_or(Error::NoValue)
    }

    /// The struct of an entity, with this plan's values.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn get<E: EntityKind>(&self, entity: impl Borrow<Entity<E>>) -> Result<E, Error> {
        self.entities.typed(Entity::id(entity.borrow()))?.read_all(&|var| (self.values)(var).ok())
    }

    /// The struct of every entity of the kind `E`, in no particular order.
    pub fn all<E: EntityKind>(&self) -> impl Iterator<Item = E> {
        self.entities.of_kind().map(|record| record.read(&|var| (self.values)(var).ok()).0)
    }
}

impl fmt::Debug for Progress<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress")
            .field("score", self.score)
            .field("lower_bound", &self.bound)
            .finish_non_exhaustive()
    }
}
