//! Writes terms as sums of literals and nodes.

use super::Compiler;
use crate::engine::local_search::graph::node::{
    Formula, Literal, NodeId, NodeInfo, Reader, saturate,
};
use crate::engine::tabulation::Unfixed;
use dcsp_core::Value;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::Shape;
use dcsp_core::values::{Span, ValueSet};
use itertools::Itertools;

/// A sum is copied into this many others. Those that come later read it from a node.
const MAX_EXPANSIONS: u8 = 2;
/// A test for this many values of a wide domain, or fewer, is made of literals.
const MAX_WIDE_LITERALS: u64 = 8;
/// A variable of this many values, or fewer, is added as its literals.
const FEW_VALUES: u64 = 3;

#[derive(Debug, Default)]
pub struct NodeSum {
    pub constant: i64,
    pub literals: Vec<Literal>,
    pub addends: Vec<(i64, NodeId)>,
}

impl NodeSum {
    pub fn add_constant(&mut self, times: i64, number: i64) {
        self.constant = self.constant.wrapping_add(times.wrapping_mul(number));
    }

    /// Merges what is mentioned twice, and sorts the literals by variable.
    pub fn tidy(&mut self) {
        self.literals.sort_unstable_by_key(|literal| (literal.var, literal.slot));
        self.literals.dedup_by(|next, kept| {
            let is_same = next.slot == kept.slot;
            kept.amount = kept.amount.wrapping_add(if is_same { next.amount } else { 0 });
            is_same
        });
        self.literals.retain(|literal| literal.amount != 0);
        self.addends.sort_unstable_by_key(|addend| addend.1);
        self.addends.dedup_by(|next, kept| {
            kept.0 = kept.0.wrapping_add(if next.1 == kept.1 { next.0 } else { 0 });
            next.1 == kept.1
        });
        self.addends.retain(|addend| addend.0 != 0);
    }
}

