//! The problem, as entities see it.

use crate::problem::{Definition, Problem};
use crate::state::var_state::{Setting, VarState};
use dcsp_core::expression::Term;
use dcsp_core::model::{Host, Timing, VarSpec, When};
use dcsp_core::network::{Name, Network};
use dcsp_core::{Builtin, Constraint, ConstraintId, Error, Penalty, UNPLACED, Value, VarId};

/// What the values in a struct's variable fields mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Given {
    Hints,
    PlanInForce,
}

pub(super) struct Hosting<'a, C> {
    pub problem: &'a mut Problem<C>,
    pub given: Given,
}

impl<C: Constraint + From<Builtin>> Host<C> for Hosting<'_, C> {
    fn network(&self) -> &Network<C> {
        self.problem.network()
    }

    fn put_var(
        &mut self,
        old: Option<VarId>,
        spec: &VarSpec,
        value: Option<Value>,
    ) -> Result<VarId, Error> {
        let with_spec = |state: VarState| VarState {
            move_cost: spec.move_cost.unwrap_or(state.move_cost),
            unplaced_cost: spec.unplaced_cost,
            shift_cost: spec.shift_cost.unwrap_or(state.shift_cost),
            is_defined: spec.is_defined || state.is_defined,
            hint: value.filter(|&value| value != UNPLACED),
            overrides: declared(spec).fold(state.overrides, |all, it| all.with(it, false)),
            ..state
        };
        if let Some(var) = old {
            self.problem.declare(var, &spec.values)?;
            let move_cost = spec.move_cost.unwrap_or(self.problem.own_move_cost(var.slot()));
            self.problem.edit_state(var, |state| *state = with_spec(*state))?;
            self.problem.set_own_move_cost(var.slot(), move_cost)?;
            return Ok(var);
        }
        let var = self.problem.add_var(&spec.values, with_spec(VarState::default()))?;
        if self.given == Given::PlanInForce {
            let current = Some(value.ok_or(Error::ValueOutOfRange)?);
            self.problem
                .edit_state(var, |state| *state = VarState { current, ..*state }.rebased())?;
        }
        Ok(var)
    }

    fn remove_var(&mut self, var: VarId) -> Result<(), Error> {
        self.problem.remove_var(var)
    }

    fn add(&mut self, name: Name, constraint: C) -> Result<ConstraintId, Error> {
        self.problem.add(name, constraint)
    }

    fn add_soft(
        &mut self,
        name: Name,
        constraint: C,
        penalty: Penalty,
    ) -> Result<ConstraintId, Error> {
        self.problem.add_soft(name, constraint, penalty)
    }

    fn note_definition(&mut self, rule: ConstraintId, var: VarId, term: Term) {
        self.problem.note_definition(Definition { rule, var, term, is_added: false });
    }

    fn remove(&mut self, constraint: ConstraintId) -> Result<(), Error> {
        self.problem.remove(constraint)
    }

    fn join(&mut self, whole: ConstraintId, part: C) -> Result<(), Error> {
        self.problem.join(whole, part)
    }

    fn leave(&mut self, whole: ConstraintId, part: C) -> Result<(), Error> {
        self.problem.leave(whole, part)
    }

    // The rules on a new or an edited entity are still to be built, for the domains as they then are.
    fn set_time(&mut self, var: VarId, timing: Timing) -> Result<(), Error> {
        self.problem.set_time(var, timing).map(drop)
    }

    fn time_of(&self, var: VarId) -> Option<When> {
        self.problem.times.get(var.slot()).map(|timed| timed.when)
    }
}

/// The settings that an edit of the entity puts back.
fn declared(spec: &VarSpec) -> impl Iterator<Item = Setting> {
    let costs = [(spec.move_cost, Setting::MoveCost), (spec.shift_cost, Setting::ShiftCost)];
    let costs = costs.into_iter().filter_map(|(cost, setting)| cost.map(|_| setting));
    costs.chain([Setting::Domain, Setting::Hint, Setting::UnplacedCost])
}
