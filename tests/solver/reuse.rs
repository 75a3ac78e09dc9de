//! What the paper's algorithms keep between solves, and how they are steered.

use crate::{clique, conflict};
use dcsp::algorithm::{Backtracking, Heuristic, LocalChanges};
use dcsp::constraint::Live;
use dcsp::filter::ForwardChecking;
use dcsp::{Solver, Value, VarId};

fn backtracking(nogoods: usize) -> Solver<(), Backtracking> {
    let mut solver =
        Solver::with_algorithm(Backtracking::new(ForwardChecking).with_nogoods(nogoods));
    solver.set_shortcuts(false);
    solver
}

#[test]
fn the_two_trivial_cases_need_no_check() {
    let mut solver = backtracking(0);
    let vars = clique(&mut solver, 3, 3);
    let spare = solver.add("spare", vars[0].at_most(2)).unwrap();
    assert!(solver.solve().is_solved());
    solver.remove(spare).unwrap();
    assert!(solver.solve().is_solved());
    assert_eq!(solver.stats().checks, 0);

    let same = solver.add("same", vars[0].equals(vars[1])).unwrap();
    conflict(&mut solver);
    let elsewhere = solver.last_value(vars[2]).unwrap();
    solver.add("meanwhile", vars[2].differs_from(elsewhere)).unwrap();
    conflict(&mut solver);
    assert_eq!(solver.stats().checks, 0);
    solver.remove(same).unwrap();
    assert_ne!(solver.solve().into_plan().unwrap().value(vars[2]), Ok(elsewhere));
}

#[test]
fn nogoods_outlast_unrelated_changes_and_go_with_their_justification() {
    let mut solver = backtracking(10_000);
    let vars = clique(&mut solver, 6, 5);
    let bystander = solver.add_var(0..9).unwrap();
    conflict(&mut solver);
    let first = solver.stats();
    let unrelated = solver.add("unrelated", bystander.at_least(1)).unwrap();
    solver.remove(unrelated).unwrap();
    conflict(&mut solver);
    assert!(solver.stats().nodes * 10 < first.nodes, "{:?} after {first:?}", solver.stats());
    solver.set_domain(vars[5], 0..6).unwrap();
    assert!(solver.solve().is_solved());
    assert!(solver.stats().nogoods < first.nogoods);
}

#[test]
fn the_store_of_nogoods_is_bounded() {
    let mut solver = backtracking(20);
    clique(&mut solver, 7, 6);
    conflict(&mut solver);
    assert!(solver.stats().nodes > 1000 && (1..=20).contains(&solver.stats().nogoods));
}

#[test]
fn a_users_heuristic_orders_variables_and_values() {
    struct LastVariableGreatestValue;

    impl Heuristic for LastVariableGreatestValue {
        fn rank(&mut self, var: VarId, _: Live<'_>) -> u64 {
            u64::MAX - var.index() as u64
        }

        fn value(&mut self, _: VarId, domain: Live<'_>) -> Option<Value> {
            Some(domain.max())
        }
    }

    let algorithm = Backtracking::new(ForwardChecking).with_heuristic(LastVariableGreatestValue);
    let mut solver = Solver::with_algorithm(algorithm);
    let vars = clique(&mut solver, 3, 9);
    let plan = solver.solve().into_plan().unwrap();
    assert_eq!(vars.iter().map(|&var| plan.value(var).unwrap()).collect::<Vec<_>>(), [6, 7, 8]);
}

#[test]
fn lc_goes_on_from_the_largest_assignment_that_a_failure_left() {
    let mut solver = Solver::with_algorithm(LocalChanges::new(ForwardChecking));
    // Smaller domains are assigned first, so all of these are before the failure.
    (0..100).for_each(|_| drop(clique(&mut solver, 2, 2)));
    let crowded = clique(&mut solver, 4, 3);
    conflict(&mut solver);
    solver.remove_var(crowded[0]).unwrap();
    assert_eq!(solver.solve().into_plan().unwrap().changes().len(), 203);
    assert!(solver.stats().nodes < 10);
}

#[test]
fn a_heuristic_may_rank_at_random() {
    struct Random(dcsp::Rng);

    impl Heuristic for Random {
        fn rank(&mut self, _: VarId, _: Live<'_>) -> u64 {
            self.0.bits()
        }
    }

    let algorithm = LocalChanges::new(ForwardChecking).with_heuristic(Random(dcsp::Rng::new(1)));
    let mut solver = Solver::with_algorithm(algorithm);
    (0..100).for_each(|_| drop(clique(&mut solver, 3, 3)));
    assert!(solver.solve().is_solved());
}

#[test]
fn a_container_moves_at_the_same_work_among_ten_times_the_hosts() {
    let work = |hosts: i64| {
        let mut solver: Solver = Solver::new();
        let places = (0..3 * hosts).map(|_| solver.add_var(0..hosts).unwrap()).collect::<Vec<_>>();
        let sizes =
            places.iter().zip([2_i64, 3, 4].into_iter().cycle()).map(|(&host, size)| (host, size));
        solver.add("room", dcsp::builtin::bin_packing(sizes).at_most(11_i64)).unwrap();
        assert!(solver.solve().is_solved());
        let first_plan = solver.stats().work;
        solver.add("leave", places[0].differs_from(solver.last_value(places[0]).unwrap())).unwrap();
        let plan = solver.solve().into_plan().unwrap();
        assert!(plan.is_minimal() && plan.moves().len() == 1);
        [first_plan, solver.stats().work]
    };
    let (few, many) = (work(200), work(2000));
    assert!(many[0] < 15 * few[0] && many[1] < 2 * few[1], "{few:?} {many:?}");
}
