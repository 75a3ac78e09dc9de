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

    /// Those of `entity`, in the order in which it took them up.
    pub(in crate::model) fn memberships(&self, entity: EntitySlot) -> &[Membership] {
        &self.nodes.at(entity.0).memberships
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
        self.put_membership(entity, self.memberships(entity).len(), membership);
        self.journal.push(Undo::Joined(entity));
        Some(group)
    }

    /// Ends one of the [memberships](Self::memberships) of `entity`.
    pub(in crate::model) fn withdraw(&mut self, entity: EntitySlot, place: usize) {
        let ended = self.take_membership(entity, place);
        self.journal.push(Undo::Left(entity, place, ended));
    }

    pub(super) fn put_membership(&mut self, entity: EntitySlot, place: usize, new: Membership) {
        self.groups.insert(entity, &new);
        self.nodes.at_mut(entity.0).memberships.insert(place, new);
    }

    pub(super) fn take_membership(&mut self, entity: EntitySlot, place: usize) -> Membership {
        let membership = self.nodes.at_mut(entity.0).memberships.remove(place);
        self.groups.remove(entity, &membership);
        membership
    }
}
