//! The built-in `regular`, beside a copy of it that has only the public API.
//!
//! `cargo bench --bench outside`. The two take turns on the same problems.

mod copy;
#[allow(dead_code, unfulfilled_lint_expectations)]
#[path = "../../dcsp-core/src/values/listing.rs"]
mod listing;
mod problems;

// The copied files find what they import under these names.
use dcsp::constraint::Span;
use dcsp::{Rng, Value, expression, global};
mod values {
    pub use crate::listing::Listing;
    pub use dcsp::constraint::{Live, Span};
}

use dcsp::builtin::{Automaton, regular};
use dcsp::expression::{Op, Shared, Term, Transitions};
use dcsp::{Builtin, Solver, Var};
use itertools::Itertools;
use problems::{Accepts, PROBLEMS, Problem};
use std::error::Error;

const SEEDS: u64 = 8;

fn built_in(transitions: Transitions, rows: &[&[Var<i64>]]) -> Vec<Builtin> {
    let Transitions { start, accepting, arcs } = transitions;
    let arcs = arcs.into_iter().map(|(from, value, to)| (from as usize, value, to as usize));
    let automaton = Automaton::new(start as usize, arcs, accepting.iter().positions(|&it| it));
    rows.iter().map(|&row| regular(row, &automaton)).collect()
}

fn copied(transitions: Transitions, rows: &[&[Var<i64>]]) -> Vec<Builtin> {
    let op = Op::from(copy::Regular(Shared::new(transitions)));
    let letter = |var: &Var<i64>| Term::Variable(var.id());
    rows.iter().map(|row| Term::apply(op.clone(), row.iter().map(letter)).into()).collect()
}

/// What the solves of one problem came to, over all seeds.
#[derive(Default)]
struct Totals {
    seconds: f64,
    work: u64,
    work_of_engine: u64,
    score: i128,
}

impl Totals {
    fn add(&mut self, problem: &Problem, rule: Accepts, seed: u64) -> Result<(), Box<dyn Error>> {
        let mut solver = Solver::new();
        let budget = (problem.build)(&mut solver, rule, &mut Rng::new(seed))?;
        self.score += solver.solve_within(budget).into_plan()?.score().total();
        self.seconds += solver.stats().time.as_secs_f64();
        self.work += solver.stats().work;
        let engine = solver.method_stats().filter(|it| problem.methods.contains(&it.name));
        self.work_of_engine += engine.map(|method| method.work).sum::<u64>();
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("engine           rule       seconds  ratio  its share of the work   score");
    for problem in &PROBLEMS {
        let (mut inside, mut outside) = (Totals::default(), Totals::default());
        for seed in 0..SEEDS {
            inside.add(problem, built_in, seed)?;
            outside.add(problem, copied, seed)?;
        }
        for (rule, Totals { seconds, work, work_of_engine, score }) in
            [("built in", &inside), ("copy", &outside)]
        {
            let (ratio, share) = (seconds / inside.seconds, 100 * work_of_engine / work);
            let name = problem.name;
            println!("{name:<17}{rule:<10}{seconds:>8.2}{ratio:>7.2}{share:>22}%{score:>8}");
        }
    }
    Ok(())
}