impl Compiler<'_> {
    pub fn linear(&mut self, term: &Term) -> NodeSum {
        let mut sum = NodeSum::default();
        self.add(&mut sum, 1, term);
        sum
    }

    /// Adds `times` the term to `sum`.
    pub fn add(&mut self, sum: &mut NodeSum, times: i64, term: &Term) {
        if self.may_expand(term) {
            self.expand(sum, times, term);
        } else {
            let node = self.value(term);
            self.add_node(sum, times, node);
        }
    }

    /// Counts a use of `term`, and says whether its parts may still be copied.
    pub fn may_expand(&mut self, term: &Term) -> bool {
        if term.operands().len() < 2 || term.op().is_some_and(Op::is_truth) {
            return true;
        }
        let uses = self.tables.expansions.entry(term.clone()).or_default();
        *uses = uses.saturating_add(1);
        *uses <= MAX_EXPANSIONS
    }

    pub fn expand(&mut self, sum: &mut NodeSum, times: i64, term: &Term) {
        self.graph.state.work += 4;
        let op = match term {
            Term::Constant(number) => return sum.add_constant(times, *number),
            Term::Variable(id) => {
                return match self.variable(term) {
                    Some(var) if self.graph.domain(var).size <= FEW_VALUES => {
                        self.tabulate(sum, times, var, term);
                    }
                    _ => self.add_node(sum, times, self.graph.numbers[id]),
                };
            }
            Term::Apply(_) => term.op(),
        };
        match (op, term.operands()) {
            (Some(Op::Sum { coefficients, constant }), operands) => {
                sum.add_constant(times, *constant);
                for (coefficient, operand) in coefficients.iter().zip(operands) {
                    self.add(sum, times.wrapping_mul(*coefficient), operand);
                }
            }
            (Some(Op::Not), [truth]) => {
                sum.add_constant(times, 1);
                self.add(sum, times.wrapping_neg(), truth);
            }
            (Some(Op::Lookup(pieces)), [var])
                if self.variable(var).is_some_and(|var| !self.graph.domain(var).is_wide()) =>
            {
                for &(span, number) in pieces.iter().filter(|piece| piece.1 != 0) {
                    self.add_test(sum, times.wrapping_mul(number), var, &[span]);
                }
            }
            (Some(Op::In(set) | Op::Count(set)), operands) => {
                operands.iter().for_each(|operand| self.add_test(sum, times, operand, set.spans()));
            }
            (
                Some(Op::Product),
                [Term::Constant(factor), other] | [other, Term::Constant(factor)],
            ) => {
                self.add(sum, times.wrapping_mul(*factor), other);
            }
            (Some(Op::Compare(_)), [var @ Term::Variable(_), Term::Constant(_)])
                if self.variable(var).is_some() =>
            {
                if let Some(test) = self.test(term) {
                    let times = if test.is_inside { times } else { times.wrapping_neg() };
                    sum.add_constant(times, -i64::from(!test.is_inside));
                    self.add_test(sum, times, var, &[test.span]);
                }
            }
            _ => self.add_whole(sum, times, term),
        }
    }

    fn add_whole(&mut self, sum: &mut NodeSum, times: i64, term: &Term) {
        match self.unfixed(term) {
            Some(Unfixed::None) => sum.add_constant(times, self.grid(term, &[])[0]),
            Some(Unfixed::One(var)) if !self.graph.domain(var).is_wide() => {
                self.tabulate(sum, times, var, term);
            }
            _ => self.add_compound(sum, times, term),
        }
    }

    pub fn add_node(&mut self, sum: &mut NodeSum, times: i64, node: NodeId) {
        match self.bounds(node) {
            Span { low, high } if low == high => sum.add_constant(times, low),
            _ => sum.addends.push((times, node)),
        }
    }

    /// Adds `times` whether `operand` lies in one of `spans`.
    fn add_test(&mut self, sum: &mut NodeSum, times: i64, operand: &Term, spans: &[Span]) {
        self.graph.state.work += 2;
        let set = || spans.iter().copied().collect::<ValueSet>();
        if let Some(value) = self.constant(operand) {
            return sum.add_constant(times, spans.iter().any(|span| span.contains(value)).into());
        }
        let Some(var) = self.variable(operand) else {
            return self.add_whole(sum, times, &operand.clone().is_in(set()));
        };
        let domain = self.graph.domain(var);
        if !domain.is_wide() {
            let held = spans.iter().flat_map(|&span| domain.listed.within(span));
            let held = held.fold(0_u128, |bits, position| bits | 1 << position);
            let is_most = u64::from(held.count_ones()) * 2 > domain.size;
            sum.add_constant(times, is_most.into());
            let amount = if is_most { times.wrapping_neg() } else { times };
            let mut rest = if is_most { !held & (u128::MAX >> (128 - domain.size)) } else { held };
            while rest != 0 {
                let slot = self.graph.state.vars[var as usize].first_slot + rest.trailing_zeros();
                sum.literals.push(Literal { var, slot, amount });
                rest &= rest - 1;
            }
            return;
        }
        let sides = [set(), set().complement()].map(|side| side.intersection(&domain.set));
        let Some(side) = sides.iter().position(|side| side.live().size() <= MAX_WIDE_LITERALS)
        else {
            return self.add_compound(sum, times, &operand.clone().is_in(set()));
        };
        sum.add_constant(times, side as i64);
        let amount = if side == 0 { times } else { times.wrapping_neg() };
        for value in sides[side].live() {
            sum.literals.push(Literal { var, slot: self.wide_slot(var, value), amount });
        }
    }

    fn wide_slot(&mut self, var: NodeId, value: Value) -> u32 {
        let graph = &mut self.graph;
        *graph.wide_slots.entry((var, value)).or_insert_with(|| {
            let (slot, held) =
                (graph.slot_values.len() as u32, &mut graph.state.vars[var as usize]);
            graph.slot_values.push(value);
            if held.value == value {
                held.slot = slot;
            }
            slot
        })
    }

    /// Adds a term of one variable as a literal for each value, except where it has its commonest result.
    fn tabulate(&mut self, sum: &mut NodeSum, times: i64, var: NodeId, term: &Term) {
        let column = self.grid(term, &[var]);
        let counts = column.iter().sorted_unstable().dedup_with_count();
        let usual = counts.min_by_key(|run| std::cmp::Reverse(run.0)).map_or(0, |run| *run.1);
        sum.add_constant(times, usual);
        let slots = self.graph.state.vars[var as usize].first_slot..;
        for (slot, number) in slots.zip(column).filter(|&(_, number)| number != usual) {
            let amount = times.wrapping_mul(number.wrapping_sub(usual));
            sum.literals.push(Literal { var, slot, amount });
        }
    }

    /// A node whose value is `sum` passed through `shape`.
    pub fn node(&mut self, mut sum: NodeSum, shape: Shape) -> NodeId {
        sum.tidy();
        let NodeSum { constant, literals, addends } = sum;
        if let (Shape::Same, 0, [], &[(1, node)]) = (shape, constant, &*literals, &*addends) {
            return node;
        }
        let id = self.next_node();
        let (mut input, mut ends, mut steps) = (constant, [i128::from(constant); 2], 0.0);
        for group in literals.chunk_by(|a, b| a.var == b.var) {
            let is_whole = group.len() as u64 == self.graph.domain(group[0].var).size;
            let amounts = group.iter().map(|l| l.amount).chain((!is_whole).then_some(0));
            let (least, most) = amounts.minmax().into_option().unwrap_or_default();
            ends = [ends[0] + i128::from(least), ends[1] + i128::from(most)];
        }
        for &Literal { var, slot, amount } in &literals {
            let holds = self.graph.state.vars[var as usize].slot == slot;
            input = input.wrapping_add(if holds { amount } else { 0 });
            steps += (amount as f64).abs();
            self.tables.effects.push((slot, (id, amount)));
        }
        for &(coefficient, node) in &addends {
            input = input.wrapping_add(coefficient.wrapping_mul(self.graph.state.value(node)));
            let Span { low, high } = self.bounds(node);
            let [a, b] = [low, high].map(|end| i128::from(end) * i128::from(coefficient));
            ends = [ends[0].saturating_add(a.min(b)), ends[1].saturating_add(a.max(b))];
            steps += (coefficient as f64).abs() * self.graph.infos[node as usize].step;
            self.listen(node, Reader::Sum { node: id, coefficient });
        }
        let step = match shape {
            Shape::Inside(_) | Shape::Outside(_) => 1.0,
            _ => (steps / (literals.len() + addends.len()).max(1) as f64).clamp(1.0, 1e15),
        };
        let bounds = match Span::new(saturate(ends[0]), saturate(ends[1])) {
            _ if literals.is_empty() && addends.is_empty() => Span::one(shape.of(input)),
            inputs => shape.bounds(inputs),
        };
        let formula = Formula::Sum(literals.into(), addends.into());
        self.push(NodeInfo { formula, bounds, step }, shape, input)
    }
}
