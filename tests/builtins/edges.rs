//! Known answers on the edges, through the solver, and arguments that are refused.

use dcsp::builtin::*;
use dcsp::limits::MAX_TABLE_CELLS;
use dcsp::{Budget, Builtin, Error, Outcome, Solver, Var};
use std::ops::RangeInclusive;

const NONE: [Var<i64>; 0] = [];
const BILLION: i64 = 1_000_000_000;

fn solver_with<const N: usize>(
    domain: RangeInclusive<i64>,
    rule: impl FnOnce([Var<i64>; N]) -> Builtin,
) -> Result<Solver, Error> {
    let mut solver = Solver::new();
    let vars = [(); N].map(|()| solver.add_var(domain.clone()).unwrap());
    solver.add("the rule", rule(vars))?;
    Ok(solver)
}

fn solutions<const N: usize>(
    domain: RangeInclusive<i64>,
    rule: impl FnOnce([Var<i64>; N]) -> Builtin,
) -> usize {
    solver_with(domain, rule).unwrap().solutions().count()
}

/// Whether there is a plan, found with far less work than a walk through the domain.
#[track_caller]
fn is_quickly_solved<const N: usize>(
    domain: RangeInclusive<i64>,
    rule: impl FnOnce([Var<i64>; N]) -> Builtin,
) -> bool {
    match solver_with(domain, rule).unwrap().solve_within(Budget::new().work(2_000_000)) {
        Outcome::Unknown(why) => panic!("{why}"),
        outcome => outcome.is_solved(),
    }
}

fn refusal(rule: impl FnOnce([Var<i64>; 3]) -> Builtin) -> Error {
    solver_with(0..=1, rule).unwrap_err()
}

#[test]
fn empty_scopes_and_tables() {
    let no_rows = Table::new(Vec::<[i64; 1]>::new());
    assert_eq!(solutions(0..=2, |[x]| allowed([x], &no_rows)), 0);
    assert_eq!(solutions(0..=2, |[x]| forbidden([x], &no_rows)), 3);
    assert_eq!(solutions(0..=2, |[_]| all_different(NONE)), 3);
    assert_eq!(solutions(0..=2, |[x]| sum(NONE).equals(x)), 1);
    assert_eq!(solutions(0..=2, |[_]| count(NONE, [1]).at_least(1)), 0);
    assert_eq!(solutions(0..=2, |[x]| element(NONE, x).equals(1)), 0);
    assert_eq!(solutions(0..=2, |[_]| any_of([])), 0);
    assert_eq!(solutions(0..=2, |[_]| all_of([])), 3);
}

#[test]
fn a_variable_twice() {
    let rows = Table::new([(0, 0), (0, 1), (2, 2)]);
    assert_eq!(solutions(0..=2, |[x]| allowed((x, x), &rows)), 2);
    assert_eq!(solutions(0..=2, |[x, y]| all_different([x, y, x])), 0);
    assert_eq!(solutions(0..=2, |[x]| x.less_than(x)), 0);
    assert_eq!(solutions(0..=2, |[x, y]| sum([x, y, x]).equals(y)), 3);
}

#[test]
fn values_outside_the_domains_and_tasks_of_no_length() {
    let rows = Table::new([[0, 1], [7, 1], [2, -3], [1, 1]]);
    assert_eq!(solutions(0..=2, |vars: [_; 2]| allowed(vars, &rows)), 2);
    let overlapping = Table::new([(Some(0), None, Some(2)), (None, Some(3), None)]);
    assert_eq!(solutions(0..=3, |[x, y, z]| forbidden((x, y, z), &overlapping)), 45);
    assert_eq!(solutions(-1..=4, |[at, y, z]| element([y, z], at).equals(1)), 12);
    assert_eq!(solutions(0..=5, |[x, y]| cumulative([(x, 0, 2), (y, 1, 1)]).at_most(1)), 36);
    assert_eq!(solutions(0..=5, |[x, y]| no_overlap([(x, 0), (y, 3)])), 36);
    let kept_outside =
        |[x, y]: [Var<i64>; 2]| no_overlap_boxes([([x], [0]), ([y], [3])], ZeroLength::KeptOutside);
    assert_eq!(solutions(0..=5, kept_outside), 27);
}

