//! Plans a day of an Earth-observing satellite, and replans as requests arrive and are cancelled.

#[path = "../formats/mod.rs"]
mod formats;
mod model;
#[path = "../support/mod.rs"]
mod support;
#[cfg(test)]
mod tests;

use clap::Parser;
use dcsp::builtin::Table;
use dcsp::{Budget, Entity, Plan, Rng, Solver};
use formats::spot::{Day, Exclusion, Request};
use formats::{Result, Source};
use itertools::Itertools;
use model::{Clash, Photo};
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

/// Plans a day of an Earth-observing satellite, and replans as requests arrive and are cancelled.
#[derive(Parser)]
struct Options {
    /// A .spot file of the SPOT 5 benchmarks [default: a dozen requests]
    file: Option<PathBuf>,
    /// The time that may go into the day's first plan
    #[arg(long, default_value = "1", value_parser = support::seconds)]
    seconds: Duration,
    /// Gets the plan for the day as given, one `photo camera` a line for those taken
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}

fn run(options: &Options) -> Result<()> {
    let day = match &options.file {
        Some(path) => Day::parse(&Source::read(path)?)?,
        None => sample()?,
    };
    let (mut solver, log) = (pose(&day)?, &mut std::io::stdout());
    let start = Instant::now();
    let plan =
        solver.solve_within(Budget::new().time(options.seconds).until_minimal()).into_plan()?;
    let proof = if plan.is_minimal() { ", which is the most there is" } else { "" };
    let (taken, worth) = (taken(plan), worth(plan));
    let requested = day.photos.len();
    writeln!(
        log,
        "takes {} of {requested} photos, worth {worth}{proof} ({:.1?})",
        taken.len(),
        start.elapsed()
    )?;
    let lines = taken.iter().map(|(photo, camera)| format!("{photo} {camera}\n"));
    support::save(options.out.as_deref(), || lines.collect())?;
    change_requests(&mut solver, &day, log)
}

/// A dozen requests along one orbit.
fn sample() -> Result<Day> {
    Day::parse(&Source::new("orbit.spot", include_str!("orbit.spot")))
}

fn photo(day: &Day, id: u32) -> Photo {
    let Request { worth, memory_uses } = day.photos[&id].clone();
    Photo { id, worth, memory_uses, capacity: day.capacity, camera: None }
}

fn pose(day: &Day) -> Result<Solver<Photo>> {
    let mut solver = Solver::new();
    solver.sync(day.photos.keys().map(|&id| photo(day, id)))?;
    for exclusion in &day.exclusions {
        exclude(&mut solver, exclusion)?;
    }
    Ok(solver)
}

fn exclude(
    solver: &mut Solver<Photo>,
    Exclusion { photos, rows }: &Exclusion,
) -> Result<Entity<Clash>> {
    let camera = |id| solver.find::<Photo>(id).map(|photo| photo.camera).ok_or("no such photo");
    let cameras = photos.iter().map(camera).try_collect()?;
    Ok(solver.insert(Clash { photos: photos.clone(), cameras, combinations: Table::new(rows) })?)
}

/// Three urgent requests arrive, each for a view that is in the plan, and are cancelled again.
fn change_requests(solver: &mut Solver<Photo>, day: &Day, log: &mut impl Write) -> Result<()> {
    let mut rivals = solver.plan().map(taken).unwrap_or_default();
    Rng::new(0).shuffle(&mut rivals);
    let free_ids = (0..=u32::MAX).filter(|id| !day.photos.contains_key(id));
    let mut requests = Vec::new();
    for ((rival, _), id) in rivals.into_iter().take(3).zip(free_ids) {
        let view = photo(day, rival);
        let worth = view.worth.saturating_mul(2).saturating_add(5);
        let photo = solver.insert(Photo { id, worth, ..view.clone() })?;
        // It meets the clashes of its rival, and only one of the two can be taken.
        let inherited = day.exclusions.iter().filter(|exclusion| exclusion.photos.contains(&rival));
        let mut exclusions = inherited.cloned().collect_vec();
        let named = exclusions.iter_mut().flat_map(|exclusion| &mut exclusion.photos);
        named.filter(|photo| **photo == rival).for_each(|photo| *photo = id);
        let cameras = view.memory_uses.iter().map(|entry| entry.0);
        let rows = cameras.clone().cartesian_product(cameras).map(|(a, b)| vec![a, b]).collect();
        exclusions.push(Exclusion { photos: vec![id, rival], rows });
        let clashes: Vec<_> =
            exclusions.iter().map(|exclusion| exclude(solver, exclusion)).try_collect()?;
        requests.push((id, photo, clashes));
        replan(solver, &format!("photo {id}, worth {worth}, is requested"), log)?;
    }
    for (id, photo, clashes) in requests {
        clashes.into_iter().try_for_each(|clash| solver.remove_entity(clash))?;
        solver.remove_entity(photo)?;
        replan(solver, &format!("photo {id} is cancelled"), log)?;
    }
    Ok(())
}

fn replan(solver: &mut Solver<Photo>, event: &str, log: &mut impl Write) -> Result<()> {
    let start = Instant::now();
    let plan = solver.solve().into_plan()?;
    writeln!(log, "{event} ({:.1?}): the plan is worth {}", start.elapsed(), worth(plan))?;
    for photo in plan.changed_entities::<Photo>() {
        match plan.get(photo)? {
            Photo { id, camera: Some(camera), .. } => {
                writeln!(log, "  photo {id} gets camera {camera}")?
            }
            Photo { id, .. } => writeln!(log, "  photo {id} is left out")?,
        }
    }
    Ok(())
}

/// The photographs in the plan, each with its camera.
fn taken(plan: Plan<'_, Photo>) -> Vec<(u32, u8)> {
    plan.all().filter_map(|photo: Photo| Some((photo.id, photo.camera?))).sorted().collect()
}

fn worth(plan: Plan<'_, Photo>) -> u64 {
    plan.all().filter_map(|photo: Photo| photo.camera.map(|_| u64::from(photo.worth))).sum()
}
