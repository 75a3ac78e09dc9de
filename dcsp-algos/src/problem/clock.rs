//! The time, and what it does to the variables that have one: those that have begun are history,
//! the others are kept out of the past, and the near ones cost more to move.

use super::Problem;
use super::journal::Undo;
use super::timed::{Clock, Timed};
use crate::state::var_state::VarState;
use dcsp_core::model::{Timing, When};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Builtin, Constraint, ConstraintSlot, Error};
use dcsp_core::{UNPLACED, Value, VarId, VarSlot};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Reading.
impl<C: Constraint> Problem<C> {
    /// The value of a variable that is history.
    #[inline]
    pub fn past(&self, var: VarSlot) -> Option<Value> {
        self.times.get(var)?.past
    }

    /// When a variable happens in the plan, if it does.
    pub fn time(&self, var: VarSlot) -> Option<Value> {
        self.time_by(var, &|start| self.past(start).or(self.state.vars.current(start)))
    }

    fn time_by(&self, var: VarSlot, value: &dyn Fn(VarSlot) -> Option<Value>) -> Option<Value> {
        match self.times.get(var)?.when {
            When::At(time) => Some(time),
            When::Of(start) => value(self.network().find_var(start).ok()?),
        }
        .filter(|&time| time != UNPLACED)
    }

    /// The value that a variable is history with, if the plan is what has happened.
    pub fn past_by_plan(&self, var: VarSlot) -> Option<Value> {
        let state = self.state.vars.get(var);
        let may_be_unplaced = self.network().declared(var).live().min() == UNPLACED;
        let has_begun = self.time(var)? < self.clock.now? && !state.is_defined;
        state.current.or(may_be_unplaced.then_some(UNPLACED)).filter(|_| has_begun)
    }

    /// The values that the clock leaves a variable, if it takes any.
    pub fn left_by_clock(&self, var: VarSlot) -> Option<ValueSet> {
        let (timed, now) = (self.times.get(var)?, self.clock.now?);
        match (timed.past, timed.when) {
            (Some(past), _) => Some(Span::one(past).into()),
            (_, When::Of(start)) => (start.slot() == var)
                .then(|| [Span::one(UNPLACED), Span::new(now, Value::MAX)].into_iter().collect()),
            (_, When::At(time)) => {
                (time < now && !self.state.vars.get(var).is_defined).then(ValueSet::default)
            }
        }
    }

    /// The variable that the clock holds by `constraint`.
    pub fn held_by(&self, constraint: ConstraintSlot) -> Option<VarId> {
        let var = self.network().members(constraint).first()?.var;
        (self.times.get(var)?.hold?.slot() == constraint).then(|| self.network().var_id(var))
    }

    /// The domain as it was declared, without what history has added.
    pub fn own_domain(&self, var: VarSlot) -> ValueSet {
        let values = self.network().declared(var).values();
        match self.times.get(var) {
            Some(&Timed { past: Some(past), is_foreign: true, .. }) => {
                values.intersection(&ValueSet::from(Span::one(past)).complement())
            }
            _ => values.clone(),
        }
    }

    /// The move cost as it was set, without what short notice has added.
    pub fn own_move_cost(&self, var: VarSlot) -> u32 {
        let surcharge = self.times.get(var).map_or(0, |timed| timed.surcharge);
        self.state.vars.get(var).move_cost.saturating_sub(surcharge)
    }
}

/// Changing. A value that becomes history joins its domain, and the calls that return variables
/// list those whose domains have so grown.
impl<C: Constraint + From<Builtin>> Problem<C> {
    pub fn set_time(&mut self, var: VarId, timing: Timing) -> Result<Vec<VarId>, Error> {
        let slot = self.network().find_var(var)?;
        self.set_clock(self.clock, timing.step)?;
        let mut widened = Vec::new();
        if let When::Of(start) = timing.when
            && self.times.get(self.network().find_var(start)?).is_none()
            && start != var
        {
            widened = self.set_time(start, timing)?;
        }
        if self.times.get(slot).is_none_or(|timed| timed.when != timing.when) {
            self.forget_past(slot)?;
            let (when, past, hold) = (timing.when, None, None);
            let first = Timed { when, past, is_foreign: false, hold, surcharge: 0 };
            self.set_timed(slot, Some(Timed { when, ..*self.times.get(slot).unwrap_or(&first) }));
            widened.extend(self.catch_up(&[slot], None)?);
        }
        Ok(widened)
    }

    pub fn advance_to(&mut self, now: Value, step: u32) -> Result<Vec<VarId>, Error> {
        let before = self.clock.now;
        if let Some(before) = before.filter(|&before| now < before) {
            let fault = format!("would go back, from step {before} to step {now}");
            return Err(Error::bad_data(None, "time", fault));
        }
        self.set_clock(Clock { now: Some(now), ..self.clock }, step)?;
        self.catch_up(&self.times.keys().collect_vec(), before)
    }

    pub fn set_notice(&mut self, period: Value, cost: u32, step: u32) -> Result<(), Error> {
        self.set_clock(Clock { notice: (period, cost), ..self.clock }, step)?;
        let vars = self.times.keys().collect_vec();
        vars.into_iter().try_for_each(|var| self.set_own_move_cost(var, self.own_move_cost(var)))
    }

