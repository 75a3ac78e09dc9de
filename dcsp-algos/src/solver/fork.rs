//! Copies of a solver for other threads, and taking over what one has found.

use super::Solver;
use crate::algorithm::Algorithm;
use dcsp_core::{Error, Model};

/// Forks.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// A solver of its own with the same problem, plan and budget, to ask or to change on another
    /// thread. The handles so far work in both. One that either makes later is stale in the other.
    ///
    /// The two share the entities' data, the facts and the tables. The rest is copied.
    ///
    /// ```
    /// let mut solver: dcsp::Solver = dcsp::Solver::new();
    /// let hour = solver.add_var(9..12)?;
    /// solver.solve();
    ///
    /// let mut fork = solver.fork()?;
    /// let what_if = std::thread::spawn(move || {
    ///     fork.add("a late start", hour.at_least(11))?;
    ///     fork.solve();
    ///     Ok(fork)
    /// });
    /// solver.adopt(what_if.join().unwrap()?)?;
    /// assert_eq!(solver.last_value(hour)?, 11);
    /// # Ok::<(), dcsp::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::NotCloneable`] names a constraint of your own that has no
    /// [copy](dcsp_core::Constraint::try_clone).
    pub fn fork(&self) -> Result<Self, Error>
    where
        A: Clone,
    {
        let problem = self.intact()?.fork().map_err(|constraint| {
            Error::NotCloneable(self.problem.constraint_name(&self.entities, constraint).into())
        })?;
        let (schema, algorithm) = (self.schema.clone(), self.algorithm.clone());
        Ok(Self {
            budget: self.budget,
            takes_shortcuts: self.takes_shortcuts,
            origin: Some((self.identity, self.problem.revision())),
            ..Self::of_parts(problem, schema, self.entities.fork(), algorithm)
        })
    }

    /// Whether `fork` was made of this solver, whose problem and plan have not changed since.
    /// Questions and trials that were rolled back are no change.
    pub fn can_adopt(&self, fork: &Self) -> bool {
        fork.origin == Some((self.identity, self.problem.revision())) && !self.problem.is_in_trial()
    }

    /// Takes over the problem and the plan of a [fork](Self::fork), with the handles that it made.
    /// The budget, the threads, the search order and the cancel handle stay. Every other fork is then stale.
    ///
    /// # Errors
    /// [`Error::StaleFork`] unless it [can be adopted](Self::can_adopt).
    pub fn adopt(&mut self, mut fork: Self) -> Result<(), Error> {
        self.intact().and(fork.intact())?;
        if !self.can_adopt(&fork) {
            return Err(Error::StaleFork);
        }
        fork.problem.state.threads = self.problem.state.threads;
        fork.problem.state.vars.search_order = self.problem.state.vars.search_order.clone();
        self.problem.become_fork(fork.problem);
        (self.entities, self.algorithm) = (fork.entities, fork.algorithm);
        Ok(())
    }
}
