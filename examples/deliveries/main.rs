//! Plans the routes of some vans, and repairs them as orders come and go and vans break down.

mod day;
#[path = "../formats/mod.rs"]
mod formats;
mod map;
mod model;
mod page;
mod serve;
#[path = "../support/mod.rs"]
mod support;
#[cfg(test)]
mod tests;
mod town;

use clap::Parser;
use dcsp::Budget;
use formats::vrplib::Instance;
use formats::{Result, Source};
use std::io::{stdin, stdout};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;
use support::solving::Budgets;
use town::Town;

/// Plans the routes of some vans, and repairs them as orders come and go and vans break down.
#[derive(Parser)]
struct Options {
    /// A problem in VRPLIB's format [default: a small town]
    file: Option<PathBuf>,
    /// How many events the day has
    #[arg(long, default_value_t = 4)]
    steps: u32,
    /// The time for the first plan [default: 1, or up to 60 until there is a plan]
    #[arg(long, value_parser = support::seconds)]
    seconds: Option<Duration>,
    /// What it costs to give a visit to another van, in tenths of distance
    #[arg(long, default_value_t = 100)]
    move_cost: u32,
    /// Gets a map as a web page, with the moved visits marked
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Has no day of its own, but answers each line of input with a repair
    #[arg(long, conflicts_with_all = ["steps", "html"])]
    serve: bool,
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}

fn run(options: &Options) -> Result<()> {
    let (instance, title) = match &options.file {
        Some(path) => (Instance::parse(&Source::read(path)?)?, support::title(path)),
        None => (day::small_town(), "A day of deliveries".into()),
    };
    let town = Town::new(&instance, options.move_cost);
    if options.serve {
        let first = Budget::new().time(options.seconds.unwrap_or(Duration::from_secs(1)));
        return serve::serve(town, first.until_minimal(), stdin().lock(), &mut stdout().lock());
    }
    let history = day::simulate(town, Budgets::of(options.seconds), options.steps, &mut stdout())?;
    support::save(options.html.as_deref(), || page::draw(&title, &history))
}
