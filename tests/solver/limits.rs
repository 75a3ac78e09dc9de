//! Limits hold, and an easy problem takes work and memory in step with its size.

use crate::conflict;
use allocation_counter::measure;
use dcsp::builtin::{all_different, circuit, cumulative, maximum, n_values, no_overlap};
use dcsp::builtin::{satisfies, subcircuit, sum};
use dcsp::constraint::{Assignment, Scope};
use dcsp::{Budget, Builtin, Constraint, Error, Interrupt, Outcome, Solver, Var};
use itertools::Itertools;
use std::time::Duration;

fn add_vars(solver: &mut Solver, count: i64, values: i64) -> Vec<Var<i64>> {
    (0..count).map(|_| solver.add_var(0..values).unwrap()).collect()
}

fn add_chain(solver: &mut Solver, vars: &[Var<i64>], rule: fn(Var<i64>, Var<i64>) -> Builtin) {
    for (&x, &y) in vars.iter().tuple_windows() {
        solver.add("neighbours", rule(x, y)).unwrap();
    }
}

fn in_a_row(starts: &[Var<i64>]) -> Builtin {
    no_overlap(starts.iter().map(|&start| (start, 5_i64)))
}

fn are_in_a_row(starts: &[i64]) -> bool {
    starts.iter().sorted().tuple_windows().all(|(a, b)| a + 5 <= *b)
}

/// Solves a problem of two sizes, whose variables have `spread` values for each variable.
#[track_caller]
fn assert_linear(
    spread: i64,
    state: impl Fn(&mut Solver, &[Var<i64>]),
    is_right: fn(&[i64]) -> bool,
) {
    let [small, large] = [2000, 6000].map(|size| {
        let mut solver: Solver = Solver::new();
        let vars = add_vars(&mut solver, size, spread * size);
        state(&mut solver, &vars);
        let budget = Budget::new().work(20_000 * size as u64);
        let memory = measure(|| assert!(solver.solve_within(budget).is_solved())).bytes_max;
        assert!(is_right(&vars.iter().map(|&var| solver.last_value(var).unwrap()).collect_vec()));
        [solver.stats().work, memory]
    });
    assert!(large[0] < 4 * small[0] && large[1] < 5 * small[1], "{small:?}, then {large:?}");
}

/// A rule that the solver can only check: the values add up to an odd number.
struct OddTotal(Vec<Var<i64>>);

impl Constraint for OddTotal {
    fn scope(&self, scope: &mut impl Scope) {
        scope.add_all(&self.0);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.0.iter().map(|&var| values.get(var)).sum::<i64>() % 2 == 1
    }
}

#[test]
fn a_permutation_takes_linear_work() {
    let different =
        |solver: &mut Solver, vars: &[Var<i64>]| _ = solver.add("", all_different(vars));
    let is_right = |values: &[i64]| values.iter().all_unique();
    assert_linear(1, different, is_right);
    let hinted = |solver: &mut Solver, vars: &[Var<i64>]| {
        different(solver, vars);
        (0..)
            .zip(vars)
            .for_each(|(at, &var)| solver.hint(var, at * 7 % vars.len() as i64).unwrap());
    };
    assert_linear(1, hinted, |values| values.iter().all_unique() && values[3] == 21);
    let scattered = |solver: &mut Solver, vars: &[Var<i64>]| {
        different(solver, vars);
        add_chain(solver, vars, |x, y| x.distance(y).greater_than(1));
    };
    assert_linear(2, scattered, is_right);
}

#[test]
fn a_tour_takes_linear_work() {
    let is_tour = |next: &[i64]| {
        let stops = std::iter::successors(Some(next[0]), |&stop| Some(next[stop as usize]));
        stops.take(next.len()).all_unique()
    };
    assert_linear(1, |solver, vars| _ = solver.add("", circuit((0_i64..).zip(vars))), is_tour);
    let without_loops = |solver: &mut Solver, vars: &[Var<i64>]| {
        solver.add("tour", subcircuit((0_i64..).zip(vars))).unwrap();
        (0_i64..).zip(vars).for_each(|(at, var)| _ = solver.add("visited", var.differs_from(at)));
    };
    assert_linear(1, without_loops, is_tour);
}

#[test]
fn a_number_of_values_takes_linear_work() {
    let half = |solver: &mut Solver, vars: &[Var<i64>]| {
        solver.add("half", n_values(vars).equals(vars.len() as i64 / 2)).unwrap();
    };
    assert_linear(1, half, |values| 2 * values.iter().unique().count() == values.len());
}

