//! The least that it costs to make a neighbour move.
//!
//! That is 1, except next to a variable that moves for free. Such a variable thus weakens the
//! bounds only where it could make way.

use super::Repair;
use dcsp_core::{Constraint, ConstraintSlot, VarSlot};

impl<C: Constraint> Repair<'_, C> {
    /// No neighbour of the open variable `var` makes way for less.
    #[inline]
    pub fn least_displacement(&mut self, var: VarSlot) -> u64 {
        u64::from(self.vars.free_movers.is_empty() || !self.has_free_neighbour(var))
    }

    /// Whether a variable of `constraint` could make way for free.
    pub fn has_free_member(&mut self, constraint: ConstraintSlot) -> bool {
        let (members, free) = (self.network.members(constraint), &self.vars.free_movers);
        self.meter.work += members.len().min(8 * free.len()) as u64;
        if members.len() <= 8 * free.len() {
            return members.iter().any(|member| self.gives_way_freely(member.var));
        }
        let is_member = |var| self.network.constraints_on(var).any(|on| on == constraint);
        free.keys().any(|var| self.gives_way_freely(var) && is_member(var))
    }

    #[inline(never)]
    fn has_free_neighbour(&mut self, var: VarSlot) -> bool {
        self.meter.work += self.network.links(var).len() as u64;
        self.network.links(var).iter().any(|link| self.gives_way_freely(link.other))
            || (0..self.network.watches(var).len()).any(|position| {
                self.has_free_member(self.network.watches(var)[position].constraint)
            })
    }

    fn gives_way_freely(&self, var: VarSlot) -> bool {
        let state = self.vars.get(var);
        state.move_cost == 0 && state.current.is_some() && !self.vars.neighbour_cache[var].held
    }
}
