//! Posting an entity's rules, and retracting exactly those.

use super::builder::VarSpec;
use super::registry::{GroupKey, Registry, Subjects};
use super::schema::{Declaration, Indices, Reach, Schema};
use crate::expression::Term;
use crate::handle::EntitySlot;
use crate::network::{Name, Network};
use crate::{Constraint, ConstraintId, ConstraintSlot, Error, Penalty, Value, VarId};
use itertools::Itertools;
use std::sync::Arc;

/// The problem that entities live in.
pub trait Host<C> {
    /// Its variables and constraints.
    fn network(&self) -> &Network<C>;

    /// Adds a variable, or gives `old` a new spec. Its field holds `value`, if that has a code.
    fn put_var(
        &mut self,
        old: Option<VarId>,
        spec: &VarSpec,
        value: Option<Value>,
    ) -> Result<VarId, Error>;

    /// Removes a variable and every constraint on it.
    fn remove_var(&mut self, var: VarId) -> Result<(), Error>;

    /// Adds a constraint.
    fn add(&mut self, name: Name, constraint: C) -> Result<ConstraintId, Error>;

    /// Adds a constraint that may be broken, or an objective.
    fn add_soft(
        &mut self,
        name: Name,
        constraint: C,
        penalty: Penalty,
    ) -> Result<ConstraintId, Error>;

    /// Notes that `rule` says `var == term`.
    fn note_definition(&mut self, rule: ConstraintId, var: VarId, term: Term);

    /// Removes a constraint.
    fn remove(&mut self, constraint: ConstraintId) -> Result<(), Error>;

    /// Widens a constraint by the members of `part`.
    fn join(&mut self, whole: ConstraintId, part: C) -> Result<(), Error>;

    /// Takes the members of `part` out of a constraint.
    fn leave(&mut self, whole: ConstraintId, part: C) -> Result<(), Error>;
}

/// Changes the problem and the registry in step.
pub(super) struct Poster<'a, C> {
    pub schema: &'a Schema<C>,
    pub registry: &'a mut Registry,
    pub host: &'a mut dyn Host<C>,
}

impl<C: Constraint> Poster<'_, C> {
    /// Posts the rules on `entity`, alone and with those whose rules are posted.
    pub fn post(&mut self, entity: EntitySlot) -> Result<(), Error> {
        let kind = self.registry.record_at(entity).kind();
        for (number, rule) in self.schema.rules.iter().enumerate() {
            for side in rule.sides.iter().positions(|side| side.kind == kind) {
                match rule.reach {
                    Reach::One => self.post_on(rule, [entity; 2])?,
                    Reach::Group => self.join_groups(entity, number)?,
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
        let mut parts = Vec::new();
        while let Some(membership) = self.registry.last_membership(entity) {
            let group = membership.group.clone();
            if let Some(whole) = self.registry.constraint_of(&group) {
                // The parts under each key come in the order in which they joined.
                if parts.is_empty() {
                    parts = self.parts(entity, group.rule);
                }
                let part = parts.pop().filter(|(indices, _)| *indices == group.indices);
                if self.registry.members(&group, 0).nth(1).is_none() {
                    self.remove(whole)?;
                } else {
                    let whole = self.host.network().id(whole);
                    self.host.leave(whole, part.ok_or(Error::PartMismatch)?.1)?;
                }
            }
            self.registry.withdraw(entity);
        }
        Ok(())
    }

    fn post_on(&mut self, rule: &Declaration<C>, pair: [EntitySlot; 2]) -> Result<(), Error> {
        let [a, b] = pair.map(|entity| self.registry.record_at(entity));
        let mut forward = rule.constraints(a, b);
        if let Reach::Pairs { boolean } = rule.reach {
            for (position, (indices, swapped)) in rule.constraints(b, a).into_iter().enumerate() {
                let twin = forward.get_mut(position).filter(|_| boolean);
                if !twin.is_some_and(|(_, twin)| twin.join(&swapped)) {
                    let subjects = Subjects::Entities([pair[1], pair[0]]);
                    self.add(indexed(rule.name, &indices), swapped, subjects)?;
                }
            }
        }
        forward.into_iter().try_for_each(|(indices, constraint)| {
            self.add(indexed(rule.name, &indices), constraint, Subjects::Entities(pair))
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
        partners.sort_unstable();
        partners.dedup();
        partners
    }

    fn join_groups(&mut self, entity: EntitySlot, number: usize) -> Result<(), Error> {
        let rule = &self.schema.rules[number];
        for key in rule.sides[0].keys(&**self.registry.record_at(entity)) {
            let key = key.map(Arc::new);
            for (indices, part) in self.parts(entity, number) {
                let group = GroupKey { rule: number, key: key.clone(), indices };
                let Some(group) = self.registry.add_member(entity, group, 0) else { continue };
                match self.registry.constraint_of(&group) {
                    Some(whole) => self.host.join(self.host.network().id(whole), part)?,
                    None => {
                        self.add(indexed(rule.name, &group.indices), part, Subjects::Group(group))?
                    }
                }
            }
        }
        Ok(())
    }

    /// What `entity` brings to a rule on whole groups, once for each value of its indices.
    fn parts(&self, entity: EntitySlot, number: usize) -> Vec<(Indices, C)> {
        let record = self.registry.record_at(entity);
        let mut parts = self.schema.rules[number].constraints(record, record).into_vec();
        parts.sort_by(|a, b| a.0.cmp(&b.0));
        parts.dedup_by(|a, b| a.0 == b.0);
        parts
    }

    fn add(&mut self, name: Name, constraint: C, subjects: Subjects) -> Result<(), Error> {
        let id = self.host.add(name, constraint)?;
        self.registry.set_subjects(id.slot(), Some(subjects));
        Ok(())
    }

    fn remove(&mut self, constraint: ConstraintSlot) -> Result<(), Error> {
        self.registry.set_subjects(constraint, None);
        self.host.remove(self.host.network().id(constraint))
    }
}

fn indexed(name: &'static str, indices: &[usize]) -> Name {
    if indices.is_empty() { name.into() } else { format!("{name}{indices:?}").into() }
}
