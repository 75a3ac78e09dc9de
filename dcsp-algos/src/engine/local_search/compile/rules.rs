//! Rules become nodes of violation with weights.

use super::Compiler;
use super::linear::Linear;
use super::values::Test;
use crate::engine::local_search::graph::node::{NodeId, Shape};
use dcsp_core::UNPLACED;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Bins, Op, Rows, Shared, Term};
use dcsp_core::values::{Span, ValueSet};
use itertools::Itertools;

/// This many variables that must differ, or fewer, are kept apart in pairs.
const FEW_ITEMS: usize = 8;
/// The same, where they have too many values for bins.
const MAX_PAIRED_ITEMS: usize = 256;
/// A table of this many cells, or fewer, is written out as a disjunction.
const FEW_CELLS: usize = 48;

impl Compiler<'_> {
    /// Makes it a rule that `truth` is as `wanted`. Each part that can be broken has its own weight.
    pub fn require(&mut self, truth: &Term, wanted: bool) {
        match (truth.op(), truth.operands()) {
            (Some(Op::Not), [inner]) => return self.require(inner, !wanted),
            _ if self.require_pair(truth, wanted) => return,
            (Some(op @ (Op::And | Op::Or)), parts) if wanted == (*op == Op::And) => {
                if self.tables.required.insert((truth.clone(), wanted)) {
                    parts.iter().for_each(|part| self.require(part, wanted));
                }
                return;
            }
            (Some(Op::Table(rows)), operands) if rows.cells.len() <= FEW_CELLS => {
                return self.require(&written_out(rows, operands), wanted);
            }
            _ => {}
        }
        if self.require_room(truth, wanted).is_none() {
            let node = self.violation(truth, wanted);
            self.weigh(node);
        }
    }

    pub fn weigh(&mut self, node: NodeId) {
        let step = self.graph.infos[node as usize].step;
        self.graph.state.nodes[node as usize].weight = 1.0 / step;
    }

    /// Takes a rule that no bin is overfull, or that all of some values differ.
    fn require_room(&mut self, truth: &Term, wanted: bool) -> Option<()> {
        truth.operands().iter().find(|x| matches!(x.op(), Some(Op::Excess(_) | Op::Distinct)))?;
        let Test { quantity, span, is_inside } = self.test(truth)?;
        let (items, count) = (quantity.operands(), quantity.operands().len());
        let bins = match quantity.op().filter(|_| is_inside == wanted)? {
            Op::Excess(bins) if span.low <= 0 && span.high == 0 => bins.clone(),
            Op::Distinct
                if span.low == count as i64 && !items.iter().any(|x| self.is_optional(x)) =>
            {
                let (sizes, listed, unlimited) = (vec![1; count], Vec::new(), ValueSet::default());
                Shared::new(Bins { width: 1, sizes, capacity: 1, listed, unlimited })
            }
            _ => return None,
        };
        let all_differ = (bins.width, bins.capacity) == (1, 1)
            && bins.sizes.iter().all(|&size| size == 1)
            && bins.listed.is_empty()
            && bins.unlimited.spans().is_empty();
        if !(all_differ && count <= FEW_ITEMS)
            && let Some(nodes) = self.bins(&Op::Excess(bins), items)
        {
            nodes.for_each(|bin| self.weigh(bin));
            return Some(());
        }
        (all_differ && count <= MAX_PAIRED_ITEMS).then_some(())?;
        for (a, b) in items.iter().tuple_combinations() {
            let guards = [a, b].into_iter().filter(|x| self.is_optional(x));
            let guards = guards.map(|x| x.clone().is_in(Span::one(UNPLACED).into()));
            let parts = guards.chain([a.clone().compare(Comparison::DiffersFrom, b.clone())]);
            self.require(&Term::any(parts.collect_vec()), true);
        }
        Some(())
    }

    fn is_optional(&self, term: &Term) -> bool {
        self.variable(term).is_some_and(|var| self.graph.domain(var).is_optional())
    }

    /// A node that is 0 while `truth` is as `wanted`, and else says how far it is from that.
    pub fn violation(&mut self, truth: &Term, wanted: bool) -> NodeId {
        let key = (truth.clone(), wanted);
        if let Some(&node) = self.tables.violations.get(&key) {
            return node;
        }
        let node = self.new_violation(truth, wanted);
        self.tables.violations.insert(key, node);
        node
    }

    fn new_violation(&mut self, truth: &Term, wanted: bool) -> NodeId {
        let (sum, allowed) = match (truth.op(), truth.operands()) {
            (Some(Op::Not), [inner]) => return self.violation(inner, !wanted),
            (Some(Op::Regular(automaton)), letters @ [_, ..]) if wanted => {
                return self.word(automaton, letters);
            }
            (Some(Op::Cumulative), operands) if wanted => return self.resource(operands),
            (Some(op @ (Op::And | Op::Or)), parts) => {
                let (needs_all, has_degrees) =
                    (wanted == (*op == Op::And), parts.iter().any(|part| self.has_degrees(part)));
                let nodes = parts.iter().filter(|_| has_degrees);
                let nodes = nodes.map(|part| self.violation(part, wanted)).collect_vec();
                match (has_degrees, needs_all) {
                    (false, true) => (self.count(parts, !wanted), Span::below(1)),
                    (false, false) => (self.count(parts, wanted), Span::above(0)),
                    (true, false) => return self.apply(&Op::Min, nodes.into()),
                    (true, true) => {
                        let addends = nodes.into_iter().map(|node| (1, node)).collect();
                        (Linear { addends, ..Linear::default() }, Span::below(1))
                    }
                }
            }
            _ => match self.range(truth, wanted) {
                Some((quantity, span)) => (self.linear(&quantity), span),
                None => (self.linear(truth), Span::one(wanted.into())),
            },
        };
        self.node(sum, Shape::Distance(allowed))
    }

    /// The quantity that must lie in a span for `truth` to be as `wanted`, if distances mean
    /// something for it. They do not for a variable whose values may be mere names.
    fn range(&self, truth: &Term, wanted: bool) -> Option<(Term, Span)> {
        let Test { quantity, span, is_inside } = self.test(truth)?;
        let domain = self.variable(&quantity).map(|var| self.graph.domain(var));
        if domain.is_some_and(|domain| domain.is_optional() || !domain.is_wide()) {
            return None;
        }
        let span = match (span.low, span.high) {
            _ if is_inside == wanted => span,
            (i64::MIN, high) => Span::above(high),
            (low, i64::MAX) => Span::below(low),
            _ => return None,
        };
        (!span.is_empty()).then_some((quantity, span))
    }

    fn has_degrees(&self, truth: &Term) -> bool {
        match (truth.op(), truth.operands()) {
            (Some(Op::Not), [inner]) => self.has_degrees(inner),
            (Some(Op::And | Op::Or), _) => truth.depth() > 2,
            (Some(Op::Regular(_) | Op::Cumulative), _) => true,
            _ => self.range(truth, true).is_some(),
        }
    }
}

fn written_out(rows: &Rows, operands: &[Term]) -> Term {
    Term::any(rows.iter().map(|row| {
        let cells = row.iter().zip(operands);
        Term::all(cells.filter_map(|(&cell, x)| Some(x.clone().is_in(Span::one(cell?).into()))))
    }))
}
