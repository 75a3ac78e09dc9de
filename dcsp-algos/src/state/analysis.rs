//! The work lists and the result of a trace through the trail.

use super::justification::Justification;
use super::nogoods::Literal;
use super::part::Part;
use super::store::Store;
use crate::sparse::SparseSet;
use bumpalo::Bump;
use dcsp_core::VarSlot;
use dcsp_core::values::Span;
use std::cell::{Cell, RefCell};
use std::collections::BinaryHeap;

/// The state and the result of the latest trace.
#[derive(Debug, Default)]
pub struct Analysis {
    /// The constraints that the trace went through.
    pub justification: Justification,
    /// The assigned variables at which the trace ended.
    pub assigned: SparseSet<VarSlot>,
    /// The nogood that is being recorded.
    pub literals: Vec<Literal>,
    /// The trail positions still to explain, and the values of each that matter.
    pub frontier: BinaryHeap<u32>,
    pub needed: Vec<Option<Part>>,
    /// What the explanation in hand has cited.
    pub cited: Vec<(VarSlot, Part)>,
    /// Wide domains as they once were, for the explanation in hand.
    pub past: Bump,
    pub spans: RefCell<Vec<Span>>,
    /// How many entries of wide domains this trace has walked past, and how many are paid for.
    pub steps: Cell<u64>,
    pub charged: u64,
}

impl Analysis {
    /// Takes the latest entry off the frontier.
    #[inline]
    pub fn next(&mut self) -> Option<(usize, Part)> {
        let position = self.frontier.pop()? as usize;
        Some((position, self.needed[position].take()?))
    }

    /// Puts on the frontier the entries before `time` that removed what was cited.
    pub fn follow_citations(&mut self, store: &Store<'_>, time: usize) {
        for (var, part) in self.cited.drain(..) {
            let decision = store.decided_at(var).map(|level| &store.decisions[level - 1]);
            if decision.is_some_and(|d| d.before.entries <= time) {
                self.assigned.insert(var);
                continue;
            }
            for (position, entry) in store.history(var) {
                *self.steps.get_mut() += u64::from(matches!(part, Part::Span(_)));
                let Some(overlap) = entry.removed.overlap(part).filter(|_| position < time) else {
                    continue;
                };
                let needed = &mut self.needed[position];
                if needed.is_none() {
                    self.frontier.push(position as u32);
                }
                *needed = Some(needed.map_or(overlap, |earlier| earlier.hull(overlap)));
            }
        }
    }
}