#[test]
fn tasks_in_a_row_take_linear_work_however_they_are_spelled() {
    assert_linear(6, |solver, vars| _ = solver.add("", in_a_row(vars)), are_in_a_row);
    let too_tall = |solver: &mut Solver, vars: &[Var<i64>]| {
        let tasks = vars.iter().map(|&start| (start, 5_i64, 2_i64));
        solver.add("crew", cumulative(tasks).at_most(3_i64)).unwrap();
    };
    assert_linear(6, too_tall, are_in_a_row);
    let by_ends = |solver: &mut Solver, vars: &[Var<i64>]| {
        for (&start, &next) in vars.iter().tuple_windows() {
            let end = solver.add_var(0..1_i64 << 40).unwrap();
            solver.define(end, start + 5).unwrap();
            solver.add("in order", end.at_most(next)).unwrap();
        }
    };
    assert_linear(6, by_ends, are_in_a_row);
    let of_open_lengths = |solver: &mut Solver, vars: &[Var<i64>]| {
        let tasks =
            vars.iter().map(|&start| (start, solver.add_var(5..9_i64).unwrap())).collect_vec();
        solver.add("machine", no_overlap(tasks)).unwrap();
    };
    assert_linear(6, of_open_lengths, are_in_a_row);
}

#[test]
fn tasks_are_dispatched_beside_rules_of_other_kinds() {
    let on_the_hour = |solver: &mut Solver, vars: &[Var<i64>]| {
        solver.add("machine", in_a_row(vars)).unwrap();
        solver.add("on the hour", satisfies((vars[7],), |(start,)| start % 60 == 1)).unwrap();
        solver.add("late", sum(vars).at_least(10)).unwrap();
    };
    assert_linear(6, on_the_hour, |starts| are_in_a_row(starts) && starts[7] % 60 == 1);
    let one_optional = |solver: &mut Solver, vars: &[Var<i64>]| {
        let machine = solver.add("machine", in_a_row(vars)).unwrap();
        let extra = solver.add_optional_var(0..100_000_i64, 9).unwrap();
        solver.join(machine, no_overlap([(extra, 5_i64)])).unwrap();
        solver.add("after", vars[0].less_than(extra)).unwrap();
    };
    assert_linear(6, one_optional, are_in_a_row);
}

#[test]
fn the_greedy_start_leaves_a_long_rule_to_a_check() {
    let mut solver: Solver = Solver::new();
    let vars = add_vars(&mut solver, 5000, 6);
    add_chain(&mut solver, &vars, |x, y| x.differs_from(y));
    solver.add("odd", Builtin::boxed(OddTotal(vars.clone()))).unwrap();
    assert!(solver.solve_within(Budget::new().work(20_000_000)).is_solved());
    assert_eq!(solver.stats().found_by, Some("greedy_start"));
    assert_eq!(vars.iter().map(|&var| solver.last_value(var).unwrap()).sum::<i64>() % 2, 1);
}

#[test]
fn the_greedy_start_makes_room_in_a_rule_of_any_kind() {
    let mut solver: Solver = Solver::new();
    let vars = add_vars(&mut solver, 3000, 4);
    add_chain(&mut solver, &vars[3..], |x, y| x.differs_from(y));
    let three = (vars[0], vars[1], vars[2]);
    solver.add("product", satisfies(three, |(x, y, z)| x * y * z == 6)).unwrap();
    solver.add("not three", satisfies(three, |(x, y, z)| x < y && y != z)).unwrap();
    assert!(solver.solve().is_solved());
    assert_eq!(solver.stats().found_by, Some("greedy_start"));
}

#[test]
fn a_large_solve_stops_soon_after_its_limit() {
    const SIZE: i64 = 4000;
    type Rule = fn(&[Var<i64>]) -> Builtin;
    let rules: [Rule; 2] = [in_a_row, |vars| all_different(vars)];
    for rule in rules {
        let mut solver: Solver = Solver::new();
        let vars = add_vars(&mut solver, SIZE, 6 * SIZE);
        solver.add("apart", rule(&vars)).unwrap();
        solver.minimize("latest", maximum(&vars)).unwrap();
        solver.solve_within(Budget::new().time(Duration::from_nanos(1)));
        assert!(solver.stats().work < 20_000, "{:?}", solver.stats());
        for limit in [100_000, 1_000_000, 6_000_000, 20_000_000] {
            let mut trial = solver.trial();
            trial.solve_within(Budget::new().until_minimal().work(limit));
            assert!(trial.stats().work < limit + 200 * SIZE as u64, "{limit}: {:?}", trial.stats());
        }
    }
}

