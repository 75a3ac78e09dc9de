//! The work lists and the result of a trace through the trail.

use super::justification::{Block, Justification};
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
    /// The assigned variables at which a trace to the assignments ended.
    pub assigned: SparseSet<VarSlot>,
    /// The variables that a learning trace went through.
    pub involved: SparseSet<VarSlot>,
    /// The nogood that a learning trace found.
    pub literals: Vec<Literal>,
    /// Whether citing an assigned variable ends the trace there.
    pub stops_at_assignments: bool,
    /// The trail positions still to explain, and the values of each that matter.
    pub frontier: BinaryHeap<u32>,
    pub needed: Vec<Option<Part>>,
    /// What the explanation in hand has cited.
    pub cited: Vec<(VarSlot, Part)>,
    /// The removals that make up the nogood in hand, latest first.
    pub kept: Vec<(usize, Part)>,
    /// The justifications of the entries at the root, one after another, and where each ends.
    pub root_blocks: Vec<Block>,
    pub root_ends: Vec<usize>,
    /// Wide domains as they once were, for the explanation in hand.
    pub past: Bump,
    pub spans: RefCell<Vec<Span>>,
    /// How many entries of wide domains this trace has walked past, and how many are paid for.
    pub steps: Cell<u64>,
    pub charged: u64,
}

impl Analysis {
    #[inline]
    pub fn forget_root(&mut self) {
        self.root_blocks.clear();
        self.root_ends.clear();
    }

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
            if self.stops_at_assignments && decision.is_some_and(|d| d.before.entries <= time) {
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

    /// Adds the constraints behind the root entry at `position` to the justification.
    pub fn justify_by_root(&mut self, position: usize) {
        let start = position.checked_sub(1).map_or(0, |before| self.root_ends[before]);
        self.justification.merge(&self.root_blocks[start..self.root_ends[position]]);
    }
}