#[test]
fn sums_near_the_integer_limits() {
    let top = i64::MAX - 1..=i64::MAX;
    assert_eq!(solutions(top.clone(), |vars: [_; 3]| sum(vars).at_most(i64::MAX)), 0);
    let nearly_cancel = |[x, y]: [Var<i64>; 2]| weighted_sum([(i64::MAX, x), (-i64::MAX, y)]);
    assert_eq!(solutions(top, |vars| nearly_cancel(vars).equals(i64::MAX)), 1);
    assert_eq!(solutions(-2..=-1, |vars: [_; 3]| sum(vars).equals(-4)), 3);
}

#[test]
fn nothing_walks_through_a_billion_values() {
    let wide = || 0..=BILLION;
    let far = BILLION - 7;
    let rows = Table::new([(Some(far), None), (Some(3), Some(far))]);
    let machine = Automaton::new(0, [(0, far, 1), (1, 5, 2)], [2]);
    assert!(is_quickly_solved(wide(), |[x, y]| x.distance(y).equals(far)));
    assert!(is_quickly_solved(wide(), |vars: [_; 9]| all_different(vars)));
    assert!(is_quickly_solved(wide(), |[a, b, c]| all_different([(a, b), (b, c), (c, a)])));
    assert!(is_quickly_solved(wide(), |vars: [_; 3]| cardinality(vars, [(far, 2..=2)])));
    assert!(is_quickly_solved(wide(), |vars: [_; 3]| sum(vars).equals(3 * far)));
    assert!(is_quickly_solved(wide(), |vars: [_; 3]| count(vars, far..).equals(3)));
    assert!(is_quickly_solved(wide(), |vars: [_; 3]| n_values(vars).equals(3)));
    assert!(is_quickly_solved(wide(), |vars: [_; 3]| minimum(vars).equals(far)));
    assert!(is_quickly_solved(wide(), |[at, x, y]| element([x, y], at.plus(-far)).equals(far)));
    assert!(is_quickly_solved(wide(), |[x, y]| allowed((x, y), &rows)));
    assert!(is_quickly_solved(wide(), |vars: [_; 2]| regular(vars, &machine)));
    assert!(is_quickly_solved(wide(), |[x, y]| no_overlap([(x, far), (y, far)])));
    assert!(is_quickly_solved(wide(), |[x, y]| cumulative([(x, far, 2), (y, far, 2)]).at_most(3)));
    assert!(is_quickly_solved(wide(), |[x, y]| any_of([x.at_least(far), y.at_least(far)])));
    assert!(!is_quickly_solved(wide(), |[x, y]| all_different([x, y, x])));
    assert!(!is_quickly_solved(wide(), |[x, y]| sum([x, y]).less_than(x)));
    assert!(!is_quickly_solved(wide(), |[x, y]| weighted_sum([(2, x), (-2, y)]).equals(1)));
    assert!(!is_quickly_solved(wide(), |[x, y]| ordered([x, y, x], Comparison::LessThan)));
    assert!(!is_quickly_solved(wide(), |vars: [_; 2]| each_value_at_most(vars, 0)));
}

#[test]
fn one_task_too_many_is_seen_by_counting() {
    assert!(!is_quickly_solved(1..=29, |vars: [_; 30]| all_different(vars)));
    assert!(!is_quickly_solved(1..=100, |vars: [_; 101]| all_different(vars)));
    assert!(!is_quickly_solved(1..=6, |vars: [_; 74]| all_different(vars.as_chunks::<2>().0)));
    assert!(!is_quickly_solved(1..=10, |vars: [_; 31]| each_value_at_most(vars, 3)));
    assert!(!is_quickly_solved(1..=10, |vars: [_; 29]| cardinality(
        vars,
        (1..=10).map(|v| (v, 3..))
    )));
    assert!(!is_quickly_solved(0..=57, |vars: [_; 21]| no_overlap(vars.map(|start| (start, 3)))));
    let crowd = |vars: [Var<i64>; 41]| cumulative(vars.map(|start| (start, 3, 1))).at_most(2);
    assert!(!is_quickly_solved(0..=57, crowd));
}

