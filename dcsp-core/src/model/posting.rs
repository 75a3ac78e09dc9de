//! Posting an entity's rules, and retracting exactly those.

use super::built::Built;
use super::description::lower;
use super::host::Host;
use super::registry::{GroupKey, Registry, Subjects};
use super::schema::{Indices, Reach, Schema};
use crate::handle::EntitySlot;
use crate::network::Name;
use crate::{Builtin, Constraint, ConstraintSlot, Error};
use itertools::Itertools;
use smallvec::SmallVec;
use std::sync::Arc;

/// Changes the problem and the registry in step.
pub(super) struct Poster<'a, C> {
    pub schema: &'a Schema<C>,
    pub registry: &'a mut Registry,
    pub host: &'a mut dyn Host<C>,
    /// The groups whose constraint is to be built anew.
    pub outdated: Vec<Arc<GroupKey>>,
}

/// All rules of the schema, or the one at a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rules {
    All,
    One(usize),
}

impl Rules {
    pub fn include(self, rule: usize) -> bool {
        self == Self::All || self == Self::One(rule)
    }
}

impl<C: Constraint + From<Builtin>> Poster<'_, C> {
    /// Posts the rules on `entity`, alone and with those whose rules are posted.
    pub fn post(&mut self, entity: EntitySlot, rules: Rules) -> Result<(), Error> {
        let kind = self.registry.record_at(entity).kind();
        let numbered = self.schema.rules.iter().enumerate();
        for (number, rule) in numbered.filter(|&(number, _)| rules.include(number)) {
            for side in rule.sides.iter().positions(|side| side.kind == kind) {
                let facts = self.registry.facts();
                if let Some(lacking) = rule.readings.iter().find(|read| !facts.has(read.facts)) {
                    return Err(Error::NoFacts(lacking.name));
                }
                match rule.reach {
                    Reach::Fields => {}
                    Reach::One => self.post_on(number, [entity; 2])?,
                    Reach::Group => match rule.whole() {
                        Some(whole) => self.enter_groups(entity, number, whole)?,
                        None => self.join_groups(entity, number)?,
                    },
                    Reach::Pairs { .. } | Reach::Across => {
                        for partner in self.meet_partners(entity, number, side) {
                            let is_first = rule.reach == Reach::Across && side == 0;
                            let pair = if is_first { [entity, partner] } else { [partner, entity] };
                            self.post_on(number, pair)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Undoes [`post`](Self::post).
    pub fn retract(&mut self, entity: EntitySlot, rules: Rules) -> Result<(), Error> {
        let is_meant = |&slot: &ConstraintSlot| {
            self.registry.subjects_of(slot).is_some_and(|subjects| rules.include(subjects.rule()))
        };
        let constraints = self.registry.rules_on(entity).iter().rev().copied().filter(is_meant);
        for constraint in SmallVec::<[_; 16]>::from_iter(constraints) {
            self.remove(constraint)?;
        }
        self.leave_groups(entity, rules)
    }

    fn post_on(&mut self, number: usize, pair: [EntitySlot; 2]) -> Result<(), Error> {
        let rule = &self.schema.rules[number];
        let [a, b] = pair.map(|entity| self.registry.record_at(entity));
        let mut forward = rule.constraints(a, b, self.registry.facts());
        if let Reach::Pairs { merges } = rule.reach {
            let backward = rule.constraints(b, a, self.registry.facts());
            for (position, (indices, swapped)) in backward.into_iter().enumerate() {
                let twin = forward.get_mut(position).filter(|_| merges);
                if !twin.is_some_and(|(_, twin)| twin.constraint.join(&swapped.constraint)) {
                    self.add_for([pair[1], pair[0]], number, &indices, swapped)?;
                }
            }
        }
        forward
            .into_iter()
            .try_for_each(|(indices, built)| self.add_for(pair, number, &indices, built))
    }

    fn add_for(
        &mut self,
        entities: [EntitySlot; 2],
        rule: usize,
        indices: &[usize],
        mut built: Built<C>,
    ) -> Result<(), Error> {
        self.ensure_sound_task(&entities, rule, &built)?;
        let mut premise = None;
        if built.is_condition {
            (built.constraint, premise) = lower(built.constraint, self.host.network());
        }
        let subjects =
            Subjects::Entities { entities, rule: rule as u32, premise: premise.map(Arc::new) };
        let added = self.add(self.schema.rules[rule].name_at(indices), built, subjects);
        added.map_err(|error| self.named(error, &entities))
    }

    /// Lists `entity` under its keys, and lists once each of those that it meets there.
    fn meet_partners(&mut self, entity: EntitySlot, number: usize, side: usize) -> Vec<EntitySlot> {
        let sides = &self.schema.rules[number].sides;
        let mut partners = Vec::new();
        for key in sides[side].keys(&**self.registry.record_at(entity), self.registry.facts()) {
            let group = GroupKey { rule: number, key: key.map(Arc::new), indices: Indices::new() };
            let opposite = self.registry.members(&group, sides.len() - 1 - side);
            partners.extend(opposite.filter(|&partner| partner != entity));
            self.registry.add_member(entity, group, side);
        }
        EntitySlot::distinct(partners)
    }

    pub fn add(&mut self, name: Name, built: Built<C>, subjects: Subjects) -> Result<(), Error> {
        self.ensure_entries(subjects.rule(), &built)?;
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

    /// Refuses a rule in which a variable can take a value that its table has no entry for.
    pub fn ensure_entries(&self, rule: usize, built: &Built<C>) -> Result<(), Error> {
        let network = self.host.network();
        for (var, keys) in &built.keys {
            let values = network.declared(network.find_var(*var)?).values();
            if !values.is_subset(keys) {
                let value = values.intersection(&keys.complement()).live().min();
                let var = self.registry.var_name(*var).unwrap_or_default();
                let rule = self.schema.rules[rule].name;
                let text = format!("a table in `{rule}` has no entry for {var} = {value}");
                return Err(Error::NoEntry(text.into()));
            }
        }
        Ok(())
    }

    pub fn remove(&mut self, constraint: ConstraintSlot) -> Result<(), Error> {
        self.registry.set_subjects(constraint, None);
        self.host.remove(self.host.network().id(constraint))
    }
}
