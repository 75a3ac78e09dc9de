//! What the kit does not ask for: that the rules prune, cite little and blame few.

use dcsp::builtin::*;
use dcsp::constraint::*;
use dcsp::{Builtin, Constraint, Solver, Value, Var, VarId};
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

const DECLARED: Span = Span::new(0, 9);

/// Variables declared on 0..=9, each narrowed to a range or resting on a value.
struct Bench {
    /// The values that are left, as ranges that do not touch.
    domains: Vec<Vec<Span>>,
    resting: Vec<Option<Value>>,
    cited: BTreeSet<usize>,
}

impl Bench {
    fn new<const N: usize>(domains: [RangeInclusive<Value>; N]) -> (Self, [Var<i64>; N]) {
        let mut solver = Solver::<()>::new();
        let domains = domains.iter().map(|it| vec![Span::new(*it.start(), *it.end())]).collect();
        let bench = Self { domains, resting: vec![None; N], cited: BTreeSet::new() };
        (bench, [(); N].map(|()| solver.add_var(0..=9).unwrap()))
    }
}

impl View for Bench {
    fn domain(&self, var: VarId) -> Live<'_> {
        Live::from_spans(&self.domains[var.index()])
    }
}

impl Domains for Bench {
    fn remove_span(&mut self, var: VarId, gone: Span) -> Result<(), Wipeout> {
        if !gone.is_empty() {
            let sides = [Span::below(gone.low), Span::above(gone.high)];
            let left = sides.iter().flat_map(|&side| self.domain(var).spans_within(side));
            self.domains[var.index()] = left.collect();
        }
        if self.domain(var).is_empty() { Err(Wipeout) } else { Ok(()) }
    }

    fn spend(&mut self, _: u64) -> Result<(), Wipeout> {
        Ok(())
    }
}

impl Reason for Bench {
    fn cite_span(&mut self, var: VarId, span: Span) {
        let span = span.intersection(DECLARED);
        if (span.low..=span.high).any(|value| !self.domain(var).contains(value)) {
            self.cited.insert(var.index());
        }
    }
}

impl Resting for Bench {
    fn value(&self, var: VarId) -> Option<Value> {
        self.resting[var.index()]
    }
}

/// What one `prune` leaves of the first variable.
fn pruned<const N: usize>(
    domains: [RangeInclusive<Value>; N],
    rule: impl FnOnce([Var<i64>; N]) -> Builtin,
) -> Vec<Value> {
    let (mut bench, vars) = Bench::new(domains);
    rule(vars).prune(&mut bench).unwrap();
    bench.domain(vars[0].id()).iter().collect()
}

/// The variables that are cited for the first one losing `value`.
fn cited<const N: usize>(
    value: Value,
    domains: [RangeInclusive<Value>; N],
    rule: impl FnOnce([Var<i64>; N]) -> Builtin,
) -> Vec<usize> {
    let (mut bench, vars) = Bench::new(domains);
    rule(vars).explain(Some(Pruning::new(vars[0].id(), Live::one(value))), &mut bench);
    bench.cited.into_iter().collect()
}

/// A rule that has heard of these resting values, of which a negative one stands for none.
fn rested<const N: usize>(
    values: [Value; N],
    rule: impl FnOnce([Var<i64>; N]) -> Builtin,
) -> (Builtin, Bench, [Var<i64>; N]) {
    let (mut bench, vars) = Bench::new(values.map(|_| 0..=9));
    let mut rule = rule(vars);
    for (var, value) in vars.iter().zip(values).filter(|&(_, value)| value >= 0) {
        bench.resting[var.id().index()] = Some(value);
        rule.moved(var.id(), None, Some(value));
    }
    (rule, bench, vars)
}

fn blamed<const N: usize>(
    values: [Value; N],
    rule: impl FnOnce([Var<i64>; N]) -> Builtin,
) -> Vec<usize> {
    let ((rule, bench, _), mut blamed) = (rested(values, rule), BTreeSet::new());
    assert!(rule.blame(&bench, &mut |var: VarId| _ = blamed.insert(var.index())));
    blamed.into_iter().collect()
}

/// The values that `prune_resting` leaves the first variable, beside the others' resting values.
fn offered<const N: usize>(
    values: [Value; N],
    rule: impl FnOnce([Var<i64>; N]) -> Builtin,
) -> Vec<Value> {
    let (rule, mut bench, vars) = rested(values, rule);
    for (domain, value) in bench.domains.iter_mut().zip(&bench.resting) {
        *domain = vec![value.map_or(DECLARED, Span::one)];
    }
    rule.prune_resting(vars[0].id(), &mut bench).unwrap();
    bench.domain(vars[0].id()).iter().collect()
}