#[test]
fn arguments_that_do_not_fit_are_refused() {
    let ragged = Table::new([vec![1, 2], vec![3]]);
    let errors = [
        refusal(|[x, y, _]| allowed(vec![x, y], &ragged)),
        refusal(|[x, y, _]| allowed(vec![x, y], &Table::new([vec![1, 2, 3]]))),
        refusal(|[x, y, z]| all_different([vec![x, y], vec![z]])),
        refusal(|[x, y, z]| lexicographic([x, y], Comparison::AtMost, [z])),
        refusal(|vars| ordered(vars, Comparison::DiffersFrom)),
        refusal(|[x, y, _]| no_overlap_boxes([([x, y], [1])], ZeroLength::Ignored)),
        refusal(|[x, ..]| sum_by_value([(x, [(1, 5), (1, 6)])]).at_most(9)),
        refusal(|vars| weighted_sum(vars.map(|var| (i64::MAX, var))).at_most(0)),
        refusal(|[x, y, _]| x.equals(0).implies(!allowed(vec![x, y], &ragged))),
        refusal(|[x, ..]| bin_packing([(x, -1)]).at_most(4)),
        refusal(|[x, ..]| bin_packing([(x, 1)]).at_most(-4)),
        refusal(|[x, y, _]| bin_packing([(x, y)]).at_most(4)),
        refusal(|[x, y, _]| bin_packing([(vec![x], 1), (vec![x, y], 1)]).at_most(4)),
        refusal(|[x, ..]| bin_packing([(x, 1)]).with_capacities([(0, 4), (0, 5)])),
        refusal(|vars| windows(vars, [1], 0).at_most(1)),
        refusal(|[x, y, z]| windows([x, y], [1], 2).at_most(z)),
        refusal(|vars| precedence(vars, [1, 2, 1])),
        refusal(|[x, y, _]| circuit([(0, x), (0, y)])),
    ];
    for error in errors {
        assert!(matches!(error, Error::InvalidConstraint(_)), "{error}");
    }
}

#[test]
fn values_without_a_code_are_refused() {
    let errors = [
        refusal(|[x, ..]| x.equals(i64::MIN)),
        refusal(|[x, ..]| x.not_in([i64::MIN])),
        refusal(|vars| sum(vars).at_most(u64::MAX)),
        refusal(|[x, ..]| satisfies((x, u128::MAX), |_| true)),
        refusal(|[x, ..]| allowed(x, &Table::new([i64::MIN]))),
        refusal(|vars| cardinality(vars, [(i64::MIN, 0..2)])),
        refusal(|vars| regular(vars, &Automaton::new(0, [(0, i64::MIN, 0)], [0]))),
    ];
    errors.iter().for_each(|error| assert_eq!(*error, Error::ValueOutOfRange));
}

#[test]
fn an_endless_table_is_refused() {
    let endless = Table::new(std::iter::repeat([0, 1, 0]));
    let error = refusal(|vars| allowed(vars, &endless));
    assert!(matches!(
        error,
        Error::TooLarge { what: "cells in a table", limit: MAX_TABLE_CELLS, .. }
    ));
}

#[test]
fn a_part_joins_only_a_rule_with_its_parameters() -> Result<(), Error> {
    let mut solver = Solver::<()>::new();
    let [x, y] = [solver.add_var(0..9u8)?, solver.add_var(0..9u8)?];
    let load = solver.add("load", sum([x]).at_most(10))?;
    let apart = solver.add("apart", all_different([x]))?;
    assert_eq!(solver.join(load, sum([y]).at_most(11)), Err(Error::PartMismatch));
    assert_eq!(solver.join(apart, each_value_at_most([y], 2)), Err(Error::PartMismatch));
    assert_eq!(solver.join(apart, all_different([(y, 1)])), Err(Error::PartMismatch));
    assert_eq!(solver.leave(load, sum([4]).at_most(10)), Err(Error::PartMismatch));
    solver.join(load, sum([4]).at_most(10))?;
    solver.join(load, sum([y]).at_most(10))?;
    assert_eq!(solver.solutions().count(), 28);
    solver.leave(load, sum([4]).at_most(10))?;
    assert_eq!(solver.solutions().count(), 60);
    Ok(())
}
