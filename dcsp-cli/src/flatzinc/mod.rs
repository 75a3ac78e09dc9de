//! `dcsp flatzinc`: the solver that MiniZinc calls. The language is specified in the chapter
//! "Interfacing Solvers to FlatZinc" of the MiniZinc Handbook.

mod definitions;
mod expressions;
mod functions;
mod globals;
mod install;
mod items;
mod loading;
mod printer;
mod program;
mod relations;
mod scanner;
mod search;
mod store;

pub use install::install;

use crate::failure::Failure;
use crate::fault::Result;
use crate::source;
use crate::watch::Watch;
use clap::Args;
use dcsp::expression::Term;
use dcsp::{Penalty, Solver};
use printer::{Printer, UNKNOWN, print};
use program::Program;
use rustc_hash::FxHashSet;
use search::Search;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Instant;
use store::Store;

/// The short flags are those that MiniZinc passes to every solver.
#[derive(Debug, Args)]
pub struct FlatZincOptions {
    /// The model, as .fzn
    file: PathBuf,
    /// Prints every solution or, with an objective, each better one
    #[arg(short, long)]
    all_solutions: bool,
    /// Prints each better solution as it is found
    #[arg(short, long)]
    intermediate: bool,
    /// Prints up to this many solutions; 0 for all
    #[arg(short, long, value_name = "N")]
    num_solutions: Option<u64>,
    /// Stops after this long
    #[arg(short, long, value_name = "MILLISECONDS")]
    time_limit: Option<u64>,
    /// Reports what the solve cost
    #[arg(short, long)]
    statistics: bool,
    /// The seed of the random choices
    #[arg(short, long, default_value_t, allow_negative_numbers = true)]
    random_seed: i128,
    /// Changes nothing, since search annotations are never followed
    #[arg(short, long)]
    free_search: bool,
    /// The number of threads
    #[arg(short, long, value_name = "THREADS", default_value = "1")]
    parallel: NonZero<usize>,
    /// What it costs, in units of the objective, to move a variable off its warm_start
    #[arg(long, value_name = "COST", default_value_t)]
    move_cost: u32,
}

pub fn run(options: &FlatZincOptions) -> std::result::Result<(), Failure> {
    let began = Instant::now();
    // The end of the program frees it much faster than a drop would.
    let solver = Box::leak(Box::new(Solver::new()));
    solver.set_seed(options.random_seed as u64);
    solver.set_threads(options.parallel.get());
    let watch = Watch::start(solver.cancel_handle(), || drop(print(UNKNOWN)));
    source::with_text(&options.file, |text| {
        let program = &items::read(text)?;
        let store = &loading::load(program, text, solver)?;
        set_goal(program, store, options.move_cost, solver)?;
        watch.begin_solving(began);
        let printer = Printer { program, store };
        Ok(Search::new(options, printer, &watch, began).run(solver))
    })??;
    Ok(())
}

/// States the objective, and the plan in force.
fn set_goal(program: &Program, store: &Store, move_cost: u32, solver: &mut Solver) -> Result<()> {
    if let Some(objective) = &program.objective {
        let term = store.number(&objective.value)?;
        if objective.is_maximized {
            solver.maximize("", term)?
        } else {
            solver.minimize("", term)?
        };
    }
    // Without an objective any solution is right, so one that moves little may as well be chosen.
    let move_cost = if program.objective.is_some() { move_cost } else { move_cost.max(1) };
    let mut started = FxHashSet::default();
    for (item, value) in &program.start {
        let Term::Variable(id) = store.number(item)? else { continue };
        let var = store.var(id);
        if started.insert(id) {
            solver.start_from(var, *value)?;
            solver.set_move_cost(var, move_cost)?;
        } else if move_cost > 0 {
            // The compiler has made one variable of two that must be equal.
            solver.add_soft("", var.equals(*value), Penalty::once(move_cost))?;
        }
    }
    Ok(())
}
