//! Plans a factory, and repairs the plan as machines fail and rush orders arrive.

mod day;
#[path = "../formats/mod.rs"]
mod formats;
mod model;
mod page;
mod serve;
#[path = "../support/mod.rs"]
mod support;
#[cfg(test)]
mod tests;
mod workshop;

use clap::Parser;
use formats::Result;
use serve::Server;
use std::io::{stdin, stdout};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;
use support::solving::Budgets;

/// Plans a factory, and repairs the plan as machines fail and rush orders arrive.
#[derive(Parser)]
struct Options {
    /// How many of the day's four events happen
    #[arg(long, default_value_t = 4)]
    steps: usize,
    /// The time for the first plan [default: 1, or up to 60 until there is a plan]
    #[arg(long, value_parser = support::seconds)]
    seconds: Option<Duration>,
    /// Gets a Gantt chart as a web page, with the moved operations marked
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Plans the factory in this JSON file instead, and answers each line of input with a repair
    #[arg(long, value_name = "MODEL", conflicts_with_all = ["steps", "seconds", "html"])]
    serve: Option<PathBuf>,
    /// The seconds for each answer
    #[arg(long, requires = "serve", value_parser = support::seconds)]
    time_limit: Option<Duration>,
    /// Has each answer lower the lateness or the makespan, at this price for each move
    #[arg(long, requires = "serve")]
    move_cost: Option<u32>,
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}

fn run(options: &Options) -> Result<()> {
    let Some(path) = &options.serve else {
        let history = day::simulate(Budgets::of(options.seconds), options.steps, &mut stdout())?;
        return support::save(options.html.as_deref(), || page::draw(&history));
    };
    let load =
        || Server::new(&std::fs::read_to_string(path)?, options.time_limit, options.move_cost);
    let mut server = load().map_err(|error| format!("{}: {error}", path.display()))?;
    server.run(stdin().lock(), &mut stdout().lock())
}
