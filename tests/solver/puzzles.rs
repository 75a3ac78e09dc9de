//! Problems that take clause learning many conflicts, judged by known answers and by plain code.

use crate::seeds::seeds;
use dcsp::builtin::{Table, all_different, allowed, gaps, no_overlap, runs, sum, weighted_sum};
use dcsp::{Budget, Outcome, Rng, Solver, Var};
use itertools::Itertools;

fn variables(solver: &mut Solver, count: usize, values: std::ops::Range<i64>) -> Vec<Var<i64>> {
    (0..count).map(|_| solver.add_var(values.clone()).unwrap()).collect()
}

#[track_caller]
fn has_plan(solver: &mut Solver, work: u64) -> bool {
    match solver.solve_within(Budget::new().work(work).conflict_effort(0)) {
        Outcome::Unknown(why) => panic!("{why}"),
        outcome => outcome.is_solved(),
    }
}

/// Rosa (1967): a ring has a graceful labelling just if its size is 0 or 3 modulo 4.
#[test]
fn rings_are_graceful_as_rosa_says() {
    for size in 3..=8 {
        let mut solver = Solver::new();
        let nodes = variables(&mut solver, size, 0..size as i64 + 1);
        let edges = variables(&mut solver, size, 1..size as i64 + 1);
        for ((&a, &b), &edge) in nodes.iter().circular_tuple_windows().zip(&edges) {
            solver.add("label", (a - b).abs().equals(edge)).unwrap();
        }
        solver.add("nodes", all_different(&nodes)).unwrap();
        solver.add("edges", all_different(&edges)).unwrap();
        assert_eq!(has_plan(&mut solver, u64::MAX), matches!(size % 4, 0 | 3), "{size}");
    }
}

/// Langford's pairs exist for the same sizes. The second of each pair follows from the first.
#[test]
fn langford_pairs_exist_as_davies_says() {
    for size in 3..=8 {
        let mut solver = Solver::new();
        let places = variables(&mut solver, 2 * size, 0..2 * size as i64);
        for (gap, (&first, &second)) in (2..).zip(places.iter().tuples()) {
            solver.define(second, first + gap).unwrap();
        }
        solver.add("one in each place", all_different(&places)).unwrap();
        assert_eq!(has_plan(&mut solver, u64::MAX), matches!(size % 4, 0 | 3), "{size}");
    }
}

/// Five days of work and two off are the most that the runs allow, wherever the weeks begin.
#[test]
fn too_many_hours_for_the_runs_are_refuted_without_trying_every_roster() {
    const WEEKS: usize = 16;
    for (days_worked, is_possible) in [(5 * WEEKS, true), (5 * WEEKS + 1, false)] {
        let mut solver = Solver::new();
        let days = variables(&mut solver, 7 * WEEKS, 0..2);
        solver.add("work", runs(&days, [1]).of_length(2..=5)).unwrap();
        solver.add("rest", gaps(&days, [1]).of_length(2..)).unwrap();
        solver.add("hours", sum(&days).at_least(days_worked as i64)).unwrap();
        assert_eq!(has_plan(&mut solver, 100_000_000), is_possible);
    }
}

#[test]
fn a_knapsack_is_filled_as_well_as_by_dynamic_programming() {
    for seed in seeds(3) {
        let (mut rng, mut solver) = (Rng::new(seed), Solver::new());
        let weights = (0..18).map(|_| 20 + rng.below(30)).collect_vec();
        let worths = weights.iter().map(|weight| (weight + rng.below(4)) as i64).collect_vec();
        let mut most = vec![0; weights.iter().sum::<usize>() / 2];
        for (&weight, worth) in weights.iter().zip(&worths) {
            (weight..most.len())
                .rev()
                .for_each(|room| most[room] = most[room].max(most[room - weight] + worth));
        }
        let taken = variables(&mut solver, weights.len(), 0..2);
        let load = weighted_sum(weights.iter().map(|&weight| weight as i64).zip(taken.clone()));
        solver.add("fits", load.less_than(most.len() as i64)).unwrap();
        solver.maximize("worth", weighted_sum(worths.into_iter().zip(taken))).unwrap();
        let plan = solver.solve_within(Budget::new().until_minimal()).into_plan().unwrap();
        assert_eq!(Some(-plan.score().total() as i64), most.pop());
    }
}

/// Dense triples become supports, and wider rows a decision diagram.
#[test]
fn large_tables_give_the_least_cost() {
    const COUNT: usize = 5;
    for (seed, (width, size)) in seeds(6).zip([(3, 12), (4, 8)].into_iter().cycle()) {
        let (mut rng, mut solver) = (Rng::new(seed), Solver::new());
        let vars = variables(&mut solver, COUNT, 0..size);
        let tuples = |width| (0..width).map(|_| 0..size).multi_cartesian_product();
        let rows = tuples(width).filter(|_| rng.one_in(3)).collect_vec();
        let (scopes, table) =
            ((0..COUNT).combinations(width).take(6).collect_vec(), Table::new(&rows));
        for scope in &scopes {
            solver
                .add("table", allowed(scope.iter().map(|&at| vars[at]).collect_vec(), &table))
                .unwrap();
        }
        let weights = [(); COUNT].map(|()| rng.below(19) as i64 - 9);
        solver.minimize("cost", weighted_sum(weights.into_iter().zip(vars))).unwrap();

        let fits = |values: &Vec<i64>| {
            let row = |scope: &Vec<usize>| scope.iter().map(|&at| values[at]).collect_vec();
            scopes.iter().all(|scope| rows.binary_search(&row(scope)).is_ok())
        };
        let cost = |values: Vec<i64>| values.iter().zip(weights).map(|(v, w)| v * w).sum::<i64>();
        let plan = solver.solve_within(Budget::new().until_minimal()).into_plan().unwrap();
        assert_eq!(Some(plan.score().total() as i64), tuples(COUNT).filter(fits).map(cost).min());
    }
}

#[test]
fn a_loose_colouring_needs_no_engine() {
    let (mut rng, mut solver) = (Rng::new(1), Solver::new());
    let nodes = variables(&mut solver, 500, 0..6);
    for _ in 0..3000 {
        let [a, b] = [(); 2].map(|()| rng.below(nodes.len()));
        if a != b {
            solver.add("edge", nodes[a].differs_from(nodes[b])).unwrap();
        }
    }
    assert!(has_plan(&mut solver, 200_000));
}

#[test]
fn a_large_shop_gets_a_tight_schedule_at_once() {
    let (mut rng, mut solver) = (Rng::new(1), Solver::new());
    let mut machines = vec![Vec::new(); 10];
    for _ in 0..60 {
        let route = (0..10).sorted_by_cached_key(|_| rng.bits()).collect_vec();
        let steps = variables(&mut solver, 10, 0..1_000_000);
        let steps = steps.into_iter().map(|start| (start, 1 + rng.below(99) as i64)).collect_vec();
        for (&(start, length), &(next, _)) in steps.iter().tuple_windows() {
            solver.add("in order", (start + length).at_most(next)).unwrap();
        }
        route.into_iter().zip(steps).for_each(|(machine, step)| machines[machine].push(step));
    }
    for steps in &machines {
        solver.add("one at a time", no_overlap(steps.clone())).unwrap();
    }
    let plan = solver.solve_within(Budget::new().work(50_000_000)).into_plan().unwrap();
    let ends =
        machines.iter().flatten().map(|&(start, length)| plan.value(start).unwrap() + length);
    let loads = machines.iter().map(|steps| steps.iter().map(|step| step.1).sum::<i64>());
    assert!(4 * ends.max().unwrap() < 5 * loads.max().unwrap());
}
