//! Schedules a job shop, and repairs the schedule as machines stop and rush jobs arrive.

mod floor;
#[path = "../formats/mod.rs"]
mod formats;
mod generate;
mod model;
mod page;
#[path = "../support/mod.rs"]
mod support;
#[cfg(test)]
mod tests;

use clap::Parser;
use dcsp::{Penalties, Plan, Rng, Solver};
use floor::Floor;
use formats::jobshop::{Shop, solution};
use formats::{Result, Source};
use itertools::Itertools;
use model::Operation;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;
use support::solving::{Budgets, first_plan, replan};

/// Schedules a job shop, and repairs the schedule as machines stop and rush jobs arrive.
#[derive(Parser)]
struct Options {
    /// An instance of JSPLIB [default: a generated shop]
    file: Option<PathBuf>,
    /// The number of events, spread over the first schedule
    #[arg(long, default_value_t = 3)]
    steps: usize,
    /// The time for the first plan [default: 1, or up to 60 until there is a plan]
    #[arg(long, value_parser = support::seconds)]
    seconds: Option<Duration>,
    /// Picks the events, and the generated shop
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Gets the last plan: a line for each job with the starts of its operations, rush jobs last
    #[arg(long, value_name = "PLAN")]
    out: Option<PathBuf>,
    /// Gets a Gantt chart as a web page, with the moved operations marked
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

/// The first schedule, what happened to it, and the shop floor after that.
struct History {
    first: Vec<Vec<u64>>,
    events: Vec<String>,
    floor: Floor,
    penalties: Penalties,
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}

fn run(options: &Options) -> Result<()> {
    let mut rng = Rng::new(options.seed);
    let (shop, title) = match &options.file {
        Some(path) => (Shop::parse(&Source::read(path)?)?, support::title(path)),
        None => (generate::shop(8, 6, 6, &mut rng), "A generated shop".into()),
    };
    let budgets = Budgets::of(options.seconds);
    let history = simulate(shop, budgets, options.steps, &mut rng, &mut std::io::stdout())?;
    history.floor.shop.score(&history.floor.starts)?;
    support::save(options.out.as_deref(), || solution(&history.floor.starts))?;
    support::save(options.html.as_deref(), || page::draw(&title, &history))
}

fn simulate(
    shop: Shop,
    budgets: Budgets,
    steps: usize,
    rng: &mut Rng,
    log: &mut impl Write,
) -> Result<History> {
    let mut solver = Solver::<Operation>::new();
    solver.sync(model::operations(&shop, |_, _| 0))?;
    let what = format!("{} jobs on {} machines", shop.jobs.len(), shop.machines);
    let plan = first_plan(&mut solver, budgets, &what, log)?;
    let (first, penalties) = (starts(plan), plan.penalties());
    let makespan = shop.score(&first)?;
    let floor = Floor { shop, starts: first.clone(), now: 0, stops: Vec::new() };
    let mut history = History { first, events: Vec::new(), floor, penalties };

    for step in 1..=steps {
        let now = (u128::from(makespan) * step as u128 / (steps as u128 + 1)) as u64;
        let mut floor = Floor { now, ..history.floor.clone() };
        let disrupt = |solver: &mut Solver<Operation>| {
            let stop = (step % 2 == 1).then(|| floor.stop_machine(rng)).flatten();
            let event = stop.unwrap_or_else(|| floor.rush_job(rng));
            floor.impose(solver)?;
            Ok(format!("time {now}: {event}"))
        };
        let moved =
            |plan: Plan<'_, Operation>| format!("{} of the operations moved", plan.moves().len());
        let (is_kept, report) = replan(&mut solver, disrupt, moved)?;
        if is_kept && let Some(plan) = solver.plan() {
            (history.floor, history.penalties) =
                (Floor { starts: starts(plan), ..floor }, plan.penalties());
        }
        writeln!(log, "{report}")?;
        history.events.push(report);
    }
    Ok(history)
}

fn starts(plan: Plan<'_, Operation>) -> Vec<Vec<u64>> {
    let operations = plan.all::<Operation>().sorted_by_key(|operation| operation.id).collect_vec();
    let jobs = operations.chunk_by(|a, b| a.id.0 == b.id.0);
    jobs.map(|job| job.iter().map(|operation| operation.start).collect()).collect()
}
