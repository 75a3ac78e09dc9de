//! Sees that precedences go round in a circle, as in `x < y < x`. Propagation alone would have
//! their bounds chase each other across a wide domain, one value at a time.

use super::Search;
use super::precedences::Precedence;
use crate::state::justification::Justification;
use crate::state::part::Part;
use crate::state::trail::{Cause, Failure};
use dcsp_core::constraint::Wipeout;
use dcsp_core::{Constraint, VarSlot};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The looks take about this much work for each entry of the trail.
const WORK_PER_ENTRY: u64 = 8;

/// For each variable, the longest path known to end there, and its last step.
type Paths = FxHashMap<VarSlot, (i128, Precedence)>;

impl<C: Constraint> Search<'_, C> {
    /// Fails if the constraints behind the later half of the trail hold a cycle of precedences
    /// whose gaps add up to more than 0. The method is Bellman and Ford's.
    #[cold]
    pub(super) fn refute_cycle(&mut self) -> Result<(), Wipeout> {
        let entries = self.store.trail.len();
        let (precedences, mut paths) = (self.precedences_since(entries / 2)?, Paths::default());
        let end = self.repair.meter.after(WORK_PER_ENTRY * entries as u64);
        while self.repair.meter.work < end {
            let mut lengthened = None;
            for &step in &precedences {
                self.repair.meter.spend(4).map_err(|_| Wipeout)?;
                let length_to = |var| paths.get(&var).map_or(0, |&(length, _)| length);
                let length = length_to(step.earlier) + i128::from(step.gap);
                if length > length_to(step.later) {
                    paths.insert(step.later, (length, step));
                    lengthened = Some(step.later);
                }
            }
            let Some(last) = lengthened else { break };
            if let Some(cycle) = cycle_before(last, &paths) {
                let cause = self.store.record_reason([], cycle.blocks());
                return self.store.fail(Failure::Broken(cause));
            }
        }
        self.next_look = 2 * entries;
        Ok(())
    }

    fn precedences_since(&mut self, start: usize) -> Result<Vec<Precedence>, Wipeout> {
        let (mut seen, mut precedences) = (Justification::default(), Vec::new());
        for entry in &self.store.trail[start..] {
            self.repair.meter.spend(1).map_err(|_| Wipeout)?;
            let (Cause::Constraint(constraint), Part::Span(_)) = (entry.cause, entry.removed)
            else {
                continue;
            };
            if !seen.contains(constraint) {
                seen.insert(constraint);
                precedences.extend(Precedence::all_in(self.repair.network, constraint));
            }
        }
        Ok(precedences)
    }
}

/// The constraints of the cycle that the path to `var` comes out of, if it does.
fn cycle_before(var: VarSlot, paths: &Paths) -> Option<Justification> {
    let step_to = |var| paths.get(&var).map(|&(_, step)| step);
    let mut back = std::iter::successors(step_to(var), |step| step_to(step.earlier));
    let on_cycle = back.nth(paths.len())?.later;
    let mut cycle = Justification::default();
    for step in back.take_while_inclusive(|step| step.later != on_cycle) {
        cycle.insert(step.constraint);
    }
    Some(cycle)
}
