//! Inserting, editing and removing entities.

use super::Solver;
use super::host::{Given, Hosting};
use super::question::Edits;
use crate::algorithm::Algorithm;
use dcsp_core::model::{Batch, Entity, EntityKind, Holds, Keyed, Synced};
use dcsp_core::values::ValueSet;
use dcsp_core::{EntityId, Error, Mismatch, Model, VarId};
use std::any::Any;
use std::borrow::Borrow;

/// Entities. Each of these calls takes effect as a whole or not at all.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Adds an entity: makes its variables, posts its rules and lets it join those of its groups.
    ///
    /// The values in its variable fields are only hints, so its first placement is no move.
    ///
    /// # Errors
    /// [`Error::DuplicateKey`], [`Error::OptionsCollide`], [`Error::PartMismatch`] if it cannot
    /// join a group's constraint, [`Error::NoFacts`], [`Error::NoEntry`], or
    /// as [`add_var`](Self::add_var) and [`add`](Self::add).
    pub fn insert<E: EntityKind>(&mut self, entity: E) -> Result<Entity<E>, Error>
    where
        M: Holds<E>,
    {
        self.batch(Given::Hints, |batch| batch.insert(entity))
    }

    /// Adds an entity whose values are the plan in force, such as one that you stored. The next
    /// solve keeps them if it can, and counts a move for each that it changes.
    ///
    /// # Errors
    /// As [`insert`](Self::insert), or if one of the values is out of range.
    pub fn restore<E: EntityKind>(&mut self, entity: E) -> Result<Entity<E>, Error>
    where
        M: Holds<E>,
    {
        self.batch(Given::PlanInForce, |batch| batch.insert(entity))
    }

    /// Gives an entity other data, from which its domains, costs and rules are made anew.
    ///
    /// It keeps its handles, its place in the plan, its pins and the constraints that you added.
    /// The values in the variable fields of `data` are only hints. A `Vec` that got longer gains
    /// variables and one that got shorter loses its last; nested entities are matched by their key
    /// if they have one. The handle that is returned shows the lists as they are now.
    ///
    /// # Errors
    /// As [`insert`](Self::insert) and [`remove_entity`](Self::remove_entity).
    pub fn update<E: EntityKind>(
        &mut self,
        entity: impl Borrow<Entity<E>>,
        data: E,
    ) -> Result<Entity<E>, Error> {
        let id = Entity::id(entity.borrow());
        self.batch(Given::Hints, |batch| batch.update(id, data))
    }

    /// [Updates](Self::update) an entity to what `edit` makes of its
    /// [last known](Self::last_known) struct.
    ///
    /// # Errors
    /// As [`update`](Self::update).
    pub fn edit<E: EntityKind>(
        &mut self,
        entity: impl Borrow<Entity<E>>,
        edit: impl FnOnce(&mut E),
    ) -> Result<Entity<E>, Error> {
        let mut data = self.last_known(entity.borrow())?;
        edit(&mut data);
        self.update(entity, data)
    }

    /// Removes an entity with its rules, its variables, and the constraints that you added on them.
    ///
    /// # Errors
    /// If the handle is stale or foreign, [`Error::OwnedByEntity`] if it is nested in another, or
    /// [`Error::InUse`] if another holds one of its variables as data and has a rule on it.
    pub fn remove_entity(&mut self, entity: impl Into<EntityId>) -> Result<(), Error> {
        let id = entity.into();
        self.batch(Given::Hints, |batch| batch.remove(id))
    }

    /// Makes `collection` the entities of its kind: inserts those whose key is new, updates those
    /// whose data has changed and removes those whose key is gone. Nested entities are left alone.
    ///
    /// Plain fields are compared with `==`; one without `PartialEq` always counts as changed. The
    /// values in variable fields are only hints, and the result counts those that differ from the
    /// plan. [`sync_with_values`](Self::sync_with_values) takes them.
    ///
    /// # Errors
    /// As [`update`](Self::update), or [`Error::DuplicateKey`] if a key is listed twice.
    pub fn sync<E: Keyed>(
        &mut self,
        collection: impl IntoIterator<Item = E>,
    ) -> Result<Synced, Error>
    where
        M: Holds<E>,
    {
        let (mut synced, values) =
            self.batch(Given::Hints, |batch| batch.sync(collection.into_iter()))?;
        let current = |var: VarId| self.problem.state.vars.get(var.slot());
        let differing = values.into_iter().map(|(var, value)| (current(var), value));
        let differing =
            differing.filter(|(it, value)| it.current.is_some() && it.current != *value);
        synced.ignored = differing.filter(|(state, _)| !state.is_defined).count();
        Ok(synced)
    }

    /// As [`sync`](Self::sync), and [records](Self::record) the values in the variable fields: they
    /// become the plan in force. For a variable that has no value yet they stay hints, unless it lies
    /// in the past.
    ///
    /// # Errors
    /// As [`sync`](Self::sync), or if a value is out of range.
    pub fn sync_with_values<E: Keyed>(
        &mut self,
        collection: impl IntoIterator<Item = E>,
    ) -> Result<Synced, Error>
    where
        M: Holds<E>,
    {
        self.atomically(|solver| {
            let (synced, mut values) =
                solver.batch(Given::Hints, |batch| batch.sync(collection.into_iter()))?;
            values.retain(|&(var, value)| solver.problem.state.vars.current(var.slot()) != value);
            solver.take_values(&Edits::of_codes(values), false).map(|()| synced)
        })
    }

    /// Gives the solver the facts that a model names in `#[model(facts = ..)]`, or other ones.
    /// Only the rules, values and costs that read something which differs are made anew.
    ///
    /// # Errors
    /// [`Error::NoFacts`] if no model has facts of this type, or as [`update`](Self::update).
    pub fn set_facts<F: Any + Send + Sync>(&mut self, facts: F) -> Result<(), Error> {
        self.batch(Given::Hints, |batch| batch.set_facts(facts))
    }

    /// [Sets](Self::set_facts) the facts to what `edit` makes of a clone of them.
    ///
    /// # Errors
    /// As [`facts`](Self::facts) and [`set_facts`](Self::set_facts).
    pub fn edit_facts<F: Any + Clone + Send + Sync>(
        &mut self,
        edit: impl FnOnce(&mut F),
    ) -> Result<(), Error> {
        let mut facts = self.facts::<F>()?.clone();
        edit(&mut facts);
        self.set_facts(facts)
    }

    /// The facts of type `F`.
    ///
    /// # Errors
    /// [`Error::NoFacts`] if none have been set.
    pub fn facts<F: Any>(&self) -> Result<&F, Error> {
        self.intact().and_then(|_| self.entities.facts().get())
    }

    /// Who disagreed on which rule, when a change to entities or facts was last refused with
    /// [`Error::PartMismatch`].
    pub fn last_mismatch(&self) -> Option<&Mismatch> {
        self.entities.last_mismatch.as_ref()
    }

    /// [Pins](Self::pin) every variable of an entity, and of those nested in it. Defined ones
    /// are left to follow the others.
    ///
    /// # Errors
    /// If the handle is stale or foreign, or [`Error::NoValue`] if a variable has no value yet.
    pub fn pin_entity(&mut self, entity: impl Into<EntityId>) -> Result<(), Error> {
        self.for_each_var(entity.into(), |solver, var| {
            if solver.problem.state.vars.get(var.slot()).is_defined {
                Ok(())
            } else {
                solver.pin(var)
            }
        })
    }

    /// [Unpins](Self::unpin) every variable of an entity, and of those nested in it.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn unpin_entity(&mut self, entity: impl Into<EntityId>) -> Result<(), Error> {
        self.for_each_var(entity.into(), Self::unpin)
    }

    /// Gives a variable other values. An entity's rules may have been built for those it had.
    pub(super) fn replace_domain(&mut self, var: VarId, values: &ValueSet) -> Result<(), Error> {
        let network = self.intact()?.network();
        let slot = network.find_var(var)?;
        if self.entities.owners(slot).next().is_none()
            || values.is_subset(network.declared(slot).values())
        {
            return self.change(|problem| problem.declare(var, values));
        }
        self.atomically(|solver| {
            solver.change(|problem| problem.declare(var, values))?;
            solver.batch(Given::Hints, |batch| batch.widened(var))
        })
    }

    fn for_each_var(
        &mut self,
        entity: EntityId,
        act: fn(&mut Self, VarId) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let vars = self.vars_of(entity)?;
        self.atomically(|solver| vars.into_iter().try_for_each(|var| act(solver, var)))
    }

    pub(super) fn batch<T>(
        &mut self,
        given: Given,
        change: impl FnOnce(&mut Batch<'_, M::Constraint>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.atomically(|Self { problem, schema, entities, poisoned, .. }| {
            *poisoned = true;
            problem.revise();
            let mut host = Hosting { problem, given };
            let mut batch = Batch::new(schema, entities, &mut host);
            let result = change(&mut batch).and_then(|value| batch.finish().map(|()| value));
            *poisoned = false;
            result
        })
    }

    pub(super) fn atomically<T>(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.intact()?;
        let mut trial = self.trial();
        let value = change(&mut trial)?;
        trial.keep();
        Ok(value)
    }
}
