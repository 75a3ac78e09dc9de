//! The solver, judged through its public API by brute force and by small cases with known answers.

mod arithmetic;
mod bounds;
mod brute_force;
mod cliffs;
mod clinic;
mod extensions;
mod filters;
mod forks;
mod hard_cases;
mod lifecycle;
mod limits;
mod long_rules;
mod memory;
mod methods;
mod misuse;
mod precedences;
mod puzzles;
mod questions;
mod reuse;
mod rows;
mod schedules;
#[path = "../support/seeds.rs"]
mod seeds;
mod wishes;
mod world;

use dcsp::algorithm::Algorithm;
use dcsp::{Conflict, Outcome, Solver, Var};
use itertools::Itertools;

/// Variables that must all differ, pair by pair.
fn clique(solver: &mut Solver<(), impl Algorithm>, size: usize, colours: i64) -> Vec<Var<i64>> {
    let vars = (0..size).map(|_| solver.add_var(0..colours).unwrap()).collect_vec();
    for (x, y) in vars.iter().tuple_combinations() {
        solver.add("differ", x.differs_from(*y)).unwrap();
    }
    vars
}

fn conflict(solver: &mut Solver<(), impl Algorithm>) -> Conflict {
    match solver.solve() {
        Outcome::Infeasible(conflict) => conflict,
        other => panic!("expected a conflict, not {other:?}"),
    }
}
