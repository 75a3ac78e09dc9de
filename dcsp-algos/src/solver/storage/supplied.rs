//! What an application keeps to itself when it saves, and hands in again when it loads.

use crate::algorithm::{Algorithm, LeastChange};
use crate::solver::Solver;
use dcsp_core::model::Facts;
use dcsp_core::{Error, Model, VarId};
use std::any::Any;
use std::collections::BTreeMap;
use std::fmt;

type Build<'a, M, A> =
    Box<dyn Fn(&Solver<M, A>, &[VarId]) -> Result<<M as Model>::Constraint, Error> + 'a>;

/// Rules and facts that are not saved, but supplied again. Hand the same to
/// [`save_with`](Solver::save_with) and to [`load_with`](Solver::load_with).
///
/// ```
/// use dcsp::{Solver, Supplied, Var, builtin::satisfies};
///
/// let even = |hour: Var<u8>| satisfies(hour, |hour| hour % 2 == 0);
/// let mut solver: Solver = Solver::new();
/// let hour = solver.add_var(9..17)?;
/// solver.set_var_name(hour, "hour")?;
/// solver.add("even", even(hour))?;
///
/// let supplied = Supplied::new().rule("even", |solver: &Solver, _| Ok(even(solver.find_var("hour")?)));
/// let mut file = Vec::new();
/// solver.save_with(&mut file, &supplied)?;
/// let solver = Solver::load_with(&file[..], Default::default(), &supplied)?;
/// assert_eq!(solver.find_constraints("even").count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Supplied<'a, M: Model = (), A = LeastChange> {
    pub(super) rules: BTreeMap<String, Build<'a, M, A>>,
    pub(super) facts: Facts,
}

impl<'a, M: Model, A: Algorithm> Supplied<'a, M, A> {
    /// Nothing.
    pub fn new() -> Self {
        Self { rules: BTreeMap::new(), facts: Facts::default() }
    }

    /// Has `build` make each rule that was added under `name`. It is shown the solver with all its
    /// variables, and those that the rule was on. The rule's weight is saved.
    pub fn rule<R: Into<M::Constraint>>(
        mut self,
        name: impl Into<String>,
        build: impl Fn(&Solver<M, A>, &[VarId]) -> Result<R, Error> + 'a,
    ) -> Self {
        self.rules
            .insert(name.into(), Box::new(move |solver, vars| build(solver, vars).map(R::into)));
        self
    }

    /// Takes these facts in place of any of their type.
    pub fn facts<F: Any + Send + Sync>(self, facts: F) -> Self {
        Self { facts: self.facts.with(facts), ..self }
    }
}

impl<M: Model, A: Algorithm> Default for Supplied<'_, M, A> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M: Model, A> fmt::Debug for Supplied<'_, M, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Supplied").field("rules", &self.rules.keys()).finish_non_exhaustive()
    }
}
