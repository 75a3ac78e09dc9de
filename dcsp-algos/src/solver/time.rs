//! Time passes: the clock, what really happened, and history that leaves the model.

use super::Solver;
use super::host::Given;
use super::question::Edits;
use crate::algorithm::Algorithm;
use crate::problem::Problem;
use crate::state::var_state::Setting;
use dcsp_core::builtin::Operand;
use dcsp_core::model::{AnyRecord, Entity, EntityKind, Timing};
use dcsp_core::{Error, Model, Stepped, VarId, VarType};
use itertools::Itertools;
use std::any::Any;
use std::borrow::Borrow;

/// Time. All times of one solver are numbers, or else [`Time`](dcsp_core::time::Time)s of one step.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Says what time it is. Each variable whose time in the last plan is before `now` becomes
    /// *history* and keeps its value. No other can be planned before `now`.
    ///
    /// History is a fact. A rule that it has broken is a [breach](crate::Plan::breaches) and no
    /// conflict, and the plan may not make that worse.
    ///
    /// ```
    /// let mut solver: dcsp::Solver = dcsp::Solver::new();
    /// let [wash, dry] = [solver.add_var(0..100)?, solver.add_var(0..100)?];
    /// solver.set_time(wash, wash)?;
    /// solver.set_time(dry, dry)?;
    /// solver.start_from(wash, 10)?;
    /// solver.start_from(dry, 40)?;
    ///
    /// solver.advance_to(30)?;
    /// assert_eq!(solver.possible_values(wash)?, [10]);
    /// assert_eq!(solver.possible_values(dry)?[0], 30);
    /// # Ok::<(), dcsp::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::BadData`] if the time would go back, or has another step than the others.
    pub fn advance_to<T: Stepped>(&mut self, now: T) -> Result<(), Error> {
        let now = now.to_value().ok_or(Error::ValueOutOfRange)?;
        self.keep_time(|problem| problem.advance_to(now, T::STEP))
    }

    /// The time, if it has been set and is a `T`.
    pub fn now<T: Stepped>(&self) -> Option<T> {
        let clock = self.problem.clock;
        T::decode(clock.now.filter(|_| clock.step == Some(T::STEP))?)
    }

    /// Makes each move cost `extra` more if the variable is due within `period` from now. Which ones
    /// are is settled whenever the clock is set.
    ///
    /// # Errors
    /// [`Error::BadData`] if the period has another step than the times.
    pub fn set_notice<L: Stepped>(&mut self, period: L, extra: u32) -> Result<(), Error> {
        let period = period.to_value().ok_or(Error::ValueOutOfRange)?;
        self.keep_time(|problem| problem.set_notice(period, extra, L::STEP).map(|()| Vec::new()))
    }

    /// Says when a variable happens, as `#[model(time = ..)]` does: at a constant time, or at the
    /// value of a start, which may be the variable itself.
    ///
    /// # Errors
    /// If a handle is stale or foreign, or as [`set_notice`](Self::set_notice).
    pub fn set_time<T: Stepped>(
        &mut self,
        var: impl Into<VarId>,
        time: impl Into<Operand<T>>,
    ) -> Result<(), Error> {
        self.set_timing(var.into(), Timing::new(time)?)
    }

    pub(super) fn set_timing(&mut self, var: VarId, timing: Timing) -> Result<(), Error> {
        self.keep_time(|problem| problem.set_time(var, timing))?;
        self.problem.note_override(var.slot(), Setting::Time);
        Ok(())
    }

    /// Whether a variable is history.
    pub fn is_history(&self, var: impl Into<VarId>) -> bool {
        let var = self.problem.network().find_var(var.into());
        var.is_ok_and(|var| self.problem.past(var).is_some())
    }

    /// Says what really happened to an entity. It is an [`edit`](Self::edit) that also takes the
    /// values of the variable fields, even those outside their domains, and none of that is a move.
    ///
    /// What then lies before now is history. What lies later is planned again, from those values: so
    /// a task that was cut off is recorded with a start from now on, and the work that is left.
    ///
    /// # Errors
    /// As [`update`](Self::update), or if a value is out of range.
    pub fn record<E: EntityKind>(
        &mut self,
        entity: impl Borrow<Entity<E>>,
        edit: impl FnOnce(&mut E),
    ) -> Result<Entity<E>, Error> {
        let (mut data, vars) =
            (self.last_known(entity.borrow())?, self.vars_of(entity.borrow().into())?);
        edit(&mut data);
        self.atomically(|solver| {
            solver.change(|problem| {
                vars.iter().try_for_each(|var| problem.forget_past(var.slot()))
            })?;
            let (entity, mut values) = (solver.update(entity, data)?, Vec::new());
            let data = &solver.entities.typed::<E>(Entity::id(&entity))?.data;
            E::each_value(data, &entity, &mut |var, value, _| values.push((var, value)));
            solver.take_values(&Edits::of_codes(values), false).map(|()| entity)
        })
    }

    /// As [`record`](Self::record), for any variables.
    ///
    /// # Errors
    /// If a handle is stale or foreign, a value is out of range, or [`Error::NoEntry`].
    pub fn record_values(&mut self, values: &Edits) -> Result<(), Error> {
        self.take_values(values, true)
    }

    /// The entities of the kind `E` that are history as a whole, the earliest first.
    pub fn history<E: EntityKind>(&self) -> impl Iterator<Item = Entity<E>> + use<M, A, E> {
        let problem = &self.problem;
        let timed = self.entities.of_kind::<E>().filter(|_| !self.poisoned).filter_map(|record| {
            let (mut latest, mut is_past) = (None, true);
            record.each_var(&mut |var| {
                is_past &= problem.past(var.slot()).is_some()
                    || problem.state.vars.get(var.slot()).is_defined;
                latest = latest.max(problem.past(var.slot()).and(problem.time(var.slot())));
            });
            Some((latest.filter(|_| is_past)?, record.entity.clone()))
        });
        timed.sorted_by_key(|(time, _)| *time).map(|(_, entity)| entity)
    }

    /// Removes those of the [`history`](Self::history) that are `done`, and lets each `carry` what
    /// outlasts it into the facts: a machine's last product, or a nurse's weekends. Returns how many left.
    ///
    /// # Errors
    /// What `carry` returns, or as [`remove_entity`](Self::remove_entity) and
    /// [`edit_facts`](Self::edit_facts). Nothing has changed then.
    pub fn retire<E: EntityKind, F: Any + Clone + Send + Sync>(
        &mut self,
        mut done: impl FnMut(&E) -> bool,
        mut carry: impl FnMut(&mut F, &E) -> Result<(), Error>,
    ) -> Result<usize, Error> {
        let (mut facts, mut leaving) = (self.facts::<F>()?.clone(), Vec::new());
        for entity in self.history::<E>() {
            let data = self.last_known(&entity)?;
            if done(&data) {
                carry(&mut facts, &data)?;
                leaving.push(Entity::id(&entity));
            }
        }
        if leaving.is_empty() {
            return Ok(0);
        }
        self.atomically(|solver| {
            solver
                .batch(Given::Hints, |batch| leaving.iter().try_for_each(|&it| batch.remove(it)))?;
            solver.set_facts(facts).map(|()| leaving.len())
        })
    }

    pub(super) fn take_values(&mut self, values: &Edits, all_meant: bool) -> Result<(), Error> {
        let values = values.checked(self.intact()?)?;
        self.keep_time(|problem| problem.record(values, all_meant))
    }

    /// Makes a change that lists the variables whose domains history has widened.
    pub(super) fn keep_time(
        &mut self,
        change: impl FnOnce(&mut Problem<M::Constraint>) -> Result<Vec<VarId>, Error>,
    ) -> Result<(), Error> {
        self.atomically(|solver| {
            let widened = solver.change(change)?;
            widened.into_iter().try_for_each(|var| solver.batch(Given::Hints, |it| it.widened(var)))
        })
    }
}
