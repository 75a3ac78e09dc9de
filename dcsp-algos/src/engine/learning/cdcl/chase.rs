//! Sees bounds chase each other round a cycle, as in `x < y < x`, which on a wide range would go
//! on for ever.

use super::Cdcl;
use crate::engine::learning::trail::{Conflict, Reason};
use crate::schedule::cycles::positive_cycle;
use crate::schedule::precedences::Precedence;
use crate::state::meter::Meter;
use dcsp_core::global::Literal;

/// The events of one propagation before the first look. Each look doubles the trail's allowance.
pub const FIRST_LOOK: usize = 1024;

/// A look follows one cause for this many events, and takes this much work for each event.
const EVENTS_PER_STEP: usize = 4;
const WORK_PER_EVENT: u64 = 16;

impl Cdcl {
    #[inline]
    pub(super) fn look_for_cycle(&mut self, meter: &mut Meter<'_>) -> Result<(), Conflict> {
        if self.trail.events.len() < self.next_look { Ok(()) } else { self.refute_cycle(meter) }
    }

    /// Follows the latest causes back. A step that passes a rise on unchanged is a precedence, for
    /// as long as the rest of its reason holds. The reasons of a cycle of those cannot all hold.
    #[cold]
    fn refute_cycle(&mut self, meter: &mut Meter<'_>) -> Result<(), Conflict> {
        let events = self.trail.events.len();
        let first =
            self.trail.level().checked_sub(1).map_or(0, |below| self.trail.end_of_level(below));
        self.next_look = 2 * events - first + FIRST_LOOK;
        let (mut precedences, mut reasons, mut literals) = (Vec::new(), Vec::new(), Vec::new());
        let (mut position, mut bound) = (events - 1, self.trail.events[events - 1].new);
        for _ in 0..(events - first) / EVENTS_PER_STEP {
            let (event, start) = (self.trail.events[position], literals.len());
            let origin = self.explain_event(position, bound, &mut literals);
            let work = 20 + 4 * (literals.len() - start) as u64;
            let causes = (start..literals.len()).map(|at| (self.trail.cause(literals[at]), at));
            let (Some((Some(cause), at)), Ok(())) = (causes.max(), meter.spend(work)) else {
                break;
            };
            let pusher = literals.swap_remove(at);
            let passes_on = match event.reason {
                Reason::Edge(id) => self.propagators.edge(id).passes_on(pusher, event.var),
                Reason::Sum(id) => self.propagators.sum(id).passes_on(pusher, event.var),
                _ => false,
            };
            if passes_on {
                let [earlier, later] = [pusher.var, event.var].map(|var| var.index() as u32);
                precedences.push(Precedence {
                    earlier,
                    later,
                    gap: i128::from(bound) - i128::from(pusher.bound),
                });
                reasons.push((origin, start..literals.len()));
            } else {
                literals.truncate(start);
            }
            if cause < first {
                break;
            }
            (position, bound) = (cause, pusher.bound);
        }
        let end = meter.after(WORK_PER_EVENT * (events - first) as u64);
        let Some(cycle) =
            positive_cycle(&precedences, &mut || meter.spend(4).is_ok() && meter.work < end)
        else {
            return Ok(());
        };
        let origin = self.proof.derive(&mut cycle.iter().map(|&step| reasons[step].0).collect());
        let conditions = cycle.iter().flat_map(|&step| &literals[reasons[step].1.clone()]);
        let reason = self.trail.because(origin, conditions.copied());
        self.trail.set(Literal::FALSE, reason)
    }
}
