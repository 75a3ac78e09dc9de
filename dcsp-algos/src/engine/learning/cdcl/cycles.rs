//! Sees bounds chase each other round a cycle, as in `x < y < x`, which on a wide range would go
//! on for ever.

use super::Cdcl;
use crate::engine::learning::literal::{Literal, Signed};
use crate::engine::learning::trail::{Conflict, Reason};
use rustc_hash::FxHashMap;

/// The events of one propagation before the first look. Each look doubles the trail's allowance.
pub const FIRST_LOOK: usize = 1024;

impl Cdcl {
    #[inline]
    pub(super) fn look_for_cycle(&mut self) -> Result<(), Conflict> {
        if self.trail.events.len() < self.next_look { Ok(()) } else { self.refute_cycle() }
    }

    /// Follows the latest causes back. If a bound pushed itself up through steps that each pass a
    /// rise on unchanged, then the conditions of those steps cannot all hold.
    #[cold]
    fn refute_cycle(&mut self) -> Result<(), Conflict> {
        let events = self.trail.events.len();
        let first = self.trail.end_of_level(self.trail.level().saturating_sub(1));
        let first = if self.trail.level() == 0 { 0 } else { first };
        self.next_look = 2 * events - first + FIRST_LOOK;
        let (mut conditions, mut origins) = (Vec::new(), Vec::new());
        let mut met = FxHashMap::<Signed, (usize, usize)>::default();
        let (mut position, mut bound) = (events - 1, self.trail.events[events - 1].new);
        while position >= first {
            let (event, start) = (self.trail.events[position], conditions.len());
            if let Some((condition, step)) = met.insert(event.var, (start, origins.len())) {
                let origin = self.proof.derive(&mut origins.split_off(step));
                let reason = self.trail.because(origin, conditions.split_off(condition));
                return self.trail.set(Literal::FALSE, reason);
            }
            origins.push(self.explain_event(position, bound, &mut conditions));
            self.trail.work += 20 + 4 * (conditions.len() - start) as u64;
            let causes = (start..conditions.len()).map(|at| (self.trail.cause(conditions[at]), at));
            let Some((Some(cause), at)) = causes.max() else { break };
            let pusher = conditions.swap_remove(at);
            let passes_on = match event.reason {
                Reason::Edge(id) => self.propagators.edge(id).passes_on(pusher, event.var),
                Reason::Sum(id) => self.propagators.sum(id).passes_on(pusher, event.var),
                _ => false,
            };
            if !passes_on {
                met.clear();
                conditions.clear();
            }
            (position, bound) = (cause, pusher.bound);
        }
        Ok(())
    }
}
