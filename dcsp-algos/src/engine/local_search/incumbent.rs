//! The best plan so far. The graph's arithmetic has 64 bits and its automata may err on the safe
//! side, so a plan is judged by the terms themselves before anyone hears of it.

use super::compile::Definition;
use super::graph::Graph;
use crate::engine::subproblem::{Checker, Subproblem};
use dcsp_core::expression::{Bounds, Evaluation, Term};
use dcsp_core::{Value, VarId};
use rustc_hash::FxHashMap;

#[derive(Debug)]
pub struct Incumbent {
    /// They differ from the graph's only where it lists a variable as changed.
    pub values: Vec<Value>,
    /// What they cost, if they are a plan.
    pub cost: Option<i128>,
    /// The cost of the last plan that was reported or adopted.
    pub known: Option<i128>,
    problem: Subproblem,
    definitions: Vec<Definition>,
    positions: FxHashMap<VarId, usize>,
}

impl Incumbent {
    pub fn new(problem: &Subproblem, definitions: Vec<Definition>, graph: &Graph) -> Self {
        let values = graph.state.vars.iter().map(|var| var.value).collect();
        let positions = problem.variables.iter().map(|variable| variable.id).zip(0..).collect();
        Self { values, cost: None, known: None, problem: problem.clone(), definitions, positions }
    }

    /// Takes the graph's values if they are a better plan, and says whether they were.
    #[inline]
    pub fn follow(&mut self, graph: &mut Graph) -> bool {
        let is_better = graph.is_feasible() && self.cost.is_none_or(|cost| graph.cost < cost);
        if is_better {
            self.cost = Some(graph.cost);
            graph.changed.members().iter().for_each(|&v| self.values[v as usize] = graph.value(v));
            graph.changed.clear();
        }
        is_better
    }

    pub fn has_news(&self) -> bool {
        self.cost != self.known
    }

    /// Fills in the defined variables, and returns the true cost if it beats all that are known.
    pub fn confirm(&mut self, checker: Checker<'_>) -> Option<i128> {
        let cost = self.judge(checker);
        debug_assert!(cost == self.cost || self.may_overflow(), "a delta was wrong");
        let cost = cost.filter(|&cost| self.known.is_none_or(|known| cost < known));
        self.known = cost.or(self.known);
        self.cost = self.known;
        cost
    }

    fn judge(&mut self, checker: Checker<'_>) -> Option<i128> {
        for definition in &self.definitions {
            let value = Value::try_from(self.value_of(&definition.term, checker)).ok()?;
            self.problem.variables[definition.var].domain.live().contains(value).then_some(())?;
            self.values[definition.var] = value;
        }
        let value = |term| self.value_of(term, checker);
        self.problem.rules.iter().all(|(_, rule)| value(rule) != 0).then_some(())?;
        let costs = self.problem.costs.iter();
        let costs = costs.map(|(weight, term)| value(term).saturating_mul((*weight).into()));
        Some(costs.fold(0, i128::saturating_add))
    }

    /// Whether some part of a term can be so large that the graph may get it wrong.
    fn may_overflow(&self) -> bool {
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

    fn value_of(&self, term: &Term, checker: Checker<'_>) -> i128 {
        let values = |id| self.positions.get(&id).map_or(0, |&position| self.values[position]);
        let posted = |constraint| checker.holds(constraint, &values);
        term.value(Evaluation { values: &values, posted: &posted })
    }
}
