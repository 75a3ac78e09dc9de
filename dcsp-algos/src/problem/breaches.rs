//! Rules that history has broken. Each is set aside, and a stand-in keeps the plan from making it worse.

use super::Problem;
use super::journal::Undo;
use super::timed::Breached;
use dcsp_core::{Constraint, ConstraintId, ConstraintSlot, Error, Penalty};
use itertools::Itertools;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct Breaches {
    pub by_rule: BTreeMap<ConstraintSlot, Breached>,
    rule_by_stand_in: BTreeMap<ConstraintSlot, ConstraintSlot>,
    /// What the running questions suppose, which no history sets aside.
    pub premises: Vec<ConstraintId>,
}

impl Breaches {
    /// The rule that `constraint` stands in for, or else itself.
    pub fn rule_of(&self, constraint: ConstraintSlot) -> ConstraintSlot {
        self.rule_by_stand_in.get(&constraint).copied().unwrap_or(constraint)
    }

    pub(super) fn replace(
        &mut self,
        rule: ConstraintSlot,
        new: Option<Breached>,
    ) -> Option<Breached> {
        let old = self.by_rule.remove(&rule);
        old.map(|old| self.rule_by_stand_in.remove(&old.stand_in.slot()));
        self.by_rule.extend(new.map(|new| (rule, new)));
        self.rule_by_stand_in.extend(new.map(|new| (new.stand_in.slot(), rule)));
        old
    }
}

impl<C: Constraint> Problem<C> {
    /// The rule stays in the network, as a wish that weighs nothing, so that its handle does.
    pub fn set_aside(
        &mut self,
        rule: ConstraintId,
        stand_in: C,
        degree: i128,
    ) -> Result<(), Error> {
        self.set_penalty(rule, Some(Penalty::once(0)))?;
        let stand_in = self.add(self.network().name(rule.slot()).clone(), stand_in)?;
        self.breaches.replace(rule.slot(), Some(Breached { stand_in, degree }));
        self.journal.note(|| Undo::BreachSet(rule.slot(), None));
        Ok(())
    }

    /// Makes a rule bind again if it was set aside, since it or its history is about to change.
    #[inline]
    pub(super) fn reinstate(&mut self, rule: ConstraintId) -> Result<(), Error> {
        if self.breaches.by_rule.is_empty() { Ok(()) } else { self.take_stand_in(rule) }
    }

    pub(super) fn reinstate_all(&mut self) -> Result<(), Error> {
        let rules = self.breaches.by_rule.keys().map(|&rule| self.network().id(rule)).collect_vec();
        rules.into_iter().try_for_each(|rule| self.take_stand_in(rule))
    }

    #[cold]
    fn take_stand_in(&mut self, rule: ConstraintId) -> Result<(), Error> {
        let slot = self.network().find(rule)?;
        let Some(old) = self.breaches.replace(slot, None) else { return Ok(()) };
        self.journal.note(|| Undo::BreachSet(slot, Some(old)));
        self.remove(old.stand_in)?;
        self.set_penalty(rule, None)
    }

    pub fn note_premise(&mut self, premise: ConstraintId) {
        self.breaches.premises.retain(|&other| self.state.network.find(other).is_ok());
        self.breaches.premises.push(premise);
    }

    /// Whether the solver made the constraint for its own ends, and shows it to nobody.
    pub fn is_internal(&self, constraint: ConstraintSlot) -> bool {
        self.pinned_by(constraint).or(self.held_by(constraint)).is_some()
            || self.breaches.rule_of(constraint) != constraint
    }
}
