//! Makespans and tardiness of schedules that are too large for a tree search.

use crate::seeds::seeds;
use dcsp::builtin::{cumulative, maximum, no_overlap};
use dcsp::expression::{Op, Term};
use dcsp::{Budget, Rng, Solver, Var};
use itertools::Itertools;

const MACHINES: usize = 6;
const MAKESPAN: i64 = 1500;

#[derive(Clone, Copy)]
struct Task {
    start: Var<i64>,
    length: i64,
    machine: usize,
    planted: i64,
}

/// Cuts each machine's time into tasks, so that no plan beats the planted one, and strings these
/// into jobs.
fn plant(solver: &mut Solver, rng: &mut Rng) -> Vec<Task> {
    let mut tasks = Vec::new();
    for machine in 0..MACHINES {
        let cuts = (0..40).map(|_| rng.below(MAKESPAN as usize) as i64).chain([0, MAKESPAN]);
        for (planted, end) in cuts.sorted().dedup().tuple_windows() {
            let start = solver.add_var(0..20 * MAKESPAN).unwrap();
            tasks.push(Task { start, length: end - planted, machine, planted });
        }
    }
    rng.shuffle(&mut tasks);
    for job in tasks.chunks_mut(8) {
        job.sort_by_key(|task| task.planted);
        for (a, b) in job.iter().tuple_windows().filter(|(a, b)| a.planted + a.length <= b.planted)
        {
            solver.add("in order", a.start.plus(a.length).at_most(b.start)).unwrap();
        }
    }
    tasks
}

fn on_machine(tasks: &[Task], machine: usize) -> impl Iterator<Item = (Var<i64>, i64)> + Clone {
    tasks.iter().filter(move |task| task.machine == machine).map(|task| (task.start, task.length))
}

fn best_score(solver: &mut Solver) -> i128 {
    let budget = Budget::new().work(30_000_000).until_minimal();
    solver.solve_within(budget).into_plan().unwrap().score().total()
}

#[test]
fn a_shop_comes_close_to_its_planted_makespan_however_it_is_spelled() {
    for (seed, is_defined) in seeds(1).cartesian_product([false, true]) {
        let mut solver: Solver = Solver::new();
        let tasks = plant(&mut solver, &mut Rng::new(seed));
        for machine in 0..MACHINES {
            let own = on_machine(&tasks, machine);
            let units = own.clone().map(|(start, length)| (start, length, 2_i64));
            let rule = if is_defined { cumulative(units).at_most(3_i64) } else { no_overlap(own) };
            solver.add("one at a time", rule).unwrap();
        }
        let latest = maximum(tasks.iter().map(|task| task.start + task.length));
        if is_defined {
            let makespan = solver.add_var(0..30 * MAKESPAN).unwrap();
            solver.define(makespan, latest).unwrap();
            solver.minimize("makespan", makespan).unwrap();
        } else {
            solver.minimize("makespan", latest).unwrap();
        }
        let excess = best_score(&mut solver) - i128::from(MAKESPAN);
        assert!((0..=15).contains(&excess), "seed {seed}: {excess} too long");
    }
}

#[test]
fn tardiness_falls_around_pins_and_closed_hours() {
    for seed in seeds(1) {
        let mut solver: Solver = Solver::new();
        let tasks = plant(&mut solver, &mut Rng::new(seed));
        for machine in 0..MACHINES {
            solver.add("one at a time", no_overlap(on_machine(&tasks, machine))).unwrap();
        }
        for (number, task) in tasks.iter().enumerate() {
            let due = task.planted + task.length + 200;
            let lateness = Term::sum([(1, Term::Variable(task.start.id()))], task.length - due);
            solver
                .minimize("tardiness", Term::apply(Op::Max, [Term::Constant(0), lateness]))
                .unwrap();
            match number % 40 {
                0 => _ = solver.add("held", task.start.equals(task.planted)).unwrap(),
                1 => {
                    _ = solver
                        .add("closed", !task.start.is_in(task.planted + 1..task.planted + 90))
                        .unwrap()
                }
                _ => {}
            }
        }
        let tardiness = best_score(&mut solver);
        assert!(tardiness < 2000, "seed {seed}: {tardiness}");
    }
}

#[test]
fn a_makespan_falls_within_deadlines_on_defined_ends() {
    for seed in seeds(1) {
        let mut solver: Solver = Solver::new();
        let tasks = plant(&mut solver, &mut Rng::new(seed));
        for machine in 0..MACHINES {
            solver.add("one at a time", no_overlap(on_machine(&tasks, machine))).unwrap();
        }
        let due = |task: &Task| task.planted + task.length + 600;
        let ends = tasks.iter().enumerate().map(|(number, task)| {
            let end = solver
                .add_var(0..=if number % 5 == 0 { due(task) } else { 30 * MAKESPAN })
                .unwrap();
            solver.define(end, task.start + task.length).unwrap();
            end
        });
        let latest = maximum(ends.collect_vec());
        solver.minimize("makespan", latest).unwrap();
        let excess = best_score(&mut solver) - i128::from(MAKESPAN);
        assert!((0..=60).contains(&excess), "seed {seed}: {excess} too long");
        let is_on_time =
            |task: &Task| solver.last_value(task.start).unwrap() + task.length <= due(task);
        assert!(tasks.iter().step_by(5).all(is_on_time));
    }
}
