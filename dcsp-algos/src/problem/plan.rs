//! Changes to the plan: start values and costs, publishing, and the end of a solve.

use super::journal::Undo;
use super::{Change, Problem};
use crate::score::Score;
use crate::search::Proof;
use crate::state::solver_state::SolverState;
use crate::state::var_state::{Setting, VarState};
use dcsp_core::model::Registry;
use dcsp_core::network::Name;
use dcsp_core::{
    Constraint, ConstraintSlot, Error, Interrupt, UNPLACED, Value, Var, VarId, VarSlot, VarType,
};

impl<C: Constraint> Problem<C> {
    /// The value that `var` rests on.
    #[inline]
    pub fn value<T: VarType>(&self, var: Var<T>) -> Result<T, Error> {
        let current = self.state.vars.current(self.network().find_var(var.id())?);
        current.and_then(T::from_value).ok_or(Error::NoValue)
    }

    /// The name that `var` was given, or else the one it has from its entity, or else its number.
    pub fn var_name(&self, entities: &Registry, var: VarId) -> String {
        let given = self.var_names.get(&var).map(ToString::to_string);
        let name = given.or_else(|| entities.var_name(var));
        name.unwrap_or_else(|| format!("variable {}", var.index()))
    }

    /// The name of a constraint, with whom it is about if it is an entity's rule.
    pub fn constraint_name(&self, entities: &Registry, constraint: ConstraintSlot) -> Name {
        let name = self.network().name(constraint);
        let about = entities.about(constraint);
        about.map_or_else(|| name.clone(), |about| format!("{name} ({about})").into())
    }

    /// What a soft rule costs on the current values.
    pub fn due(&self, constraint: ConstraintSlot) -> i128 {
        self.state.costs.due(self.network(), &self.state.vars, constraint)
    }

    /// Edits the state of `var`.
    pub fn edit_state(
        &mut self,
        var: VarId,
        edit: impl FnOnce(&mut VarState),
    ) -> Result<(), Error> {
        let slot = self.network().find_var(var)?;
        let old = *self.state.vars.get(slot);
        let mut state = old;
        edit(&mut state);
        let state = state.normalized();
        if state != old {
            self.journal.note(|| Undo::StateSet(slot, old));
            self.write_state(slot, state);
            self.flags.current = false;
        }
        if state.current != old.current {
            self.unsettle(slot);
            self.flags.start_changed = true;
            self.for_each_constraint_on(slot, Self::suspect);
        }
        Ok(())
    }

    /// Notes that the user has made a setting. That is no change to the problem.
    pub fn note_override(&mut self, var: VarSlot, setting: Setting) {
        let state = *self.state.vars.get(var);
        self.journal.note_aside(|| Undo::StateSet(var, state));
        let overrides = state.overrides.with(setting, true);
        self.state.vars.relabel(var, VarState { overrides, ..state });
    }

    /// Gives variables other values, which those that they define follow. `settle` has the last word.
    pub fn write_values(
        &mut self,
        values: Vec<(VarSlot, Value)>,
        settle: fn(VarState) -> VarState,
    ) -> Result<(), Error> {
        self.with_consequences(values).into_iter().try_for_each(|(var, value)| {
            self.edit_state(self.network().var_id(var), |state| {
                *state = settle(VarState { current: Some(value), ..*state });
            })
        })
    }

    pub(super) fn write_state(&mut self, var: VarSlot, state: VarState) {
        let SolverState { network, vars, costs, version, .. } = &mut self.state;
        let terms = |of: &VarState| (of.move_cost, of.shift_cost, of.unplaced_cost, of.is_defined);
        *version += u64::from(terms(vars.get(var)) != terms(&state));
        vars.write(network, var, state);
        costs.touch(network, var);
        costs.disturb([var]);
    }

