//! Making rules soft and hard, and the level of moves.

use super::Problem;
use super::journal::Undo;
use crate::state::var_state::ScopeChange;
use dcsp_core::network::Name;
use dcsp_core::{Constraint, ConstraintId, ConstraintSlot, Error, Penalty, PenaltyKind};

impl<C: Constraint> Problem<C> {
    pub fn add_soft(
        &mut self,
        name: Name,
        constraint: C,
        penalty: Penalty,
    ) -> Result<ConstraintId, Error> {
        let vars = self.network().checked_scope(&constraint)?;
        let id = self.state.network.add_soft(name, constraint, &vars)?;
        self.charge(id.slot(), Some(penalty));
        self.journal.note(|| Undo::Added(id));
        Ok(id)
    }

    /// Makes a rule soft, or hard for `None`. An objective stays one.
    pub fn set_penalty(&mut self, id: ConstraintId, penalty: Option<Penalty>) -> Result<(), Error> {
        self.reinstate(id)?;
        let old = self.state.costs.penalty(self.network().find(id)?);
        let penalty = match (old.map(Penalty::kind), penalty) {
            (Some(PenaltyKind::Objective), Some(penalty)) => Some(penalty.as_objective()),
            (Some(PenaltyKind::Objective), None) => {
                return Err(Error::InvalidConstraint("an objective cannot be a hard rule"));
            }
            _ => penalty,
        };
        if penalty != old {
            self.replace_penalty(id.slot(), penalty);
            self.journal.note(|| Undo::PenaltySet(id.slot(), old));
        }
        Ok(())
    }

    pub fn set_move_level(&mut self, level: u8) {
        let old = std::mem::replace(&mut self.state.costs.move_level, level);
        if old != level {
            self.journal.note(|| Undo::MoveLevelSet(old));
            self.outdate();
        }
    }

    pub(super) fn replace_penalty(&mut self, constraint: ConstraintSlot, penalty: Option<Penalty>) {
        match (self.charge(constraint, penalty), penalty) {
            (None, Some(_)) => {
                self.state.vars.notify(&mut self.state.network, constraint, ScopeChange::Leaving);
                self.state.suspects.remove(constraint);
                self.relax(constraint);
                self.state.network.set_soft(constraint, true);
            }
            (Some(_), None) => {
                self.state.network.set_soft(constraint, false);
                self.welcome(constraint);
            }
            _ => {}
        }
    }

    /// Enters a rule among the costs, or takes it out. Returns its penalty before.
    pub(super) fn charge(
        &mut self,
        constraint: ConstraintSlot,
        penalty: Option<Penalty>,
    ) -> Option<Penalty> {
        let old = self.state.costs.set(constraint, penalty);
        self.disturb_members(constraint);
        self.outdate();
        old
    }

    #[inline]
    pub(super) fn disturb_members(&mut self, constraint: ConstraintSlot) {
        if !self.state.costs.is_empty() {
            let members = self.state.network.members(constraint);
            self.state.costs.disturb(members.iter().map(|member| member.var));
        }
    }
}
