//! dcsp's side of the comparison on rosters, schedules and packings, and its referee.
//!
//! `planning run INSTANCE hard|soft STEPS FIRST_SECONDS SECONDS FOLDER` writes the trace and dcsp's
//! answers. `planning check TITLE FOLDER` checks all answers there, and prints rows of a table.

mod check;
#[path = "../../../../../examples/jobshop/generate.rs"]
mod generated_shop;
#[path = "../../../../../examples/roster/generate.rs"]
mod generated_ward;
mod instances;
mod solve;

use dcsp::Rng;
use dcsp_peers::planning::Trace;
use dcsp_peers::support::formats;
use dcsp_peers::{Result, argument, conclude};
use std::path::PathBuf;

fn main() {
    conclude(match std::env::args().nth(1).as_deref() {
        Some("run") => run(),
        Some("check") => argument::<String>(2, "a title")
            .and_then(|title| check::print(&title, &argument::<PathBuf>(3, "a folder")?)),
        _ => Err("the first argument must be run or check".into()),
    });
}

fn run() -> Result<()> {
    let (mut rng, is_soft) = (Rng::new(1), argument::<String>(3, "hard or soft")? == "soft");
    let (problem, family) =
        instances::load(&argument::<String>(2, "an instance")?, is_soft, &mut rng)?;
    let mut trace = Trace {
        problem,
        plan: Vec::new(),
        events: Vec::new(),
        move_cost: if is_soft { 10 } else { 1 },
        first_seconds: argument(5, "whole seconds")?,
        seconds: argument(6, "whole seconds")?,
    };
    let (mut session, first) = solve::Session::start(&trace)?;
    trace.plan = first.plan.clone().unwrap_or_default();
    let mut answers = vec![first];
    // Without a first plan there is nothing to disrupt.
    for _ in (0..argument::<usize>(4, "a number of steps")?).filter(|_| !trace.plan.is_empty()) {
        let event = family.disrupt(&trace.problem, &trace.plan, &mut rng);
        answers.push(session.repair(&event, trace.seconds)?);
        trace.events.push(event);
    }
    let folder: PathBuf = argument(7, "a folder")?;
    std::fs::write(folder.join("trace.json"), serde_json::to_string(&trace)?)?;
    Ok(std::fs::write(folder.join("dcsp.json"), serde_json::to_string(&answers)?)?)
}
