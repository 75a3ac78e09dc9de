//! Adding and removing variables, and changing their domains, names and pins.

use super::journal::Undo;
use super::{Pin, Problem};
use crate::state::solver_state::SolverState;
use crate::state::var_state::VarState;
use dcsp_core::network::{Declared, Name};
use dcsp_core::values::ValueSet;
use dcsp_core::{Constraint, ConstraintId, ConstraintSlot, Error, VarId, VarSlot};

impl<C: Constraint> Problem<C> {
    pub fn add_var(&mut self, values: &ValueSet, state: VarState) -> Result<VarId, Error> {
        let var = self.state.network.add_var(values)?;
        self.admit_var(var.slot(), state.normalized());
        self.journal.note(|| Undo::VarAdded(var));
        Ok(var)
    }

    /// Removes a variable and every constraint on it.
    pub fn remove_var(&mut self, var: VarId) -> Result<(), Error> {
        let slot = self.network().find_var(var)?;
        self.set_pin(var, None);
        self.set_timed(slot, None);
        loop {
            let Some(constraint) = self.network().all_constraints_on(slot).next_back() else {
                break;
            };
            self.remove(self.network().id(self.breaches.rule_of(constraint)))?;
        }
        let (declared, state) = self.take_var(var)?;
        self.log(Undo::VarRemoved(var, declared, state));
        Ok(())
    }

    pub fn set_domain(&mut self, var: VarId, values: &ValueSet) -> Result<(), Error> {
        let old = self.network().declared(self.network().find_var(var)?).values().clone();
        if old != *values {
            if !self.breaches.by_rule.is_empty() && !values.is_subset(&old) {
                self.reinstate_all()?;
            }
            self.replace_domain(var, values)?;
            self.journal.note(|| Undo::DomainSet(var, old));
        }
        Ok(())
    }

    /// The constraint that pins `var`.
    pub fn pin_of(&self, var: VarId) -> Option<ConstraintId> {
        self.pins.get(&var).map(|pin| pin.0)
    }

    /// The variable that `constraint` pins.
    pub fn pinned_by(&self, constraint: ConstraintSlot) -> Option<VarId> {
        let var = self.network().var_id(self.network().members(constraint).first()?.var);
        (self.pin_of(var)?.slot() == constraint).then_some(var)
    }

    /// Records which constraint pins `var`, and returns the one that did.
    pub fn set_pin(&mut self, var: VarId, pin: Option<Pin>) -> Option<Pin> {
        let old = self.replace_pin(var, pin);
        if old != pin {
            self.journal.note(|| Undo::PinSet(var, old));
        }
        old
    }

    pub fn set_var_name(&mut self, var: VarId, name: Name) -> Result<(), Error> {
        self.network().find_var(var)?;
        let old = self.var_names.insert(var, name);
        self.journal.note_aside(|| Undo::Named(var, old));
        Ok(())
    }

    pub(super) fn replace_pin(&mut self, var: VarId, pin: Option<Pin>) -> Option<Pin> {
        match pin {
            Some(pin) => self.pins.insert(var, pin),
            None => self.pins.remove(&var),
        }
    }

    pub(super) fn admit_var(&mut self, var: VarSlot, state: VarState) {
        let SolverState { cells, network, vars, .. } = &mut self.state;
        cells.by_var.reach(var).declare(network.declared(var));
        vars.admit(network, var, state);
        self.unsettle(var);
        self.outdate();
    }

    pub(super) fn unsettle(&mut self, var: VarSlot) {
        self.unsettled.or_insert(var, self.state.solves + 1);
    }

    /// Whether no search has seen the variable yet, so that it is sure to be placed by the next.
    #[inline]
    pub(super) fn is_newcomer(&self, var: VarSlot) -> bool {
        self.unsettled.get(var) == Some(&(self.state.solves + 1))
            && self.state.vars.current(var).is_none()
    }

    pub(super) fn take_var(&mut self, var: VarId) -> Result<(Declared, VarState), Error> {
        let declared = self.state.network.take_var(var)?;
        self.state.nogoods.relax_unnamed();
        self.unsettled.remove(var.slot());
        self.state.costs.disturbed.remove(var.slot());
        self.outdate();
        Ok((declared, self.state.vars.dismiss(var.slot())))
    }

    pub(super) fn replace_domain(&mut self, var: VarId, values: &ValueSet) -> Result<(), Error> {
        let narrowed = self.state.network.set_domain(var, values)?;
        let slot = var.slot();
        self.state.cells.by_var[slot].declare(self.state.network.declared(slot));
        let state = *self.state.vars.get(slot);
        self.write_state(slot, state);
        self.state.costs.redeclare(&self.state.network, slot, narrowed);
        self.unsettle(slot);
        self.flags.start_changed = true;
        self.outdate();
        if let Some(refutation) = &mut self.refutation {
            refutation.minimal &= refutation.constraints.len() == 1;
        }
        if !narrowed {
            self.state.nogoods.relax_unnamed();
            self.for_each_constraint_on(slot, Self::relax);
        }
        Ok(())
    }

    pub(super) fn for_each_constraint_on(
        &mut self,
        var: VarSlot,
        act: impl Fn(&mut Self, ConstraintSlot),
    ) {
        let mut position = 0;
        while let Some(constraint) = self.network().nth_constraint_on(var, position) {
            act(self, constraint);
            position += 1;
        }
    }
}
