//! What the kit reports.

use std::fmt;

/// The promise that was broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// The case cannot be tested: it is invalid, or too large for brute force.
    UnusableCase,
    /// A variable outside the scope was read, narrowed, cited or blamed.
    OutsideScope,
    /// `check` disagrees with the meaning that the case gives.
    WrongCheck,
    /// A value was removed, or a failure raised, although a solution was left.
    PrunesTooMuch,
    /// A failure was missed, or a value was left that the case promises to remove.
    PrunesTooLittle,
    /// A reason does not imply what it explains.
    WrongReason,
    /// The blamed variables can all keep their values, or a broken rule is not blamed.
    WrongBlame,
    /// A narrowing that does not wake the constraint lets it prune more.
    WrongWake,
    /// Two constraints with one key allow different pairs.
    WrongRelation,
    /// `implies_all_different` is claimed, but a solution has two equal values.
    WrongAllDifferent,
    /// A join or a leave does not give the constraint on the new members.
    WrongParts,
    /// The solver's answer differs from that of brute force.
    WrongAnswer,
    /// What `describe` returns is no truth, or disagrees with `check`. Or a global's violation,
    /// decomposition, automaton or excerpt disagrees with its value.
    WrongDescription,
    /// The bounds of a global leave out its value, or are not exact on fixed operands.
    WrongBounds,
    /// The parts of a tracker do not add up to what its global is worth.
    WrongTracker,
    /// A move breaks a rule that the case promises it to keep.
    WrongMove,
    /// A cut rules out a solution.
    WrongRelaxation,
}

/// A case on which a promise was broken. It prints as a few lines, also through `unwrap`.
#[derive(Clone, PartialEq, Eq)]
pub struct Failure {
    fault: Fault,
    seed: u64,
    details: String,
}

impl Failure {
    pub(super) fn new(fault: Fault, details: impl Into<String>) -> Self {
        Self { fault, seed: 0, details: details.into() }
    }

    /// Adds the seed, and a line on the case.
    pub(super) fn in_case(self, seed: u64, case: impl fmt::Display) -> Self {
        Self { seed, details: format!("{}\n  {case}", self.details), ..self }
    }

    /// The promise that was broken.
    pub fn fault(&self) -> Fault {
        self.fault
    }

    /// The seed of the case. Run `seed..seed + 1` to see it again.
    pub fn seed(&self) -> u64 {
        self.seed
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} with seed {}: {}", self.fault, self.seed, self.details)
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}

/// Returns a failure with a formatted message unless a condition holds.
macro_rules! require {
    ($holds:expr, $fault:ident, $($message:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            let fault = $crate::conformance::Fault::$fault;
            return Err($crate::conformance::Failure::new(fault, format!($($message)+)));
        }
    };
}

pub(super) use require;
