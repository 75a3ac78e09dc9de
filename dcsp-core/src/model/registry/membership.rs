//! Entering and leaving groups.

use super::Registry;
use super::entries::Undo;
use super::groups::{GroupKey, Membership};
use crate::ConstraintSlot;
use crate::handle::EntitySlot;
use std::sync::Arc;

impl Registry {
    pub(in crate::model) fn members(
        &self,
        group: &GroupKey,
        side: usize,
    ) -> impl Iterator<Item = EntitySlot> + use<'_> {
        self.groups.members(group, side)
    }

    pub(in crate::model) fn constraint_of(&self, group: &GroupKey) -> Option<ConstraintSlot> {
        self.groups.constraint(group)
    }

    /// The membership that `entity` took up last.
    pub(in crate::model) fn last_membership(&self, entity: EntitySlot) -> Option<&Membership> {
        self.nodes.at(entity.0).memberships.last()
    }

    /// Makes `entity` a member of a group and returns that, unless it is one already.
    pub(in crate::model) fn add_member(
        &mut self,
        entity: EntitySlot,
        key: GroupKey,
        side: usize,
    ) -> Option<Arc<GroupKey>> {
        let membership = self.groups.vacancy(entity, key, side)?;
        let group = membership.group.clone();
        self.push_membership(entity, membership);
        self.journal.push(Undo::Joined(entity));
        Some(group)
    }

    /// Ends the [last membership](Self::last_membership) of `entity`.
    pub(in crate::model) fn withdraw(&mut self, entity: EntitySlot) {
        let ended = self.pop_membership(entity);
        self.journal.extend(ended.map(|membership| Undo::Left(entity, membership)));
    }

    pub(super) fn push_membership(&mut self, entity: EntitySlot, membership: Membership) {
        self.groups.insert(entity, &membership);
        self.nodes.at_mut(entity.0).memberships.push(membership);
    }

    pub(super) fn pop_membership(&mut self, entity: EntitySlot) -> Option<Membership> {
        let membership = self.nodes.at_mut(entity.0).memberships.pop()?;
        self.groups.remove(entity, &membership);
        Some(membership)
    }
}
