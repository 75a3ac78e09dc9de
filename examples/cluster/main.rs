//! Reassigns the processes of a cluster to its machines, and replans as machines fail and services arrive.

#[path = "../formats/mod.rs"]
mod formats;
mod generate;
mod model;
#[path = "../support/mod.rs"]
mod support;
#[cfg(test)]
mod tests;

use clap::Parser;
use dcsp::question::Edits;
use dcsp::{Plan, Rng, Solver};
use formats::roadef::{Cluster, Service};
use formats::{Result, Source};
use itertools::Itertools;
use model::{Process, Site};
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};
use support::solving::{Budgets, first_plan, replan};

/// Reassigns the processes of a cluster to its machines, and replans as machines fail and services arrive.
#[derive(Parser)]
struct Options {
    /// A model of the ROADEF/EURO challenge of 2012 [default: a generated cluster]
    #[arg(requires = "assignment")]
    model: Option<PathBuf>,
    /// The machine of each process as it is now
    assignment: Option<PathBuf>,
    /// The size of the generated cluster
    #[arg(long, default_value_t = 12, value_parser = clap::value_parser!(u16).range(1..=10_000), conflicts_with = "model")]
    machines: u16,
    /// The number of events
    #[arg(long, default_value_t = 4)]
    steps: usize,
    /// The time for the first plan [default: 1, or up to 60 until there is a plan]
    #[arg(long, value_parser = support::seconds)]
    seconds: Option<Duration>,
    /// Picks the events, the generated cluster and the solver's random choices
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Gets the last plan: the machine of each process, with those that arrived last
    #[arg(long, value_name = "PLAN")]
    out: Option<PathBuf>,
}

/// A cluster with its plan, and the machines that have failed.
#[derive(Clone)]
struct State {
    cluster: Cluster,
    hosts: Vec<usize>,
    down: Vec<usize>,
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}

fn run(options: &Options) -> Result<()> {
    let (mut rng, log) = (Rng::new(options.seed), &mut std::io::stdout());
    let cluster = match options.model.as_ref().zip(options.assignment.as_ref()) {
        Some((model, homes)) => Cluster::parse(&Source::read(model)?, &Source::read(homes)?)?,
        None => generate::cluster(options.machines.into(), &mut rng),
    };
    let last = simulate(cluster, Budgets::of(options.seconds), options.steps, &mut rng, log)?;
    writeln!(log, "with its moves, the last plan costs {}", last.cluster.score(&last.hosts)?)?;
    support::save(options.out.as_deref(), || last.hosts.iter().join(" ") + "\n")
}

/// A solver whose plan in force is the first assignment.
fn pose(cluster: &Cluster) -> Result<Solver<Process>> {
    let mut solver = Solver::new();
    solver.set_facts(model::site(cluster))?;
    solver.sync(model::processes(cluster))?;
    let homes = solver.entities::<Process>().zip(&cluster.processes);
    let homes = homes.filter_map(|(process, it)| Some((process.host, it.home?)));
    solver.apply(&homes.fold(Edits::new(), |edits, (host, home)| edits.set(host, home)))?;
    Ok(solver)
}

fn simulate(
    cluster: Cluster,
    budgets: Budgets,
    steps: usize,
    rng: &mut Rng,
    log: &mut impl Write,
) -> Result<State> {
    let (began, mut solver) = (Instant::now(), pose(&cluster)?);
    solver.set_seed(rng.bits());
    let what =
        format!("{} processes on {} machines", cluster.processes.len(), cluster.machines.len());
    writeln!(log, "loaded in {:.1?}", began.elapsed())?;
    let hosts = hosts_in(first_plan(&mut solver, budgets, &what, log)?);
    let mut state = State { cluster, hosts, down: Vec::new() };

    for step in 0..if state.hosts.is_empty() { 0 } else { steps } {
        let mut next = state.clone();
        let disrupt = |solver: &mut Solver<Process>| match step % 2 {
            0 => next.fail_machine(solver, rng),
            _ => next.add_service(solver, rng),
        };
        let moved =
            |plan: Plan<'_, Process>| format!("{} of the processes moved", plan.moves().len());
        let (is_kept, report) = replan(&mut solver, disrupt, moved)?;
        if is_kept && let Some(plan) = solver.plan() {
            state = State { hosts: hosts_in(plan), ..next };
        }
        writeln!(log, "{report}")?;
    }
    Ok(state)
}

impl State {
    fn fail_machine(&mut self, solver: &mut Solver<Process>, rng: &mut Rng) -> Result<String> {
        let machine = self.hosts[rng.below(self.hosts.len())];
        self.down.push(machine);
        solver.edit_facts(|site: &mut Site| site.is_up[machine] = false)?;
        Ok(format!("machine {machine} fails"))
    }

    /// It has two processes like some that are there.
    fn add_service(&mut self, solver: &mut Solver<Process>, rng: &mut Rng) -> Result<String> {
        let Cluster { services, processes, .. } = &mut self.cluster;
        let service = services.len();
        services.push(Service { spread: 1, depends_on: Vec::new() });
        for _ in 0..2 {
            let like = processes[rng.below(processes.len())].clone();
            processes.push(formats::roadef::Process { service, home: None, ..like });
        }
        solver.sync(model::processes(&self.cluster))?;
        Ok(format!("service {service} arrives"))
    }
}

fn hosts_in(plan: Plan<'_, Process>) -> Vec<usize> {
    plan.all::<Process>().sorted_by_key(|it| it.id).map(|it| it.host).collect()
}
