//! The best plan that the graph has stood on.

use super::graph::Graph;
use super::verifier::Verifier;
use crate::engine::subproblem::Checker;
use dcsp_core::Value;

#[derive(Debug)]
pub struct Incumbent {
    /// They differ from the graph's only where it lists a variable as changed.
    pub values: Vec<Value>,
    /// What they cost, if they are a plan.
    pub cost: Option<i128>,
    /// The cost of the last plan that was reported or adopted.
    pub known: Option<i128>,
    verifier: Verifier,
}

impl Incumbent {
    pub fn new(verifier: Verifier, graph: &Graph) -> Self {
        let values = graph.state.vars.iter().map(|var| var.value).collect();
        Self { values, cost: None, known: None, verifier }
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
        let is_valid = self.verifier.broken_rules(&mut self.values, checker).is_empty();
        let cost = is_valid.then(|| self.verifier.cost(&self.values, checker));
        debug_assert!(cost == self.cost || self.verifier.may_overflow(), "a delta was wrong");
        let cost = cost.filter(|&cost| self.known.is_none_or(|known| cost < known));
        self.known = cost.or(self.known);
        self.cost = self.known;
        cost
    }
}
