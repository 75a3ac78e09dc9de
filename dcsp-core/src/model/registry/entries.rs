//! What the registry notes of an entity, of a constraint and of a change.

use super::groups::{GroupKey, Membership};
use crate::handle::EntitySlot;
use crate::model::any_record::Shared;
use crate::model::description::Premise;
use crate::model::facts::Facts;
use crate::{ConstraintSlot, EntityId, Penalty, VarSlot};
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Clone, Debug)]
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
    Entities {
        /// A rule on one entity has it twice.
        entities: [EntitySlot; 2],
        /// The rule's position in the schema.
        rule: u32,
        /// For a built-in rule that stands in for a condition.
        premise: Option<Arc<Premise>>,
    },
    /// With the penalty that its first member declared.
    Group(Arc<GroupKey>, Option<Penalty>),
}

impl Subjects {
    /// The rule's position in the schema.
    pub fn rule(&self) -> usize {
        match self {
            Self::Entities { rule, .. } => *rule as usize,
            Self::Group(group, _) => group.rule,
        }
    }
}

/// What it takes to undo one change.
#[derive(Debug)]
pub enum Undo {
    Added(EntityId),
    Removed(EntityId, Box<Node>),
    RecordSet(EntitySlot, Option<Shared>),
    OwnerSet(VarSlot, Option<EntitySlot>),
    SubjectsSet(ConstraintSlot, Option<Subjects>),
    FactsSet(Facts),
    Joined(EntitySlot),
    /// With its place among the entity's memberships.
    Left(EntitySlot, usize, Membership),
}
