//! How much time and memory a solve may take.

use std::time::Duration;

/// Someone who asks for very many answers means all there are.
const MAX_SHARES: usize = 64;

/// The limits of one solve. By default it runs until it has an answer, and then spends a small
/// *effort* on making that answer minimal.
///
/// Work is counted in steps of roughly a nanosecond or a few. Unlike time it repeats: the same
/// calls, seed and work limit give the same result.
///
/// ```
/// use dcsp::{Budget, Solver};
/// use std::time::Duration;
///
/// let mut solver: Solver = Solver::new();
/// // Every solve ends within 50 ms.
/// solver.set_budget(Budget::new().time(Duration::from_millis(50)));
/// // This one may spend a minute on proving its answer minimal.
/// let patient = Budget::new().time(Duration::from_secs(60)).until_minimal();
/// assert!(solver.solve_within(patient).is_solved());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Budget {
    pub(crate) time: Option<Duration>,
    pub(crate) patience: Option<Duration>,
    /// Once there is a plan, the limits are divided by this.
    pub(crate) shares: u32,
    pub(crate) work: u64,
    pub(crate) memory: usize,
    pub(crate) repair_effort: u64,
    pub(crate) conflict_effort: u64,
    /// The bits of a float, so that budgets can be compared.
    gap: u64,
}

impl Budget {
    /// No limit on finding an answer, and the default effort on improving it.
    pub const fn new() -> Self {
        Self {
            time: None,
            patience: None,
            shares: 1,
            work: u64::MAX,
            memory: usize::MAX,
            repair_effort: 250_000_000,
            conflict_effort: 50_000_000,
            gap: 0,
        }
    }

    /// Stops after this much time.
    pub const fn time(self, limit: Duration) -> Self {
        Self { time: Some(limit), ..self }
    }

    /// Stops once there is a plan and this much time has passed without a better one.
    pub const fn patience(self, limit: Duration) -> Self {
        Self { patience: Some(limit), ..self }
    }

    /// Stops after this much work.
    pub const fn work(self, limit: u64) -> Self {
        Self { work: limit, ..self }
    }

    /// Stops before the process holds this many bytes of physical memory, the problem and your own
    /// data included. The solve looks every few milliseconds, and keeps half as much in reserve as
    /// it has taken. It has no effect on a system that does not tell what a process holds.
    pub const fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Stops once it is proved that no plan is cheaper by more than this part of the score, such as
    /// 0.01. With several levels, each is left at that gap.
    pub const fn gap(self, part: f64) -> Self {
        Self { gap: part.to_bits(), ..self }
    }

    /// The work that may go into lowering a plan's cost and proving it minimal.
    pub const fn repair_effort(self, work: u64) -> Self {
        Self { repair_effort: work, ..self }
    }

    /// The work that may go into shrinking a conflict.
    pub const fn conflict_effort(self, work: u64) -> Self {
        Self { conflict_effort: work, ..self }
    }

    /// Goes on improving the answer until it is proved minimal, or time, work or patience run
    /// out. With soft rules it optimises the whole plan, and not only around what has changed.
    pub const fn until_minimal(self) -> Self {
        self.repair_effort(u64::MAX).conflict_effort(u64::MAX)
    }

    /// What is left after so much `time` and `work`.
    pub(crate) fn less(self, time: Duration, work: u64) -> Self {
        let time = self.time.map(|limit| limit.saturating_sub(time));
        Self { time, work: self.work.saturating_sub(work), ..self }
    }

    /// Leaves enough for `solves` like this one, unless it takes more to find any plan.
    pub(crate) fn shared_among(self, solves: usize) -> Self {
        Self { shares: solves.clamp(1, MAX_SHARES) as u32, ..self }
    }

    /// The work without a better plan after which a search gives up, at the least.
    pub(crate) const fn stagnation(self) -> u64 {
        if self.is_thorough() { u64::MAX } else { self.repair_effort / 4 }
    }

    pub(crate) const fn allowed_gap(self) -> f64 {
        f64::from_bits(self.gap)
    }

    /// Whether the whole plan is to be optimised.
    pub(crate) const fn is_thorough(self) -> bool {
        self.repair_effort == u64::MAX
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::new()
    }
}
