//! The solver's side of filtering.

use super::sealed::Sealed;
use super::{Event, Filter, Filtering};
use crate::search::Search;
use crate::state::cells::DomainEvent;
use crate::state::trail::Cause;
use dcsp_core::constraint::{View, Wipeout};
use dcsp_core::values::{Live, Span};
use dcsp_core::{Constraint, ConstraintId, Value, VarId, VarSlot};

impl<C: Constraint> Search<'_, C> {
    /// Assigns a value, checks the constraints that this completes, and filters.
    pub(crate) fn assign<F: Filter>(
        &mut self,
        var: VarSlot,
        value: Value,
        filter: &mut F,
    ) -> Result<(), Wipeout> {
        self.repair.meter.nodes += 1;
        self.store.decide(var, value);
        self.check_backward(var, !F::REVISES_NEIGHBOURS)?;
        self.run_filter(filter)
    }

    /// Runs `filter`, and lets the nogoods hear the events that it leaves.
    pub(crate) fn run_filter(&mut self, filter: &mut impl Filter) -> Result<(), Wipeout> {
        let mut view = Context { search: self, failed: false };
        let filtered = filter.filter(&mut view);
        if filtered.is_err() && !view.failed {
            self.store.failure = None;
        }
        filtered?;
        while self.next_event()?.is_some() {}
        self.store.drop_events();
        self.repair.meter.spend(8).map_err(|_| Wipeout)
    }
}

struct Context<'s, 'a, C> {
    search: &'s mut Search<'a, C>,
    /// Whether the store's failure is the one that the filter is passing on.
    failed: bool,
}

impl<C: Constraint> Context<'_, '_, C> {
    fn noting<T>(&mut self, result: Result<T, Wipeout>) -> Result<T, Wipeout> {
        self.failed = result.is_err();
        result
    }

    fn remove_by(&mut self, var: VarId, value: Value, cause: Cause) -> Result<(), Wipeout> {
        let removed = self.search.store.remove_span(var.slot(), Span::one(value), cause);
        self.noting(removed)
    }

    fn remove_within(
        &mut self,
        var: VarId,
        value: Value,
        constraints: Option<&[ConstraintId]>,
    ) -> Result<(), Wipeout> {
        if !self.domain(var).contains(value) {
            return Ok(());
        }
        self.search.trace_scopes(constraints.map(|ids| ids.iter().map(|id| id.slot())));
        let cause = self.search.trace_as_reason(None);
        self.remove_by(var, value, cause)
    }
}

impl<C: Constraint> Sealed for Context<'_, '_, C> {
    type Constraint = C;

    #[cfg(feature = "conformance")]
    fn with_search<T>(&mut self, look: impl FnOnce(&mut Search<'_, C>) -> T) -> T {
        self.search.store.failure.take_if(|_| !self.failed);
        look(self.search)
    }
}

impl<C: Constraint> View for Context<'_, '_, C> {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.search.store.domain(var.slot())
    }
}

impl<C: Constraint> Filtering for Context<'_, '_, C> {
    fn next_event(&mut self) -> Result<Option<Event>, Wipeout> {
        let event = self.search.next_event();
        Ok(self.noting(event)?.map(|(var, event)| {
            let var = self.search.network.var_id(var);
            match event {
                DomainEvent::Assigned => Event::Assigned(var),
                DomainEvent::Opened => Event::Opened(var),
                DomainEvent::Narrowed(_) => Event::Narrowed(var),
            }
        }))
    }

    fn is_assigned(&self, var: VarId) -> bool {
        self.search.store.is_assigned(var.slot())
    }

    fn scope(&self, constraint: ConstraintId) -> impl Iterator<Item = VarId> {
        let network = &*self.search.network;
        network.members(constraint.slot()).iter().map(|member| network.var_id(member.var))
    }

    fn for_each_constraint_on(
        &mut self,
        var: VarId,
        mut visit: impl FnMut(&mut Self, ConstraintId) -> Result<(), Wipeout>,
    ) -> Result<(), Wipeout> {
        let mut position = 0;
        while let Some(constraint) = self.search.network.nth_constraint_on(var.slot(), position) {
            self.search.meter.work += 4;
            visit(self, self.search.network.id(constraint))?;
            position += 1;
        }
        Ok(())
    }

    fn revise(&mut self, constraint: ConstraintId) -> Result<(), Wipeout> {
        let revised = self.search.revise(constraint.slot());
        self.noting(revised)
    }

    fn enforce_arc_consistency(&mut self) -> Result<(), Wipeout> {
        let propagated = self.search.propagate();
        self.noting(propagated)
    }

    fn probe(
        &mut self,
        var: VarId,
        value: Value,
        filter: impl FnOnce(&mut Self) -> Result<(), Wipeout>,
    ) -> Result<bool, Wipeout> {
        if self.is_assigned(var) || !self.domain(var).contains(value) {
            return Ok(false);
        }
        let (mark, event) = (self.search.store.mark(), self.search.store.shelve_events());
        self.search.store.decide(var.slot(), value);
        self.failed = false;
        let refuted = filter(self).is_err();
        self.spend(8)?;
        if refuted {
            self.search.store.failure.take_if(|_| !self.failed);
            self.search.trace_failure();
        }
        self.search.store.rewind(mark);
        self.search.store.unshelve_events(event);
        self.failed = false;
        if refuted {
            let cause = self.search.trace_as_reason(Some(var.slot()));
            self.remove_by(var, value, cause)?;
        }
        Ok(refuted)
    }

    fn remove_because(
        &mut self,
        var: VarId,
        value: Value,
        constraints: &[ConstraintId],
    ) -> Result<(), Wipeout> {
        self.remove_within(var, value, Some(constraints))
    }

    fn remove(&mut self, var: VarId, value: Value) -> Result<(), Wipeout> {
        self.remove_within(var, value, None)
    }

    fn spend(&mut self, work: u64) -> Result<(), Wipeout> {
        self.search.meter.spend(work).map_err(|_| Wipeout)
    }
}
