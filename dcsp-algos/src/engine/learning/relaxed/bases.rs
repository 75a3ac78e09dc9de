//! The optimal bases on the way from the root. After a long backjump, the one from there is much nearer
//! than the present one.

use crate::engine::linear::{Basis, Program};

/// Going back to a basis takes about as long as this many pivots.
const PIVOTS: u64 = 15;
/// The most rows in all the bases together.
const MAX_ROWS: usize = 1 << 22;

#[derive(Debug, Default)]
pub struct Bases {
    /// Each with the length of the trail, and the pivots on the way to it.
    saved: Vec<(usize, u64, Basis)>,
    /// The program's pivots that are not on the way to the present basis.
    undone: u64,
}

impl Bases {
    pub fn clear(&mut self) {
        self.saved.clear();
    }

    /// A decision is about to be made.
    pub fn save(&mut self, events: usize, program: &mut Program) {
        let pivots = program.pivots() - self.undone;
        let is_far = self.saved.last().is_none_or(|it| pivots >= it.1 + PIVOTS);
        if is_far && self.saved.len() * program.rows().len() < MAX_ROWS {
            self.saved.push((events, pivots, program.save_basis()));
        }
    }

    /// Only so many `events` stay.
    pub fn backtrack(&mut self, events: usize, program: &mut Program) {
        self.saved.truncate(self.saved.partition_point(|it| it.0 <= events));
        if let Some((_, pivots, basis)) = self.saved.last()
            && program.pivots() - self.undone > pivots + 2 * PIVOTS
        {
            program.restore_basis(basis);
            self.undone = program.pivots() - pivots;
        }
    }
}
