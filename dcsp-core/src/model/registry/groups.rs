//! The entities that share a key under a rule.

use crate::ConstraintSlot;
use crate::handle::EntitySlot;
use crate::model::key::Key;
use crate::model::schema::Indices;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Names a group.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct GroupKey {
    /// The rule's position in the schema.
    pub rule: usize,
    pub key: Option<Arc<Key>>,
    pub indices: Indices,
}

/// An entity's place in a group.
#[derive(Clone, Debug)]
pub struct Membership {
    pub group: Arc<GroupKey>,
    pub side: usize,
}

/// The groups that have members.
#[derive(Clone, Debug, Default)]
pub(super) struct Groups(FxHashMap<Arc<GroupKey>, Group>);

#[derive(Clone, Debug, Default)]
struct Group {
    sides: [BTreeSet<EntitySlot>; 2],
    /// The constraint on all of them, for a rule on a whole group.
    constraint: Option<ConstraintSlot>,
}

impl Groups {
    pub fn members(
        &self,
        key: &GroupKey,
        side: usize,
    ) -> impl Iterator<Item = EntitySlot> + use<'_> {
        self.0.get(key).into_iter().flat_map(move |group| &group.sides[side]).copied()
    }

    /// The place that `entity` would take in a group, unless it has it already.
    pub fn vacancy(&self, entity: EntitySlot, key: GroupKey, side: usize) -> Option<Membership> {
        let group = match self.0.get_key_value(&key) {
            Some((_, known)) if known.sides[side].contains(&entity) => return None,
            Some((shared, _)) => shared.clone(),
            None => Arc::new(key),
        };
        Some(Membership { group, side })
    }

    pub fn insert(&mut self, entity: EntitySlot, membership: &Membership) {
        self.0.entry(membership.group.clone()).or_default().sides[membership.side].insert(entity);
    }

    pub fn remove(&mut self, entity: EntitySlot, membership: &Membership) {
        if let Some(group) = self.0.get_mut(&membership.group) {
            group.sides[membership.side].remove(&entity);
            if group.sides.iter().all(BTreeSet::is_empty) {
                self.0.remove(&membership.group);
            }
        }
    }

    pub fn constraint(&self, key: &GroupKey) -> Option<ConstraintSlot> {
        self.0.get(key)?.constraint
    }

    pub fn set_constraint(&mut self, key: &GroupKey, constraint: Option<ConstraintSlot>) {
        if let Some(group) = self.0.get_mut(key) {
            group.constraint = constraint;
        }
    }
}
