//! Rules become nodes of violation with weights, and costs become prices.

use super::Compiler;
use super::linear::Linear;
use super::values::Test;
use crate::engine::local_search::graph::node::{NodeId, Origin, Reader, Shape, Source};
use crate::engine::local_search::graph::resource::Resource;
use crate::engine::local_search::graph::word::{Automaton, Word};
use dcsp_core::UNPLACED;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Bins, Op, Rows, Shared, Term, Transitions};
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
        let step = self.graph.origins[node as usize].step;
        self.graph.state.nodes[node as usize].weight = 1.0 / step;
    }

    /// Takes a rule that no bin is overfull, or that all of some values differ.
    fn require_room(&mut self, truth: &Term, wanted: bool) -> Option<()> {
        truth.operands().iter().find(|x| matches!(x.op(), Some(Op::Excess(_) | Op::Distinct)))?;
        let Test { quantity, span, is_inside } = self.test(truth)?;
        let (items, count) = (quantity.operands(), quantity.operands().len());
        let is_optional = |x| self.variable(x).is_some_and(|x| self.graph.domain(x).is_optional());
        let bins = match quantity.op().filter(|_| is_inside == wanted)? {
            Op::Excess(bins) if span.low <= 0 && span.high == 0 => bins.clone(),
            Op::Distinct if span.low == count as i64 && !items.iter().any(is_optional) => {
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
            let may_be_left_out =
                |x: &&Term| self.variable(x).is_some_and(|x| self.graph.domain(x).is_optional());
            let guards = [a, b].into_iter().filter(may_be_left_out);
            let guards = guards.map(|x| x.clone().is_in(Span::one(UNPLACED).into()));
            let parts = guards.chain([a.clone().compare(Comparison::DiffersFrom, b.clone())]);
            self.require(&Term::any(parts.collect_vec()), true);
        }
        Some(())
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

    fn word(&mut self, transitions: &Shared<Transitions>, letters: &[Term]) -> NodeId {
        let automata = &mut self.graph.automata;
        let automaton = *self.tables.automata.entry(transitions.clone()).or_insert_with(|| {
            self.graph.state.work += 2 * transitions.arcs.len() as u64;
            automata.push(Automaton::new(transitions));
            automata.len() - 1
        });
        let (letters, number) = (self.values(letters), self.graph.words.len() as u32);
        let bounds = Span::new(0, letters.len() as i64);
        let id =
            self.push(Origin { source: Source::Word(number), bounds, step: 1.0 }, Shape::Same, 0);
        let mut word = Word::new(&mut self.graph.state, id, letters.clone(), automaton);
        for (position, letter) in (0..).zip(letters) {
            self.listen(letter, Reader::Letter { word: number, position });
            word.update(&mut self.graph.state, &self.graph.automata, position as usize);
        }
        self.graph.words.push(word);
        self.graph.state.nodes[id as usize].value = self.graph.evaluate(id, self.checker);
        id
    }

    fn resource(&mut self, operands: &[Term]) -> NodeId {
        let (operands, resource) = (self.values(operands), self.graph.resources.len() as u32);
        for (operand, &node) in (0..).zip(&operands) {
            self.listen(node, Reader::Task { resource, operand });
        }
        let heights = operands[1..].iter().skip(2).step_by(3);
        let total: f64 = heights.clone().map(|&height| self.bounds(height).high as f64).sum();
        let step = (total / heights.count().max(1) as f64).max(1.0);
        let origin = Origin { source: Source::Resource(resource), bounds: Span::above(-1), step };
        let id = self.push(origin, Shape::Distance(Span::one(0)), 0);
        self.graph.resources.push(Resource::new(&mut self.graph.state, id, operands));
        self.graph.state.nodes[id as usize].value = self.graph.evaluate(id, self.checker);
        id
    }

    /// Adds `weight` times the term to the cost.
    pub fn charge(&mut self, cost: &mut Linear, weight: i64, term: &Term) {
        match (term.op(), term.operands()) {
            (Some(Op::Sum { coefficients, constant }), operands) if self.may_expand(term) => {
                cost.add_constant(weight, *constant);
                for (coefficient, operand) in coefficients.iter().zip(operands) {
                    self.charge(cost, weight.wrapping_mul(*coefficient), operand);
                }
            }
            (Some(Op::Not), [truth]) => {
                cost.add_constant(weight, 1);
                self.charge(cost, weight.wrapping_neg(), truth);
            }
            _ if self.charge_pair(cost, weight, term) => {}
            _ => self.add(cost, weight, term),
        }
    }

    /// Each variable's literals become one node, so that a search can see that it is costly.
    pub fn put_prices(&mut self, mut cost: Linear) {
        cost.tidy();
        self.graph.cost = cost.constant.into();
        for group in cost.literals.chunk_by(|a, b| a.var == b.var) {
            let own = Linear { literals: group.to_vec(), ..Linear::default() };
            cost.addends.push((1, self.node(own, Shape::Same)));
        }
        for (price, id) in cost.addends {
            let node = &mut self.graph.state.nodes[id as usize];
            node.price = price;
            node.is_read |= (id as usize) < self.graph.state.vars.len();
        }
    }
}

fn written_out(rows: &Rows, operands: &[Term]) -> Term {
    Term::any(rows.iter().map(|row| {
        let cells = row.iter().zip(operands);
        Term::all(cells.filter_map(|(&cell, x)| Some(x.clone().is_in(Span::one(cell?).into()))))
    }))
}
