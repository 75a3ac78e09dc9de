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
use dcsp::{Entity, Penalties, Plan, Rng, Solver};
use formats::nurse::{OFF, Shift, Ward};
use formats::{Result, Source};
use itertools::{Itertools, iproduct};
use model::Nurse;
use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;
use support::solving::{Budgets, first_plan, replan};

/// The days between a sick call and the first missed shift, in which a run can still be changed.
const NOTICE: usize = 2;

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
    ward.score(&history.last)?;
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
    let mut history =
        History { last: first.clone(), first, events: vec![], absences: vec![], penalties };

    let mut today = 0;
    for step in 0..steps {
        let yesterday =
            std::mem::replace(&mut today, step * ward.days.saturating_sub(NOTICE) / steps);
        for (nurse, day) in iproduct!(&nurses, yesterday..today) {
            solver.pin(nurse.days[day])?;
        }
        let Some((ill, days)) = sick_call(&history.last, today, rng) else { break };
        let stay_home = |solver: &mut Solver<Nurse>| {
            let event =
                format!("{} is ill on day {}", ward.staff[ill].id, days.clone().format(", "));
            solver.add(
                event.clone(),
                all_of(days.clone().map(|day| nurses[ill].days[day].equals(OFF))),
            )?;
            Ok(format!("day {today}: {event}"))
        };
        let changed =
            |plan: Plan<'_, Nurse>| format!("{} of the shifts changed", plan.moves().len());
        let (is_kept, report) = replan(&mut solver, stay_home, changed)?;
        if is_kept && let Some(plan) = solver.plan() {
            (history.last, history.penalties) = (rows(plan, &nurses)?, plan.penalties());
            history.absences.push((ill, days));
        }
        writeln!(log, "{report}")?;
        history.events.push(report);
    }
    Ok(history)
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
