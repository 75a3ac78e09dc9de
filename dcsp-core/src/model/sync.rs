//! Working out the difference between the entities and a whole edited collection.

use super::any_record::AnyRecord;
use super::batch::Batch;
use super::entity::Entity;
use super::handles::EachValue;
use super::kind::Keyed;
use crate::{Builtin, Constraint, EntityId, Error, Value, VarId};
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
    /// Of those `updated`, how many were so only because a field has no `PartialEq`.
    pub incomparable: usize,
    /// The number of variables whose field held another value than the plan, which was not taken.
    pub ignored: usize,
}

/// Variables, each with the code of the value in its field, if that has one.
pub type Valued = Vec<(VarId, Option<Value>)>;

impl<C: Constraint + From<Builtin>> Batch<'_, C> {
    /// Makes `collection` the entities of its kind, apart from nested ones. Also lists the values
    /// in it.
    pub fn sync<E: Keyed>(
        &mut self,
        collection: impl Iterator<Item = E>,
    ) -> Result<(Synced, Valued), Error> {
        let (mut synced, mut values) = (Synced::default(), Valued::new());
        let note: EachValue<'_> = &mut |var, value, _| values.push((var, value));
        let mut seen = FxHashSet::default();
        for data in collection {
            let known = E::key_of(&data).and_then(|key| self.registry().find::<E>(key));
            let entity = match known {
                Some(known) if !seen.insert(known.id()) => return Err(Error::DuplicateKey),
                Some(known) if E::same_data(&known.data, &data, false) => {
                    E::each_value(&data, &known.entity, note);
                    continue;
                }
                Some(known) => {
                    synced.updated += 1;
                    synced.incomparable += usize::from(E::same_data(&known.data, &data, true));
                    self.update(known.id(), data)?
                }
                None => {
                    synced.inserted += 1;
                    self.insert(data)?
                }
            };
            seen.insert(Entity::id(&entity));
            E::each_value(&self.registry().typed::<E>(Entity::id(&entity))?.data, &entity, note);
        }
        let registry = self.registry();
        let is_gone = |id: &EntityId| !seen.contains(id) && registry.parent(id.slot()).is_none();
        let gone: Vec<_> = registry.of_kind::<E>().map(AnyRecord::id).filter(is_gone).collect();
        synced.removed = gone.len();
        gone.into_iter().try_for_each(|entity| self.remove(entity))?;
        Ok((synced, values))
    }
}
