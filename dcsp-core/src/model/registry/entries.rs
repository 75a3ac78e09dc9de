//! What the registry notes of an entity, of a constraint and of a change.

use super::groups::{GroupKey, Membership};
use crate::handle::EntitySlot;
use crate::model::any_record::Shared;
use crate::{ConstraintSlot, EntityId, Penalty, VarSlot};
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Debug)]
pub struct Node {
    /// `None` only while the entity is being made or removed.
    pub record: Option<Shared>,
    pub parent: Option<EntitySlot>,
    /// Its constraints, but for those of whole groups.
    pub rules: BTreeSet<ConstraintSlot>,
    pub memberships: SmallVec<[Membership; 1]>,
}

/// Whose rule a constraint is.
#[derive(Clone, Debug)]
pub enum Subjects {
    /// A rule on one entity has it twice.
    Entities([EntitySlot; 2]),
    /// With the penalty that its first member declared.
    Group(Arc<GroupKey>, Option<Penalty>),
}

/// What it takes to undo one change.
#[derive(Debug)]
pub enum Undo {
    Added(EntityId),
    Removed(EntityId, Box<Node>),
    RecordSet(EntitySlot, Option<Shared>),
    OwnerSet(VarSlot, Option<EntitySlot>),
    SubjectsSet(ConstraintSlot, Option<Subjects>),
    Joined(EntitySlot),
    Left(EntitySlot, Membership),
}
