//! What only arithmetic can prove in time, asked of the default solver as a user would.

use crate::conflict;
use dcsp::builtin::{ZeroLength, count, maximum, no_overlap_boxes, sum};
use dcsp::{Budget, Penalty, Solver, Var};
use itertools::Itertools;

const UNIX_TIMES: std::ops::Range<i64> = 1_700_000_000..2_000_000_000;

fn solver() -> Solver {
    let mut solver = Solver::new();
    solver.set_budget(Budget::new().until_minimal().work(1_000_000_000));
    solver
}

/// Ten people who work nine days of fourteen at most, as the shifts of each day.
fn ward(solver: &mut Solver) -> Vec<Vec<Var<u8>>> {
    let people = [(); 10].map(|()| [(); 14].map(|()| solver.add_var(0..2).unwrap()));
    for days in people {
        solver.add("contract", count(days, [1]).at_most(9)).unwrap();
    }
    (0..14).map(|day| people.iter().map(|days| days[day]).collect()).collect()
}

#[test]
fn leave_that_makes_a_roster_one_shift_short_is_refuted() {
    let mut solver = solver();
    let days = ward(&mut solver);
    for (day, shifts) in days.iter().enumerate() {
        solver.add("cover", sum(shifts).at_least(if day < 6 { 7 } else { 6 })).unwrap();
    }
    assert!(solver.solve().is_solved());
    let leave = solver.add("leave", sum(days.iter().map(|shifts| shifts[0])).at_most(8)).unwrap();
    assert!(conflict(&mut solver).constraints().contains(&leave));
    solver.remove(leave).unwrap();
    assert_eq!(solver.solve().into_plan().unwrap().cost(), 0);
}

#[test]
fn a_shortage_that_is_charged_is_proved_least() {
    let mut solver = solver();
    for shifts in ward(&mut solver) {
        solver.add_soft("cover", sum(shifts).at_least(7), Penalty::per_unit(100)).unwrap();
    }
    let plan = solver.solve().into_plan().unwrap();
    assert_eq!((plan.score().total(), plan.is_minimal()), (100 * (14 * 7 - 10 * 9), true));
}

#[test]
fn a_change_that_closes_a_cycle_of_tasks_is_refuted_in_little_memory() {
    let peak = allocation_counter::measure(|| {
        let mut solver = solver();
        let tasks = [(); 12].map(|()| [UNIX_TIMES, 60..3600].map(|it| solver.add_var(it).unwrap()));
        for (&task, next) in tasks.iter().tuple_windows() {
            solver.add("in order", sum(task).at_most(next[0])).unwrap();
        }
        assert!(solver.solve().is_solved());
        solver.add("back", sum(tasks[8]).at_most(tasks[3][0])).unwrap();
        assert_eq!(conflict(&mut solver).culprits().len(), 6);
    });
    assert!(peak.bytes_max < 50_000_000, "{peak:?}");
}

#[test]
fn a_maximum_below_a_member_and_an_odd_even_number_are_refuted() {
    let mut solver = solver();
    let [x, y, z] = [(); 3].map(|()| solver.add_var(0..UNIX_TIMES.end).unwrap());
    for (first, second) in
        [(maximum([x, y]).equals(z), z.less_than(x)), (x.equals(2 * y), x.equals(2 * z + 1))]
    {
        let rules = [solver.add("one", first).unwrap(), solver.add("the other", second).unwrap()];
        assert_eq!(conflict(&mut solver).culprits().len(), 2);
        rules.into_iter().for_each(|rule| solver.remove(rule).unwrap());
    }
}

#[test]
fn seventeen_squares_do_not_fit_where_sixteen_do() {
    let mut solver = solver();
    let origins = [(); 17].map(|()| [(); 2].map(|()| solver.add_var(0..=9).unwrap()));
    let squares = |origins: &[[Var<u8>; 2]]| {
        no_overlap_boxes(origins.iter().map(|at| (at, [3, 3])), ZeroLength::Ignored)
    };
    let floor = solver.add("apart", squares(&origins)).unwrap();
    assert_eq!(conflict(&mut solver).to_string(), "apart");
    solver.leave(floor, squares(&origins[16..])).unwrap();
    assert!(solver.solve().is_solved());
}
