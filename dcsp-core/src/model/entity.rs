//! An entity's handle, and the record that its rules read.

use super::any_record::AnyRecord;
use super::builder::EntityBuilder;
use super::handles::{EachVar, Handles, Parts, Paths, Visitor};
use super::key::hash_of;
use super::kind::EntityKind;
use crate::builtin::{all_of, any_of};
use crate::constraint::Assignment;
use crate::{Builtin, EntityId, Error, Value, Var, VarId};
use std::any::{Any, TypeId};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

/// A struct that has been inserted into a solver.
///
/// It dereferences to the handles of its variables, under the names of their fields:
/// `keynote.room` is a `Var<Room>`. It is `Copy` unless it has a `Vec` or a `one_of` field.
///
/// It stays valid through edits, but then still shows the lists and options that the entity had
/// before: the edit returns a handle that shows the new ones.
pub struct Entity<E: EntityKind> {
    id: EntityId,
    vars: E::Vars,
}

impl<E: EntityKind> Entity<E> {
    /// The handle without its type.
    pub fn id(this: &Self) -> EntityId {
        this.id
    }
}

impl<E: EntityKind> Deref for Entity<E> {
    type Target = E::Vars;

    #[inline]
    fn deref(&self) -> &E::Vars {
        &self.vars
    }
}

impl<E: EntityKind> From<Entity<E>> for EntityId {
    fn from(entity: Entity<E>) -> Self {
        entity.id
    }
}

impl<E: EntityKind> From<&Entity<E>> for EntityId {
    fn from(entity: &Entity<E>) -> Self {
        entity.id
    }
}

impl<E: EntityKind> Clone for Entity<E> {
    fn clone(&self) -> Self {
        Self { id: self.id, vars: self.vars.clone() }
    }
}

impl<E: EntityKind<Vars: Copy>> Copy for Entity<E> {}

impl<E: EntityKind> PartialEq for Entity<E> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<E: EntityKind> Eq for Entity<E> {}

impl<E: EntityKind> Hash for Entity<E> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl<E: EntityKind> fmt::Debug for Entity<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} ", self.id)?;
        self.vars.fmt(f)
    }
}

impl<E: EntityKind> Handles for Entity<E> {
    #[inline]
    fn visit(&self, visitor: &mut impl Visitor) {
        if visitor.child(self.id) {
            E::visit_vars(&self.vars, visitor);
        }
    }
}

/// One version of an entity. An edit makes a new one, so a rule's data never changes under it.
pub struct Record<E: EntityKind> {
    /// The struct as it was handed in.
    pub data: E,
    /// Its handles.
    pub entity: Entity<E>,
}

impl<E: EntityKind> Record<E> {
    /// Makes `data` an entity, or the next version of `old`.
    pub fn build(
        builder: &mut dyn EntityBuilder,
        data: E,
        old: Option<&Entity<E>>,
    ) -> Result<Entity<E>, Error> {
        let id = builder.open(old.map(Entity::id))?;
        let entity =
            Entity::<E> { id, vars: E::build_vars(&data, old.map(Deref::deref), builder)? };
        builder.close(Arc::new(Self { data, entity: entity.clone() }))?;
        Ok(entity)
    }

    /// The struct with those values that there are, and whether all were there.
    #[inline]
    pub fn read(&self, values: &impl Fn(VarId) -> Option<Value>) -> (E, bool) {
        let mut copy = E::copy_of(&self.data);
        let complete = E::fill_vars(&mut copy, &self.entity, values);
        (copy, complete)
    }

    /// The struct, if there is a value for each of its variables.
    pub fn read_all(&self, values: &impl Fn(VarId) -> Option<Value>) -> Result<E, Error> {
        let (copy, complete) = self.read(values);
        if complete { Ok(copy) } else { Err(Error::NoValue) }
    }
}

impl<E: EntityKind> fmt::Debug for Record<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entity.fmt(f)
    }
}

/// The struct of `record` with the values under test.
#[inline]
pub fn whole<E: EntityKind>(record: &Record<E>, values: &impl Assignment) -> E {
    record.read(&|var| Some(values.value(var))).0
}

/// Lists what [`whole`] reads.
#[inline]
pub fn visit_whole<E: EntityKind>(record: &Record<E>, visitor: &mut impl Visitor) {
    E::visit_vars(&record.entity, visitor);
}

/// The rule that all variables of `record` are placed, or none.
pub fn placed_as_a_whole<E: EntityKind>(record: &Record<E>) -> Builtin {
    let mut vars = Vec::new();
    record.each_var(&mut |var| vars.push(Var::<Option<Value>>::from_id(var)));
    any_of([Var::is_placed, Var::is_unplaced].map(|is| all_of(vars.iter().copied().map(is))))
}

impl dyn AnyRecord {
    /// The record, if it is of the kind `E`.
    #[inline]
    pub fn of_kind<E: EntityKind>(&self) -> Option<&Record<E>> {
        (self as &dyn Any).downcast_ref()
    }
}

impl<E: EntityKind> AnyRecord for Record<E> {
    fn id(&self) -> EntityId {
        self.entity.id
    }

    fn kind(&self) -> TypeId {
        TypeId::of::<E>()
    }

    fn label(&self) -> String {
        E::label_of(&self.data).unwrap_or_else(|| format!("{} {}", E::NAME, self.id().index()))
    }

    fn key_hash(&self) -> Option<u64> {
        E::key_of(&self.data).map(hash_of)
    }

    fn has_key_of(&self, other: &dyn AnyRecord) -> bool {
        other.of_kind::<E>().is_some_and(|other| E::key_of(&other.data) == E::key_of(&self.data))
    }

    fn each_var(&self, visit: &mut dyn FnMut(VarId)) {
        visit_whole(self, &mut EachVar(visit));
    }

    fn parts(&self) -> Parts {
        let mut parts = Parts::default();
        visit_whole(self, &mut parts);
        parts
    }

    fn paths(&self, only: Option<VarId>) -> Vec<(VarId, String)> {
        let mut paths = Paths { only, ..Paths::default() };
        visit_whole(self, &mut paths);
        paths.found
    }
}
