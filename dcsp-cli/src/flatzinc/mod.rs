//! `dcsp flatzinc`: the solver that MiniZinc calls. The language is specified in the chapter
//! "Interfacing Solvers to FlatZinc" of the MiniZinc Handbook.

mod alternatives;
mod declarations;
mod definitions;
mod expressions;
mod fraction;
mod functions;
mod globals;
mod install;
mod items;
mod json;
mod loading;
mod narrowing;
mod options;
mod order;
mod printer;
mod program;
mod relations;
mod scaling;
mod scanner;
mod search;
mod sets;
mod store;
mod unbounded;

pub use install::install;
pub use options::FlatZincOptions;

use crate::failure::Failure;
use crate::fault::{Fault, Result};
use crate::source;
use crate::watch::Watch;
use dcsp::expression::Term;
use dcsp::{Penalty, Solver};
use printer::{Printer, UNKNOWN, print};
use program::Program;
use rustc_hash::FxHashSet;
use search::Search;
use std::time::Instant;
use store::Store;

pub fn run(options: &FlatZincOptions) -> std::result::Result<(), Failure> {
    let began = Instant::now();
    // The end of the program frees it much faster than a drop would.
    let solver = Box::leak(Box::new(Solver::new()));
    solver.set_seed(options.random_seed as u64);
    solver.set_threads(options.parallel.get());
    let watch = Watch::start(solver.cancel_handle(), || drop(print(UNKNOWN)));
    source::with_text(&options.file, |text| {
        let document = json::Document::parse(text).transpose()?;
        let mut program = match &document {
            Some(document) => document.read().map_err(|fault| fault.after(0, text))?,
            None => items::read(text)?,
        };
        scaling::scale(&mut program, text)?;
        alternatives::merge(&mut program, text)?;
        narrowing::narrow(&mut program);
        let program = &program;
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
    let move_cost = match &program.objective {
        Some(objective) => u32::try_from(i128::from(move_cost) * i128::from(objective.scale))
            .map_err(|_| Fault::invalid("--move-cost is too large for so fine an objective"))?,
        None => move_cost.max(1),
    };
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
