//! Random rules with every operator: those that a proof names have no solution.

use super::Model;
use dcsp_core::builtin::Comparison::{self, *};
use dcsp_core::expression::{Bins, Evaluation, Op, Shared, Term};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Rng, UNPLACED, VarId};
use itertools::Itertools;

const COMPARISONS: [Comparison; 6] = [Equals, DiffersFrom, LessThan, AtMost, GreaterThan, AtLeast];

struct Draw {
    rng: Rng,
    placed: Vec<Term>,
    /// It is read only by operators that know of unplaced variables.
    optional: Term,
    is_extreme: bool,
}

impl Draw {
    fn value(&mut self) -> i64 {
        if self.is_extreme && self.rng.one_in(4) {
            return [i64::MIN + 2, i64::MAX, 1 << 40, -(1 << 33)][self.rng.below(4)];
        }
        self.rng.below(9) as i64 - 3
    }

    fn set(&mut self) -> ValueSet {
        let spans =
            (0..=self.rng.below(3)).map(|_| Span::new(self.value(), self.value())).collect_vec();
        spans.into_iter().chain([Span::one(self.value())]).collect()
    }

    fn several(&mut self, least: usize, mut draw: impl FnMut(&mut Self) -> Term) -> Vec<Term> {
        (0..least + self.rng.below(3)).map(|_| draw(self)).collect()
    }

    fn member(&mut self, depth: usize) -> Term {
        if self.rng.one_in(4) { self.optional.clone() } else { self.number(depth) }
    }

    fn number(&mut self, depth: usize) -> Term {
        let depth = self.rng.below(depth + 1);
        let Some(depth) = depth.checked_sub(1) else {
            let at = self.rng.below(self.placed.len() + 1);
            return self.placed.get(at).cloned().unwrap_or_else(|| Term::Constant(self.value()));
        };
        let (two, members) =
            ([self.number(depth), self.number(depth)], self.several(2, |it| it.member(depth)));
        match self.rng.below(16) {
            0 => Term::apply(Op::Product, two),
            1 => Term::apply(Op::Quotient, [two[0].clone(), Term::Constant(self.value())]),
            2 => Term::apply(Op::Remainder, [two[0].clone(), Term::Constant(self.value())]),
            3 => Term::apply(Op::Abs, [two[0].clone()]),
            4 => Term::apply(Op::Min, two),
            5 => Term::apply(Op::Max, two),
            6 => Term::apply(Op::Element, self.several(2, |it| it.number(depth))),
            7 => Term::apply(Op::Count(self.set()), members),
            8 => Term::apply(Op::Distinct, members),
            9 => {
                let pieces = self.set().spans().iter().map(|&span| (span, self.value())).collect();
                Term::apply(Op::Lookup(pieces), [members[0].clone()])
            }
            10 => self.excess(members),
            11 => self.truth(depth),
            _ => Term::sum(two.map(|term| (self.value(), term)), self.value()),
        }
    }

    fn excess(&mut self, keys: Vec<Term>) -> Term {
        let width = if keys.len() == 4 && self.rng.one_in(2) { 2 } else { 1 };
        let mut amount = || self.value().max(0);
        let (sizes, capacity) = ((0..keys.len() / width).map(|_| amount()).collect(), amount());
        let (listed, unlimited) = if width == 1 {
            (vec![(0, amount())], Span::one(amount()).into())
        } else {
            Default::default()
        };
        Term::apply(
            Op::Excess(Shared::new(Bins { width, sizes, capacity, listed, unlimited })),
            keys,
        )
    }

    fn truth(&mut self, depth: usize) -> Term {
        let inner = depth.saturating_sub(1);
        match self.rng.below(if depth == 0 { 5 } else { 9 }) {
            0 => {
                let unplaced = self.rng.one_in(2).then_some(UNPLACED).into_iter().collect();
                self.member(depth).is_in(self.set().union(&unplaced))
            }
            1..5 => self.number(depth).compare(COMPARISONS[self.rng.below(6)], self.number(depth)),
            5 => self.truth(inner).negated(),
            6 => Term::apply(Op::And, self.several(0, |it| it.truth(inner))),
            7 => Term::apply(Op::Or, self.several(1, |it| it.truth(inner))),
            _ => Term::apply(
                Op::Cumulative,
                (0..7 + 3 * self.rng.below(2)).map(|_| self.number(0)).collect_vec(),
            ),
        }
    }
}

