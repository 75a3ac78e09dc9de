//! The long-lived solver. Its methods are grouped by purpose, a file each.

mod background;
mod breaches;
mod conflict;
mod constraints;
mod entities;
mod fork;
mod host;
mod lookup;
#[cfg(feature = "named")]
pub mod named;
mod outcome;
mod penalties;
mod preferences;
mod progress;
pub mod question;
mod replica;
mod solutions;
mod solving;
#[cfg(feature = "save")]
mod storage;
mod time;
mod trial;
mod variables;
mod wishes;

pub use crate::problem::Change;
pub use background::{Background, Foreground};
pub use breaches::Breach;
pub use conflict::{Cause, Conflict, Culprit};
pub use outcome::{NoPlan, Outcome, Plan};
pub use penalties::{Charge, Penalties};
pub use progress::Progress;
pub use solutions::{Solution, Solutions};
#[cfg(feature = "save")]
pub use storage::{StorageError, Supplied};
pub use trial::Trial;

use crate::algorithm::{Algorithm, LeastChange};
use crate::budget::Budget;
use crate::cancel::{CancelHandle, CancelToken};
use crate::problem::Problem;
use crate::state::search_order::SearchPhase;
use crate::stats::{MethodStats, Stats};
use bumpalo::Bump;
use dcsp_core::model::{Registry, Schema};
use dcsp_core::slots::Owner;
use dcsp_core::{Error, Model, Rng};
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

/// A problem that changes, and its plan.
///
/// Change it, [`solve`](Self::solve), read the plan and what moved, and change it again. `M` is
/// the [`Model`], or `()` for a problem that is built at run time; `A` is the [`Algorithm`].
///
/// Most programs need only these:
///
/// | To | Call |
/// | --- | --- |
/// | state the problem in structs | [`insert`](Self::insert), [`edit`](Self::edit), [`sync`](Self::sync) |
/// | state it at run time | [`add_var`](Self::add_var), [`add`](Self::add), [`remove`](Self::remove) |
/// | plan or repair | [`solve`](Self::solve) |
/// | hold something where it is | [`pin`](Self::pin) |
/// | try a change | [`trial`](Self::trial) |
/// | limit the time | [`set_budget`](Self::set_budget) |
///
/// The rest stand below in groups, each under its purpose.
///
/// A call that returns an [`Error`] leaves the solver as it was. A solver is `Send` but not
/// `Sync`: threads share one through a `Mutex` or a [`Background`], or each take a [fork](Self::fork).
///
/// ```
/// use dcsp::Solver;
///
/// let mut solver: Solver = Solver::new();
/// let [ann, bob] = [solver.add_var(0..3)?, solver.add_var(0..3)?];
/// solver.add("apart", ann.differs_from(bob))?;
/// let desk = solver.solve().into_plan()?.value(ann)?;
///
/// let leak = solver.add("the roof leaks", ann.differs_from(desk))?;
/// assert_eq!(solver.solve().into_plan()?.moves().len(), 1);
///
/// solver.remove(leak)?;
/// assert_eq!(solver.solve().into_plan()?.moves().len(), 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Solver<M: Model = (), A = LeastChange> {
    problem: Problem<M::Constraint>,
    schema: Arc<Schema<M::Constraint>>,
    entities: Registry,
    algorithm: A,
    arena: Bump,
    budget: Budget,
    cancel: CancelHandle,
    stats: Stats,
    /// Whether the last solve used up a request to cancel, even if it has a plan to show.
    was_cancelled: bool,
    takes_shortcuts: bool,
    /// Set while user code may run in the middle of a change, and so left set by a panic there.
    poisoned: bool,
    /// Unlike the owner of its handles, its forks do not share this.
    identity: Owner,
    /// For a fork, the identity and the revision of the solver that it was made of.
    origin: Option<(Owner, u64)>,
}

impl<M: Model> Solver<M> {
    /// An empty problem, to be solved by [`LeastChange`].
    pub fn new() -> Self {
        Self::default()
    }
}

impl<M: Model, A: Algorithm + Default> Default for Solver<M, A> {
    fn default() -> Self {
        Self::with_algorithm(A::default())
    }
}

