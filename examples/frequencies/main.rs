//! Plans the frequencies of a radio network, and repairs the plan after each of some disruptions.

mod disruption;
#[path = "../formats/mod.rs"]
mod formats;
mod model;
#[path = "../support/mod.rs"]
mod support;
#[cfg(test)]
mod tests;

use clap::Parser;
use dcsp::{Penalties, Plan, Rng, Solver};
use disruption::{Network, separate};
use formats::celar::Scenario;
use formats::{Result, Source};
use itertools::Itertools;
use model::Link;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;
use support::solving::{Budgets, first_plan, replan};

/// Plans the frequencies of a radio network, and repairs the plan after each of some disruptions.
#[derive(Parser)]
struct Options {
    /// A folder of CELAR data: dom.txt, var.txt, ctr.txt, and cst.txt for weights [default: a small network]
    folder: Option<PathBuf>,
    /// The number of disruptions
    #[arg(long, default_value_t = 10)]
    steps: usize,
    /// The time for the first plan [default: 1, or up to 60 until there is a plan]
    #[arg(long, value_parser = support::seconds)]
    seconds: Option<Duration>,
    /// Picks the disruptions, and the solver's random choices
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Gets the last plan, one `link frequency` a line
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}

fn run(options: &Options) -> Result<()> {
    let scenario = options.folder.as_deref().map_or_else(sample, Scenario::read)?;
    let budgets = Budgets::of(options.seconds);
    let (links, _) =
        simulate(&scenario, budgets, options.steps, options.seed, &mut std::io::stdout())?;
    scenario.score(&links)?;
    let lines = links.iter().map(|(link, frequency)| format!("{link} {frequency}\n"));
    support::save(options.out.as_deref(), || lines.collect())
}

/// A chain of eight two-way radio relays.
fn sample() -> Result<Scenario> {
    Scenario::parse(
        &Source::new("dom.txt", include_str!("network/dom.txt")),
        &Source::new("var.txt", include_str!("network/var.txt")),
        &Source::new("ctr.txt", include_str!("network/ctr.txt")),
        None,
    )
}

/// Returns the frequency of each link in the last plan, and that plan's penalties.
fn simulate(
    scenario: &Scenario,
    budgets: Budgets,
    steps: usize,
    seed: u64,
    log: &mut impl Write,
) -> Result<(BTreeMap<u32, u32>, Penalties)> {
    let mut solver = Solver::<Link>::new();
    solver.set_seed(seed);
    let surveyed =
        scenario.links.iter().map(|link| solver.insert(Link::from(link))).try_collect()?;
    for &spacing in &scenario.spacings {
        separate(&mut solver, spacing)?;
    }
    let what =
        format!("{} links with {} separations", scenario.links.len(), scenario.spacings.len());
    first_plan(&mut solver, budgets, &what, log)?;

    let (mut network, mut rng) = (Network { surveyed, added: Vec::new() }, Rng::new(seed));
    for step in 1..=steps {
        let mut disrupted = network.clone();
        let (is_kept, report) =
            replan(&mut solver, |solver| disrupted.disrupt(solver, step, &mut rng), changes)?;
        writeln!(log, "{step:>4}. {report}")?;
        if is_kept {
            network = disrupted;
        }
    }
    let plan = solver.plan().ok_or("the plan is lost")?;
    Ok((plan.all().map(|link: Link| (link.id, link.frequency)).collect(), plan.penalties()))
}

fn changes(plan: Plan<'_, Link>) -> String {
    let texts = plan.changed_entities::<Link>().filter_map(|handle| {
        let id = plan.get(handle).ok()?.id;
        Some(match plan.changes().find_map(|change| change.of(handle.frequency))? {
            (Some(from), to) => format!("link {id} moves {from} -> {to}"),
            (None, to) => format!("link {id} gets {to}"),
        })
    });
    texts.reduce(|all, next| format!("{all}, {next}")).unwrap_or("nothing moves".into())
}
