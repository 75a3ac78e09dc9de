//! Rules become nodes of violation with weights.

use super::Compiler;
use super::linear::NodeSum;
use crate::engine::local_search::graph::MAX_BLAMES;
use crate::engine::local_search::graph::node::{Formula, NodeId};
use dcsp_core::expression::{Op, Opaque, Term};
use dcsp_core::global::Shape;
use dcsp_core::values::Span;

impl Compiler<'_> {
    /// Makes it a rule that `truth` is as `wanted`. Each part that can be broken has its own weight.
    pub fn require(&mut self, truth: &Term, wanted: bool) {
        match (truth.op(), truth.operands()) {
            (Some(Op::Not), [inner]) => self.require(inner, !wanted),
            _ if self.require_pair(truth, wanted) => {}
            (Some(op @ (Op::And | Op::Or)), parts) if wanted == (*op == Op::And) => {
                if self.tables.required.insert((truth.clone(), wanted)) {
                    parts.iter().for_each(|part| self.require(part, wanted));
                }
            }
            (Some(&Op::Holds(Opaque::Posted(rule))), scope)
                if wanted && self.unfixed(truth).is_none() =>
            {
                let formula = Formula::Posted(rule, self.values(scope));
                let node = self.recomputed(formula, Span::new(0, MAX_BLAMES as i64));
                self.weigh(node);
            }
            _ if self.require_global(truth, wanted).is_some() => {}
            _ => {
                let degree = truth
                    .violation_with(wanted, &mut |part, wanted| self.special_degree(part, wanted));
                let node = self.degree(&degree);
                self.weigh(node);
            }
        }
    }

    pub fn weigh(&mut self, node: NodeId) {
        let step = self.graph.infos[node as usize].step;
        let node = &mut self.graph.state.nodes[node as usize];
        (node.is_rule, node.weight) = (true, 1.0 / step);
    }

    /// Takes a global in simpler terms, or part by part if none of them may have any amount.
    fn require_global(&mut self, truth: &Term, wanted: bool) -> Option<()> {
        let (term, global, allowed) = truth.as_global(wanted)?;
        if let Some(simpler) = global.decompose(term.operands(), allowed, self) {
            self.require(&simpler, true);
            return Some(());
        }
        let is_nothing = || allowed.low <= 0 && allowed.high == 0 && term.bounds(self).low >= 0;
        if global.is_truth() { wanted } else { is_nothing() }.then_some(())?;
        let parts = self.parts(term.op()?, term.operands());
        if parts.clone().all(|part| self.bounds(part).low >= 0) {
            parts.for_each(|part| self.weigh(part));
        } else {
            let total =
                NodeSum { addends: parts.map(|part| (1, part)).collect(), ..NodeSum::default() };
            let node = self.node(total, Shape::Distance(Span::one(0)));
            self.weigh(node);
        }
        Some(())
    }

    /// A tracker knows more degrees than a price has. And the few values of a variable may be mere
    /// names, among which none is nearer than another.
    fn special_degree(&mut self, truth: &Term, wanted: bool) -> Option<Term> {
        let is_name =
            |var| self.graph.domain(var).is_optional() || !self.graph.domain(var).is_wide();
        if self.test(truth).and_then(|test| self.variable(&test.quantity)).is_some_and(is_name) {
            return Some(if wanted { truth.clone().negated() } else { truth.clone() });
        }
        wanted.then(|| self.tracked_violation(truth))?
    }

    /// The node of a degree of violation. That of a clause is one sum.
    fn degree(&mut self, degree: &Term) -> NodeId {
        let (truth, is_negated) = match (degree.op(), degree.operands()) {
            (Some(Op::Not), [inner]) => (inner, true),
            _ => (degree, false),
        };
        let (sum, allowed) = match truth.op() {
            Some(op @ (Op::And | Op::Or)) if is_negated == (*op == Op::Or) => {
                (self.count(truth.operands(), is_negated), Span::above(0))
            }
            op if is_negated || op.is_none_or(Op::is_truth) => {
                (self.linear(truth), Span::one(is_negated.into()))
            }
            _ => return self.value(degree),
        };
        self.node(sum, Shape::Distance(allowed))
    }
}