/// Settings, cancelling and statistics.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// An empty problem, to be solved by `algorithm`.
    pub fn with_algorithm(algorithm: A) -> Self {
        let problem = Problem::default();
        let entities = Registry::new(problem.network().owner());
        Self::of_parts(problem, Arc::new(Schema::of::<M>()), entities, algorithm)
    }

    fn of_parts(
        problem: Problem<M::Constraint>,
        schema: Arc<Schema<M::Constraint>>,
        entities: Registry,
        algorithm: A,
    ) -> Self {
        Self {
            problem,
            schema,
            entities,
            algorithm,
            arena: Bump::new(),
            budget: Budget::new(),
            cancel: CancelHandle::new(),
            stats: Stats::default(),
            was_cancelled: false,
            takes_shortcuts: true,
            poisoned: false,
            identity: Owner::unique(),
            origin: None,
        }
    }

    /// Sets the limits of each later [`solve`](Self::solve).
    pub fn set_budget(&mut self, budget: Budget) {
        self.budget = budget;
    }

    /// Those limits.
    pub fn budget(&self) -> Budget {
        self.budget
    }

    /// Restarts the random choices from `seed`. A new solver has seed 0.
    pub fn set_seed(&mut self, seed: u64) {
        self.problem.state.rng = Rng::new(seed);
    }

    /// Lets a hard solve use up to this many threads, the caller's included, and no more than the
    /// machine has cores; 0 counts as 1. With one, which is the default, no thread is started, and
    /// solves without a time limit repeat exactly.
    pub fn set_threads(&mut self, threads: usize) {
        let cores = || std::thread::available_parallelism().map_or(2, usize::from);
        self.problem.state.threads = if threads > 1 { threads.min(cores()) } else { 1 };
    }

    /// Suggests an order of decisions, phase after phase. One method of the default algorithm follows
    /// it, and takes turns with the rest. Like the threads, it is no part of the problem.
    pub fn set_search_order(&mut self, phases: impl IntoIterator<Item = SearchPhase>) {
        self.problem.state.vars.search_order = phases.into_iter().collect();
    }

    /// Turns off, or on again, two shortcuts that the 1994 paper does not take: returning the last
    /// plan if it is valid after additions, and the last conflict if it outlasts removals.
    pub fn set_shortcuts(&mut self, on: bool) {
        self.takes_shortcuts = on;
    }

    /// A handle with which another thread can stop this solver's solves. To stop just one, use
    /// [`until`](Self::until).
    pub fn cancel_handle(&self) -> CancelHandle {
        self.cancel.heeding(None)
    }

    /// Runs `work`, whose solves and questions stop once `token` is cancelled. No later solve does.
    ///
    /// ```
    /// use dcsp::{CancelToken, Solver};
    ///
    /// let (mut solver, request) = (Solver::<()>::new(), CancelToken::new());
    /// assert!(solver.until(&request, |solver| solver.solve().is_solved()));
    /// request.cancel(); // too late
    /// assert!(solver.solve().is_solved());
    /// ```
    pub fn until<T>(&mut self, token: &CancelToken, work: impl FnOnce(&mut Self) -> T) -> T {
        let heeding = self.cancel.heeding(Some(token));
        let before = std::mem::replace(&mut self.cancel, heeding);
        let ending = catch_unwind(AssertUnwindSafe(|| work(self)));
        self.cancel = before;
        ending.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// As [`until`](Self::until), for constraints whose check can fail, as one that calls a database
    /// does. Such a check cancels `token`, and from then on answers true for values that it has not
    /// judged before. All that `work` did is then taken back, and all that was learned is forgotten.
    ///
    /// The constraint must have no [`relation`](dcsp_core::Constraint::relation), since a table of its
    /// answers would stay.
    pub fn unless_aborted<T>(
        &mut self,
        token: &CancelToken,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let mut trial = self.trial();
        let ending = trial.until(token, work);
        if !token.is_cancelled() {
            trial.keep();
            return Some(ending);
        }
        trial.roll_back();
        self.problem.doubt_all();
        self.algorithm.forget_start();
        None
    }

    /// What the last solve cost.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// The methods that took part in the last solve, in the order in which they began.
    ///
    /// ```
    /// let mut solver: dcsp::Solver = dcsp::Solver::new();
    /// let [ann, bob] = [solver.add_var(0..2)?, solver.add_var(0..2)?];
    /// solver.add("apart", ann.differs_from(bob))?;
    /// solver.solve();
    /// assert_eq!(solver.stats().found_by, Some("deepening"));
    /// assert_eq!(solver.method_stats().map(|method| method.work).sum::<u64>(), solver.stats().work);
    /// # Ok::<(), dcsp::Error>(())
    /// ```
    pub fn method_stats(&self) -> impl Iterator<Item = MethodStats> {
        self.problem.state.ledger.methods()
    }

    /// The problem, unless a panic has left it half changed.
    fn intact(&self) -> Result<&Problem<M::Constraint>, Error> {
        if self.poisoned { Err(Error::Poisoned) } else { Ok(&self.problem) }
    }

    #[inline]
    fn change<T>(
        &mut self,
        change: impl FnOnce(&mut Problem<M::Constraint>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.intact()?;
        self.poisoned = true;
        let result = change(&mut self.problem);
        self.poisoned = false;
        result
    }
}

impl<M: Model, A> fmt::Debug for Solver<M, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("variables", &self.problem.network().var_count())
            .field("constraints", &self.problem.network().constraint_count())
            .finish_non_exhaustive()
    }
}
