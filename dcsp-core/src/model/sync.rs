//! Working out the difference between the entities and a whole edited collection.

use super::any_record::AnyRecord;
use super::batch::Batch;
use super::entity::Entity;
use super::kind::Keyed;
use crate::{Builtin, Constraint, EntityId, Error};
use rustc_hash::FxHashSet;

/// What `Solver::sync` did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Synced {
    /// The number of entities whose key was new.
    pub inserted: usize,
    /// The number of entities whose data had changed.
    pub updated: usize,
    /// The number of entities whose key was gone.
    pub removed: usize,
}

impl<C: Constraint + From<Builtin>> Batch<'_, C> {
    /// Makes `collection` the entities of its kind, apart from nested ones.
    pub fn sync<E: Keyed>(&mut self, collection: impl Iterator<Item = E>) -> Result<Synced, Error> {
        let mut synced = Synced::default();
        let mut seen = FxHashSet::default();
        for data in collection {
            let known = E::key_of(&data).and_then(|key| self.registry().find::<E>(key));
            match known.map(|known| (known.id(), E::same_data(&known.data, &data))) {
                Some((entity, _)) if !seen.insert(entity) => return Err(Error::DuplicateKey),
                Some((_, true)) => {}
                Some((entity, false)) => {
                    self.update(entity, data)?;
                    synced.updated += 1;
                }
                None => {
                    seen.insert(Entity::id(&self.insert(data)?));
                    synced.inserted += 1;
                }
            }
        }
        let registry = self.registry();
        let is_gone = |id: &EntityId| !seen.contains(id) && registry.parent(id.slot()).is_none();
        let gone: Vec<_> = registry.of_kind::<E>().map(AnyRecord::id).filter(is_gone).collect();
        synced.removed = gone.len();
        gone.into_iter().try_for_each(|entity| self.remove(entity))?;
        Ok(synced)
    }
}
