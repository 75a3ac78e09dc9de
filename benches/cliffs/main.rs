//! How much slower repairs get when the model gains one rule that changes nothing.
//!
//! `cargo bench --bench cliffs -- [--steps N] [--unit time|work] [FAMILY]...`. Every run of a family
//! makes the same disruptions to the same plan, and takes each back.

mod additions;
mod families;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;

use additions::{ADDITIONS, Addition, NOTHING};
use dcsp::{Budget, Rng, Solver};
use families::{Draft, FAMILIES, Family};
use itertools::Itertools;
use std::time::Instant;
use support::arguments::Arguments;
use support::formats::Result;

struct Options {
    steps: usize,
    counts_work: bool,
}

/// What the repairs of one run came to.
#[derive(Default)]
struct Run {
    /// Ascending, in microseconds or work.
    spent: Vec<f64>,
    moves: usize,
    proofs: usize,
}

impl Run {
    fn median_and_mean(&self) -> [f64; 2] {
        [self.spent[self.spent.len() / 2], self.spent.iter().sum::<f64>() / self.spent.len() as f64]
    }
}

fn main() -> Result<()> {
    let mut arguments = Arguments::from_env();
    let steps = arguments.option("--steps")?.unwrap_or(50).max(1);
    let counts_work = match arguments.option::<String>("--unit")?.as_deref() {
        None | Some("time") => false,
        Some("work") => true,
        Some(unit) => return Err(format!("{unit}: expected time or work").into()),
    };
    let names = arguments.operands()?;
    if let Some(name) = names.iter().find(|&name| FAMILIES.iter().all(|it| it.name != name)) {
        return Err(format!("{name}: expected {}", FAMILIES.map(|it| it.name).join(", ")).into());
    }
    let is_chosen = |family: &&Family| names.is_empty() || names.iter().any(|it| it == family.name);
    FAMILIES
        .iter()
        .filter(is_chosen)
        .try_for_each(|family| compare(family, &Options { steps, counts_work }))
}

fn compare(family: &Family, options: &Options) -> Result<()> {
    let Draft { mut solver, vars, .. } = draft(family, &NOTHING)?;
    let first = solver.solve().into_plan()?;
    let plan: Vec<_> = vars.iter().map(|&var| first.value(var)).try_collect()?;
    let plain = run(family, &NOTHING, &plan, options)?;
    let ([median, mean], unit) =
        (plain.median_and_mean(), if options.counts_work { "work" } else { "µs" });
    let Run { moves, proofs, .. } = plain;
    println!(
        "{}: median {median:.1} {unit}, mean {mean:.1} {unit}, {moves} moves, {proofs} proofs",
        family.name
    );
    println!("  {:<24}{:>10}{:>10}{:>8}{:>8}", "with", "× median", "× mean", "moves", "proofs");
    for addition in &ADDITIONS {
        let other = run(family, addition, &plan, options)?;
        let ([own_median, own_mean], Run { moves, proofs, .. }) = (other.median_and_mean(), other);
        let (name, of_medians, of_means) = (addition.name, own_median / median, own_mean / mean);
        println!("  {name:<24}{of_medians:>10.1}{of_means:>10.1}{moves:>8}{proofs:>8}");
    }
    Ok(())
}

fn draft(family: &Family, &Addition { has_condition, .. }: &Addition) -> Result<Draft> {
    let mut draft = Draft { solver: Solver::new(), vars: Vec::new(), has_condition };
    (family.build)(&mut draft, &mut Rng::new(1))?;
    Ok(draft)
}

fn run(family: &Family, addition: &Addition, plan: &[i64], options: &Options) -> Result<Run> {
    let mut draft = draft(family, addition)?;
    draft
        .vars
        .iter()
        .zip(plan)
        .try_for_each(|(&var, &value)| draft.solver.start_from(var, value))?;
    (addition.add)(&mut draft)?;
    let Draft { mut solver, vars, .. } = draft;
    solver.solve_within(Budget::new().until_minimal().work(1_000_000_000)).into_plan()?;
    let (mut rng, mut run) = (Rng::new(2), Run::default());
    for _ in 0..options.steps {
        let position = rng.below(vars.len());
        let rule = (family.disrupt)(vars[position], plan[position], &mut rng);
        let (mut trial, start) = (solver.trial(), Instant::now());
        trial.add("disruption", rule)?;
        if let Ok(repaired) = trial.solve().into_plan() {
            run.moves += repaired.moves().len();
            run.proofs += usize::from(repaired.is_minimal());
        }
        let micros = start.elapsed().as_secs_f64() * 1e6;
        run.spent.push(if options.counts_work { trial.stats().work as f64 } else { micros });
    }
    run.spent.sort_by(f64::total_cmp);
    Ok(run)
}
