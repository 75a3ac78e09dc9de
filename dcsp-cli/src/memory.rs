//! The memory that the program may use. A model that would not fit in it is refused.
//!
//! An allocation that fails ends the program without a word. So room is tried out ahead, by
//! reserving memory that is never touched, and so costs nothing.

use crate::fault::{Fault, Result};
use std::sync::OnceLock;

/// The least memory that the solver takes for a variable, and for each use of one in a constraint.
pub const PER_VARIABLE: usize = 256;
pub const PER_OPERAND: usize = 32;

/// A model may grow by this much from one trial to the next.
const STEP: usize = 1 << 22;
/// Enough for what the next step really takes, which is several times the least.
const MARGIN: usize = 16 * STEP;

/// What the program may hold, in bytes.
static LIMIT: OnceLock<usize> = OnceLock::new();

/// Settles the limit, before a model has taken any memory: what the user has asked for, or less if
/// the system would not give that.
pub fn set_limit(megabytes: Option<usize>) {
    let of_container = std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok();
    let of_container = of_container.and_then(|text| text.trim().parse::<usize>().ok());
    let reservable = (STEP.ilog2()..usize::BITS - 1)
        .rev()
        .fold(0, |found, bit| if can_reserve(found | 1 << bit) { found | 1 << bit } else { found });
    // A cap on addresses also counts the room that lists have reserved and not yet used.
    let limits = [megabytes.map(|count| count.saturating_mul(1 << 20)), of_container];
    LIMIT.get_or_init(|| limits.into_iter().flatten().fold(reservable / 4 * 3, usize::min));
}

pub fn limit() -> usize {
    LIMIT.get().copied().unwrap_or(usize::MAX)
}

fn can_reserve(bytes: usize) -> bool {
    let mut room = Vec::<u8>::new();
    let is_reserved = room.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&room);
    is_reserved
}

/// Makes sure that `count` things of `bytes` each can still be had.
pub fn ensure(count: usize, bytes: usize) -> Result<()> {
    let needed = count.saturating_mul(bytes);
    if needed < STEP || needed <= limit() && can_reserve(needed.saturating_add(MARGIN)) {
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
