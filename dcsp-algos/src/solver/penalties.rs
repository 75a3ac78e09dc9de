//! What a plan pays for, by rule and by entity.

use super::Plan;
use crate::problem::Problem;
use crate::score::Score;
use dcsp_core::model::Registry;
use dcsp_core::{Constraint, ConstraintId, ConstraintSlot, EntityId, Error, Model};
use itertools::Itertools;
use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

/// Soft rules and objectives.
impl<M: Model> Plan<'_, M> {
    /// What one soft rule or objective adds to the score, with its weight; 0 for a hard rule.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn penalty(&self, constraint: ConstraintId) -> Result<i128, Error> {
        Ok(self.problem.due(self.problem.network().find(constraint)?))
    }

    /// Every soft rule that this plan breaks, and every objective that is not 0.
    pub fn penalties(&self) -> Penalties {
        let rules = self.problem.state.costs.rules();
        let amounts = rules.map(|(rule, _)| (rule, self.problem.due(rule)));
        Penalties::of(self.problem, self.entities, amounts)
    }
}

/// What soft rules and objectives cost, the dearest first. It displays as a line for each rule.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(transparent))]
pub struct Penalties(Vec<Charge>);

/// What one soft rule or objective costs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Charge {
    /// Its handle.
    pub constraint: ConstraintId,
    /// The name that it shares with its like, such as `cover`.
    pub rule: Cow<'static, str>,
    /// Its name with its indices and whom it is about, such as `cover[3] (ward A)`.
    pub name: Cow<'static, str>,
    /// The entities that it is declared on.
    pub entities: Vec<EntityId>,
    /// The level that it counts on.
    pub level: u8,
    /// Its cost, with its weight.
    pub amount: i128,
}

impl Penalties {
    /// Each charge.
    pub fn iter(&self) -> std::slice::Iter<'_, Charge> {
        self.0.iter()
    }

    /// The sum of all charges.
    pub fn total(&self) -> Score {
        self.iter()
            .fold(Score::default(), |sum, charge| sum + Score::of(charge.level, charge.amount))
    }

    /// The sum for each [`rule`](Charge::rule), the dearest first.
    pub fn by_rule(&self) -> Vec<(&str, Score)> {
        add_up(self.iter().map(|charge| (&*charge.rule, charge)))
    }

    /// The sum for each entity, the dearest first. A rule on several counts in full for each.
    pub fn by_entity(&self) -> Vec<(EntityId, Score)> {
        add_up(self.iter().flat_map(|charge| charge.entities.iter().map(move |&id| (id, charge))))
    }

    /// The charges of the soft rules among `amounts` that are not 0.
    pub(super) fn of<C: Constraint>(
        problem: &Problem<C>,
        entities: &Registry,
        amounts: impl Iterator<Item = (ConstraintSlot, i128)>,
    ) -> Self {
        let charges = amounts.filter(|&(_, amount)| amount != 0).filter_map(|(slot, amount)| {
            let mut rule = problem.network().name(slot).clone();
            if let Some(indices) = rule.find('[').filter(|_| entities.is_rule(slot)) {
                rule.to_mut().truncate(indices);
            }
            Some(Charge {
                constraint: problem.network().id(slot),
                rule,
                name: problem.constraint_name(entities, slot),
                entities: entities.subjects(slot).collect(),
                level: problem.state.costs.penalty(slot)?.level(),
                amount,
            })
        });
        Self::sorted(charges.collect())
    }

    pub(super) fn sorted(mut charges: Vec<Charge>) -> Self {
        charges.sort_by_key(|charge| (Reverse((charge.level, charge.amount)), charge.constraint));
        Self(charges)
    }
}

fn add_up<'a, K: Ord>(charges: impl Iterator<Item = (K, &'a Charge)>) -> Vec<(K, Score)> {
    let mut sums = BTreeMap::<K, Score>::new();
    for (key, charge) in charges {
        sums.entry(key).or_default().charge(charge.level, charge.amount);
    }
    sums.into_iter().sorted_by(|a, b| b.1.cmp(&a.1)).collect()
}

impl<'a> IntoIterator for &'a Penalties {
    type Item = &'a Charge;
    type IntoIter = std::slice::Iter<'a, Charge>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Display for Penalties {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self.by_rule().into_iter().map(|(rule, score)| format!("{rule}: {score}"));
        write!(f, "{}", lines.format("\n"))
    }
}
