//! Questions about all solutions, which leave the problem and the plan as they are.

use super::{Outcome, Solver};
use crate::algorithm::Algorithm;
use crate::algorithm::enumeration::Enumeration;
use crate::search::Search;
use crate::state::meter::Meter;
use dcsp_core::model::{Entity, EntityKind, Shared};
use dcsp_core::slots::Owner;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Error, Interrupt, Model, Value, Var, VarId, VarType};
use std::borrow::Borrow;
use std::fmt;
use std::sync::Arc;

/// All solutions.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Goes through every solution once, in no particular order. The solver's budget covers the
    /// whole iteration; if it runs out, the last item is the error.
    pub fn solutions(&mut self) -> Solutions<'_, M> {
        if std::mem::replace(&mut self.poisoned, true) {
            return Solutions { running: None, refusal: Some(Interrupt::Poisoned) };
        }
        self.arena.reset();
        let vars = self.problem.network().vars().collect();
        let records = self.entities.records().cloned().collect();
        let meter = Meter::start(self.budget, &self.cancel);
        let enumeration =
            Enumeration::new(Search::new(&mut self.problem.state, &self.arena, meter));
        let running = Running {
            enumeration,
            vars,
            records,
            poisoned: &mut self.poisoned,
            is_stepping: false,
        };
        Solutions { running: Some(running), refusal: None }
    }

    /// Exactly the values that `var` has in some solution, in the order of their codes.
    ///
    /// It takes one solve for each value, and one more; the solver's budget applies to each.
    ///
    /// # Errors
    /// If the handle is stale or foreign, or [`Error::Interrupted`] if a solve is stopped.
    pub fn possible_values<T: VarType>(&mut self, var: Var<T>) -> Result<Vec<T>, Error> {
        let network = self.intact()?.network();
        let mut unseen = network.declared(network.find_var(var.id())?).values().clone();
        let (budget, stats) = (self.budget.repair_effort(0).conflict_effort(0), self.stats);
        let mut trial = self.trial();
        let mut possible = Vec::new();
        let premise =
            trial.change(|problem| problem.restrict("unseen".into(), var.id(), unseen.clone()))?;
        trial.problem.note_premise(premise);
        let ending = loop {
            match trial.solve_within(budget) {
                Outcome::Solved(_) => {
                    possible.extend(trial.problem.state.vars.current(var.id().slot()))
                }
                Outcome::Infeasible(_) => break Ok(()),
                Outcome::Unknown(why) => break Err(Error::Interrupted(why)),
            }
            if trial.was_cancelled {
                break Err(Error::Interrupted(Interrupt::Cancelled));
            }
            let seen: ValueSet = possible.last().copied().map(Span::one).into_iter().collect();
            unseen = unseen.intersection(&seen.complement());
            trial.problem.tighten(premise, var.id(), unseen.clone());
        };
        trial.stats = stats;
        possible.sort_unstable();
        ending.map(|()| possible.into_iter().filter_map(T::from_value).collect())
    }
}

/// The iterator of [`Solver::solutions`].
#[must_use = "iterators do nothing unless consumed"]
pub struct Solutions<'s, M: Model = ()> {
    running: Option<Running<'s, M>>,
    refusal: Option<Interrupt>,
}

struct Running<'s, M: Model> {
    enumeration: Enumeration<'s, M::Constraint>,
    vars: Arc<[VarId]>,
    records: Arc<[Shared]>,
    poisoned: &'s mut bool,
    /// Left set by a panic in a user's constraint.
    is_stepping: bool,
}

impl<M: Model> Drop for Running<'_, M> {
    fn drop(&mut self) {
        *self.poisoned = self.is_stepping;
    }
}

impl<M: Model> Iterator for Solutions<'_, M> {
    type Item = Result<Solution, Interrupt>;

    fn next(&mut self) -> Option<Self::Item> {
        let Some(running) = &mut self.running else { return self.refusal.take().map(Err) };
        if std::mem::replace(&mut running.is_stepping, true) {
            self.running = None;
            return Some(Err(Interrupt::Poisoned));
        }
        let found = running.enumeration.advance();
        running.is_stepping = false;
        if found != Ok(true) {
            self.running = None;
            return found.err().map(Err);
        }
        let search = &running.enumeration.search;
        let values = running.vars.iter().map(|var| search.store.domain(var.slot()).min()).collect();
        Some(Ok(Solution {
            owner: search.network.owner(),
            vars: running.vars.clone(),
            records: running.records.clone(),
            values,
        }))
    }
}

impl<M: Model> std::iter::FusedIterator for Solutions<'_, M> {}

impl<M: Model> fmt::Debug for Solutions<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solutions").finish_non_exhaustive()
    }
}

/// A copy of one solution.
#[derive(Clone, Debug)]
pub struct Solution {
    owner: Owner,
    /// Ascending.
    vars: Arc<[VarId]>,
    values: Vec<Value>,
    /// Ascending by their entities.
    records: Arc<[Shared]>,
}

impl PartialEq for Solution {
    fn eq(&self, other: &Self) -> bool {
        (self.owner, &self.vars, &self.values) == (other.owner, &other.vars, &other.values)
    }
}

impl Eq for Solution {}

impl Solution {
    /// The value of a variable.
    ///
    /// # Errors
    /// If the handle is foreign, or the variable was not in the problem.
    pub fn value<T: VarType>(&self, var: Var<T>) -> Result<T, Error> {
        let value = self.code(var.id()).ok_or_else(|| self.missing(var.id().owner()))?;
        T::from_value(value).ok_or(Error::NoValue)
    }

    /// The struct of an entity, with this solution's values.
    ///
    /// # Errors
    /// If the handle is foreign, or the entity was not in the problem.
    pub fn get<E: EntityKind>(&self, entity: impl Borrow<Entity<E>>) -> Result<E, Error> {
        let id = Entity::id(entity.borrow());
        let position = self.records.binary_search_by_key(&id, |record| record.id()).ok();
        let record = position.and_then(|position| self.records[position].of_kind::<E>());
        record.ok_or_else(|| self.missing(id.owner()))?.read_all(&|var| self.code(var))
    }

    fn code(&self, var: VarId) -> Option<Value> {
        self.vars.binary_search(&var).ok().map(|position| self.values[position])
    }

    fn missing(&self, owner: Owner) -> Error {
        if owner == self.owner { Error::StaleHandle } else { Error::ForeignHandle }
    }
}
