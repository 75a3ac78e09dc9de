//! Small random subproblems that use every operator.

use crate::engine::subproblem::{Subproblem, Variable};
use dcsp_core::builtin::Comparison::{self, AtLeast, AtMost, DiffersFrom, Equals};
use dcsp_core::expression::{Bins, Op, Opaque, Rows, Shared, Term, Transitions};
use dcsp_core::network::Network;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Builtin, Rng, UNPLACED, Value, Var, VarId};
use itertools::Itertools;

const COMPARISONS: [Comparison; 6] =
    [Equals, DiffersFrom, AtMost, AtLeast, Comparison::LessThan, Comparison::GreaterThan];

/// The kinds of domains that a problem has beside small ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Domains {
    Small,
    Wide,
    /// Near the ends of 64 bits.
    Huge,
}

pub struct Generator {
    rng: Rng,
    problem: Subproblem,
    /// Numbers that were made before, to be shared.
    made: Vec<Term>,
}

impl Generator {
    pub fn problem(seed: u64, domains: Domains) -> Subproblem {
        let mut network = Network::<Builtin>::default();
        Self::problem_on(seed, domains, |values| network.add_var(values).unwrap())
    }

    pub fn problem_on(
        seed: u64,
        domains: Domains,
        mut add_var: impl FnMut(&ValueSet) -> VarId,
    ) -> Subproblem {
        let mut it = Self { rng: Rng::new(seed), problem: Subproblem::default(), made: Vec::new() };
        for index in 0..5 {
            let mut values = (0..1 + it.rng.below(5)).map(|_| it.small()).collect_vec();
            values.extend((index > 0 && it.rng.one_in(4)).then_some(UNPLACED));
            let extra = match domains {
                Domains::Wide if it.rng.one_in(2) => Span::new(-70, 70),
                Domains::Huge if it.rng.one_in(2) => Span::above(Value::MAX - 2),
                Domains::Huge if it.rng.one_in(2) => Span::above(UNPLACED + 1),
                _ => Span::one(values[0]),
            };
            let domain = values.into_iter().collect::<ValueSet>().union(&extra.into());
            let (id, current) = (add_var(&domain), Some(it.small()));
            let (reference, hint, is_defined) = (current, None, it.rng.one_in(4));
            it.problem.variables.push(Variable {
                id,
                domain,
                current,
                reference,
                hint,
                is_defined,
            });
        }
        for _ in 0..it.rng.below(4) {
            let rule = it.truth(3);
            it.problem.rules.push((None, rule));
        }
        for _ in 0..it.rng.below(5) {
            let cost = (it.small(), it.number(3));
            it.problem.costs.push(cost);
        }
        it.problem
    }

    fn small(&mut self) -> i64 {
        self.rng.below(7) as i64 - 2
    }

    fn set(&mut self) -> ValueSet {
        let spans = (0..1 + self.rng.below(2)).map(|_| match self.rng.below(5) {
            0 => Span::below(self.small()),
            1 => Span::above(self.small()),
            _ => Span::new(self.small(), self.small()),
        });
        spans.collect()
    }

    fn some(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> Term) -> Vec<Term> {
        (0..1 + self.rng.below(most)).map(|_| make(self)).collect()
    }

    fn variable(&mut self, may_be_unplaced: bool) -> Term {
        let fits = |v: &&Variable| may_be_unplaced || v.domain.live().min() != UNPLACED;
        let fitting = self.problem.variables.iter().filter(fits).collect_vec();
        Term::Variable(fitting[self.rng.below(fitting.len())].id)
    }

    /// An operand of an operator that knows about unplaced variables.
    fn member(&mut self, depth: u32) -> Term {
        if self.rng.one_in(4) { self.number(depth) } else { self.variable(true) }
    }

    fn numbers(&mut self, count: usize, depth: u32) -> Vec<Term> {
        (0..count).map(|_| self.number(depth)).collect()
    }

