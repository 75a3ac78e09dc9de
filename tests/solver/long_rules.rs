//! Repairs among rules that are too long for the engines to take in whole, judged by plain loops.

use dcsp::builtin::{Changeovers, bin_packing, groups, loads, sequence_with, sum_by, task};
use dcsp::{Budget, Penalty, Rng, Solver, Var};
use itertools::Itertools;

const MACHINES: usize = 40;
const LENGTH: i64 = 10;
/// A third kind can shorten the way from the first to the second.
const GAPS: [[i64; 3]; 3] = [[0, 14, 1], [2, 0, 1], [1, 1, 0]];
const CREW: usize = 39;

/// An operation's machine, start and kind. Each three make a job.
type Operation = (Var<usize>, Var<i64>, usize);

/// Every machine is busy from the start, so an operation that is late finds no free place nearby.
fn factory(rng: &mut Rng) -> (Solver, Vec<Operation>) {
    let (mut solver, mut all) = (Solver::new(), Vec::<Operation>::new());
    for number in 0..900 {
        let machine = solver.add_var([rng.below(MACHINES), rng.below(MACHINES)]).unwrap();
        let start = solver.add_var(0..2000).unwrap();
        if number % 3 > 0 {
            solver.add("in order", (all[number - 1].1 + LENGTH).at_most(start)).unwrap();
        }
        if number % 3 == 2 {
            solver.minimize("ends soon", start + 0).unwrap();
        }
        all.push((machine, start, rng.below(3)));
    }
    let tasks =
        all.iter().map(|&(machine, start, kind)| task(machine, start, LENGTH).of_kind(kind));
    solver.add("one at a time", sequence_with(tasks, Changeovers::new(GAPS).unwrap())).unwrap();
    solver.add("crew", loads(all.iter().map(|it| task(0, it.1, LENGTH))).at_most(CREW)).unwrap();
    (solver, all)
}

fn assert_valid(solver: &Solver, all: &[Operation]) {
    let plan = solver.plan().unwrap();
    let values = all.iter().map(|it| (plan.value(it.0).unwrap(), plan.value(it.1).unwrap(), it.2));
    let values = values.collect_vec();
    assert!(values.chunks(3).all(|job| job.is_sorted_by(|a, b| a.1 + LENGTH <= b.1)));
    for (a, b) in values.iter().sorted().tuple_windows() {
        assert!(a.0 != b.0 || a.1 + LENGTH + GAPS[a.2][b.2] <= b.1, "{a:?} {b:?}");
    }
    let running = |time| values.iter().filter(|it| (it.1..it.1 + LENGTH).contains(&time)).count();
    assert!(values.iter().all(|it| running(it.1) <= CREW));
}

#[test]
fn a_late_operation_in_a_large_factory_moves_few_others() {
    let mut rng = Rng::new(1);
    let (mut solver, all) = factory(&mut rng);
    assert!(solver.solve_within(Budget::new().repair_effort(30_000_000)).is_solved());
    for _ in 0..12 {
        let start = all[rng.below(all.len())].1;
        let later = solver.last_value(start).unwrap() + 1 + rng.below(20) as i64;
        solver.add("late", start.at_least(later)).unwrap();
        let plan = solver.solve().into_plan().unwrap();
        assert!(plan.value(start).unwrap() >= later && plan.moves().len() <= 120);
        assert!(solver.stats().work < 20_000_000, "{:?}", solver.method_stats().collect_vec());
        assert_valid(&solver, &all);
    }
}

#[test]
fn a_change_that_no_window_can_repair_is_still_refuted() {
    let (mut solver, all) = factory(&mut Rng::new(2));
    assert!(solver.solve_within(Budget::new().repair_effort(0)).is_solved());
    solver.add("too late", all[0].1.at_least(1990)).unwrap();
    let conflict = super::conflict(&mut solver);
    let names = conflict.culprits().iter().map(|it| it.name()).sorted();
    assert_eq!(names.collect_vec(), ["in order", "too late"]);
}

#[test]
fn the_items_of_a_failed_host_go_where_they_cost_least() {
    let (mut rng, mut solver, count) = (Rng::new(3), <Solver>::new(), 400);
    let items =
        (0..3 * count).map(|_| (solver.add_var(0..count).unwrap(), 1 + rng.below(9) as i64));
    let items = items.collect_vec();
    // The hosts with an odd number are empty, and the others have no room below their safe load.
    let homes = items.iter().zip(0..).map(|(it, number): (_, usize)| (it.0, number / 6 * 2));
    let edits =
        homes.fold(dcsp::question::Edits::new(), |edits, (host, home)| edits.set(host, home));
    solver.apply(&edits).unwrap();
    items.iter().for_each(|it| solver.set_move_cost(it.0, 50).unwrap());
    solver.add("fits", bin_packing(items.clone()).at_most(60)).unwrap();
    let load = sum_by(items.clone());
    let is_safe = groups(0..count)
        .each(|host, own| own.of(&load).at_most(if host % 2 == 1 { 60 } else { 6 }));
    solver.add_soft("safe", is_safe, Penalty::per_unit(1)).unwrap();
    assert!(solver.solve_within(Budget::new().repair_effort(0)).is_solved());
    for failed in [0, 20, 398] {
        for &(host, _) in &items[3 * failed..][..6] {
            solver.add("down", host.differs_from(failed)).unwrap();
        }
        let plan = solver.solve().into_plan().unwrap();
        let hosts =
            items.iter().map(|it| (plan.value(it.0).unwrap(), it.1)).into_grouping_map().sum();
        let excess = hosts.iter().filter(|it| it.0 % 2 == 0).map(|(_, load)| (load - 6).max(0));
        assert_eq!(plan.penalties().total().total(), excess.sum::<i64>().into());
        assert!(hosts.values().all(|&load| load <= 60));
        assert_eq!(plan.moves().len(), 6);
        assert!(items[3 * failed..][..6].iter().all(|it| plan.value(it.0).unwrap() % 2 == 1));
    }
}