#[test]
fn very_many_tasks_are_reordered_in_linear_work() {
    let mut solver: Solver = Solver::new();
    let starts = add_vars(&mut solver, 3000, 40_000);
    let tasks =
        (0..).zip(&starts).map(|(at, &start)| (start, 1 + at * 7 % 9_i64, 1 + at * at % 11 / 2));
    let tasks = tasks.collect_vec();
    solver.add("crew", cumulative(tasks.iter().copied()).at_most(7_i64)).unwrap();
    solver.minimize("makespan", maximum(tasks.iter().map(|task| task.0 + task.1))).unwrap();
    let mut scores = Vec::new();
    solver.solve_with(Budget::new().until_minimal().work(40_000_000), |best| {
        scores.push(best.score().total());
        std::ops::ControlFlow::Continue(())
    });
    let mut loads = vec![0; 40_010];
    for (start, length, height) in tasks {
        let start = solver.last_value(start).unwrap();
        (start..start + length).for_each(|time| loads[time as usize] += height);
    }
    assert!(loads.iter().all(|&load| load <= 7) && scores.len() > 1, "{scores:?}");
}

#[test]
fn bounds_that_creep_leave_the_other_methods_their_turns() {
    let mut solver: Solver = Solver::new();
    solver.set_budget(Budget::new().work(50_000_000));
    let vars = add_vars(&mut solver, 4, 1_000_000_000_000);
    solver.add("above the mean", (vars[0] * 3).less_than(vars[1] + vars[2] + vars[3])).unwrap();
    vars[1..].iter().for_each(|part| _ = solver.add("a part", part.at_most(vars[0])));
    assert_eq!(conflict(&mut solver).culprits().len(), 4);

    let mut solver: Solver = Solver::new();
    let [x, y] = [(); 2].map(|()| solver.add_var(1000..1_000_000_000_i64).unwrap());
    solver.add("line", (x * 1_000_003 - y * 999_983).equals(500_000)).unwrap();
    let plan = solver.solve_within(Budget::new().work(200_000_000)).into_plan().unwrap();
    assert_eq!(1_000_003 * plan.value(x).unwrap() - 999_983 * plan.value(y).unwrap(), 500_000);
}

#[test]
fn a_solve_that_is_short_of_memory_returns_the_plan_that_it_has() {
    let mut solver: Solver = Solver::new();
    let vars = add_vars(&mut solver, 2000, 10);
    add_chain(&mut solver, &vars, |x, y| x.differs_from(y));
    solver.minimize("total", sum(&vars)).unwrap();
    let budget = Budget::new().until_minimal().work(30_000_000).memory(1);
    assert!(!solver.solve_within(budget).into_plan().unwrap().is_minimal());
    assert!(solver.stats().work < 2_000_000);

    let wide = add_vars(&mut solver, 3, 1 << 40);
    solver.add("never", satisfies((wide[0], wide[1], wide[2]), |_| false)).unwrap();
    assert!(matches!(solver.solve_within(budget), Outcome::Unknown(Interrupt::Memory)));
    let ample = budget.work(3_000_000).memory(1 << 40);
    assert!(matches!(solver.solve_within(ample), Outcome::Unknown(Interrupt::Work)));
}

#[test]
fn a_cancel_ends_the_listing_of_possible_values() {
    let mut solver: Solver = Solver::new();
    let (x, cancel) = (solver.add_var(0..1_000_000_i64).unwrap(), solver.cancel_handle());
    let is_first = std::sync::atomic::AtomicBool::new(true);
    let cancels_once = move |(value,): (i64,)| {
        if value > 2 && is_first.swap(false, std::sync::atomic::Ordering::Relaxed) {
            cancel.cancel();
        }
        true
    };
    solver.add("watched", satisfies((x,), cancels_once)).unwrap();
    assert_eq!(solver.possible_values(x), Err(Error::Interrupted(Interrupt::Cancelled)));
    solver.add("least", x.at_most(0)).unwrap();
    assert_eq!(solver.solve().into_plan().unwrap().value(x), Ok(0));
}

#[test]
fn an_objective_may_be_of_any_depth() {
    let number = |x: i64, y: i64| (0..300).fold(x, |inner, step| (inner - y).abs() + step % 2) - 40;
    let all = (0..50).cartesian_product(1..4).map(|(x, y)| i128::from(number(x, y))).collect_vec();
    for (sign, best) in [(1, all.iter().min()), (-1, all.iter().max())] {
        let mut solver: Solver = Solver::new();
        let [x, y] = [0..50_i64, 1..4].map(|values| solver.add_var(values).unwrap());
        let deep = (0..300_i64).fold(x + 0, |inner, step| (inner - y).abs() + step % 2) - 40;
        solver.minimize("deep", deep * sign).unwrap();
        let plan = solver.solve_within(Budget::new().until_minimal()).into_plan().unwrap();
        assert_eq!(
            (Some(&(i128::from(sign) * plan.score().total())), plan.is_minimal()),
            (best, true)
        );
    }
}
