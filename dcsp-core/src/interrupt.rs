//! Why a computation is stopped.

use std::fmt;

/// Why a solve ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Interrupt {
    /// The time limit passed.
    Time,
    /// The work limit was reached.
    Work,
    /// The solve was cancelled through its handle or a token.
    Cancelled,
    /// The memory limit was near, or a tree search had to remember more than 2^25 prunings at once.
    Memory,
    /// User code panicked inside the solver earlier, so it gives no more answers.
    Poisoned,
    /// In the best plan found, one rule or objective costs 2^98 or more, which is too much to count.
    Overflow,
    /// Every method that could decide the problem has given up on it.
    NoMethodLeft,
}

impl fmt::Display for Interrupt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "the time limit passed",
            Self::Work => "the work limit was reached",
            Self::Cancelled => "the solve was cancelled",
            Self::Memory => "the search reached its memory limit",
            Self::Overflow => "a cost is too large to count",
            Self::NoMethodLeft => "no method is left that could decide the problem",
            Self::Poisoned => "the solver is unusable after a panic inside it",
        })
    }
}

impl std::error::Error for Interrupt {}
