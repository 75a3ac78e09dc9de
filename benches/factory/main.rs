//! A large generated factory, with changeovers and a calendar for each machine.
//!
//! `cargo bench --bench factory -- [--operations N] [--machines M] [--seconds S] [--events E] [--effort W]
//! [--seed K]`.
//! The first plan has S seconds, and is held against a due-date rule. Each repair has the default effort, or W.

#[allow(dead_code)]
#[path = "../../examples/factory/model.rs"]
mod model;
mod plant;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;

use dcsp::{Budget, Rng, Solver};
use model::{Operation, Plant};
use plant::Generated;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};
use support::arguments::Arguments;
use support::formats::Result;
use support::report::{peak_mebibytes, quantile};

const EVENTS: [&str; 3] = ["an operation is late", "a machine fails", "a rush order"];

fn main() -> Result<()> {
    let mut arguments = Arguments::from_env();
    let operations = arguments.option("--operations")?.unwrap_or(10_000);
    let machines = arguments.option("--machines")?.unwrap_or(200);
    let seconds = Duration::try_from_secs_f64(arguments.option("--seconds")?.unwrap_or(1.0))?;
    let events = arguments.option("--events")?.unwrap_or(30);
    let effort = arguments.option("--effort")?;
    let mut rng = Rng::new(arguments.option("--seed")?.unwrap_or(1));
    arguments.operands()?;

    let mut factory = Generated::new(operations, machines, &mut rng)?;
    let (mut solver, began) = (Solver::<Operation>::new(), Instant::now());
    solver.set_facts(factory.plant.clone())?;
    solver.sync(
        factory.jobs.iter().enumerate().flat_map(|(number, job)| job.operations(number, 0)),
    )?;
    println!("built {} jobs on {machines} machines in {:.1?}", factory.jobs.len(), began.elapsed());

    let (began, mut first) = (Instant::now(), None);
    let outcome = solver.solve_with(Budget::new().time(seconds), |best| {
        first.get_or_insert_with(|| (began.elapsed(), best.score().total()));
        ControlFlow::Continue(())
    });
    let mut lateness = outcome.into_plan()?.penalties().total();
    first.inspect(|(time, lateness)| println!("first plan after {time:.1?}: lateness {lateness}"));
    println!("best plan after {:.1?}: lateness {lateness}", began.elapsed());
    println!("by due date, each where it ends soonest: lateness {}", factory.dispatched_lateness());

    let budget = Budget::new().time(Duration::from_secs(10));
    solver.set_budget(effort.map_or(budget, |work| budget.repair_effort(work)));
    let mut records = EVENTS.map(|_| Vec::new());
    for event in 0..events {
        let kind = event % EVENTS.len();
        let job = rng.below(factory.jobs.len());
        let id = (job, rng.below(factory.jobs[job].steps.len()));
        let entity = solver.find::<Operation>(&id).ok_or("no such operation")?;
        let (hit, began) = (solver.last_known(entity)?, Instant::now());
        match kind {
            0 => solver
                .edit(entity, |it| it.release = hit.start + 1 + rng.below(30) as u32)
                .map(drop)?,
            1 => {
                let mut plant = solver.facts::<Plant>()?.clone();
                plant.breaks.add(hit.machine, hit.start..hit.start + 45)?;
                solver.set_facts(plant)?;
            }
            _ => {
                let number = factory.add_job(hit.start, &mut rng);
                let mut operations = factory.jobs[number].operations(number, hit.start);
                operations.try_for_each(|it| solver.insert(it).map(drop))?;
            }
        }
        let (edited, plan) = (began.elapsed(), solver.solve().into_plan()?);
        let (took, now) = (began.elapsed(), plan.penalties().total());
        let rise = now.total() - std::mem::replace(&mut lateness, now).total();
        records[kind].push((edited, took, plan.moves().len(), rise));
    }

    println!(
        "{:<24}{:>12}{:>12}{:>12}{:>12}{:>16}",
        "", "edit ms", "median ms", "worst ms", "mean moves", "more lateness"
    );
    for (name, records) in EVENTS.iter().zip(records) {
        let edit = quantile(records.iter().map(|it| it.0), 0.5) / 1e3;
        let [median, worst] =
            [0.5, 1.0].map(|share| quantile(records.iter().map(|it| it.1), share) / 1e3);
        let moves = records.iter().map(|it| it.2).sum::<usize>() as f64 / records.len() as f64;
        let rise = records.iter().map(|it| it.3).sum::<i128>() as f64 / records.len() as f64;
        println!("{name:<24}{edit:>12.2}{median:>12.2}{worst:>12.2}{moves:>12.1}{rise:>16.0}");
    }
    peak_mebibytes().into_iter().for_each(|peak| println!("peak memory: {peak:.0} MiB"));
    Ok(())
}
