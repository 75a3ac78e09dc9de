//! Changes to the plan: start values and costs, publishing, and the end of a solve.

use super::Problem;
use super::journal::Undo;
use crate::state::var_state::VarState;
use dcsp_core::model::Registry;
use dcsp_core::{Constraint, Error, Value, Var, VarId, VarSlot, VarType};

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
        if state != old {
            self.journal.note(|| Undo::StateSet(slot, old));
            self.state.vars.write(&mut self.state.network, slot, state);
            self.flags.current = false;
        }
        if state.current != old.current {
            self.unsettle(slot);
            self.flags.start_changed = true;
            self.for_each_constraint_on(slot, Self::suspect);
        }
        Ok(())
    }

    /// Counts moves from the current values: for good if `published`, else until the next plan.
    pub fn rebase(&mut self, published: bool) {
        for position in (0..self.state.vars.away.len()).rev() {
            let var = self.state.vars.away.key(position);
            let state = *self.state.vars.get(var);
            self.journal.note(|| Undo::StateSet(var, state));
            self.state.vars.relabel(var, state.rebased());
        }
        self.flags.published = published;
    }

    /// Makes the values that a search left the plan.
    pub fn accept(&mut self, minimal: bool) {
        self.journal.note(|| Undo::Accepted {
            report: Box::new(std::mem::take(&mut self.report)),
            suspects: self.state.suspects.keys().collect(),
            unsettled: self.unsettled.keys().collect(),
        });
        self.state.suspects.clear();
        self.unsettled.clear();
        self.report.changes.clear();
        self.report.changes.reserve(self.state.vars.origins.len());
        self.report.moves.clear();
        (self.report.cost, self.report.minimal) = (self.state.vars.cost, minimal);
        if self.flags.published {
            self.state.vars.count_away_as_shifted();
        }
        for position in 0..self.state.vars.origins.len() {
            let (var, origin) = self.state.vars.origins.entries()[position];
            self.accept_value(var, origin);
        }
        self.state.vars.origins.clear();
        self.flags.current = true;
    }

    #[inline]
    fn accept_value(&mut self, var: VarSlot, origin: Option<Value>) {
        let (id, state) = (self.network().var_id(var), *self.state.vars.get(var));
        let Some(value) = state.current else { return };
        if state.reference.is_some_and(|reference| reference != value) {
            self.report.moves.push((id, state.reference, value));
        }
        if state.current != origin {
            self.report.changes.push((id, origin, value));
            self.journal.note(|| Undo::StateSet(var, VarState { current: origin, ..state }));
            // A variable that the published plan lacks would still rather stay where it is.
            let settled = VarState { hint: state.rebased().reference.or(state.hint), ..state };
            self.state
                .vars
                .relabel(var, if self.flags.published { settled } else { settled.rebased() });
        }
    }
}