    fn number(&mut self, depth: u32) -> Term {
        let Some(depth) = depth.checked_sub(1 + self.rng.below(2) as u32) else {
            let is_constant = self.rng.one_in(4);
            return if is_constant { Term::Constant(self.small()) } else { self.variable(false) };
        };
        let (op, operands) = match self.rng.below(15) {
            0 | 1 => {
                let operands = self.some(3, |it| it.number(depth));
                let coefficients = operands.iter().map(|_| self.small()).collect();
                (Op::Sum { coefficients, constant: self.small() }, operands)
            }
            2 => (Op::Product, self.numbers(2, depth)),
            3 if self.rng.one_in(2) => (Op::Quotient, self.numbers(2, depth)),
            3 => (Op::Remainder, self.numbers(2, depth)),
            4 => (Op::Power, vec![self.number(0), Term::Constant(self.small().min(2))]),
            5 => (Op::Abs, self.numbers(1, depth)),
            6 => (Op::Min, self.some(3, |it| it.number(depth))),
            7 => (Op::Max, self.some(3, |it| it.number(depth))),
            8 => (Op::Distinct, self.some(4, |it| it.member(depth))),
            9 => (Op::Element, self.numbers(4, depth)),
            10 => {
                let pieces = self.set().spans().iter().map(|&span| (span, self.small())).collect();
                (Op::Lookup(pieces), vec![self.member(depth)])
            }
            11 => (Op::Count(self.set()), self.some(4, |it| it.member(depth))),
            12 => return self.excess(depth),
            13 if !self.made.is_empty() => {
                return self.made[self.rng.below(self.made.len())].clone();
            }
            _ => return self.truth(depth),
        };
        self.made.push(Term::apply(op, operands));
        self.made[self.made.len() - 1].clone()
    }

    fn excess(&mut self, depth: u32) -> Term {
        let (width, is_plain) = (1 + self.rng.below(2), self.rng.one_in(2));
        let mut size = || if is_plain { 1 } else { self.small().abs() };
        let (sizes, capacity) = (vec![size(), size(), size()], size());
        let listed = if is_plain { Vec::new() } else { vec![(self.small(), 2)] };
        let unlimited = if is_plain { ValueSet::default() } else { self.set() };
        let bins = Shared::new(Bins { width, sizes, capacity, listed, unlimited });
        Term::apply(Op::Excess(bins), (0..3 * width).map(|_| self.member(depth)).collect_vec())
    }

    fn truth(&mut self, depth: u32) -> Term {
        let (below, how) = (depth.saturating_sub(1), COMPARISONS[self.rng.below(6)]);
        match self.rng.below(if depth == 0 { 4 } else { 14 }) {
            0 => self.member(depth).is_in(self.set()),
            1 => self.number(depth).compare(how, self.number(depth)),
            2 => self.gap(how),
            3 => self.variable(false).compare(Equals, self.number(depth)),
            4 => self.truth(below).negated(),
            5 => Term::apply(Op::And, self.some(3, |it| it.truth(below))),
            6 | 7 => Term::apply(Op::Or, self.some(3, |it| it.truth(below))),
            8 => {
                let (width, rows) = (1 + self.rng.below(3), self.rng.below(30));
                let cell = |_| Some(self.small()).filter(|_| !self.rng.one_in(6));
                let cells = (0..width * rows).map(cell).collect();
                Term::apply(
                    Op::Table(Shared::new(Rows { width, cells })),
                    self.numbers(width, below),
                )
            }
            9 => {
                let arc = |_| (self.rng.below(3) as u32, self.small(), self.rng.below(3) as u32);
                let arcs = (0..25).map(arc).sorted().dedup().collect();
                let accepting = (0..3).map(|_| !self.rng.one_in(3)).collect();
                let automaton = Shared::new(Transitions { start: 0, accepting, arcs });
                Term::apply(Op::Regular(automaton), self.some(6, |it| it.number(0)))
            }
            10 => Term::apply(Op::Cumulative, self.numbers(10, below.min(1))),
            11 => self.excess(below).compare(AtMost, Term::Constant(0)),
            12 => Term::apply(Op::Distinct, [(); 3].map(|()| self.member(below)))
                .compare(Equals, Term::Constant(3)),
            _ => self.opaque(),
        }
    }

    /// A rule on the difference or the distance of two variables, which holds if one is unplaced.
    fn gap(&mut self, how: Comparison) -> Term {
        let (x, y) = (self.variable(true), self.variable(true));
        let difference = Term::sum([(1, x.clone()), (-1, y.clone())], self.small());
        let gap = if self.rng.one_in(2) { Term::apply(Op::Abs, [difference]) } else { difference };
        let [x, y] = [x, y].map(|var| var.is_in(Span::one(UNPLACED).into()));
        Term::apply(Op::Or, [x, y, gap.compare(how, Term::Constant(self.small()))])
    }

    fn opaque(&mut self) -> Term {
        let first = self.rng.below(3);
        let ids = self.problem.variables[first..first + 3].iter().map(|v| v.id).collect_vec();
        let rule = dcsp_core::builtin::all_different(ids.iter().map(|&id| Var::<i64>::from_id(id)));
        Term::apply(
            Op::Holds(Opaque::Owned(Shared::new(rule.into()))),
            ids.into_iter().map(Term::Variable),
        )
    }
}
