//! Posting an entity's rules, and retracting exactly those.

use super::built::Built;
use super::host::Host;
use super::registry::{GroupKey, Registry, Subjects};
use super::schema::{Declaration, Indices, Reach, Schema};
use crate::handle::EntitySlot;
use crate::network::Name;
use crate::{Constraint, ConstraintSlot, Error};
use itertools::Itertools;
use std::sync::Arc;

/// Changes the problem and the registry in step.
pub(super) struct Poster<'a, C> {
    pub schema: &'a Schema<C>,
    pub registry: &'a mut Registry,
    pub host: &'a mut dyn Host<C>,
    /// The groups whose constraint is to be built anew.
    pub outdated: Vec<Arc<GroupKey>>,
}

impl<C: Constraint> Poster<'_, C> {
    /// Posts the rules on `entity`, alone and with those whose rules are posted.
    pub fn post(&mut self, entity: EntitySlot) -> Result<(), Error> {
        let kind = self.registry.record_at(entity).kind();
        for (number, rule) in self.schema.rules.iter().enumerate() {
            for side in rule.sides.iter().positions(|side| side.kind == kind) {
                match rule.reach {
                    Reach::One => self.post_on(rule, [entity; 2])?,
                    Reach::Group => match rule.whole() {
                        Some(whole) => self.enter_groups(entity, number, whole)?,
                        None => self.join_groups(entity, number)?,
                    },
                    Reach::Pairs { .. } | Reach::Across => {
                        for partner in self.meet_partners(entity, number, side) {
                            let is_first = rule.reach == Reach::Across && side == 0;
                            let pair = if is_first { [entity, partner] } else { [partner, entity] };
                            self.post_on(rule, pair)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Undoes [`post`](Self::post).
    pub fn retract(&mut self, entity: EntitySlot) -> Result<(), Error> {
        while let Some(constraint) = self.registry.last_rule(entity) {
            self.remove(constraint)?;
        }
        self.leave_groups(entity)
    }

    fn post_on(&mut self, rule: &Declaration<C>, pair: [EntitySlot; 2]) -> Result<(), Error> {
        let [a, b] = pair.map(|entity| self.registry.record_at(entity));
        let mut forward = rule.constraints(a, b);
        if let Reach::Pairs { merges } = rule.reach {
            for (position, (indices, swapped)) in rule.constraints(b, a).into_iter().enumerate() {
                let twin = forward.get_mut(position).filter(|_| merges);
                if !twin.is_some_and(|(_, twin)| twin.constraint.join(&swapped.constraint)) {
                    let subjects = Subjects::Entities([pair[1], pair[0]]);
                    self.add(rule.name_at(&indices), swapped, subjects)?;
                }
            }
        }
        forward.into_iter().try_for_each(|(indices, constraint)| {
            self.add(rule.name_at(&indices), constraint, Subjects::Entities(pair))
        })
    }

    /// Lists `entity` under its keys, and lists once each of those that it meets there.
    fn meet_partners(&mut self, entity: EntitySlot, number: usize, side: usize) -> Vec<EntitySlot> {
        let sides = &self.schema.rules[number].sides;
        let mut partners = Vec::new();
        for key in sides[side].keys(&**self.registry.record_at(entity)) {
            let group = GroupKey { rule: number, key: key.map(Arc::new), indices: Indices::new() };
            let opposite = self.registry.members(&group, sides.len() - 1 - side);
            partners.extend(opposite.filter(|&partner| partner != entity));
            self.registry.add_member(entity, group, side);
        }
        EntitySlot::distinct(partners)
    }

    pub fn add(&mut self, name: Name, built: Built<C>, subjects: Subjects) -> Result<(), Error> {
        let id = match built.penalty {
            Some(penalty) => self.host.add_soft(name, built.constraint, penalty)?,
            None => self.host.add(name, built.constraint)?,
        };
        if let Some((var, term)) = built.definition {
            self.host.note_definition(id, var, term);
        }
        self.registry.set_subjects(id.slot(), Some(subjects));
        Ok(())
    }

    pub fn remove(&mut self, constraint: ConstraintSlot) -> Result<(), Error> {
        self.registry.set_subjects(constraint, None);
        self.host.remove(self.host.network().id(constraint))
    }
}
