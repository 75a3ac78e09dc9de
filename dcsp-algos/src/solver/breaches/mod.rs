//! Tells a rule that history has broken from a conflict.
//!
//! Nothing is looked at until a solve ends in a conflict that reaches into history. Each rule there, and each
//! other that the plan breaks, is then taken alone with its history. If that cannot hold, the rule is set
//! aside for a [stand-in](stand_in), and the solve begins again.

mod stand_in;

use super::{Culprit, Plan, Solver};
use crate::algorithm::Algorithm;
use crate::budget::Budget;
use crate::problem::Problem;
use crate::state::var_state::CurrentValues;
use dcsp_core::expression::{Evaluation, Term};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Builtin, Constraint, ConstraintSlot, Error, Model, Penalty, Value, VarId};
use itertools::Itertools;
use stand_in::{Past, stand_in};
use std::fmt;

/// A hard rule or a pin that history has broken. It displays as its name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Breach {
    /// The rule.
    pub rule: Culprit,
    /// How far it is from holding, in the units that a soft rule would be charged for.
    pub degree: i128,
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rule.fmt(f)
    }
}

/// History.
impl<M: Model> Plan<'_, M> {
    /// The hard rules that [history](Solver::advance_to) has broken, whatever is planned. This plan
    /// breaks none of them by more than it must.
    pub fn breaches(&self) -> Vec<Breach> {
        let breaches = self.problem.breaches.by_rule.iter().map(|(&rule, breached)| Breach {
            rule: Culprit::of(self.problem, self.entities, rule),
            degree: breached.degree,
        });
        breaches.collect()
    }
}

impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Whether there is a refutation with a rule that reaches into history.
    pub(super) fn blames_history(&self) -> bool {
        let (problem, network) = (&self.problem, self.problem.network());
        problem.refutation.iter().flat_map(|it| &it.constraints).any(|&rule| {
            let past = History { problem, rule };
            network.members(rule).iter().any(|it| past.value(network.var_id(it.var)).is_some())
        })
    }

    /// Sets aside the rules that history has broken, after a refutation. Returns whether there were any.
    #[cold]
    pub(super) fn find_breaches(&mut self, budget: Budget) -> Result<bool, Error> {
        let (problem, network) = (&self.problem, self.problem.network());
        let culprits = problem.refutation.iter().flat_map(|it| &it.constraints).copied();
        let named = culprits.filter(|&it| problem.held_by(it).is_none()).collect_vec();
        let sole = named.iter().filter(|&&it| problem.definition(it).is_none()).exactly_one().ok();
        let sole = sole.map(|&it| problem.breaches.rule_of(it));
        let values = CurrentValues { network, vars: &problem.state.vars };
        let is_broken = |&rule: &ConstraintSlot| {
            let fits = |var| {
                values.vars.current(var).is_none_or(|it| network.declared(var).live().contains(it))
            };
            network.members(rule).iter().all(|member| fits(member.var))
                && network.constraint(rule).as_erased().dyn_blame(&values, &mut |_: VarId| {})
        };
        let rules = named.iter().copied().chain(problem.state.suspects.keys().filter(is_broken));
        let rules =
            ConstraintSlot::distinct(rules.map(|it| problem.breaches.rule_of(it)).collect());
        let found = rules.into_iter().filter_map(|rule| {
            let id = network.id(rule);
            (problem.held_by(rule).is_none() && !problem.breaches.premises.contains(&id))
                .then_some(())?;
            // A wish that is charged once costs the opposite of its truth.
            let truth = network.cost_term(rule, Penalty::once(1)).negated();
            let past = History { problem, rule };
            let (rest, degree) = stand_in(&truth, &past, sole == Some(rule), budget, &self.cancel)?;
            let known = problem.breaches.by_rule.get(&rule).map_or(0, |it| it.degree);
            (degree > known).then_some((id, rest, degree))
        });
        let found = found.collect_vec();
        let is_any = !found.is_empty();
        for (rule, rest, degree) in found {
            self.problem.set_aside(rule, Builtin::from(rest).into(), degree)?;
        }
        Ok(is_any)
    }
}

/// What a problem knows of the past, as one rule is looked at.
struct History<'a, C> {
    problem: &'a Problem<C>,
    rule: ConstraintSlot,
}

/// Definitions that are nested deeper than this may be a cycle.
const MAX_DEFINITIONS: usize = 32;

impl<C: Constraint> History<'_, C> {
    fn value_within(&self, var: VarId, depth: usize) -> Option<Value> {
        self.problem.past(var.slot()).or_else(|| {
            let definition = self.problem.definition_of(var.slot());
            let term = &definition.filter(|it| it.rule.slot() != self.rule)?.term;
            let inputs = term.variables();
            let known = inputs.iter().map(|&it| self.value_within(it, depth.checked_sub(1)?));
            let known: Vec<_> = known.collect::<Option<_>>()?;
            let values = &|var| inputs.binary_search(&var).map_or(0, |at| known[at]);
            term.value(Evaluation { values, posted: &|_| false }).try_into().ok()
        })
    }
}

impl<C: Constraint> Past for History<'_, C> {
    fn value(&self, var: VarId) -> Option<Value> {
        self.value_within(var, MAX_DEFINITIONS)
    }

    fn domain(&self, var: VarId) -> ValueSet {
        let declared = self.problem.network().declared(var.slot()).values();
        match (self.value(var), self.problem.left_by_clock(var.slot())) {
            (Some(value), _) => Span::one(value).into(),
            (None, left) => {
                left.map_or_else(|| declared.clone(), |left| declared.intersection(&left))
            }
        }
    }

    fn definition(&self, var: VarId) -> Option<Term> {
        let rule = self.problem.definition_of(var.slot())?.rule.slot();
        self.problem.network().description(rule).filter(|_| rule != self.rule)
    }

    fn evaluate(&self, term: &Term, values: &dyn Fn(VarId) -> Value) -> i128 {
        let posted = &|rule: dcsp_core::ConstraintId| {
            self.problem.network().constraint(rule.slot()).as_erased().dyn_check(&values)
        };
        term.value(Evaluation { values, posted })
    }
}
