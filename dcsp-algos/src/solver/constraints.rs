//! Adding, changing and reading constraints.

use super::Solver;
use crate::algorithm::Algorithm;
use dcsp_core::{ConstraintId, Error, Model, VarId};
use std::borrow::Cow;

/// Constraints.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Adds a constraint: a built-in one, or one of a type that the model lists. Conflicts show
    /// its `name`, which need not be unique.
    ///
    /// # Errors
    /// If one of its variables is stale or foreign, its arguments do not fit together, or a
    /// [limit](dcsp_core::limits) is passed.
    #[inline]
    pub fn add(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        constraint: impl Into<M::Constraint>,
    ) -> Result<ConstraintId, Error> {
        let (name, constraint) = (name.into(), constraint.into());
        self.change(|problem| problem.add(name, constraint))
    }

    /// Removes a constraint.
    ///
    /// # Errors
    /// If the handle is foreign, or stale, as it is after a removal, or
    /// [`Error::OwnedByEntity`] for a rule that a model declares.
    #[inline]
    pub fn remove(&mut self, constraint: ConstraintId) -> Result<(), Error> {
        self.ensure_added(constraint)?;
        self.change(|problem| problem.remove(constraint))
    }

    /// Widens a constraint over a collection by the members of `part`, without rebuilding it:
    /// `all_different([z])` joins `all_different([x, y])`.
    ///
    /// # Errors
    /// As [`add`](Self::add), [`Error::PartMismatch`], or [`Error::OwnedByEntity`].
    pub fn join(
        &mut self,
        whole: ConstraintId,
        part: impl Into<M::Constraint>,
    ) -> Result<(), Error> {
        let part = part.into();
        self.ensure_added(whole)?;
        self.change(|problem| problem.join(whole, part))
    }

    /// Takes the members of `part` out of a constraint over a collection.
    ///
    /// # Errors
    /// As [`join`](Self::join).
    pub fn leave(
        &mut self,
        whole: ConstraintId,
        part: impl Into<M::Constraint>,
    ) -> Result<(), Error> {
        let part = part.into();
        self.ensure_added(whole)?;
        self.change(|problem| problem.leave(whole, part))
    }

    /// The name of a constraint.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn constraint_name(&self, constraint: ConstraintId) -> Result<&str, Error> {
        let network = self.intact()?.network();
        Ok(network.name(network.find(constraint)?))
    }

    /// The constraints on a variable, hard and soft, in no particular order.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn constraints_on(
        &self,
        var: impl Into<VarId>,
    ) -> Result<impl Iterator<Item = ConstraintId>, Error> {
        let problem = self.intact()?;
        let all = problem.network().all_constraints_on(problem.network().find_var(var.into())?);
        Ok(all.filter(|&slot| !problem.is_internal(slot)).map(|slot| problem.network().id(slot)))
    }

    /// The constraints that have this name, hard and soft. It looks through them all.
    pub fn find_constraints(&self, name: &str) -> impl Iterator<Item = ConstraintId> {
        let (problem, network) = (&self.problem, self.problem.network());
        let named = network.all_constraints().filter(move |id| network.name(id.slot()) == name);
        named.filter(|id| !problem.is_internal(id.slot()))
    }

    /// The number of constraints, with pins, history, soft rules and objectives.
    pub fn constraint_count(&self) -> usize {
        self.problem.network().constraint_count()
    }

    /// Refuses a constraint that an entity brought along.
    #[inline]
    fn ensure_added(&self, constraint: ConstraintId) -> Result<(), Error> {
        if self.entities.is_rule(constraint.slot()) {
            self.intact()?.network().find(constraint)?;
            return Err(Error::OwnedByEntity);
        }
        Ok(())
    }
}
