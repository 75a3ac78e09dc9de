//! A lower bound on the penalties that outlives the solve which proved it.

use crate::score::Score;
use crate::sparse::SparseSet;
use dcsp_core::ConstraintSlot;

/// It stands for as long as the soft rules stay, and the hard ones are only tightened.
#[derive(Clone, Debug, Default)]
pub struct ProvedBound {
    score: Option<Score>,
    /// The hard rules that came after the proof, and so may go again.
    newer: SparseSet<ConstraintSlot>,
}

impl ProvedBound {
    pub fn score(&self) -> Option<&Score> {
        self.score.as_ref()
    }

    /// Hears of a proof for the problem as it is now.
    pub fn raise(&mut self, score: Score) {
        if self.score.as_ref().is_none_or(|known| *known < score) {
            self.score = Some(score);
            self.newer.clear();
        }
    }

    #[inline]
    pub fn note_added(&mut self, rule: ConstraintSlot) {
        if self.score.is_some() {
            self.newer.insert(rule);
        }
    }

    #[inline]
    pub fn note_relaxed(&mut self, rule: ConstraintSlot) {
        if self.score.is_some() && !self.newer.contains(rule) {
            self.forget();
        }
    }

    #[inline]
    pub fn forget(&mut self) {
        self.score = None;
    }
}
