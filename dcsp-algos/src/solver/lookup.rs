//! Finding entities, and reading their structs.

use super::{Change, Plan, Solver};
use crate::algorithm::Algorithm;
use dcsp_core::model::{AsKey, Entity, EntityKind, Keyed, Record, Registry};
use dcsp_core::{EntityId, Error, Model, VarId};
use itertools::Itertools;
use std::borrow::Borrow;

/// Finding entities. A solver that a panic has poisoned has none to show.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// The entity of the kind `E` that has `key`, unless it is nested in another. A `String` key
    /// is found by a `&str`, as in a `HashMap`.
    pub fn find<E: Keyed>(&self, key: &(impl AsKey<E::Key> + ?Sized)) -> Option<Entity<E>> {
        self.registry()?.find(key).map(handle)
    }

    /// All entities of the kind `E`, nested ones included, in no particular order.
    pub fn entities<E: EntityKind>(&self) -> impl Iterator<Item = Entity<E>> {
        self.registry().into_iter().flat_map(Registry::of_kind).map(handle)
    }

    pub(super) fn vars_of(&self, entity: EntityId) -> Result<Vec<VarId>, Error> {
        self.intact()?;
        let mut vars = Vec::new();
        self.entities.record(entity)?.each_var(&mut |var| vars.push(var));
        Ok(vars)
    }

    /// The typed handle of an entity, if it is there and of the kind `E`.
    pub fn entity<E: EntityKind>(&self, id: EntityId) -> Option<Entity<E>> {
        self.registry()?.typed(id).ok().map(handle)
    }

    /// The entity of the kind `E` that a variable belongs to, directly or through a nested one.
    pub fn entity_of<E: EntityKind>(&self, var: impl Into<VarId>) -> Option<Entity<E>> {
        let slot = self.problem.network().find_var(var.into()).ok()?;
        self.registry()?.owners(slot).find_map(|record| record.of_kind()).map(handle)
    }

    /// The struct of an entity, with the [last value](Self::last_value) of each variable that has
    /// one and the value that was handed in for any other. It need not be a valid plan.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn last_known<E: EntityKind>(&self, entity: impl Borrow<Entity<E>>) -> Result<E, Error> {
        let vars = &self.intact()?.state.vars;
        let record = self.entities.typed(Entity::id(entity.borrow()))?;
        Ok(record.read(&|var| vars.current(var.slot())).0)
    }

    fn registry(&self) -> Option<&Registry> {
        self.intact().ok().map(|_| &self.entities)
    }
}

/// Entities.
impl<'s, M: Model> Plan<'s, M> {
    /// The struct of an entity, with this plan's values. Its plain fields are cloned.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn get<E: EntityKind>(&self, entity: impl Borrow<Entity<E>>) -> Result<E, Error> {
        let record = self.entities.typed(Entity::id(entity.borrow()))?;
        record.read_all(&|var| self.problem.state.vars.current(var.slot()))
    }

    /// The struct of every entity of the kind `E`, in no particular order.
    pub fn all<E: EntityKind>(&self) -> impl Iterator<Item = E> + use<'s, M, E> {
        let vars = &self.problem.state.vars;
        self.entities.of_kind().map(|record| record.read(&|var| vars.current(var.slot())).0)
    }

    /// The entities of the kind `E` that have a variable among the [`moves`](Self::moves).
    pub fn moved_entities<E: EntityKind>(&self) -> impl Iterator<Item = Entity<E>> + use<'s, M, E> {
        owners(self.entities, self.moves())
    }

    /// The entities of the kind `E` that have a variable among the [`changes`](Self::changes).
    pub fn changed_entities<E: EntityKind>(
        &self,
    ) -> impl Iterator<Item = Entity<E>> + use<'s, M, E> {
        owners(self.entities, self.changes())
    }
}

fn owners<E: EntityKind>(
    entities: &Registry,
    changes: impl Iterator<Item = Change>,
) -> impl Iterator<Item = Entity<E>> {
    let owner =
        |change: Change| entities.owners(change.var.slot()).find_map(|owner| owner.of_kind());
    changes.filter_map(owner).unique_by(|record| Entity::id(&record.entity)).map(handle)
}

fn handle<E: EntityKind>(record: &Record<E>) -> Entity<E> {
    record.entity.clone()
}
