//! A solver that improves its plan on a thread of its own whenever nobody else needs it.

use super::question::Edits;
use super::{Progress, Solver};
use crate::algorithm::{Algorithm, LeastChange};
use crate::budget::Budget;
use crate::cancel::CancelToken;
use dcsp_core::Model;
use std::ops::{ControlFlow, Deref, DerefMut};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::{fmt, io};

/// A solver that keeps improving its plan on a thread of its own. Any number of threads can share
/// it by reference, and [`lock`](Self::lock) it to change the problem or to ask.
///
/// ```
/// use dcsp::{Background, Budget, Solver};
///
/// let mut solver: Solver = Solver::new();
/// let hour = solver.add_var(9..17)?;
/// let (sender, plans) = std::sync::mpsc::channel();
/// let background = Background::start(solver, Budget::new().until_minimal(), move |plan| {
///     let _ = sender.send(plan.value(hour));
/// })?;
///
/// background.lock().add("after lunch", hour.at_least(16))?;
/// assert!(plans.iter().any(|value| value == Ok(16)));
/// let solver = background.stop();
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Background<M: Model = (), A: Algorithm = LeastChange> {
    solver: Arc<Mutex<Solver<M, A>>>,
    worker: Worker,
}

/// The thread, which is stopped when this is dropped.
struct Worker {
    turns: Arc<Turns>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Default)]
struct Turns {
    state: Mutex<Waiting>,
    changed: Condvar,
}

#[derive(Default)]
struct Waiting {
    /// Those who hold the solver or wait for it. They all go before the worker.
    callers: usize,
    /// Whether nobody has had the solver since the worker last took it.
    is_untouched: bool,
    is_stopping: bool,
    /// Ends the worker's turn.
    turn: CancelToken,
}

impl<M: Model, A: Algorithm + 'static> Background<M, A> {
    /// Starts the thread. After each change it solves within `budget`, and then rests. It calls
    /// `on_plan` for each plan that mends or beats the one in force, which that plan then becomes.
    ///
    /// `on_plan` runs on that thread while it holds the solver, so it must not call `lock`.
    ///
    /// # Errors
    /// If the system gives no thread.
    pub fn start(
        solver: Solver<M, A>,
        budget: Budget,
        mut on_plan: impl FnMut(&Progress<'_>) + Send + 'static,
    ) -> io::Result<Self> {
        let (solver, turns) = (Arc::new(Mutex::new(solver)), Arc::<Turns>::default());
        let (own_solver, own_turns) = (solver.clone(), turns.clone());
        let thread = std::thread::Builder::new().name("dcsp".into()).spawn(move || {
            let mut finished = None;
            while let Some(turn) = own_turns.next() {
                let solver = &mut *locked(&own_solver);
                if finished != Some(solver.problem.revision()) {
                    solver.until(&turn, |solver| solver.improve(budget, &mut on_plan));
                    finished = (!turn.is_cancelled()).then(|| solver.problem.revision());
                }
            }
        })?;
        Ok(Self { solver, worker: Worker { turns, thread: Some(thread) } })
    }

    /// The solver, with the best plan so far. The thread makes way within milliseconds, and goes on
    /// once nobody holds the solver. For a long question, take a [fork](Solver::fork) and let go.
    pub fn lock(&self) -> Foreground<'_, M, A> {
        self.worker.turns.change(|waiting| {
            waiting.callers += 1;
            waiting.turn.cancel();
        });
        Foreground { solver: locked(&self.solver), turns: &self.worker.turns }
    }

    /// Ends the thread, as dropping this does, and gives the solver back with the best plan so far.
    pub fn stop(self) -> Solver<M, A> {
        drop(self.worker);
        let solver = Arc::into_inner(self.solver).expect("the thread has ended");
        solver.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Solves, and leaves all as it was unless that gives a better plan or a proof.
    fn improve(&mut self, budget: Budget, on_plan: &mut dyn FnMut(&Progress<'_>)) {
        let in_force = self.plan().is_some().then(|| self.check(&Edits::new()).ok()).flatten();
        let (mut trial, mut is_better) = (self.trial(), false);
        let outcome = trial.solve_with(budget, |progress| {
            if in_force.as_ref().is_none_or(|in_force| progress.score() < in_force.score) {
                is_better = true;
                on_plan(progress);
            }
            ControlFlow::Continue(())
        });
        if outcome.into_plan().is_ok_and(|plan| is_better || plan.is_minimal()) {
            trial.keep();
        }
    }
}

impl Turns {
    /// Waits until the worker may go on. Returns nothing if it is to end.
    fn next(&self) -> Option<CancelToken> {
        let must_wait = |it: &mut Waiting| !it.is_stopping && (it.callers > 0 || it.is_untouched);
        let waiting = self.changed.wait_while(locked(&self.state), must_wait);
        let mut waiting = waiting.unwrap_or_else(PoisonError::into_inner);
        (waiting.is_untouched, waiting.turn) = (true, CancelToken::new());
        (!waiting.is_stopping).then(|| waiting.turn.clone())
    }

    fn change(&self, change: impl FnOnce(&mut Waiting)) {
        change(&mut locked(&self.state));
        self.changed.notify_one();
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.turns.change(|waiting| {
            waiting.is_stopping = true;
            waiting.turn.cancel();
        });
        // A panic there has poisoned the solver, which tells whoever uses it next.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// The solver knows itself whether a panic has left it half changed.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The solver of a [`Background`], for as long as this lives.
#[must_use = "dropping it lets the background go on"]
pub struct Foreground<'b, M: Model = (), A: Algorithm = LeastChange> {
    solver: MutexGuard<'b, Solver<M, A>>,
    turns: &'b Turns,
}

impl<M: Model, A: Algorithm> Drop for Foreground<'_, M, A> {
    fn drop(&mut self) {
        self.turns.change(|waiting| {
            waiting.callers -= 1;
            waiting.is_untouched = false;
        });
    }
}

impl<M: Model, A: Algorithm> Deref for Foreground<'_, M, A> {
    type Target = Solver<M, A>;

    fn deref(&self) -> &Self::Target {
        &self.solver
    }
}

impl<M: Model, A: Algorithm> DerefMut for Foreground<'_, M, A> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.solver
    }
}

impl<M: Model, A: Algorithm> fmt::Debug for Background<M, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Background").finish_non_exhaustive()
    }
}

impl<M: Model, A: Algorithm> fmt::Debug for Foreground<'_, M, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Foreground").field(&*self.solver).finish()
    }
}
