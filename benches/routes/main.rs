//! Generated routes: a first plan, repairs, and suggestions for a new visit.
//!
//! `cargo bench --bench routes -- [--visits N] [--kind KIND] [--seconds S] [--events E] [--seed K] [--write FILE]`.
//! The kinds are `windows`, `wide`, `open`, `pairs` and `rules`. Each repair has the default effort, and
//! is held against a second of search on the same change. The file is for `benches/peers/routing.py`.

mod model;
mod region;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;

use clap::ValueEnum;
use dcsp::{Budget, Plan, Rng, Solver};
use model::Visit;
use region::{Kind, Region};
use std::time::{Duration, Instant};
use support::arguments::Arguments;
use support::formats::Result;
use support::report::{peak_mebibytes, quantile};

fn main() -> Result<()> {
    let mut arguments = Arguments::from_env();
    let visits = arguments.option("--visits")?.unwrap_or(1000);
    let kind = Kind::from_str(&arguments.option("--kind")?.unwrap_or("windows".to_owned()), true)?;
    let seconds = Duration::try_from_secs_f64(arguments.option("--seconds")?.unwrap_or(10.0))?;
    let events = arguments.option("--events")?.unwrap_or(if kind == Kind::Pairs { 0 } else { 12 });
    let mut rng = Rng::new(arguments.option("--seed")?.unwrap_or(1));
    let file: Option<String> = arguments.option("--write")?;
    arguments.operands()?;

    let region = Region::new(kind, visits, events, &mut rng)?;
    file.map(|path| std::fs::write(path, region.to_json().to_string())).transpose()?;
    let mut solver = Solver::<Visit>::new();
    solver.set_facts(region.fleet.clone())?;
    solver.sync(region.visits.iter().cloned())?;
    let began = Instant::now();
    let plan = solver.solve_within(Budget::new().time(seconds).until_minimal()).into_plan()?;
    let (cost, left_out) = (cost(plan)?, plan.all::<Visit>().filter(|it| it.van.is_none()).count());
    println!("first plan after {:.2?}: cost {cost}, {left_out} left out", began.elapsed());
    println!("{:.0} steps a second", solver.stats().nodes as f64 / began.elapsed().as_secs_f64());
    if events > 0 {
        replan(&mut solver, &region, &mut rng)?;
    }
    peak_mebibytes().inspect(|peak| println!("peak memory: {peak:.0} MiB"));
    Ok(())
}

fn cost(plan: Plan<'_, Visit>) -> Result<i64> {
    Ok(plan.score().total().try_into()?)
}

/// Orders, cancellations and visits that have to wait take turns.
fn replan(solver: &mut Solver<Visit>, region: &Region, rng: &mut Rng) -> Result<()> {
    let (mut repairs, mut suggestions, mut gaps) = (Vec::new(), Vec::new(), Vec::new());
    for (event, new) in region.spare.iter().enumerate() {
        let began = Instant::now();
        solver.suggest_for_new(new.clone(), 5)?;
        suggestions.push(began.elapsed());

        let entities: Vec<_> = solver.entities::<Visit>().collect();
        let (hit, began) = (&entities[rng.below(entities.len())], Instant::now());
        match (event % 3, solver.last_known(hit)?.start) {
            (1, _) => solver.remove_entity(hit).map(drop)?,
            (2, Some(start)) => {
                solver.edit(hit, |it| it.window = [start + 150, start + 600]).map(drop)?
            }
            _ => solver.insert(new.clone()).map(drop)?,
        }
        let (edited, patient) = (began.elapsed(), Budget::new().time(Duration::from_secs(1)));
        let best = cost(solver.trial().solve_within(patient.until_minimal()).into_plan()?)?;
        let began = Instant::now();
        let quick = cost(solver.solve().into_plan()?)?;
        repairs.push(edited + began.elapsed());
        gaps.push(100.0 * (quick - best) as f64 / best as f64);
    }
    let [median, worst] = [0.5, 1.0].map(|share| quantile(repairs.iter().copied(), share) / 1e3);
    let (mean, most) = (
        gaps.iter().sum::<f64>() / gaps.len() as f64,
        gaps.iter().copied().fold(f64::MIN, f64::max),
    );
    println!("repairs: median {median:.1} ms, worst {worst:.1} ms");
    println!("above a second of search: {mean:.2}% in the mean, {most:.2}% at worst");
    println!("five suggestions: median {:.1} ms", quantile(suggestions, 0.5) / 1e3);
    Ok(())
}
