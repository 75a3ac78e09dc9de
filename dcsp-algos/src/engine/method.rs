//! A way of finding plans or proofs, as the portfolio sees it.

use super::blackboard::Blackboard;
use dcsp_core::{ConstraintSlot, Interrupt};

/// A method that works on a `W`: the [`Workspace`](super::workspace::Workspace), or the search behind it.
pub trait Method<W: ?Sized> {
    fn profile(&self) -> Profile;

    /// Whether it has something to do, as things stand.
    fn applies(&self, board: &Blackboard) -> bool;

    /// Does about `work`, and writes its plans and bounds on the `board`. It leaves the current
    /// values as they were.
    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        workspace: &mut W,
    ) -> Result<Turn, Interrupt>;
}

/// What a method is called, and how it wants its work.
#[derive(Clone, Copy, Debug)]
pub struct Profile {
    /// As the user's statistics show it.
    pub name: &'static str,
    /// Its share of the work before it has had any success.
    pub share: f64,
    /// The work that each of the others does before its first turn, which is dear.
    pub delay: f64,
    pub pace: Pace,
    /// Whether in time it shows that there is no plan, or else retires.
    pub refutes: bool,
}

impl Profile {
    pub fn is_complete_search(self) -> bool {
        self.refutes && self.pace == Pace::Resumes
    }
}

/// What becomes of a method's work between its turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// It goes on where it was.
    Resumes,
    /// The same, but it is dear to set up, and shows no success until it is cold.
    Anneals,
    /// It starts afresh, so each turn is twice as long. The first is this many times the usual one.
    Restarts(u64),
    /// It starts from another place each time, so its turns need not grow as fast.
    Samples,
}

/// How a turn ended.
#[derive(Debug)]
pub enum Turn {
    Paused,
    /// The others should do this many times its work before its next one.
    Postponed(u64),
    /// The others should do this much work before its next one.
    Waits(u64),
    /// It should have the next turn too.
    Insists,
    /// The best plan has had the search that it deserves.
    Settled,
    /// It has nothing more to give.
    Retired,
    /// These rules have no solution together.
    Refuted(Vec<ConstraintSlot>),
}
