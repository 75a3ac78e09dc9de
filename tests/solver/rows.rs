//! Wards that column generation plans and bounds, judged by plain loops.

use dcsp::builtin::{cardinality, count, runs, satisfies};
use dcsp::{Budget, Error, Penalty, Rng, Solver, Var};
use itertools::Itertools;

const NURSES: usize = 10;
const DAYS: usize = 21;
const NIGHT: u8 = 2;
const MOST_SHIFTS: [usize; 2] = [9, 4];
const NEED: [usize; 2] = [5, 2];

/// The closure's rule.
fn has_no_night_before_a_day(row: &[u8]) -> bool {
    row.windows(2).all(|pair| pair != [NIGHT, 1]) || row[0] == NIGHT
}

/// The nurses have too few shifts to give, so no plan leaves fewer uncovered than the difference.
fn assert_is_planned(with_closure: bool) -> Result<(), Error> {
    let (mut solver, mut rng): (Solver, _) = (Solver::new(), Rng::new(0));
    let mut rows: Vec<Vec<Var<u8>>> = Vec::new();
    for _ in 0..NURSES {
        let row: Vec<Var<u8>> = (0..DAYS).map(|_| solver.add_var(0..3)).try_collect()?;
        solver.add("run", runs(&row, 1..).of_length(3..=4))?;
        solver.add("rest", runs(&row, [0]).of_length(2..))?;
        solver.add("quotas", cardinality(&row, [(1, ..=9), (NIGHT, ..=4)]))?;
        solver.add("day off", row[rng.below(DAYS)].equals(0))?;
        if with_closure {
            solver.add("closure", satisfies(row.clone(), |row| has_no_night_before_a_day(&row)))?;
        }
        rows.push(row);
    }
    for (day, shift) in (0..DAYS).cartesian_product([1, NIGHT]) {
        let present = count(rows.iter().map(|row| row[day]), [shift]);
        let is_covered = present.at_least(NEED[usize::from(shift) - 1] as i64);
        solver.add_soft("cover", is_covered, Penalty::per_unit(1))?;
    }
    let budget = Budget::new().work(400_000_000).until_minimal();
    let plan = solver.solve_within(budget).into_plan().unwrap();
    let values = |row: &Vec<Var<u8>>| row.iter().map(|&it| plan.value(it).unwrap()).collect_vec();
    let (rows, mut uncovered) = (rows.iter().map(values).collect_vec(), 0);
    for (shift, (most, need)) in (1..).zip(MOST_SHIFTS.into_iter().zip(NEED)) {
        assert!(rows.iter().all(|row| row.iter().filter(|&&it| it == shift).count() <= most));
        let present = (0..DAYS).map(|day| rows.iter().filter(|row| row[day] == shift).count());
        uncovered += present.map(|it| need.saturating_sub(it)).sum::<usize>();
    }
    assert!(!with_closure || rows.iter().all(|row| has_no_night_before_a_day(row)));
    let least = DAYS * NEED.iter().sum::<usize>() - NURSES * MOST_SHIFTS.iter().sum::<usize>();
    assert!(uncovered >= least && plan.score().total() == uncovered as i128);
    assert!(plan.is_minimal(), "{uncovered} above {:?}", plan.lower_bound());
    assert!(solver.method_stats().any(|it| it.name == "columns" && it.work > 1_000_000));
    Ok(())
}

#[test]
fn a_ward_that_is_short_of_nurses_is_proved() -> Result<(), Error> {
    assert_is_planned(false)
}

#[test]
fn a_closure_on_each_nurse_does_not_switch_that_off() -> Result<(), Error> {
    assert_is_planned(true)
}