    /// Takes the `values` as what has happened, or is planned. Unless they are `all_meant`, one for
    /// a variable that has none yet is taken only if it lies in the past.
    pub fn record(
        &mut self,
        mut values: Vec<(VarSlot, Value)>,
        all_meant: bool,
    ) -> Result<Vec<VarId>, Error> {
        let given: FxHashMap<_, _> = values.iter().copied().collect();
        values.retain(|&(var, _)| {
            let state = self.state.vars.get(var);
            let value = |start| given.get(&start).copied().or(self.state.vars.current(start));
            let time = self.time_by(var, &value).zip(self.clock.now);
            let is_meant =
                all_meant || state.current.is_some() || time.is_some_and(|it| it.0 < it.1);
            is_meant && !state.is_defined
        });
        let is_touched = |&&(var, Timed { when, .. }): &&(VarSlot, Timed)| {
            given.contains_key(&var)
                || matches!(when, When::Of(start) if given.contains_key(&start.slot()))
        };
        let touched = self.times.entries().iter().filter(is_touched).map(|it| it.0).collect_vec();
        touched.iter().try_for_each(|&var| self.forget_past(var))?;
        values.retain(|&(var, value)| self.state.vars.current(var) != Some(value));
        self.write_values(values, VarState::rebased)?;
        self.catch_up(&touched, None)
    }

    /// Replaces a domain, as a user or a model does. What has happened stays in it.
    pub fn declare(&mut self, var: VarId, values: &ValueSet) -> Result<(), Error> {
        let slot = self.network().find_var(var)?;
        let Some(&timed) = self.times.get(slot) else { return self.set_domain(var, values) };
        let foreign = timed.past.filter(|&past| !values.live().contains(past));
        self.set_timed(slot, Some(Timed { is_foreign: foreign.is_some(), ..timed }));
        match foreign {
            Some(past) => self.set_domain(var, &values.union(&Span::one(past).into())),
            None => self.set_domain(var, values),
        }
    }

    pub fn set_own_move_cost(&mut self, var: VarSlot, cost: u32) -> Result<(), Error> {
        let mut surcharge = 0;
        if let Some(&timed) = self.times.get(var) {
            let Clock { now, notice: (period, extra), .. } = self.clock;
            let ahead = self.time(var).zip(now).map(|(time, now)| time.saturating_sub(now));
            if ahead.is_some_and(|ahead| (0..period).contains(&ahead)) {
                surcharge = extra.min(u32::MAX - cost);
            }
            self.set_timed(var, Some(Timed { surcharge, ..timed }));
        }
        self.edit_state(self.network().var_id(var), |state| state.move_cost = cost + surcharge)
    }

    /// Makes a variable that is no history so with the value `past`, or keeps it out of the past.
    /// Returns whether its domain grew.
    ///
    /// A rule that holds it already is only tightened, so that what was learned stays.
    pub fn hold(&mut self, var: VarSlot, past: Option<Value>) -> Result<bool, Error> {
        let (id, values) = (self.network().var_id(var), self.own_domain(var));
        let Some(&timed) = self.times.get(var) else { return Ok(false) };
        self.set_timed(var, Some(Timed { past, ..timed }));
        self.declare(id, &values)?;
        match (timed.hold, self.left_by_clock(var)) {
            (Some(hold), Some(left)) => self.tighten(hold, id, left),
            (None, Some(left)) => {
                let hold = Some(self.restrict("the clock".into(), id, left)?);
                self.set_timed(var, self.times.get(var).map(|&timed| Timed { hold, ..timed }));
            }
            (_, None) => {}
        }
        Ok(past.is_some_and(|past| !values.live().contains(past)))
    }

    /// Lets go of a variable until it next catches up.
    pub fn forget_past(&mut self, var: VarSlot) -> Result<(), Error> {
        let Some(&timed) = self.times.get(var) else { return Ok(()) };
        let values = self.own_domain(var);
        self.set_timed(var, Some(Timed { past: None, is_foreign: false, hold: None, ..timed }));
        timed.hold.into_iter().try_for_each(|hold| self.remove(hold))?;
        if timed.past.is_some() {
            self.reinstate_all()?;
        }
        self.set_domain(self.network().var_id(var), &values)
    }

    /// Makes history of those `vars` that have begun, unless that was before the time `since`.
    fn catch_up(&mut self, vars: &[VarSlot], since: Option<Value>) -> Result<Vec<VarId>, Error> {
        let mut widened = Vec::new();
        for &var in if self.clock.now.is_some() { vars } else { &[] } {
            if self.past(var).is_none() {
                let past = self.past_by_plan(var).filter(|_| self.time(var) >= since);
                widened.extend(self.hold(var, past)?.then(|| self.network().var_id(var)));
            }
            self.set_own_move_cost(var, self.own_move_cost(var))?;
        }
        Ok(widened)
    }

    fn set_clock(&mut self, clock: Clock, step: u32) -> Result<(), Error> {
        if let Some(known) = clock.step.filter(|&known| known != step) {
            let [this, other] = [step, known].map(|step| match step {
                0 => "plain numbers".into(),
                _ => format!("steps of {step} s"),
            });
            let fault = format!("counts in {this}, but the solver's other times count in {other}");
            return Err(Error::bad_data(None, "time", fault));
        }
        let old = std::mem::replace(&mut self.clock, Clock { step: Some(step), ..clock });
        if old != self.clock {
            self.journal.note(|| Undo::ClockSet(old));
        }
        Ok(())
    }
}

impl<C: Constraint> Problem<C> {
    pub(super) fn set_timed(&mut self, var: VarSlot, timed: Option<Timed>) {
        let old = self.replace_timed(var, timed);
        if old != timed {
            self.journal.note(|| Undo::TimedSet(var, old));
        }
    }

    pub(super) fn replace_timed(&mut self, var: VarSlot, timed: Option<Timed>) -> Option<Timed> {
        let old = self.times.get(var).copied();
        match timed {
            Some(timed) => *self.times.or_insert(var, timed) = timed,
            None => self.times.remove(var),
        }
        old
    }
}
