//! The record of an entity, to those who do not know its kind.

use super::handles::Parts;
use crate::{EntityId, VarId};
use std::any::{Any, TypeId};
use std::fmt;
use std::sync::Arc;

/// A record of any kind.
pub type Shared = Arc<dyn AnyRecord>;

/// A [`Record`](super::Record) without its type.
pub trait AnyRecord: Any + Send + Sync + fmt::Debug {
    /// The entity.
    fn id(&self) -> EntityId;

    /// The type of its struct.
    fn kind(&self) -> TypeId;

    /// Its name, for people to read.
    fn label(&self) -> String;

    /// The hash of its key, if it has one.
    fn key_hash(&self) -> Option<u64>;

    /// Whether `other` is of the same kind and has an equal key.
    fn has_key_of(&self, other: &dyn AnyRecord) -> bool;

    /// Lists its variables, those of nested entities included.
    fn each_var(&self, visit: &mut dyn FnMut(VarId));

    /// Its own variables and nested entities.
    fn parts(&self) -> Parts;

    /// The way to each of its variables, such as `.cells[2][0]`, or to the `only` one.
    fn paths(&self, only: Option<VarId>) -> Vec<(VarId, String)>;

    /// The way to one of them.
    fn path_to(&self, var: VarId) -> Option<String> {
        self.paths(Some(var)).pop().map(|(_, path)| path)
    }
}