    /// Counts moves from the current values: for good if `published`, else until the next plan.
    pub fn rebase(&mut self, published: bool) {
        for position in (0..self.state.vars.away.len()).rev() {
            let var = self.state.vars.away.key(position);
            let state = *self.state.vars.get(var);
            self.journal.note(|| Undo::StateSet(var, state));
            self.state.vars.relabel(var, state.rebased());
        }
        self.journal.revise();
        (self.flags.published, self.flags.rebased) = (published, true);
    }

    /// Goes back to the reference values that the last plan's moves were counted from.
    pub fn count_moves_as_the_last_solve_did(&mut self) -> Result<(), Error> {
        if std::mem::replace(&mut self.flags.published, true) {
            return Ok(());
        }
        for Change { var, from, .. } in [&self.report.changes[..], &self.report.moves].concat() {
            if self.network().find_var(var).is_ok() {
                self.edit_state(var, |state| {
                    state.reference = from.filter(|&from| from != UNPLACED)
                })?;
            }
        }
        Ok(())
    }

    /// Makes the values that a search left the plan.
    pub fn accept(&mut self, proof: Proof) -> Result<(), Interrupt> {
        let SolverState { network, vars, costs, .. } = &mut self.state;
        vars.count_away_as_shifted();
        let score = costs.score(network, vars);
        if costs.has_overflowed() {
            return Err(Interrupt::Overflow);
        }
        self.journal.note_aside(|| Undo::Accepted {
            report: Box::new(std::mem::take(&mut self.report)),
            suspects: self.state.suspects.keys().collect(),
            unsettled: self.unsettled.keys().collect(),
            changed: self.state.costs.changed.keys().collect(),
            disturbed: self.state.costs.disturbed.keys().collect(),
        });
        self.state.suspects.clear();
        self.state.costs.settle();
        self.unsettled.clear();
        self.report.changes.clear();
        self.report.changes.reserve(self.state.vars.origins.len());
        self.report.moves.clear();
        self.report.unplaced_cost = 0;
        self.report_score(score, proof);
        for position in 0..self.state.vars.origins.len() {
            let (var, origin) = self.state.vars.origins.entries()[position];
            self.accept_value(var, origin);
        }
        self.state.vars.origins.clear();
        self.flags.current = true;
        Ok(())
    }

    #[inline]
    fn report_score(&mut self, score: Score, proof: Proof) {
        let (SolverState { vars, costs, .. }, report) = (&self.state, &mut self.report);
        report.minimal = matches!(proof, Proof::Minimal);
        if !report.minimal {
            let least = (!costs.has_objectives()).then(Score::default);
            report.bound =
                if let Proof::Bound(bound) = proof { least.max(Some(bound)) } else { least };
            report.minimal = report.bound.as_ref().is_some_and(|bound| *bound >= score);
        }
        report.cost = vars.cost.saturating_add(vars.shift_costs().try_into().unwrap_or(u64::MAX));
        report.score = score;
    }

    #[inline]
    fn accept_value(&mut self, var: VarSlot, origin: Option<Value>) {
        let (id, state) = (self.network().var_id(var), *self.state.vars.get(var));
        let Some(value) = state.current else { return };
        self.report.unplaced_cost += if value == UNPLACED { state.unplaced_cost.into() } else { 0 };
        if state.reference.is_some_and(|reference| reference != value) && !state.is_defined {
            self.report.moves.push(Change { var: id, from: state.reference, to: value });
        }
        if state.current != origin {
            self.report.changes.push(Change { var: id, from: origin, to: value });
            self.journal.note(|| Undo::StateSet(var, VarState { current: origin, ..state }));
            // A variable that the published plan lacks would still rather stay where it is.
            let settled = VarState { hint: state.rebased().reference.or(state.hint), ..state };
            self.state
                .vars
                .relabel(var, if self.flags.published { settled } else { settled.rebased() });
        } else if !self.flags.published && state != state.rebased() {
            // An edit by hand is a move once.
            self.journal.note(|| Undo::StateSet(var, state));
            self.state.vars.relabel(var, state.rebased());
        }
    }
}
