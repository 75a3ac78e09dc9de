//! Plans a ward's roster, and repairs it as nurses fall ill.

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
use dcsp::builtin::all_of;
use dcsp::{Cause, ConstraintId, Culprit, Entity, Penalties, Penalty, Plan, Rng, Solver};
use formats::nurse::{OFF, Shift, Ward};
use formats::{Result, Source};
use itertools::Itertools;
use model::Nurse;
use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};
use support::solving::{Budgets, costs, first_plan};

/// The days between a sick call and the first missed shift, in which a run can still be changed.
const NOTICE: usize = 2;
/// What a rule that was given up still costs for each unit, so that it is broken no more than it must.
const GIVEN_UP: Penalty = Penalty::per_unit(1).at_level(1);

/// Plans a ward's roster, and repairs it as nurses fall ill.
#[derive(Parser)]
struct Options {
    /// An instance of Curtois and Qu's nurse rostering benchmarks [default: a generated ward]
    file: Option<PathBuf>,
    /// The number of sick calls, spread over the horizon
    #[arg(long, default_value_t = 3)]
    steps: usize,
    /// The time for the first plan [default: 1, or up to 60 until there is a plan]
    #[arg(long, value_parser = support::seconds)]
    seconds: Option<Duration>,
    /// Picks the sick calls, and the generated ward
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Gets the last plan: a line for each nurse, with the id and then each day's shift or `-`
    #[arg(long, value_name = "PLAN")]
    out: Option<PathBuf>,
    /// Gets the roster as a web page, with the changed shifts marked
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

/// The first roster, what happened to it, and the roster after that.
struct History {
    first: Vec<Vec<Shift>>,
    events: Vec<String>,
    /// Who was ill, and when.
    absences: Vec<(usize, Range<usize>)>,
    given_up: Vec<Culprit>,
    last: Vec<Vec<Shift>>,
    penalties: Penalties,
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}

fn run(options: &Options) -> Result<()> {
    let mut rng = Rng::new(options.seed);
    let (ward, title) = match &options.file {
        Some(path) => (Ward::parse(&Source::read(path)?)?, support::title(path)),
        None => (generate::ward(14, 2, &mut rng), "A generated ward".into()),
    };
    let budgets = Budgets::of(options.seconds);
    let history = simulate(&ward, budgets, options.steps, &mut rng, &mut std::io::stdout())?;
    if history.given_up.is_empty() {
        ward.score(&history.last)?;
    }
    support::save(options.out.as_deref(), || ward.solution(&history.last))?;
    support::save(options.html.as_deref(), || page::draw(&title, &ward, &history))
}

fn simulate(
    ward: &Ward,
    budgets: Budgets,
    steps: usize,
    rng: &mut Rng,
    log: &mut impl Write,
) -> Result<History> {
    let mut solver = Solver::<Nurse>::new();
    solver.sync(model::nurses(ward))?;
    let nurses = ward.staff.iter().filter_map(|nurse| solver.find(&nurse.id)).collect_vec();
    let what = format!("{} nurses for {} days", nurses.len(), ward.days);
    let plan = first_plan(&mut solver, budgets, &what, log)?;
    let (first, penalties) = (rows(plan, &nurses)?, plan.penalties());
    let (events, absences, given_up) = Default::default();
    let mut history = History { last: first.clone(), first, events, absences, given_up, penalties };

    let mut illnesses = Vec::new();
    for step in 0..steps {
        let today = step * ward.days.saturating_sub(NOTICE) / steps;
        solver.advance_to(today as u32)?;
        let Some((ill, days)) = sick_call(&history.last, today, rng) else { break };
        let event = format!("{} is ill on day {}", ward.staff[ill].id, days.clone().format(", "));
        let at_home = all_of(days.clone().map(|day| nurses[ill].days[day].equals(OFF)));
        illnesses.push(solver.add(event.clone(), at_home)?);
        let start = Instant::now();
        let given_up = repair(&mut solver, &illnesses)?;
        let plan = solver.plan().ok_or("the plan is lost")?;
        let price = given_up.iter().map(|rule| format!("{rule} is given up, and ")).join("");
        let (time, moves, costs) = (start.elapsed(), plan.moves().len(), costs(plan));
        let report = format!(
            "day {today}: {event} ({time:.1?}): {price}{moves} of the shifts changed; {costs}"
        );
        writeln!(log, "{report}")?;
        (history.last, history.penalties) = (rows(plan, &nurses)?, plan.penalties());
        history.absences.push((ill, days));
        history.given_up.extend(given_up);
        history.events.push(report);
    }
    Ok(history)
}

/// Nobody can take an illness back. If there is no roster, the fewest other rules are given up.
fn repair(solver: &mut Solver<Nurse>, illnesses: &[ConstraintId]) -> Result<Vec<Culprit>> {
    let Err(why) = solver.solve().into_plan() else { return Ok(Vec::new()) };
    let rule_of = |culprit: &Culprit| match culprit.cause() {
        Cause::Constraint(rule) if !illnesses.contains(&rule) => Some(rule),
        _ => None,
    };
    let ways_out = solver.relaxations(1, |culprit| rule_of(culprit).and(Some(1)))?;
    let dropped = ways_out.options.into_iter().next().ok_or(why)?.dropped;
    dropped.iter().filter_map(rule_of).try_for_each(|rule| solver.set_penalty(rule, GIVEN_UP))?;
    solver.solve().into_plan()?;
    Ok(dropped)
}

fn rows(plan: Plan<'_, Nurse>, nurses: &[Entity<Nurse>]) -> Result<Vec<Vec<Shift>>> {
    nurses.iter().map(|nurse| Ok(plan.get(nurse)?.days)).collect()
}

/// One of the nurses who are next on duty, and the one to three days that this nurse misses.
fn sick_call(rows: &[Vec<Shift>], today: usize, rng: &mut Rng) -> Option<(usize, Range<usize>)> {
    let days = rows.first()?.len();
    let day = (today + NOTICE..days).find(|&day| rows.iter().any(|row| row[day] != OFF))?;
    let on_duty = rows.iter().positions(|row| row[day] != OFF).collect_vec();
    Some((on_duty[rng.below(on_duty.len())], day..days.min(day + 1 + rng.below(3))))
}
