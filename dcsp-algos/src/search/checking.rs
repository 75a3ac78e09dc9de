//! Checks of constraints that need no filter.

use super::Search;
use crate::state::cells::DomainEvent;
use crate::state::trail::Failure;
use dcsp_core::constraint::Wipeout;
use dcsp_core::{Constraint, VarSlot};

impl<C: Constraint> Search<'_, C> {
    /// Has a variable filtered afresh.
    pub(crate) fn open(&mut self, var: VarSlot) -> Result<(), Wipeout> {
        self.store.announce(var, DomainEvent::Opened);
        self.apply_unary(var)
    }

    pub(crate) fn apply_unary(&mut self, var: VarSlot) -> Result<(), Wipeout> {
        for position in 0..self.repair.network.watches(var).len() {
            let constraint = self.repair.network.watches(var)[position].constraint;
            if self.repair.network.members(constraint).len() == 1 {
                self.revise(constraint)?;
            }
        }
        Ok(())
    }

    /// Checks in the order of assignment, so that a failure names the earliest blamed variable.
    pub(crate) fn check_backward(&mut self, var: VarSlot, with_links: bool) -> Result<(), Wipeout> {
        let mut complete = std::mem::take(&mut self.tables.completed);
        let skipped = if with_links { 0 } else { self.repair.network.links(var).len() };
        complete.clear();
        complete.extend(self.repair.network.constraints_on(var).skip(skipped).filter_map(
            |constraint| {
                let mut others =
                    self.repair.network.members(constraint).iter().filter(|m| m.var != var);
                let latest = others.try_fold(0, |latest, other| {
                    self.repair.meter.work += 2;
                    Some(self.store.decided_at(other.var)?.max(latest))
                });
                Some((latest?, constraint))
            },
        ));
        complete.sort_unstable();
        let broken = complete.iter().find(|&&(_, constraint)| !self.holds(constraint)).copied();
        self.tables.completed = complete;
        let Some((_, constraint)) = broken else { return Ok(()) };
        self.repair.blamed.clear();
        self.repair
            .blamed
            .extend(self.repair.network.members(constraint).iter().map(|member| member.var));
        self.store.fail(Failure::Blamed(constraint))
    }
}
