//! Plans a university's week, and replans it after a teacher falls ill and after a room closes.

#[path = "../formats/mod.rs"]
mod formats;
mod model;
mod page;
#[path = "../support/mod.rs"]
mod support;
#[cfg(test)]
mod tests;

use clap::Parser;
use dcsp::{Penalties, Plan, Solver};
use formats::ctt::{Booking, Faculty};
use formats::{Result, Source};
use itertools::Itertools;
use model::Lecture;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;
use support::solving::{Budgets, first_plan, replan};

/// Plans a university's week, and replans it after a teacher falls ill and after a room closes.
#[derive(Parser)]
struct Options {
    /// A .ctt file of ITC-2007, track 3 [default: a small school]
    file: Option<PathBuf>,
    /// The number of events: in turn, a teacher falls ill and a room closes
    #[arg(long, default_value_t = 2)]
    steps: usize,
    /// The time for the first plan [default: 1, or up to 60 until there is a plan]
    #[arg(long, value_parser = support::seconds)]
    seconds: Option<Duration>,
    /// Gets the last valid plan, one `course room day period` a line
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Gets the week as a web page, with the moved lectures marked
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

/// The first plan, what happened to it, and the faculty and the plan after that.
struct History {
    first: Vec<Booking>,
    events: Vec<String>,
    faculty: Faculty,
    last: Vec<Booking>,
    penalties: Penalties,
}

fn main() -> ExitCode {
    support::exit(run(&Options::parse()))
}

fn run(options: &Options) -> Result<()> {
    let faculty = match &options.file {
        Some(path) => Faculty::parse(&Source::read(path)?)?,
        None => sample()?,
    };
    let budgets = Budgets::of(options.seconds);
    let history = simulate(&faculty, budgets, options.steps, &mut std::io::stdout())?;
    history.faculty.score(&history.last)?;
    support::save(options.out.as_deref(), || faculty.solution(&history.last))?;
    support::save(options.html.as_deref(), || page::draw(&faculty, &history))
}

/// A small school of seafaring.
fn sample() -> Result<Faculty> {
    Faculty::parse(&Source::new("school.ctt", include_str!("school.ctt")))
}

fn simulate(
    faculty: &Faculty,
    budgets: Budgets,
    steps: usize,
    log: &mut impl Write,
) -> Result<History> {
    let mut solver = Solver::<Lecture>::new();
    let lectures = solver.sync(model::lectures(faculty))?.inserted;
    let plan = first_plan(&mut solver, budgets, &format!("{lectures} lectures"), log)?;
    let (first, penalties, faculty) = (bookings(plan), plan.penalties(), faculty.clone());
    let mut history =
        History { last: first.clone(), first, events: Vec::new(), faculty, penalties };

    for disrupt in [fall_ill, close_room].iter().cycle().take(steps) {
        let mut edited = history.faculty.clone();
        let Some(event) = disrupt(&mut edited, &history.last) else { break };
        let edit = |solver: &mut Solver<Lecture>| {
            Ok(solver.sync(model::lectures(&edited)).map(|_| event)?)
        };
        let moved = |plan: Plan<'_, Lecture>| {
            format!("{} of the lectures moved", plan.moved_entities::<Lecture>().count())
        };
        let (is_kept, report) = replan(&mut solver, edit, moved)?;
        if is_kept && let Some(plan) = solver.plan() {
            (history.faculty, history.last, history.penalties) =
                (edited, bookings(plan), plan.penalties());
        }
        writeln!(log, "{report}")?;
        history.events.push(report);
    }
    Ok(history)
}

/// Each lecture has the same position in every plan.
fn bookings(plan: Plan<'_, Lecture>) -> Vec<Booking> {
    plan.all::<Lecture>().sorted_by(|a, b| a.id.cmp(&b.id)).map(|each| each.booking()).collect()
}

/// The teacher of the week's first lecture misses that day.
fn fall_ill(faculty: &mut Faculty, plan: &[Booking]) -> Option<String> {
    let lecture = plan.iter().min_by_key(|lecture| lecture.period)?;
    let teacher =
        faculty.courses.iter().find(|course| course.name == lecture.course)?.teacher.clone();
    let ((day, _), periods) = (faculty.day_and_period(lecture.period), faculty.periods_per_day);
    for course in faculty.courses.iter_mut().filter(|course| course.teacher == teacher) {
        course.free_periods.retain(|period| period / periods != day);
    }
    Some(format!("teacher {teacher} is ill on day {day}"))
}

/// The room that is used least, of those in use, closes for the week.
fn close_room(faculty: &mut Faculty, plan: &[Booking]) -> Option<String> {
    let uses = plan.iter().map(|lecture| &lecture.room).counts();
    let (_, room) = uses.into_iter().map(|(room, count)| (count, room)).min()?;
    faculty.rooms.retain(|open| open.name != *room);
    Some(format!("room {room} closes"))
}
