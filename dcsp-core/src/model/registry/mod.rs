//! The entities of a solver, and which variables, constraints and groups are theirs.

mod entries;
mod groups;
mod journal;
mod membership;

pub(super) use entries::Subjects;
pub(super) use groups::GroupKey;
pub use journal::Mark;

use super::any_record::{AnyRecord, Shared};
use super::entity::Record;
use super::facts::Facts;
use super::key::{AsKey, hash_of};
use super::kind::EntityKind;
use crate::handle::EntitySlot;
use crate::network::Network;
use crate::slots::{Owner, Slots};
use crate::{Constraint, ConstraintSlot, EntityId, Error, Mismatch, VarId, VarSlot};
use entries::{Node, Undo};
use groups::Groups;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::any::TypeId;
use std::collections::BTreeSet;

/// The bookkeeping of entities. Every change to it can be rolled back.
#[derive(Debug)]
pub struct Registry {
    nodes: Slots<Node>,
    by_kind: FxHashMap<TypeId, BTreeSet<EntitySlot>>,
    /// Entities that are not nested, by the hash of their key.
    by_key: FxHashMap<u64, SmallVec<[EntitySlot; 4]>>,
    var_owners: Vec<Option<EntitySlot>>,
    subjects: Vec<Option<Subjects>>,
    groups: Groups,
    facts: Facts,
    journal: Vec<Undo>,
    open_marks: usize,
    /// It outlives the change that was refused for it.
    pub last_mismatch: Option<Mismatch>,
}

/// Reading.
impl Registry {
    /// An empty registry whose handles belong to `owner`.
    pub fn new(owner: Owner) -> Self {
        Self {
            nodes: Slots::new(owner),
            by_kind: FxHashMap::default(),
            by_key: FxHashMap::default(),
            var_owners: Vec::new(),
            subjects: Vec::new(),
            groups: Groups::default(),
            facts: Facts::default(),
            journal: Vec::new(),
            open_marks: 0,
            last_mismatch: None,
        }
    }

    /// A copy in which the handles so far stay valid, and no change can be rolled back.
    pub fn fork(&self) -> Self {
        Self {
            nodes: self.nodes.fork(|_, node| Some(node.clone())),
            by_kind: self.by_kind.clone(),
            by_key: self.by_key.clone(),
            var_owners: self.var_owners.clone(),
            subjects: self.subjects.clone(),
            groups: self.groups.clone(),
            facts: self.facts.clone(),
            journal: Vec::new(),
            open_marks: 0,
            last_mismatch: None,
        }
    }

    /// The record of an entity.
    pub fn record(&self, entity: EntityId) -> Result<&Shared, Error> {
        self.nodes.get(entity.0)?.record.as_ref().ok_or(Error::StaleHandle)
    }

    /// The record of an entity that is known to be of the kind `E`.
    pub fn typed<E: EntityKind>(&self, entity: EntityId) -> Result<&Record<E>, Error> {
        self.record(entity)?.of_kind().ok_or(Error::StaleHandle)
    }

    /// All records, in the order of their handles.
    pub fn records(&self) -> impl Iterator<Item = &Shared> {
        self.nodes.iter().filter_map(|(_, node)| node.record.as_ref())
    }

    /// The records of one kind, nested ones included.
    pub fn of_kind<E: EntityKind>(&self) -> impl Iterator<Item = &Record<E>> {
        self.slots_of(TypeId::of::<E>()).filter_map(|slot| self.record_at(slot).of_kind())
    }

    /// The facts that entities read.
    pub fn facts(&self) -> &Facts {
        &self.facts
    }

    /// The record that has `key` and is not nested.
    pub fn find<E: EntityKind>(&self, key: &(impl AsKey<E::Key> + ?Sized)) -> Option<&Record<E>> {
        let mut candidates = self.with_key_hash(hash_of(key)).filter_map(|record| record.of_kind());
        candidates.find(|record: &&Record<E>| {
            E::key_of(&record.data).is_some_and(|own| key.stands_for(own))
        })
    }

    /// The entity that a live variable belongs to, and then those that it is nested in.
    pub fn owners(&self, var: VarSlot) -> impl Iterator<Item = &Shared> {
        let owner = self.var_owners.get(usize::from(var)).copied().flatten();
        std::iter::successors(owner, |&slot| self.parent(slot)).map(|slot| self.record_at(slot))
    }

    /// Whether a live constraint is an entity's rule.
    #[inline]
    pub fn is_rule(&self, constraint: ConstraintSlot) -> bool {
        self.subjects_of(constraint).is_some()
    }

    /// Refuses a variable that an entity's rule is on, since removing it would take that along.
    pub fn ensure_unused<C: Constraint>(
        &self,
        network: &Network<C>,
        var: VarId,
    ) -> Result<(), Error> {
        let mut constraints = network.all_constraints_on(network.find_var(var)?);
        if constraints.any(|constraint| self.is_rule(constraint)) {
            Err(Error::InUse)
        } else {
            Ok(())
        }
    }

