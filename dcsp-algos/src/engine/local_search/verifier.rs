//! Judges a plan by the terms themselves. A search's own arithmetic has 64 bits and may err on the
//! safe side, so no one hears of a plan before this has passed it.

use super::compile::Definition;
use crate::engine::subproblem::{Checker, Subproblem};
use dcsp_core::expression::{Bounds, Evaluation, Op, Term};
use dcsp_core::{Value, VarId};
use rustc_hash::FxHashMap;

#[derive(Debug)]
pub struct Verifier {
    problem: Subproblem,
    definitions: Vec<Definition>,
    positions: FxHashMap<VarId, usize>,
    /// About what it takes to judge a plan.
    pub work: u64,
}

impl Verifier {
    pub fn new(problem: &Subproblem, definitions: Vec<Definition>) -> Self {
        let positions = problem.variables.iter().map(|variable| variable.id).zip(0..).collect();
        let sizes = problem.rules.iter().map(|(_, rule)| 2 + rule.operands().len());
        let work = 8 * (sizes.sum::<usize>() + 4 * problem.costs.len()) as u64;
        Self { problem: problem.clone(), definitions, positions, work }
    }

    pub fn problem(&self) -> &Subproblem {
        &self.problem
    }

    /// Fills in the defined variables, and lists the parts of rules and the domains that are broken.
    pub fn broken_rules(&self, values: &mut [Value], checker: Checker<'_>) -> Vec<Term> {
        let mut broken = Vec::new();
        for definition in &self.definitions {
            let value = Value::try_from(self.value_of(&definition.term, values, checker));
            match value.ok().filter(|&value| {
                self.problem.variables[definition.var].domain.live().contains(value)
            }) {
                Some(value) => values[definition.var] = value,
                None => broken.push(definition.domain_rule(&self.problem)),
            }
        }
        if broken.is_empty() {
            let parts = self.problem.rules.iter().flat_map(|(_, rule)| {
                if rule.op() == Some(&Op::And) {
                    rule.operands()
                } else {
                    std::slice::from_ref(rule)
                }
            });
            broken.extend(parts.filter(|part| self.value_of(part, values, checker) == 0).cloned());
        }
        broken
    }

    pub fn cost(&self, values: &[Value], checker: Checker<'_>) -> i128 {
        let costs = self.problem.costs.iter();
        let costs = costs.map(|(weight, term)| {
            self.value_of(term, values, checker).saturating_mul((*weight).into())
        });
        costs.fold(0, i128::saturating_add)
    }

    /// Whether some part of a term can be so large that the graph may get it wrong.
    pub fn may_overflow(&self) -> bool {
        let costs = self.problem.costs.iter().map(|(weight, term)| (*weight, term));
        let rules = self.problem.rules.iter().map(|(_, rule)| (1, rule));
        let is_large = |number: i128| number.unsigned_abs() >> 30 != 0;
        let modest_bounds = |part: &Term, operands: &[Option<Bounds>]| {
            let between = |low: Value, high: Value| Bounds { low: low.into(), high: high.into() };
            let bounds = match part {
                Term::Constant(value) => between(*value, *value),
                Term::Variable(id) => {
                    let domain = self.problem.variables[self.positions[id]].domain.live();
                    between(domain.min(), domain.max())
                }
                Term::Apply(_) => {
                    part.op()?.bounds(&operands.iter().copied().collect::<Option<Vec<_>>>()?)
                }
            };
            (!is_large(bounds.low) && !is_large(bounds.high)).then_some(bounds)
        };
        let mut terms = costs.chain(rules);
        terms.any(|(weight, term)| is_large(weight.into()) || term.fold(modest_bounds).is_none())
    }

    fn value_of(&self, term: &Term, values: &[Value], checker: Checker<'_>) -> i128 {
        let values = |id| self.positions.get(&id).map_or(0, |&position| values[position]);
        let posted = |constraint| checker.holds(constraint, &values);
        term.value(Evaluation { values: &values, posted: &posted })
    }
}
