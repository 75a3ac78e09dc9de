//! Adding and removing constraints and their members, and what that puts in doubt.

use super::Problem;
use super::journal::Undo;
use crate::state::solver_state::SolverState;
use crate::state::var_state::ScopeChange;
use dcsp_core::expression::{Term, ValueSet};
use dcsp_core::network::{Name, Posted};
use dcsp_core::{
    Builtin, Constraint, ConstraintId, ConstraintSlot, Error, Penalty, VarId, VarSlot,
};
use std::hint::black_box;

impl<C: Constraint> Problem<C> {
    pub fn add(&mut self, name: Name, constraint: C) -> Result<ConstraintId, Error> {
        let vars = self.network().checked_scope(&constraint)?;
        vars.iter().take(2).for_each(|var| self.prefetch(var.slot()));
        let id = self.state.network.add(name, constraint, &vars)?;
        self.welcome(id.slot());
        self.state.costs.proved.note_added(id.slot());
        self.journal.note(|| Undo::Added(id));
        Ok(id)
    }

    pub fn remove(&mut self, id: ConstraintId) -> Result<(), Error> {
        self.reinstate(id)?;
        let (posted, penalty) = self.take(id)?;
        self.log(Undo::Removed(id, posted, penalty));
        self.undefine(id)
    }

    pub fn join(&mut self, whole: ConstraintId, part: C) -> Result<(), Error> {
        self.reinstate(whole)?;
        self.add_members(whole, &part)?;
        self.journal.note(|| Undo::Joined(whole, part));
        Ok(())
    }

    pub fn leave(&mut self, whole: ConstraintId, part: C) -> Result<(), Error> {
        self.reinstate(whole)?;
        self.remove_members(whole, &part)?;
        self.journal.note(|| Undo::Left(whole, part));
        Ok(())
    }

    /// Reads what a repair of `var` will read. In a large problem these are cache misses, and
    /// taken together they cost little more than one.
    #[inline]
    fn prefetch(&self, var: VarSlot) {
        let SolverState { network, vars, .. } = &self.state;
        let (state, watch) = (vars.get(var), network.watches(var).first());
        black_box((state.current, state.move_cost, vars.neighbour_cache[var].index));
        black_box(network.links(var).first().map(|link| link.other));
        black_box(watch.map(|watch| network.members(watch.constraint).len()));
    }

    #[inline]
    pub(super) fn welcome(&mut self, constraint: ConstraintSlot) {
        match self.network().as_link(constraint) {
            // Placing a variable checks its constraints.
            Some((var, link)) if self.is_newcomer(var) || self.is_newcomer(link.other) => {
                self.outdate()
            }
            Some(_) => self.suspect(constraint),
            None => {
                self.state.vars.notify(&mut self.state.network, constraint, ScopeChange::Entering);
                self.suspect(constraint);
            }
        }
    }

    pub(super) fn take(&mut self, id: ConstraintId) -> Result<(Posted<C>, Option<Penalty>), Error> {
        let slot = self.network().find(id)?;
        if self.network().is_soft(slot) {
            let penalty = self.charge(slot, None);
            return Ok((self.state.network.take(id)?, penalty));
        }
        if self.journal.is_open() {
            // It may come back, and is then briefed afresh.
            self.state.vars.notify(&mut self.state.network, slot, ScopeChange::Leaving);
        }
        self.state.suspects.remove(slot);
        self.relax(slot);
        self.disturb_members(slot);
        Ok((self.state.network.take(id)?, None))
    }

    pub(super) fn add_members(&mut self, whole: ConstraintId, part: &C) -> Result<(), Error> {
        let slot = self.network().find(whole)?;
        let vars = self.network().part_scope(slot, part, false)?;
        self.state.network.join(slot, part, &vars)?;
        self.brief_part(slot, &vars, ScopeChange::Entering);
        self.rescoped(slot, &vars);
        Ok(())
    }

    pub(super) fn remove_members(&mut self, whole: ConstraintId, part: &C) -> Result<(), Error> {
        let slot = self.network().find(whole)?;
        let vars = self.network().part_scope(slot, part, true)?;
        self.brief_part(slot, &vars, ScopeChange::Leaving);
        let left = self.state.network.leave(slot, part, &vars);
        match left {
            Ok(()) => self.rescoped(slot, &vars),
            Err(_) => self.brief_part(slot, &vars, ScopeChange::Entering),
        }
        left
    }

    fn brief_part(&mut self, whole: ConstraintSlot, vars: &[VarId], change: ScopeChange) {
        let is_soft = self.network().is_soft(whole);
        let constraint = self.state.network.constraint_mut(whole);
        if constraint.is_incremental() && !is_soft {
            vars.iter().for_each(|&var| self.state.vars.notify_of(constraint, var, change));
        }
    }

    /// A member more or fewer can make a rule tighter or looser.
    fn rescoped(&mut self, constraint: ConstraintSlot, part: &[VarId]) {
        self.state.costs.disturb(part.iter().map(|var| var.slot()));
        if self.network().is_soft(constraint) {
            self.state.costs.rescope(constraint);
            return self.outdate();
        }
        self.suspect(constraint);
        self.relax(constraint);
    }

    /// Forgets all that is known about the rules.
    pub fn doubt_all(&mut self) {
        for rule in self.network().constraints().map(ConstraintId::slot).collect::<Vec<_>>() {
            if self.network().is_soft(rule) {
                self.state.costs.rescope(rule);
            } else {
                self.relax(rule);
                self.suspect(rule);
            }
        }
        self.outdate();
    }

    #[inline]
    pub(super) fn suspect(&mut self, constraint: ConstraintSlot) {
        let next_solve = self.state.solves + 1;
        *self.state.suspects.or_insert(constraint, next_solve) = next_solve;
        self.outdate();
    }

    #[inline]
    pub(super) fn relax(&mut self, constraint: ConstraintSlot) {
        self.state.nogoods.relax(constraint);
        self.state.costs.proved.note_relaxed(constraint);
        self.refutation.take_if(|known| known.constraints.binary_search(&constraint).is_ok());
        self.flags.relaxed = true;
        self.outdate();
    }
}

/// Rules that keep one variable within a set, which also says whether it may be unplaced.
impl<C: Constraint + From<Builtin>> Problem<C> {
    pub fn restrict(
        &mut self,
        name: Name,
        var: VarId,
        values: ValueSet,
    ) -> Result<ConstraintId, Error> {
        self.add(name, within(var, values).into())
    }

    /// Narrows such a rule in its place, which undoes nothing that was learned from it.
    pub fn tighten(&mut self, rule: ConstraintId, var: VarId, values: ValueSet) {
        let holds =
            self.state.vars.current(var.slot()).is_some_and(|it| values.live().contains(it));
        let looser = self.state.network.replace_unary(rule.slot(), within(var, values).into());
        self.journal.note(|| Undo::Tightened(rule.slot(), looser));
        self.refutation.iter_mut().for_each(|known| known.minimal = false);
        self.outdate();
        if !holds {
            self.suspect(rule.slot());
        }
    }
}

fn within(var: VarId, values: ValueSet) -> Builtin {
    Term::Variable(var).is_in(values).into()
}