/// Four variables, what draws terms on them, and every way to give them values.
fn start(seed: u64) -> (Model, Draw, Vec<Vec<i64>>) {
    let (mut model, mut rng) = (Model::default(), Rng::new(seed));
    let is_extreme = rng.one_in(6);
    let mut draw = Draw { rng, placed: Vec::new(), optional: Term::FALSE, is_extreme };
    for at in 0..4 {
        let size = if at == seed % 8 { 20 } else { 0 };
        let values =
            (0..4).map(|_| draw.value()).chain(0..size).chain((at == 3).then_some(UNPLACED));
        let var = Term::Variable(model.var_in(values.collect()).id());
        if at == 3 { draw.optional = var } else { draw.placed.push(var) }
    }
    for variable in &mut model.problem.variables {
        variable.current = draw.rng.one_in(2).then(|| draw.value());
    }
    let domains = model.problem.variables.iter().map(|it| it.domain.live().iter());
    let points = domains.multi_cartesian_product().collect();
    (model, draw, points)
}

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("DCSP_ROUNDS").map_or(1000, |rounds| rounds.parse().unwrap())
}

fn value(term: &Term, point: &[i64]) -> i128 {
    term.value(Evaluation { values: &|var: VarId| point[var.index()], posted: &|_| true })
}

#[test]
fn what_is_refuted_has_no_solution() {
    let (mut refuted, mut infeasible) = (0, 0);
    for seed in seeds() {
        let (mut model, mut draw, points) = start(seed);
        // Rules are added until nothing is left, so that a contradiction takes several of them.
        let mut left = points.clone();
        while !left.is_empty() && model.problem.rules.len() < 12 {
            let rule = draw.truth(3);
            if points.iter().any(|point| value(&rule, point) == 1) || draw.rng.one_in(8) {
                left.retain(|point| value(&rule, point) == 1);
                model.add_term(rule);
            }
        }
        // A wide variable lets the proof split cases.
        let wide = model.var(0, 1 << 20);
        model.add(wide.at_least(1));
        infeasible += u32::from(left.is_empty());
        let Some(named) = model.refute(1 << 20) else { continue };
        let rules = named.iter().map(|&at| &model.problem.rules[at].1).collect_vec();
        let solution = points.iter().find(|point| rules.iter().all(|rule| value(rule, point) == 1));
        assert_eq!(solution, None, "seed {seed}: {rules:?}");
        refuted += 1;
    }
    assert!(3 * refuted > infeasible, "only {refuted} of {infeasible} are refuted");
}

#[test]
fn no_solution_costs_less_than_the_lower_bound() {
    let (mut reached, mut feasible) = (0, 0);
    for seed in seeds() {
        let (mut model, mut draw, mut points) = start(seed);
        for rule in draw.several(1, |draw| draw.truth(2)) {
            points.retain(|point| value(&rule, point) == 1);
            model.add_term(rule);
        }
        let costs = (0..2).map(|_| (draw.value() % 7, draw.number(2))).collect_vec();
        let total = Term::sum(costs.clone(), 0);
        let costs_of_plans = points.iter().map(|point| value(&total, point));
        let Some(least) = costs_of_plans.min() else { continue };
        model.problem.costs = costs;
        let floor = model.lower_bound(1 << 20);
        assert!(floor <= Some(least), "seed {seed}: {floor:?} is above {least}");
        (reached, feasible) = (reached + u32::from(floor == Some(least)), feasible + 1);
    }
    assert!(3 * reached > feasible, "only {reached} of {feasible} bounds are reached");
}

#[test]
fn a_number_next_to_unplaced_still_counts_as_a_value() {
    let mut model = Model::default();
    let optional = Term::Variable(model.var_in([UNPLACED, 0].into_iter().collect()).id());
    let opposite = Term::sum([(-1, Term::Variable(model.var(0, i64::MAX).id()))], 0);
    model.add_term(
        Term::apply(Op::Distinct, [optional, opposite]).compare(Equals, Term::Constant(2)),
    );
    assert_eq!(model.refute(1 << 20), None);
}
