//! Refuses a model that would not fit in the memory that the program may use.
//!
//! An allocation that fails ends the program without a word. So room is tried out ahead, by
//! reserving memory that is never touched, and so costs nothing.

use crate::fault::{Fault, Result};

/// The least memory that the solver takes for a variable, and for each use of one in a constraint.
pub const PER_VARIABLE: usize = 256;
pub const PER_OPERAND: usize = 32;

/// A model may grow by this much from one trial to the next.
const STEP: usize = 1 << 22;
/// Enough for what the next step really takes, which is several times the least.
const MARGIN: usize = 16 * STEP;

/// Makes sure that `count` things of `bytes` each can still be had.
pub fn ensure(count: usize, bytes: usize) -> Result<()> {
    let needed = count.saturating_mul(bytes);
    let mut room = Vec::<u8>::new();
    if needed < STEP || room.try_reserve_exact(needed.saturating_add(MARGIN)).is_ok() {
        std::hint::black_box(&room);
        return Ok(());
    }
    Err(Fault::invalid("the model is too large for the memory that is available"))
}

/// The least that a model has taken so far.
#[derive(Debug, Default)]
pub struct Growth {
    taken: usize,
}

impl Growth {
    /// Keeps as much free again as has been taken, for tables that double and for solving.
    pub fn add(&mut self, count: usize, bytes: usize) -> Result<()> {
        let before = self.taken;
        self.taken += count * bytes;
        if self.taken / STEP == before / STEP { Ok(()) } else { ensure(self.taken, 1) }
    }
}
