//! Sees that precedences go round in a circle, as in `x < y < x`. Propagation alone would have
//! their bounds chase each other across a wide domain, one value at a time.

use super::Search;
use crate::state::justification::Justification;
use crate::state::part::Part;
use crate::state::trail::{Cause, Failure};
use dcsp_core::constraint::Wipeout;
use dcsp_core::{Constraint, ConstraintSlot, UNPLACED, Value, VarSlot};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The looks take about this much work for each entry of the trail.
const WORK_PER_ENTRY: u64 = 8;

/// `later` exceeds `earlier` by at least `gap`, which may be negative.
#[derive(Clone, Copy)]
struct Precedence {
    earlier: VarSlot,
    later: VarSlot,
    gap: Value,
    constraint: ConstraintSlot,
}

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
                let cause = self.store.state([], cycle.blocks());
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
            let ends = self.repair.network.members(constraint).iter().map(|member| member.var);
            if !seen.contains(constraint)
                && let Some([first, second]) = ends.collect_array()
                && [first, second].iter().all(|&var| self.declared(var).min() != UNPLACED)
                && let Some(relation) = self.repair.network.constraint(constraint).relation()
            {
                seen.insert(constraint);
                let ways = [(first, second), (second, first)].into_iter();
                precedences.extend(ways.zip(relation.least_differences()).filter_map(
                    |((earlier, later), gap)| {
                        Some(Precedence { earlier, later, gap: gap?, constraint })
                    },
                ));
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
