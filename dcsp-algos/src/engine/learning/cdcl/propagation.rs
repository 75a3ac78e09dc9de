//! Runs clauses and propagators until nothing changes, the cheapest first.

use super::{Cdcl, chase};
use crate::engine::learning::trail::Conflict;
use crate::engine::source::ProblemSource;
use crate::state::meter::Meter;
use dcsp_core::Interrupt;

/// The trail may hold this many events, and a few more for each variable.
const MAX_EVENTS: usize = 1 << 23;

pub enum Propagation {
    Fixpoint,
    Failed(Conflict),
    /// The work count reached its end. The next call goes on from here.
    Paused,
}

impl Cdcl {
    pub(super) fn propagate(
        &mut self,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
        end: u64,
    ) -> Result<Propagation, Interrupt> {
        loop {
            let step = if self.head < self.trail.events.len() {
                self.propagate_events()
            } else if let Some(step) = self.propagators.run_next(&mut self.trail, source, meter) {
                step
            } else {
                self.next_look = self.trail.events.len() + chase::FIRST_LOOK;
                return Ok(Propagation::Fixpoint);
            };
            if let Err(conflict) = step.and_then(|()| self.look_for_cycle(meter)) {
                return Ok(Propagation::Failed(conflict));
            }
            meter.spend(std::mem::take(&mut self.trail.work))?;
            if self.trail.size() > MAX_EVENTS + 8 * self.trail.variables() {
                return Err(Interrupt::Memory);
            } else if meter.work >= end {
                return Ok(Propagation::Paused);
            }
        }
    }

    /// The same, in turns with the relaxation if there is one.
    #[inline]
    pub(super) fn propagate_with_relaxation(
        &mut self,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
        end: u64,
    ) -> Result<Propagation, Interrupt> {
        loop {
            let propagation = self.propagate(source, meter, end)?;
            let (Propagation::Fixpoint, Some(relaxed)) = (&propagation, &mut self.relaxed) else {
                return Ok(propagation);
            };
            match relaxed.propagate(&mut self.trail, meter, end)? {
                None => return Ok(Propagation::Paused),
                Some(Err(conflict)) => return Ok(Propagation::Failed(conflict)),
                Some(Ok(())) if self.head == self.trail.events.len() => return Ok(propagation),
                Some(Ok(())) => {}
            }
        }
    }

    /// Propagates a batch of events through clauses, and through what needs no queue.
    #[inline]
    fn propagate_events(&mut self) -> Result<(), Conflict> {
        let end = self.head + 256;
        while self.head < self.trail.events.len().min(end) {
            self.head += 1;
            self.trail.work += 12;
            // A later event on the same bound does the work of this one too.
            if let Some(event) = self.trail.with_superseded(self.head - 1) {
                self.clauses.propagate(&event, &mut self.trail)?;
                self.propagators.propagate_at_once(&event, &mut self.trail)?;
            }
        }
        Ok(())
    }
}
