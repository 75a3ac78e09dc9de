//! The statistics say which method found the answer, and where the work went.

use crate::clique;
use dcsp::algorithm::{Algorithm, Backtracking};
use dcsp::filter::ForwardChecking;
use dcsp::{Budget, Solver};

/// Solves, checks that the accounts add up, and returns who found the answer.
fn finder(solver: &mut Solver<(), impl Algorithm>) -> Option<&'static str> {
    solver.solve();
    let stats = solver.stats();
    assert_eq!(solver.method_stats().map(|method| method.work).sum::<u64>(), stats.work);
    let has_answered = |name| solver.method_stats().any(|it| it.name == name && it.answers > 0);
    assert!(stats.found_by.is_none_or(has_answered));
    stats.found_by
}

#[test]
fn each_stage_is_named_for_its_answer() {
    let mut solver: Solver = Solver::new();
    let vars = clique(&mut solver, 20, 20);
    assert_eq!(finder(&mut solver), Some("deepening"));
    assert_eq!(finder(&mut solver), Some("last_answer"));

    (0..50_000).for_each(|_| _ = solver.add_var(0..2).unwrap());
    assert_eq!(finder(&mut solver), Some("greedy_start"));

    let newcomer = solver.add_var(0..20).unwrap();
    vars.iter().for_each(|&var| _ = solver.add("differ", newcomer.differs_from(var)).unwrap());
    solver.set_budget(Budget::new().work(1000));
    assert_eq!(finder(&mut solver), None);
    solver.set_budget(Budget::new());
    assert_eq!(finder(&mut solver), Some("cliques"));
    assert!(solver.method_stats().any(|it| it.name == "shrinking" && it.work > 0));
}

#[test]
fn an_algorithm_of_the_paper_is_one_method() {
    let mut solver = Solver::with_algorithm(Backtracking::new(ForwardChecking));
    clique(&mut solver, 3, 3);
    assert_eq!((finder(&mut solver), solver.method_stats().count()), (Some("bt"), 1));
}
