//! One change to the entities, of any size.

use super::any_record::Shared;
use super::builder::{EntityBuilder, VarSpec};
use super::entity::{Entity, Record};
use super::facts::Facts;
use super::handles::Parts;
use super::host::Host;
use super::kind::EntityKind;
use super::posting::{Poster, Rules};
use super::registry::Registry;
use super::schema::Schema;
use super::timing::{Timing, When};
use crate::handle::EntitySlot;
use crate::{Builtin, Constraint, EntityId, Error, Value, VarId};
use std::collections::BTreeSet;
use std::fmt;

/// Inserts, updates and removes entities. The caller rolls everything back after an error.
///
/// Old rules are retracted at once and new ones are posted in [`finish`](Self::finish), so that no
/// rule meets a domain of another version of its entity, and a group can change its limit as one.
pub struct Batch<'a, C> {
    pub(super) poster: Poster<'a, C>,
    open: Option<EntitySlot>,
    pub(super) unposted: Vec<(EntitySlot, Rules)>,
    dropped: Vec<VarId>,
    /// The entities to be made anew for other facts, and those that they are nested in.
    pub(super) outdated: BTreeSet<EntitySlot>,
}

impl<'a, C: Constraint + From<Builtin>> Batch<'a, C> {
    /// Begins a change. The registry must have an open mark.
    pub fn new(
        schema: &'a Schema<C>,
        registry: &'a mut Registry,
        host: &'a mut dyn Host<C>,
    ) -> Self {
        let poster = Poster { schema, registry, host, outdated: Vec::new() };
        Self {
            poster,
            open: None,
            unposted: Vec::new(),
            dropped: Vec::new(),
            outdated: BTreeSet::new(),
        }
    }

    /// Makes `data` an entity.
    pub fn insert<E: EntityKind>(&mut self, data: E) -> Result<Entity<E>, Error> {
        Record::build(self, data, None)
    }

    /// Gives an entity other data.
    pub fn update<E: EntityKind>(&mut self, entity: EntityId, data: E) -> Result<Entity<E>, Error> {
        self.ensure_outermost(entity)?;
        let old = self.registry().typed::<E>(entity)?.entity.clone();
        Record::build(self, data, Some(&old))
    }

    /// Removes an entity, with those nested in it.
    pub fn remove(&mut self, entity: EntityId) -> Result<(), Error> {
        self.ensure_outermost(entity)?;
        self.discard(entity)
    }

    /// Posts the new rules and removes the variables that were dropped.
    pub fn finish(self) -> Result<(), Error> {
        let Self { mut poster, unposted, dropped, .. } = self;
        unposted.into_iter().try_for_each(|(entity, rules)| poster.post(entity, rules))?;
        poster.rebuild_groups()?;
        for var in dropped {
            poster.registry.ensure_unused(poster.host.network(), var)?;
            poster.registry.set_owner(var.slot(), None);
            poster.host.remove_var(var)?;
        }
        Ok(())
    }

    /// The entities as they are by now.
    pub fn registry(&self) -> &Registry {
        self.poster.registry
    }

    fn ensure_outermost(&self, entity: EntityId) -> Result<(), Error> {
        self.registry().record(entity)?;
        self.registry().parent(entity.slot()).map_or(Ok(()), |_| Err(Error::OwnedByEntity))
    }

    fn discard(&mut self, entity: EntityId) -> Result<(), Error> {
        self.poster.retract(entity.slot(), Rules::All)?;
        self.discard_parts(self.registry().record(entity)?.parts())?;
        self.poster.registry.remove(entity)
    }

    fn discard_parts(&mut self, parts: Parts) -> Result<(), Error> {
        self.dropped.extend(parts.vars);
        parts.children.into_iter().try_for_each(|child| self.discard(child))
    }

    fn is_key_taken(&self, record: &Shared) -> bool {
        let mut alike =
            record.key_hash().into_iter().flat_map(|hash| self.registry().with_key_hash(hash));
        alike.any(|other| other.id() != record.id() && record.has_key_of(other))
    }

    /// Gives a solver that has no entity yet its facts.
    pub fn start_with(&mut self, facts: Facts) {
        self.poster.registry.set_facts(facts);
    }
}

impl<C: Constraint + From<Builtin>> EntityBuilder for Batch<'_, C> {
    fn open(&mut self, old: Option<EntityId>) -> Result<EntityId, Error> {
        let entity = match old {
            Some(old) => self.poster.retract(old.slot(), Rules::All).map(|()| old)?,
            None => self.poster.registry.add(self.open),
        };
        self.open = Some(entity.slot());
        Ok(entity)
    }

    fn var(
        &mut self,
        old: Option<VarId>,
        spec: &VarSpec,
        value: Option<Value>,
    ) -> Result<VarId, Error> {
        let var = self.poster.host.put_var(old, spec, value)?;
        self.poster.registry.set_owner(var.slot(), self.open);
        Ok(var)
    }

    fn close(&mut self, record: Shared) -> Result<(), Error> {
        let entity = record.id().slot();
        self.open = self.registry().parent(entity);
        if self.open.is_none() && self.is_key_taken(&record) {
            return Err(Error::DuplicateKey);
        }
        if let Some(earlier) = self.registry().earlier_record(entity) {
            self.discard_parts(earlier.parts().without(record.parts()))?;
        }
        self.poster.registry.set_record(entity, Some(record));
        self.unposted.push((entity, Rules::All));
        Ok(())
    }

    fn facts(&self) -> &Facts {
        self.registry().facts()
    }

    fn is_outdated(&self, entity: EntityId) -> bool {
        self.outdated.contains(&entity.slot())
    }

    fn record(&self, entity: EntityId) -> Result<&Shared, Error> {
        self.registry().record(entity)
    }

    fn set_time(&mut self, var: VarId, timing: Timing) -> Result<(), Error> {
        self.poster.host.set_time(var, timing)
    }

    fn time_of(&self, var: VarId) -> Option<When> {
        self.poster.host.time_of(var)
    }
}

impl<C> fmt::Debug for Batch<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").field("unposted", &self.unposted).finish_non_exhaustive()
    }
}
