//! Letting constraints and nogoods narrow the domains.

use super::Search;
use crate::state::cells::DomainEvent;
use crate::state::meter::Meter;
use crate::state::store::Store;
use crate::state::trail::{Cause, Failure};
use dcsp_core::constraint::{Domains, View, Wake, Wipeout};
use dcsp_core::network::{Arcs, Link};
use dcsp_core::values::{Live, Span, ones};
use dcsp_core::{Constraint, ConstraintSlot, Interrupt, VarId, VarSlot};

/// Two bounds can push each other across a wide domain one value at a time.
const MAX_TRAIL: usize = 1 << 25;

impl<C: Constraint> Search<'_, C> {
    /// The next variable with events, after the nogoods have acted on it.
    #[inline]
    pub fn next_event(&mut self) -> Result<Option<(VarSlot, DomainEvent)>, Wipeout> {
        let Some((var, event)) = self.store.next_event() else { return Ok(None) };
        stop_if_overlong(&self.store, &mut self.repair.meter);
        if self.store.trail.len() >= self.next_look {
            self.refute_cycle()?;
        }
        let work =
            if self.uses_nogoods { self.nogoods.propagate(var, &mut self.store)? } else { 0 };
        self.repair.meter.spend(8 + work).map_err(|_| Wipeout)?;
        Ok(Some((var, event)))
    }

    /// Lets one constraint prune.
    pub fn revise(&mut self, constraint: ConstraintSlot) -> Result<(), Wipeout> {
        if let Some((var, link)) = self.repair.network.as_link(constraint) {
            // One direction is enough once a side is assigned, as forward checking counts it.
            let second_assigned = self.store.is_assigned(link.other);
            if !second_assigned {
                self.revise_outward(var, link)?;
            }
            let inward = second_assigned || !self.store.is_assigned(var);
            return if inward { self.revise_inward(var, link) } else { Ok(()) };
        }
        let cause = Cause::Constraint(constraint);
        let work = 16 + 2 * self.repair.network.members(constraint).len() as u64;
        self.repair.meter.spend(work).map_err(|_| Wipeout)?;
        // A removal that fails puts the more exact failure in its place.
        self.store.failure = Some(Failure::Broken(cause));
        let mut domains =
            Narrowing { store: &mut self.store, meter: &mut self.repair.meter, cause };
        self.repair.network.constraint(constraint).prune(&mut domains)
    }

    /// Checks a constraint whose variables each have one value left.
    pub fn holds(&mut self, constraint: ConstraintSlot) -> bool {
        self.repair.meter.checks += 1;
        self.repair.meter.work += 4 * self.repair.network.members(constraint).len() as u64;
        self.repair
            .network
            .constraint(constraint)
            .check(&|var: VarId| self.store.domain(var.slot()).min())
    }

    /// Propagates all events until no constraint prunes any more: arc consistency.
    pub fn propagate(&mut self) -> Result<(), Wipeout> {
        self.tables.woken.clear();
        loop {
            while let Some((var, event)) = self.next_event()? {
                self.spread(var, event)?;
            }
            // Wide constraints go last, so that each runs once for many changes.
            match self.tables.woken.pop() {
                Some(constraint) => self.revise(constraint)?,
                None => break,
            }
        }
        self.store.drop_events();
        self.repair.meter.running().map_err(|_| Wipeout)
    }

    #[inline]
    fn spread(&mut self, var: VarSlot, event: DomainEvent) -> Result<(), Wipeout> {
        let links = self.repair.network.links(var).len();
        if event == DomainEvent::Opened {
            (0..links)
                .try_for_each(|at| self.revise_inward(var, self.repair.network.links(var)[at]))?;
        }
        let size = self.store.bits(var).count_ones();
        if size <= self.repair.network.link_threshold(var).into() {
            self.repair.meter.work += 2 * links as u64;
            for position in 0..links {
                let link = self.repair.network.links(var)[position];
                if size <= self.repair.network.outward(link).threshold().into() {
                    self.revise_outward(var, link)?;
                }
            }
        }
        let wake = if let DomainEvent::Narrowed(wake) = event { wake } else { Wake::Fixed };
        for watch in self.repair.network.watches(var).iter().filter(|watch| wake <= watch.wake) {
            self.tables.woken.push(watch.constraint);
        }
        Ok(())
    }

    #[inline]
    fn revise_outward(&mut self, var: VarSlot, link: Link) -> Result<(), Wipeout> {
        let arcs = self.repair.network.outward(link);
        revise_arcs(
            &mut self.store,
            &mut self.repair.meter,
            arcs,
            [var, link.other],
            link.constraint,
        )
    }

    #[inline]
    fn revise_inward(&mut self, var: VarSlot, link: Link) -> Result<(), Wipeout> {
        let arcs = self.repair.network.inward(link);
        revise_arcs(
            &mut self.store,
            &mut self.repair.meter,
            arcs,
            [link.other, var],
            link.constraint,
        )
    }
}

#[inline]
fn stop_if_overlong(store: &Store<'_>, meter: &mut Meter<'_>) {
    if store.trail.len() > MAX_TRAIL {
        meter.stop(Interrupt::Memory);
    }
}

/// Removes the values of `to` that clash with every value of `from`.
#[inline]
fn revise_arcs(
    store: &mut Store<'_>,
    meter: &mut Meter<'_>,
    arcs: Arcs<'_>,
    [from, to]: [VarSlot; 2],
    constraint: ConstraintSlot,
) -> Result<(), Wipeout> {
    let mut unsupported = store.bits(to);
    let checks_per_row = u64::from(unsupported.count_ones());
    for index in ones(store.bits(from)) {
        meter.checks += checks_per_row;
        unsupported &= arcs.clashes(index as u8);
        if unsupported == 0 {
            return Ok(());
        }
    }
    store.remove_bits(to, unsupported, Cause::Constraint(constraint))
}

/// The domains as one pruning constraint sees them.
struct Narrowing<'s, 'a> {
    store: &'s mut Store<'a>,
    meter: &'s mut Meter<'a>,
    cause: Cause,
}

impl View for Narrowing<'_, '_> {
    #[inline]
    fn domain(&self, var: VarId) -> Live<'_> {
        self.store.domain(var.slot())
    }
}

impl Domains for Narrowing<'_, '_> {
    #[inline]
    fn remove_span(&mut self, var: VarId, span: Span) -> Result<(), Wipeout> {
        self.store.remove_span(var.slot(), span, self.cause)
    }

    #[inline]
    fn remove_bits(&mut self, var: VarId, bits: u64) -> Result<(), Wipeout> {
        self.store.remove_bits(var.slot(), bits, self.cause)
    }

    #[inline]
    fn spend(&mut self, checks: u64) -> Result<(), Wipeout> {
        stop_if_overlong(self.store, self.meter);
        self.meter.spend_checks(checks).map_err(|_| Wipeout)
    }
}
