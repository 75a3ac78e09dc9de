//! What a change does not touch takes no work, and what it puts at stake sets the effort.

use dcsp::builtin::{count, maximum, no_overlap, runs};
use dcsp::{Budget, Penalty, Rng, Solver, Var};
use itertools::Itertools;

/// A ring that is coloured with 0 and 1, of three colours.
fn ring(size: usize) -> (Solver, Vec<Var<i64>>) {
    let mut solver: Solver = Solver::new();
    let nodes = (0..size).map(|_| solver.add_var(0..3_i64).unwrap()).collect_vec();
    for (number, (&a, &b)) in nodes.iter().circular_tuple_windows().enumerate() {
        solver.add("apart", a.differs_from(b)).unwrap();
        solver.start_from(a, number as i64 % 2).unwrap();
    }
    (solver, nodes)
}

/// The moves of a repair, whether they are proved, and its work.
fn repair(solver: &mut Solver) -> (usize, bool, u64) {
    let is_minimal = solver.solve().into_plan().unwrap().is_minimal();
    (solver.stats().distance, is_minimal, solver.stats().work)
}

#[test]
fn a_cost_that_stands_at_its_least_takes_no_work() {
    let additions: [fn(&mut Solver, Var<i64>); 6] = [
        |_, _| {},
        |solver, var| _ = solver.add_soft("granted", var.at_most(5), Penalty::once(1)).unwrap(),
        |solver, var| {
            _ = solver.add_soft("hopeless", var.at_least(5), Penalty::once(1).at_level(1)).unwrap()
        },
        |solver, var| _ = solver.minimize("least already", var + 7).unwrap(),
        |solver, var| solver.set_shift_cost(var, 1).unwrap(),
        |solver, var| {
            solver.add_soft("granted", var.at_most(5), Penalty::once(1)).unwrap();
            solver.publish();
        },
    ];
    let repairs = additions.map(|add| {
        let (mut solver, nodes) = ring(1000);
        add(&mut solver, nodes[0]);
        solver.solve();
        solver.add("lost", nodes[500].differs_from(0)).unwrap();
        repair(&mut solver)
    });
    assert_eq!(repairs, [(1, true, repairs[0].2); 6]);
}

#[test]
fn a_wish_that_is_denied_far_away_takes_little_work() {
    let (mut solver, nodes) = ring(1000);
    solver.add_soft("not worth a move", nodes[0].equals(1), Penalty::once(1)).unwrap();
    solver.solve();
    solver.add("lost", nodes[500].differs_from(0)).unwrap();
    let (moves, _, work) = repair(&mut solver);
    assert!(moves == 1 && work < 5000, "{moves} moves, {work} work");
}

#[test]
fn a_bound_on_wishes_stands_until_a_rule_behind_it_goes() {
    let mut solver: Solver = Solver::new();
    let [cut, glue] = [(); 2].map(|()| solver.add_var(0..100_i64).unwrap());
    let other = solver.add_var(0..100_i64).unwrap();
    let bench = solver.add("one bench", no_overlap([(cut, 30), (glue, 20)])).unwrap();
    let makespan = solver.minimize("makespan", maximum([cut + 30, glue + 20])).unwrap();
    solver.solve();
    for _ in 0..3 {
        let lost =
            solver.add("lost", other.differs_from(solver.last_value(other).unwrap())).unwrap();
        assert!(matches!(repair(&mut solver), (1, true, _)));
        assert_eq!(solver.method_stats().map(|it| it.name).collect_vec(), ["deepening"]);
        solver.remove(lost).unwrap();
    }
    solver.remove(bench).unwrap();
    assert_eq!(solver.solve().into_plan().unwrap().penalty(makespan), Ok(30));
}

#[test]
fn a_bound_on_wishes_goes_when_a_domain_grows() {
    let mut solver: Solver = Solver::new();
    let start = solver.add_var(50..100_i64).unwrap();
    solver.minimize("start", start + 0).unwrap();
    assert_eq!(solver.solve().into_plan().unwrap().score().total(), 50);
    solver.set_domain(start, 0..100).unwrap();
    assert_eq!(solver.solve().into_plan().unwrap().score().total(), 1);
}

#[test]
fn many_small_changes_at_once_need_no_engine() {
    for (changes, narrows_domains) in [60, 70, 300].into_iter().cartesian_product([false, true]) {
        let (mut solver, nodes) = ring(4 * changes);
        solver.solve();
        for &node in nodes.iter().step_by(4) {
            match narrows_domains {
                true => solver.set_domain(node, 1..3).unwrap(),
                false => _ = solver.add("lost", node.differs_from(0)).unwrap(),
            }
        }
        let (moves, is_minimal, work) = repair(&mut solver);
        assert!(moves == changes && is_minimal && work < 400 * changes as u64, "{changes}: {work}");
    }
}

#[test]
fn the_deepening_keeps_up_with_the_moves_since_a_plan_was_published() {
    let (mut solver, nodes) = ring(600);
    solver.solve();
    solver.publish();
    for (done, (&a, &b)) in nodes.iter().step_by(2).tuples().enumerate().take(120) {
        solver.add("apart too", a.differs_from(b)).unwrap();
        let (moves, is_minimal, _) = repair(&mut solver);
        assert_eq!(
            (moves, is_minimal, solver.stats().found_by),
            (done + 1, true, Some("deepening"))
        );
    }
}

#[test]
fn a_stand_in_is_found_with_the_same_work_in_a_larger_ward() {
    let work = |nurses: usize| {
        let (mut solver, mut rng): (Solver, _) = (Solver::new(), Rng::new(1));
        let shifts = (0..14 * nurses).map(|_| solver.add_var(0..2_i64).unwrap()).collect_vec();
        let works = |position: usize| (position / 14 + position % 14) % 6 < 3;
        for (position, &shift) in shifts.iter().enumerate() {
            solver.start_from(shift, works(position).into()).unwrap();
        }
        for nurse in shifts.chunks(14) {
            solver.add("run", runs(nurse, [1]).of_length(..=4)).unwrap();
        }
        for day in 0..14 {
            let staff = shifts.iter().copied().skip(day).step_by(14).collect_vec();
            solver
                .add_soft("cover", count(staff, [1]).at_least(nurses / 2), Penalty::per_unit(100))
                .unwrap();
        }
        solver.solve_within(Budget::new().repair_effort(0));
        let ill = (0..).map(|_| rng.below(shifts.len())).filter(|&position| works(position));
        let repairs = ill.take(5).map(|position| {
            let mut trial = solver.trial();
            trial.add("ill", shifts[position].equals(0)).unwrap();
            assert_eq!(trial.solve().into_plan().unwrap().score().total(), 2);
            trial.stats().work
        });
        repairs.sum::<u64>()
    };
    let (small, large) = (work(24), work(240));
    assert!(large < 2 * small && small < 10_000_000, "{small}, and then {large}");
}
