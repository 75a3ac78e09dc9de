//! Building again what was made from facts or domains that have since changed.

use super::batch::Batch;
use super::facts::{Facts, missing};
use super::posting::Rules;
use super::registry::Subjects;
use super::schema::{Build, Reach};
use crate::handle::EntitySlot;
use crate::values::ValueSet;
use crate::{Builtin, Constraint, Error, VarId};
use itertools::Itertools;
use std::any::{Any, TypeId};
use std::collections::BTreeSet;

/// Entities, each with the position of a rule on it.
type Uses = BTreeSet<(EntitySlot, usize)>;

impl<C: Constraint + From<Builtin>> Batch<'_, C> {
    /// Replaces the facts of type `F`.
    pub fn set_facts<F: Any + Send + Sync>(&mut self, facts: F) -> Result<(), Error> {
        let rules = &self.poster.schema.rules;
        if !rules.iter().flat_map(|rule| &rule.readings).any(|it| it.facts == TypeId::of::<F>()) {
            return Err(missing::<F>());
        }
        let facts = self.registry().facts().with(facts);
        let (fields, mut uses): (Uses, Uses) = (self.readers::<F>(&facts).into_iter())
            .partition(|&(_, rule)| rules[rule].reach == Reach::Fields);
        for (entity, _) in fields {
            let registry = &*self.poster.registry;
            self.outdated.extend(std::iter::successors(Some(entity), |&at| registry.parent(at)));
        }
        uses.retain(|(entity, _)| !self.outdated.contains(entity));

        // A member leaves its group with the part that it joined with, which the old facts give.
        self.renew_rules(uses)?;
        self.outdated.iter().try_for_each(|&entity| self.poster.retract(entity, Rules::All))?;
        self.poster.registry.set_facts(facts);

        let outermost = self.outdated.iter().filter(|&&at| self.registry().parent(at).is_none());
        for record in outermost.map(|&at| self.registry().record_at(at).clone()).collect_vec() {
            for rule in rules.iter().filter(|rule| rule.sides[0].kind == record.kind()) {
                if let Build::Fields(renew) = rule.build {
                    renew(&*record, self)?;
                }
            }
        }
        Ok(())
    }

    /// Builds the rules anew that were right only for the values that `var` had until now.
    pub fn widened(&mut self, var: VarId) -> Result<(), Error> {
        let (network, registry) = (self.poster.host.network(), self.registry());
        let mut uses = Uses::new();
        for owner in registry.owners(network.find_var(var)?) {
            let entity = owner.id().slot();
            for &constraint in registry.rules_on(entity) {
                if let Some(Subjects::Entities { rule, premise: Some(premise), .. }) =
                    registry.subjects_of(constraint)
                    && !premise.survives(var, network)
                {
                    uses.insert((entity, *rule as usize));
                }
            }
            let with_lookups = self.poster.schema.rules.iter().positions(|rule| {
                rule.has_lookups && rule.sides.iter().any(|side| side.kind == owner.kind())
            });
            uses.extend(with_lookups.map(|rule| (entity, rule)));
        }
        self.renew_rules(uses)
    }

    /// Where a rule reads something of `F` that is different in `new`.
    fn readers<F: Any>(&self, new: &Facts) -> Uses {
        let (registry, mut uses) = (self.registry(), Uses::new());
        let facts = [registry.facts(), new];
        for (number, rule) in self.poster.schema.rules.iter().enumerate() {
            let readings = rule.readings.iter().filter(|it| it.facts == TypeId::of::<F>());
            for reading in readings.filter(|reading| !(reading.is_same)(facts)) {
                let subjects = rule.sides.iter().flat_map(|side| registry.slots_of(side.kind));
                let calendar = reading.calendar.as_ref();
                let calendar = calendar.and_then(|it| Some(((it.changed)(facts)?, &it.resource)));
                let readers = subjects.filter(|&entity| {
                    let record = &**registry.record_at(entity);
                    reading.is_same_for.as_ref().is_none_or(|is_same| !is_same(record, facts))
                        && calendar.as_ref().is_none_or(|(changed, resource)| {
                            resource(record).is_none_or(|var| self.can_take_one(var, changed))
                        })
                });
                uses.extend(readers.map(|entity| (entity, number)));
            }
        }
        uses
    }

    fn can_take_one(&self, var: VarId, values: &ValueSet) -> bool {
        let domain = self.poster.host.network().declared(var.slot()).live();
        values.spans().iter().any(|&span| domain.intersects(span))
    }

    /// Retracts each rule from its entity, to be posted again at the end.
    fn renew_rules(&mut self, uses: Uses) -> Result<(), Error> {
        uses.into_iter().try_for_each(|(entity, rule)| {
            self.unposted.push((entity, Rules::One(rule)));
            self.poster.retract(entity, Rules::One(rule))
        })
    }
}