    #[inline]
    pub(super) fn subjects_of(&self, constraint: ConstraintSlot) -> Option<&Subjects> {
        self.subjects.get(usize::from(constraint))?.as_ref()
    }

    pub(super) fn slots_of(&self, kind: TypeId) -> impl Iterator<Item = EntitySlot> {
        self.by_kind.get(&kind).into_iter().flatten().copied()
    }

    pub(super) fn record_at(&self, entity: EntitySlot) -> &Shared {
        self.earlier_record(entity).expect("the entity is complete")
    }

    pub(super) fn earlier_record(&self, entity: EntitySlot) -> Option<&Shared> {
        self.nodes.at(entity.0).record.as_ref()
    }

    pub(super) fn parent(&self, entity: EntitySlot) -> Option<EntitySlot> {
        self.nodes.at(entity.0).parent
    }

    /// Its constraints, but for those of whole groups.
    pub(super) fn rules_on(&self, entity: EntitySlot) -> &BTreeSet<ConstraintSlot> {
        &self.nodes.at(entity.0).rules
    }

    pub(super) fn with_key_hash(&self, hash: u64) -> impl Iterator<Item = &dyn AnyRecord> {
        self.by_key.get(&hash).into_iter().flatten().map(|&slot| &**self.record_at(slot))
    }

    /// Whether a live entity is nested in another.
    pub fn is_nested(&self, entity: EntityId) -> bool {
        self.parent(entity.slot()).is_some()
    }
}

/// Changing.
impl Registry {
    pub(super) fn add(&mut self, parent: Option<EntitySlot>) -> EntityId {
        let node =
            Node { record: None, parent, rules: BTreeSet::new(), memberships: SmallVec::new() };
        let entity = EntityId(self.nodes.insert(node));
        self.journal.push(Undo::Added(entity));
        entity
    }

    /// Removes an entity that has no rules and is in no group.
    pub(super) fn remove(&mut self, entity: EntityId) -> Result<(), Error> {
        self.set_record(entity.slot(), None);
        let node = self.nodes.take(entity.0)?;
        self.journal.push(Undo::Removed(entity, Box::new(node)));
        Ok(())
    }

    pub(super) fn set_record(&mut self, entity: EntitySlot, record: Option<Shared>) {
        let old = self.replace_record(entity, record);
        self.journal.push(Undo::RecordSet(entity, old));
    }

    pub(super) fn set_facts(&mut self, facts: Facts) {
        self.journal.push(Undo::FactsSet(std::mem::replace(&mut self.facts, facts)));
    }

    pub(super) fn set_owner(&mut self, var: VarSlot, owner: Option<EntitySlot>) {
        let old = std::mem::replace(grown_to(&mut self.var_owners, var.into()), owner);
        self.journal.push(Undo::OwnerSet(var, old));
    }

    pub(super) fn set_subjects(&mut self, constraint: ConstraintSlot, subjects: Option<Subjects>) {
        let old = self.replace_subjects(constraint, subjects);
        self.journal.push(Undo::SubjectsSet(constraint, old));
    }

    fn replace_record(&mut self, entity: EntitySlot, record: Option<Shared>) -> Option<Shared> {
        let node = self.nodes.at_mut(entity.0);
        let old = std::mem::replace(&mut node.record, record);
        let key_hash = |record: &Shared| record.key_hash().filter(|_| node.parent.is_none());
        if let Some(old) = &old {
            self.by_kind.entry(old.kind()).or_default().remove(&entity);
            if let Some(hash) = key_hash(old) {
                let alike = self.by_key.entry(hash).or_default();
                alike.retain(|other| *other != entity);
                if alike.is_empty() {
                    self.by_key.remove(&hash);
                }
            }
        }
        if let Some(new) = &node.record {
            self.by_kind.entry(new.kind()).or_default().insert(entity);
            if let Some(hash) = key_hash(new) {
                self.by_key.entry(hash).or_default().push(entity);
            }
        }
        old
    }

    fn replace_subjects(
        &mut self,
        constraint: ConstraintSlot,
        subjects: Option<Subjects>,
    ) -> Option<Subjects> {
        let old =
            std::mem::replace(grown_to(&mut self.subjects, constraint.into()), subjects.clone());
        for (subjects, binds) in [(&old, false), (&subjects, true)] {
            match subjects {
                Some(Subjects::Entities { entities, .. }) => entities.iter().for_each(|entity| {
                    let rules = &mut self.nodes.at_mut(entity.0).rules;
                    if binds {
                        rules.insert(constraint)
                    } else {
                        rules.remove(&constraint)
                    };
                }),
                Some(Subjects::Group(key, _)) => {
                    self.groups.set_constraint(key, binds.then_some(constraint))
                }
                None => {}
            }
        }
        old
    }
}

fn grown_to<T>(column: &mut Vec<Option<T>>, index: usize) -> &mut Option<T> {
    if column.len() <= index {
        column.resize_with(index + 1, || None);
    }
    &mut column[index]
}