#[test]
fn rules_that_are_not_arc_consistent_still_prune() {
    assert_eq!(pruned([0..=9, 2..=3, 1..=2], |vars| sum(vars).equals(9)), [4, 5, 6]);
    assert_eq!(pruned([0..=9, 0..=3, 4..=5], |[x, y, z]| maximum([x, y]).equals(z)), [4, 5]);
    assert_eq!(pruned([0..=9, 1..=1, 7..=7], |vars| n_values(vars).at_most(2)), [1, 7]);
    assert_eq!(pruned([0..=2, 1..=1, 7..=7], |vars| n_values(vars).equals(3)), [0, 2]);
    assert_eq!(pruned([0..=9, 3..=4], |[x, y]| no_overlap([(x, 2), (y, 4)])), [0, 1, 2, 7, 8, 9]);
    assert_eq!(
        pruned([1..=9, 0..=1, 3..=4], |[l, x, y]| no_overlap([(x, l), (y, l)])),
        [1, 2, 3, 4]
    );
    let crew = |[x, y, z]: [Var<i64>; 3]| cumulative([(x, 2, 1), (y, 5, 1), (z, 5, 1)]).at_most(2);
    assert_eq!(pruned([0..=7, 1..=2, 2..=3], crew), [0, 1, 6, 7]);
    let rooms = |[a, b, c, d]: [Var<i64>; 4]| all_different([(a, 1), (b, 1), (c, 1), (d, 2)]);
    assert_eq!(pruned([0..=3, 0..=1, 0..=1, 3..=3], rooms), [2, 3]);
    let tally = |[n, m, x, y]: [Var<i64>; 4]| occurrences([x, y], [(0, n), (1, m)]);
    assert_eq!(pruned([0..=9, 0..=1, 0..=1, 0..=1], tally), [1, 2]);
    let stars = Table::new([[Some(1), None], [Some(2), Some(2)]]);
    assert_eq!(pruned([0..=3, 0..=9], |vars| forbidden(vars, &stars)), [0, 2, 3]);
    assert_eq!(
        pruned([0..=9, 3..=5], |[x, y]| y.at_least(3).implies(x.less_than(y))),
        [0, 1, 2, 3, 4]
    );
}

#[test]
fn reasons_cite_only_what_matters() {
    assert_eq!(cited(1, [0..=9, 1..=2, 5..=5, 1..=2], all_different), [1, 3]);
    assert_eq!(cited(1, [0..=9, 1..=1, 5..=5, 1..=1], |vars| count(vars, [1]).at_most(2)), [1, 3]);
    assert_eq!(cited(9, [0..=9, 0..=3, 5..=9], |vars| sum(vars).at_most(9)), [2]);
    let rows = Table::new([[1, 1, 1], [1, 2, 2], [2, 3, 3]]);
    assert_eq!(cited(1, [0..=9, 3..=3, 2..=3], |vars| allowed(vars, &rows)), [1]);
    assert_eq!(cited(0, [0..=9, 1..=1, 2..=2], |[at, x, y]| element([x, y], at).equals(2)), [1]);
    let oven = |vars: [Var<i64>; 3]| no_overlap(vars.map(|start| (start, 2)));
    assert_eq!(cited(1, [0..=9, 7..=7, 2..=2], oven), [2]);
    let crew = |vars: [Var<i64>; 4]| cumulative(vars.map(|start| (start, 2, 1))).at_most(2);
    assert_eq!(cited(1, [0..=9, 2..=2, 7..=7, 1..=1], crew), [1, 3]);
}

#[test]
fn only_the_variables_at_fault_are_blamed_and_early() {
    assert_eq!(blamed([1, 2, -1, 3, 2], all_different), [1, 4]);
    assert_eq!(
        blamed([1, 1, 1, 2, 1, 1], |vars| all_different(vars.as_chunks::<2>().0)),
        [0, 1, 4, 5]
    );
    assert_eq!(blamed([1, 2, 1, -1, 1], |vars| cardinality(vars, [(1, 0..=2)])), [0, 2, 4]);
    assert_eq!(blamed([1, 2, 3, -1], |vars| cardinality(vars, [(1, 3..)])), [1, 2]);
    assert_eq!(blamed([1, 2, 1, -1], |vars| count(vars, [1]).at_most(1)), [0, 2]);
    assert_eq!(blamed([0, 1, 8, -1, 7], |vars| sum(vars).at_most(12)), [2, 4]);
    assert_eq!(blamed([4, -1, 5], all_equal), [0, 2]);
    assert_eq!(blamed([1, 8, -1, 3], |vars| maximum(vars).at_most(5)), [1]);
    assert_eq!(blamed([1, 5, 4, 8], |vars| ordered(vars, Comparison::LessThan)), [1, 2]);
    assert_eq!(blamed([0, 4, -1, 5], |vars| no_overlap(vars.map(|start| (start, 2)))), [1, 3]);
    let crew = |vars: [Var<i64>; 4]| cumulative(vars.map(|start| (start, 2, 2))).at_most(3);
    assert_eq!(blamed([0, 4, -1, 5], crew), [1, 3]);
    let days = (0..2).flat_map(|state| (0..9).map(move |day| (state, day, 0)));
    let no_two_nines = Automaton::new(0, days.chain([(0, 9, 1)]), 0..2);
    assert_eq!(blamed([3, 9, 0, 9, 9, -1, 4], |vars| regular(vars, &no_two_nines)), [3, 4]);
}

#[test]
fn a_displaced_variable_is_offered_only_what_fits() {
    assert_eq!(offered([-1, 0, 2, 4, -1, 6, 8], all_different), [1, 3, 5, 7, 9]);
    assert_eq!(offered([-1, 1, 2], |vars| cardinality(vars, [(1, 1..), (5, 1..)])), [5]);
    assert_eq!(offered([-1, 3, 4, -1], |vars| sum(vars).at_most(9)), [0, 1, 2]);
    assert_eq!(offered([-1, 3, 4], |vars| count(vars, 2..).at_most(2)), [0, 1]);
    assert_eq!(offered([-1, 3, -1], all_equal), [3]);
    assert_eq!(offered([-1, 4], |vars| no_overlap(vars.map(|start| (start, 4)))), [0, 8, 9]);
}
