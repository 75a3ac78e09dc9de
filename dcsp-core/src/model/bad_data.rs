//! Errors about data, which name its entity and what the rule wrote.

use super::built::Built;
use super::compact::Context;
use super::posting::Poster;
use super::registry::GroupKey;
use crate::handle::EntitySlot;
use crate::{Builtin, Constraint, Error, Mismatch};
use itertools::Itertools;

impl<C: Constraint + From<Builtin>> Poster<'_, C> {
    /// Refuses a rule on `entities` that has a task with bad data, or with no resource to run on.
    pub fn ensure_sound_task(
        &self,
        entities: &[EntitySlot],
        rule: usize,
        built: &Built<C>,
    ) -> Result<(), Error> {
        let parts = self.schema.rules[rule].task_parts;
        if parts.is_empty() {
            return Ok(());
        }
        let written = |part| parts.iter().find(|it| it.0 == part).map_or(part, |it| it.1);
        let (field, fault) = match built.constraint.validate() {
            Err(Error::BadData(bad)) => (written(bad.field), bad.fault),
            _ if self.has_no_value(entities[0], written("resource"), built) => {
                (written("resource"), "has no value to choose from".into())
            }
            _ => return Ok(()),
        };
        Err(self.named(Error::bad_data(None, field, fault), entities))
    }

    /// The same for a rule that lists its group. It names the first member that is at fault alone.
    pub fn ensure_sound_members(&self, group: &GroupKey, built: &Built<C>) -> Result<(), Error> {
        let rule = &self.schema.rules[group.rule];
        let is_bad = || matches!(built.constraint.validate(), Err(Error::BadData(_)));
        let Some(whole) = rule.whole().filter(|_| !rule.task_parts.is_empty() && is_bad()) else {
            return Ok(());
        };
        self.registry.members(group, 0).try_for_each(|member| {
            let alone = [&**self.registry.record_at(member)];
            let built = (whole.build)(
                &alone,
                &group.indices,
                self.registry.facts(),
                Context { describe: &|_| None, declared: self.host.network() },
            )?;
            self.ensure_sound_task(&[member], group.rule, &built)
        })
    }

    /// Puts bad data that is nobody's down to `entities`.
    pub fn named(&self, mut error: Error, entities: &[EntitySlot]) -> Error {
        if let Error::BadData(bad) = &mut error {
            let mut labels = entities.iter().dedup().map(|&it| self.registry.record_at(it).label());
            bad.entity.get_or_insert_with(|| labels.join(", "));
        }
        error
    }

    /// The same for a member that its group has refused. A mismatch is noted for the user to ask about.
    pub fn blamed(&mut self, error: Error, group: &GroupKey, member: EntitySlot) -> Error {
        if error == Error::PartMismatch {
            let other = self.registry.members(group, 0).find(|&it| it != member).unwrap_or(member);
            self.registry.last_mismatch = Some(Mismatch {
                rule: self.schema.rules[group.rule].name_at(&group.indices).to_string(),
                group: group.key.as_ref().and_then(|key| key.text()),
                members: [other, member].map(|it| self.registry.record_at(it).label()),
            });
        }
        self.named(error, &[member])
    }

    /// Whether `field` of `entity` is a variable of the rule, and its domain is empty.
    fn has_no_value(&self, entity: EntitySlot, field: &str, built: &Built<C>) -> bool {
        let (network, record) = (self.host.network(), self.registry.record_at(entity));
        let mut found = false;
        built.constraint.as_erased().dyn_scope(&mut |var| {
            found |= network.find_var(var).is_ok_and(|it| network.declared(it).live().is_empty())
                && record.path_to(var).is_some_and(|path| path.strip_prefix('.') == Some(field));
        });
        found
    }
}
