//! A solver whose variables and rules go by names, for programs and for other languages. The stream of
//! the `dcsp` program and the Python package are built on it.
//!
//! ```
//! use dcsp::named::{NamedDomain, NamedSolver, NamedValue};
//! use dcsp::expression::Term;
//!
//! let mut named: NamedSolver = NamedSolver::new();
//! let colours = named.symbols(["red", "green"]);
//! named.add_var("wall", &colours)?;
//! let (wall, red) = named.names().assignment("wall", NamedValue::Symbol("red"))?;
//! named.add("not red", wall.differs_from(red.unwrap()))?;
//!
//! named.solver_mut()?.solve();
//! assert_eq!(named.last_value("wall")?, Some(NamedValue::Symbol("green")));
//! # Ok::<(), dcsp::Error>(())
//! ```

mod assignments;
mod commands;
mod members;
mod names;
mod plant;
mod saving;
mod scheduling;
mod symbols;
mod variable;

pub use names::Names;
pub use plant::{Amount, Fact, NamedTask, TaskRule, TaskRuleKind};
#[doc(hidden)]
pub use symbols::{FIRST_SYMBOL, NO_SYMBOL};
pub use variable::{NamedDomain, NamedValue, Variable};

use super::Solver;
use crate::algorithm::{Algorithm, LeastChange};
use crate::problem::Savepoint;
use dcsp_core::Error;
use dcsp_core::model::Mark;
use dcsp_core::slots::Owner;

/// A [`Solver`] with one set of names for its variables, rules, tasks and facts. A call that returns an
/// error changes nothing.
#[derive(Debug)]
pub struct NamedSolver<A: Algorithm = LeastChange> {
    solver: Solver<(), A>,
    names: Names,
    /// Where each open trial began, and on which solver, since another could be swapped in.
    trials: Vec<(Savepoint, Mark, usize, Owner)>,
}

impl NamedSolver {
    /// An empty problem, to be solved by [`LeastChange`].
    pub fn new() -> Self {
        Self::default()
    }
}

impl<A: Algorithm + Default> Default for NamedSolver<A> {
    fn default() -> Self {
        Self::with_algorithm(A::default())
    }
}

impl<A: Algorithm> NamedSolver<A> {
    /// An empty problem, to be solved by `algorithm`.
    pub fn with_algorithm(algorithm: A) -> Self {
        Self {
            solver: Solver::with_algorithm(algorithm),
            names: Names::default(),
            trials: Vec::new(),
        }
    }

    /// What each name stands for.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The solver, to read. Its rules on tasks may lag behind until [`solver_mut`](Self::solver_mut).
    pub fn solver(&self) -> &Solver<(), A> {
        &self.solver
    }

    /// The solver, to solve, to ask and to set up. What you add to it here has no name.
    ///
    /// # Errors
    /// If a rule on tasks, which is built now if its tasks or its fact have changed, does not fit them.
    pub fn solver_mut(&mut self) -> Result<&mut Solver<(), A>, Error> {
        self.build_task_rules().map(|()| &mut self.solver)
    }

    /// The same as [`solver_mut`](Self::solver_mut), with the names beside it.
    ///
    /// # Errors
    /// As for that.
    pub fn split(&mut self) -> Result<(&mut Solver<(), A>, &Names), Error> {
        self.build_task_rules().map(|()| (&mut self.solver, &self.names))
    }

    /// A [fork](Solver::fork) with the same names.
    ///
    /// # Errors
    /// As for that.
    pub fn fork(&self) -> Result<Self, Error>
    where
        A: Clone,
    {
        Ok(Self { solver: self.solver.fork()?, names: self.names.fork(), trials: Vec::new() })
    }

    /// [Adopts](Solver::adopt) a fork, with its names.
    ///
    /// # Errors
    /// As for that, or if a trial is open in the fork.
    pub fn adopt(&mut self, fork: Self) -> Result<(), Error> {
        fork.trials.is_empty().then_some(()).ok_or(Error::StaleFork)?;
        self.solver.adopt(fork.solver).map(|()| self.names = fork.names)
    }

    /// Begins a [trial](crate::Trial), which ends with [`keep`](Self::keep) or
    /// [`roll_back`](Self::roll_back). Trials nest.
    pub fn begin(&mut self) {
        let Solver { problem, entities, identity, .. } = &mut self.solver;
        self.trials.push((problem.begin(), entities.begin(), self.names.begin(), *identity));
    }

    /// Ends the latest trial, if there is one, and keeps its changes.
    pub fn keep(&mut self) {
        if let Some((start, mark, _, identity)) = self.trials.pop() {
            self.names.end(self.trials.is_empty());
            if identity == self.solver.identity {
                self.solver.problem.keep(start);
                self.solver.entities.keep(mark);
            }
        }
    }

    /// Ends the latest trial, if there is one, and takes its changes back.
    pub fn roll_back(&mut self) {
        if let Some((start, mark, entries, identity)) = self.trials.pop() {
            self.names.roll_back(entries);
            self.names.end(self.trials.is_empty());
            if identity == self.solver.identity && !self.solver.poisoned {
                self.solver.restore_to(start, mark);
            }
        }
    }

    /// Makes a `change` as a whole, or not at all if it fails.
    ///
    /// # Errors
    /// That of the change.
    pub fn all_or_nothing<T, E>(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        self.begin();
        let ending = change(self);
        if ending.is_ok() {
            self.keep()
        } else {
            self.roll_back()
        }
        ending
    }
}
