//! Why a formula is false: from the whole down to the lost values of the parts that make it so.

use super::program::{Membership, Part, Program, Scratch};
use crate::builtin::Comparison;
use crate::builtin::parts::refute::{Evidence, Refute};
use crate::expression::{Bins, Bounds, Op, Term};
use crate::values::{Span, ValueSet};
use itertools::Itertools;

impl Program {
    /// It goes on from the last [`enclose`](Self::enclose), which found the whole false on `evidence`.
    pub fn cite_falsehood(&self, evidence: &mut dyn Evidence) {
        let Scratch { bounds, wanted, .. } = &mut *self.scratch.borrow_mut();
        wanted.clear();
        wanted.resize(bounds.len(), Bounds::ALL);
        let mut proof = Proof { program: self, bounds, wanted, evidence };
        proof.show(bounds.len() - 1, Bounds::at_most(0));
        (0..bounds.len()).rev().for_each(|part| proof.step(part));
    }
}

struct Proof<'a> {
    program: &'a Program,
    bounds: &'a [Bounds],
    /// What each part must be shown to lie within. It covers the part's bounds.
    wanted: &'a mut [Bounds],
    evidence: &'a mut dyn Evidence,
}

impl Proof<'_> {
    fn show(&mut self, part: Part, within: Bounds) {
        self.wanted[part] = self.wanted[part].intersection(within);
    }

    fn show_exactly(&mut self, part: Part) {
        self.show(part, self.bounds[part]);
    }

    fn step(&mut self, part: Part) {
        let (program, goal) = (self.program, self.wanted[part]);
        let op = match program.term(part) {
            _ if goal == Bounds::ALL => return,
            Term::Constant(_) => return,
            &Term::Variable(var) => {
                let Span { low, high } = goal.values();
                return self.cite(var, [Span::below(low), Span::above(high)]);
            }
            Term::Apply(node) => &node.op,
        };
        if op.is_truth() && goal.covers(Bounds::TRUTHS) {
            return;
        }
        let (at, holds) = (|position| program.operand(part, position), goal.low >= 1);
        if let Some(Membership { var, set, inside, source }) = program.membership(part, self.bounds)
        {
            source.into_iter().for_each(|source| self.show_exactly(source));
            return if inside == holds {
                self.cite(var, set.gaps())
            } else {
                self.cite(var, set.spans())
            };
        }
        match (op, program.term(part).operands()) {
            (Op::Sum { coefficients, .. }, _) => self.addends(part, coefficients, goal),
            (Op::Min | Op::And, _) => {
                self.extremum(part, Bounds::at_least(goal.low), Bounds::at_most(goal.high))
            }
            (Op::Max | Op::Or, _) => {
                self.extremum(part, Bounds::at_most(goal.high), Bounds::at_least(goal.low))
            }
            (Op::Excess(bins), _) if goal.high == Bounds::ALL.high => {
                self.overfull(part, bins, goal.low)
            }
            (Op::Element, _) => {
                self.show_exactly(at(0));
                let picked = program.operands(part).skip(1).zip(0..);
                let index = self.bounds[at(0)];
                picked
                    .filter(|&(_, at)| index.contains(at))
                    .for_each(|(entry, _)| self.show(entry, goal));
            }
            (Op::Lookup(pieces), &[Term::Variable(var)]) => {
                let fitting = |wanted| {
                    pieces
                        .iter()
                        .filter(move |piece| goal.contains(piece.1.into()) == wanted)
                        .map(|piece| piece.0)
                };
                if goal.contains(0) {
                    self.cite(var, fitting(false));
                } else {
                    self.cite(var, fitting(true).collect::<ValueSet>().live().gaps());
                }
            }
            (&Op::Compare(how), _) => {
                self.sides(at(0), if holds { how } else { how.negated() }, at(1))
            }
            (Op::Not, _) => {
                self.show(at(0), if holds { Bounds::at_most(0) } else { Bounds::at_least(1) })
            }
            _ if !holds && op.owned_rule().is_some_and(|rule| rule.refute(self.evidence)) => {}
            _ => program.operands(part).for_each(|operand| self.show_exactly(operand)),
        }
    }

    fn cite(&mut self, var: crate::VarId, lost: impl IntoIterator<Item = Span>) {
        let lost = lost.into_iter().filter(|span| !span.is_empty());
        lost.for_each(|span| self.evidence.cite_span(var, span));
    }

    /// Only the ends of the addends that face the goal's ends count.
    fn addends(&mut self, sum: Part, coefficients: &[i64], goal: Bounds) {
        let ends = [goal.low > Bounds::ALL.low, goal.high < Bounds::ALL.high];
        for (addend, &times) in
            self.program.operands(sum).zip(coefficients).filter(|(_, times)| **times != 0)
        {
            if ends[usize::from(times < 0)] {
                self.show(addend, Bounds::at_least(self.bounds[addend].low));
            }
            if ends[usize::from(times > 0)] {
                self.show(addend, Bounds::at_most(self.bounds[addend].high));
            }
        }
    }

    /// All operands lie in `each`, and some operand in `one`.
    fn extremum(&mut self, part: Part, each: Bounds, one: Bounds) {
        let mut operands = self.program.operands(part);
        operands.clone().for_each(|operand| self.show(operand, each));
        if let Some(witness) = operands.find(|&operand| one.covers(self.bounds[operand])) {
            self.show(witness, one);
        }
    }

    /// The items in overfull bins make an excess of at least `least`.
    fn overfull(&mut self, part: Part, bins: &Bins, least: i128) {
        let (program, bounds) = (self.program, self.bounds);
        let known = |position| bounds[program.operand(part, position)].fixed();
        let loads = bins.loads(known);
        let keys = (0..bins.sizes.len()).filter_map(|item| Some((item, bins.key(item, known)?)));
        let mut guilty =
            keys.filter(|(_, key)| loads.room(key).is_some_and(|room| room < 0)).collect_vec();
        if let (1, Some((_, first))) = (least, guilty.first().cloned()) {
            guilty.retain(|(_, key)| *key == first);
        }
        for position in
            guilty.into_iter().flat_map(|(item, _)| (item * bins.width..).take(bins.width))
        {
            self.show_exactly(program.operand(part, position));
        }
    }

    fn sides(&mut self, left: Part, how: Comparison, right: Part) {
        let (low, high) = match how {
            Comparison::Equals => {
                return [left, right].into_iter().for_each(|side| self.show_exactly(side));
            }
            Comparison::DiffersFrom if self.bounds[left].high < self.bounds[right].low => {
                (left, right)
            }
            Comparison::LessThan | Comparison::AtMost => (left, right),
            _ => (right, left),
        };
        // The room between the sides goes to one that is not a constant, which then has less to show.
        let gap = i128::from(!how.holds(0, 0));
        let is_constant = matches!(self.program.term(low), Term::Constant(_));
        let ceiling = if is_constant { self.bounds[low].high } else { self.bounds[high].low - gap };
        self.show(low, Bounds::at_most(ceiling));
        self.show(high, Bounds::at_least(ceiling + gap));
    }
}
