//! Rules on a whole group. A member joins the group's constraint and leaves it, or else the
//! constraint is built anew once for each change to the entities.

use super::built::Built;
use super::compact::Context;
use super::posting::{Poster, Rules};
use super::registry::{GroupKey, Subjects};
use super::schema::{Indices, WholeRule};
use crate::handle::EntitySlot;
use crate::{Builtin, Constraint, ConstraintSlot, Error, Penalty};
use itertools::Itertools;
use std::sync::Arc;

impl<C: Constraint + From<Builtin>> Poster<'_, C> {
    /// Adds the parts of `entity` to the constraints of its groups.
    pub fn join_groups(&mut self, entity: EntitySlot, rule: usize) -> Result<(), Error> {
        for key in self.schema.rules[rule].sides[0]
            .keys(&**self.registry.record_at(entity), self.registry.facts())
        {
            let key = key.map(Arc::new);
            for (indices, part) in self.parts(entity, rule) {
                self.ensure_sound_task(&[entity], rule, &part)?;
                let group = GroupKey { rule, key: key.clone(), indices };
                let Some(group) = self.registry.add_member(entity, group, 0) else { continue };
                match self.registry.constraint_of(&group) {
                    Some(whole) if self.declared_penalty(whole) != part.penalty => {
                        return Err(self.blamed(Error::PartMismatch, &group, entity));
                    }
                    Some(whole) => {
                        self.ensure_entries(rule, &part)?;
                        let joined = self.host.join(self.host.network().id(whole), part.constraint);
                        joined.map_err(|error| self.blamed(error, &group, entity))?
                    }
                    None => {
                        self.add_for_group(group, part).map_err(|it| self.named(it, &[entity]))?
                    }
                }
            }
        }
        Ok(())
    }

    /// Enters `entity` in its groups, whose constraints are then to be built anew.
    pub fn enter_groups(
        &mut self,
        entity: EntitySlot,
        rule: usize,
        whole: &WholeRule<C>,
    ) -> Result<(), Error> {
        let record = self.registry.record_at(entity).clone();
        for key in self.schema.rules[rule].sides[0].keys(&*record, self.registry.facts()) {
            let key = key.map(Arc::new);
            for indices in whole.indices(&*record, self.registry.facts()) {
                let group = GroupKey { rule, key: key.clone(), indices };
                let Some(group) = self.registry.add_member(entity, group, 0) else { continue };
                match self.registry.constraint_of(&group) {
                    Some(constraint) => self.remove(constraint)?,
                    // A group that has other members and no constraint is listed already.
                    None if self.registry.members(&group, 0).nth(1).is_some() => continue,
                    None => {}
                }
                self.outdated.push(group);
            }
        }
        Ok(())
    }

    /// Takes `entity` out of its groups under some rules.
    pub fn leave_groups(&mut self, entity: EntitySlot, rules: Rules) -> Result<(), Error> {
        let mut parts = Vec::new();
        for place in (0..self.registry.memberships(entity).len()).rev() {
            let group = self.registry.memberships(entity)[place].group.clone();
            match self.registry.constraint_of(&group) {
                _ if !rules.include(group.rule) => continue,
                None => {}
                Some(constraint) if self.schema.rules[group.rule].whole().is_some() => {
                    self.remove(constraint)?;
                    self.outdated.push(group);
                }
                Some(constraint) => {
                    // The parts under each key come in the order in which they joined.
                    if parts.is_empty() {
                        parts = self.parts(entity, group.rule);
                    }
                    let part = parts.pop().filter(|(indices, _)| *indices == group.indices);
                    if self.registry.members(&group, 0).nth(1).is_none() {
                        self.remove(constraint)?;
                    } else {
                        let (_, part) = part.ok_or(Error::PartMismatch)?;
                        self.host.leave(self.host.network().id(constraint), part.constraint)?;
                    }
                }
            }
            self.registry.withdraw(entity, place);
        }
        Ok(())
    }

    /// Builds the constraints of the groups whose members have changed.
    pub fn rebuild_groups(&mut self) -> Result<(), Error> {
        for group in std::mem::take(&mut self.outdated) {
            let members = self.registry.members(&group, 0);
            let members = members.map(|member| &**self.registry.record_at(member)).collect_vec();
            if let Some(whole) = self.schema.rules[group.rule].whole()
                && !members.is_empty()
                && self.registry.constraint_of(&group).is_none()
            {
                let network = self.host.network();
                let describe = |rule: &Builtin| {
                    network
                        .checked_scope(rule)
                        .ok()
                        .and_then(|_| rule.as_erased().dyn_describe(network))
                };
                let context = Context { describe: &describe, declared: network };
                let build = |members: &[_]| {
                    (whole.build)(members, &group.indices, self.registry.facts(), context)
                };
                let built = match build(&members) {
                    Ok(built) => built,
                    Err(error) => {
                        let odd = self
                            .registry
                            .members(&group, 0)
                            .zip(&members)
                            .find(|&(_, &it)| build(&[members[0], it]).is_err());
                        return Err(match odd {
                            Some((odd, _)) => self.blamed(error, &group, odd),
                            None => error,
                        });
                    }
                };
                self.ensure_sound_members(&group, &built)?;
                self.add_for_group(group, built)?;
            }
        }
        Ok(())
    }

    fn add_for_group(&mut self, group: Arc<GroupKey>, built: Built<C>) -> Result<(), Error> {
        let name = self.schema.rules[group.rule].name_at(&group.indices);
        let subjects = Subjects::Group(group, built.penalty);
        self.add(name, built, subjects)
    }

    fn declared_penalty(&self, constraint: ConstraintSlot) -> Option<Penalty> {
        let Subjects::Group(_, penalty) = self.registry.subjects_of(constraint)? else {
            return None;
        };
        *penalty
    }

    /// What `entity` brings to a rule that it joins, once for each value of its indices.
    fn parts(&self, entity: EntitySlot, rule: usize) -> Vec<(Indices, Built<C>)> {
        let record = self.registry.record_at(entity);
        let parts =
            self.schema.rules[rule].constraints(record, record, self.registry.facts()).into_iter();
        let mut parts = parts.map(Some).collect_vec();
        let order = first_of_each(parts.iter().flatten().map(|(indices, _)| indices).collect());
        order.into_iter().filter_map(|position| parts[position].take()).collect()
    }
}

/// Where each of the different indices first comes, in their order. A sort is slow to compile, so
/// it is kept out of generic code.
fn first_of_each(indices: Vec<&Indices>) -> Vec<usize> {
    let positions = (0..indices.len()).sorted_by_key(|&position| indices[position]);
    positions.dedup_by(|&a, &b| indices[a] == indices[b]).collect()
}
