//! From variables and constraints back to their entities, for people to read.

use super::registry::{Registry, Subjects};
use crate::{ConstraintSlot, EntityId, VarId};
use itertools::{Either, Itertools};

impl Registry {
    /// The entities that a live constraint is a rule on.
    pub fn subjects(&self, constraint: ConstraintSlot) -> impl Iterator<Item = EntityId> {
        let slots = self.subjects_of(constraint).into_iter().flat_map(|subjects| match subjects {
            Subjects::Entities { entities, .. } => Either::Left(entities.iter().copied().dedup()),
            Subjects::Group(group, _) => Either::Right(self.members(group, 0)),
        });
        slots.map(|slot| self.record_at(slot).id())
    }

    /// Whom a live constraint is about: the labels of its entities, or the key of its group.
    pub fn about(&self, constraint: ConstraintSlot) -> Option<String> {
        match self.subjects_of(constraint)? {
            Subjects::Entities { entities, .. } => {
                Some(entities.iter().dedup().map(|&slot| self.record_at(slot).label()).join(", "))
            }
            Subjects::Group(group, _) => group.key.as_ref()?.text(),
        }
    }

    /// The name of a live variable that belongs to an entity, such as `keynote.room`.
    pub fn var_name(&self, var: VarId) -> Option<String> {
        let outermost = self.owners(var.slot()).last()?;
        Some(outermost.label() + &outermost.path_to(var)?)
    }

    /// What tells an entity's rule from others of its name on the same variable, without a label: the
    /// first variable of each subject, or the key of its group.
    pub fn whose(&self, constraint: ConstraintSlot) -> (Vec<VarId>, Option<String>) {
        let Some(Subjects::Entities { entities, .. }) = self.subjects_of(constraint) else {
            return (Vec::new(), self.about(constraint));
        };
        let first = |&entity: &_| {
            let mut first = None;
            self.record_at(entity).each_var(&mut |var| first = first.or(Some(var)));
            first
        };
        (entities.iter().dedup().filter_map(first).collect(), None)
    }
}
