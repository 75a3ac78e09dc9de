//! The penalty of a repaired timetable against the lectures that may move, after Lindahl, Stidsen
//! and Sørensen (2019).
//!
//! `cargo bench --bench tradeoff -- [--seconds S] [--seed N] FILE.ctt... > ours.jsonl`. Each file has
//! the timetable to start from beside it, as `FILE.sol`. A line of the output holds one event with
//! its whole problem, so that `curves.py` can give CP-SAT the same and plot both.

#[path = "../../examples/timetable/model.rs"]
mod model;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;

use dcsp::builtin::sum;
use dcsp::{Budget, Entity, Rng, Solver};
use itertools::{Itertools, iproduct};
use model::Lecture;
use serde_json::{Value, json};
use std::path::Path;
use std::time::Duration;
use support::arguments::Arguments;
use support::formats::ctt::{Booking, Faculty};
use support::formats::{self, Result, Source};

/// The moves allowed beyond those of the lectures that an event displaces.
const EXTRA_MOVES: [usize; 7] = [0, 1, 2, 4, 8, 16, 32];

/// Each room and period that is lost.
type Closed = Vec<(String, u32)>;

fn main() -> Result<()> {
    let mut arguments = Arguments::from_env();
    let time = Duration::try_from_secs_f64(arguments.option("--seconds")?.unwrap_or(2.0))?;
    let mut rng = Rng::new(arguments.option("--seed")?.unwrap_or(1));
    let files = arguments.operands()?;
    if files.is_empty() {
        eprintln!("nothing to do: name some .ctt files, each with a .sol beside it");
    }
    for file in files.iter().map(Path::new) {
        let faculty = Faculty::parse(&Source::read(file)?)?;
        let start = faculty.parse_solution(&Source::read(&file.with_extension("sol"))?)?;
        let penalty = faculty.score(&start)?;
        for (event, closed) in events(&faculty, &start, &mut rng)? {
            let title = format!("{}: {event}", file.file_stem().unwrap_or_default().display());
            eprintln!("{title}");
            let points = trade_off(&faculty, &start, &closed, time)?;
            let (problem, seconds) = (as_json(&faculty, &start, &closed), time.as_secs_f64());
            println!(
                "{}",
                json!({ "title": title, "before": penalty, "seconds": seconds, "points": points, "problem": problem })
            );
        }
    }
    Ok(())
}

/// The room of one lecture closes for that day, or its period is banned.
fn events(faculty: &Faculty, start: &[Booking], rng: &mut Rng) -> Result<[(String, Closed); 2]> {
    let Booking { room, period, .. } =
        start.get(rng.below(start.len().max(1))).ok_or("there is no lecture")?;
    let ((day, hour), length) = (faculty.day_and_period(*period), faculty.periods_per_day);
    let all_day = (day * length..(day + 1) * length).map(|period| (room.clone(), period));
    let all_rooms = faculty.rooms.iter().map(|room| (room.name.clone(), *period));
    Ok([
        (format!("room {room} closes on day {day}"), all_day.collect()),
        (format!("period {hour} of day {day} is banned"), all_rooms.collect()),
    ])
}

/// The least penalty found for each number of moves. Each solve goes on from the one before.
fn trade_off(
    faculty: &Faculty,
    start: &[Booking],
    closed: &Closed,
    time: Duration,
) -> Result<Vec<Value>> {
    let mut solver = Solver::<Lecture>::new();
    let lectures = restore(&mut solver, faculty, start)?;
    for ((lecture, _), (room, period)) in iproduct!(&lectures, closed) {
        let room = faculty.rooms.iter().find(|known| known.name == *room).ok_or("no such room")?;
        solver.add(
            "closed",
            lecture.room.is_not(room) | lecture.period.differs_from(*period as usize),
        )?;
    }
    let is_closed = |each: &&Booking| closed.contains(&(each.room.clone(), each.period));
    let mut points = Vec::new();
    for moves in EXTRA_MOVES.map(|extra| start.iter().filter(is_closed).count() + extra) {
        let moved = lectures
            .iter()
            .map(|(now, was)| now.period.differs_from(was.period) | now.room.is_not(&was.room));
        let limit = solver.add("few moves", sum(moved).at_most(moves))?;
        let outcome = solver.solve_within(Budget::new().time(time).until_minimal());
        let (penalty, proved) = match outcome.into_plan() {
            Ok(plan) => {
                let now = plan.all::<Lecture>().map(|lecture| lecture.booking()).collect_vec();
                if now.iter().any(|each| is_closed(&each))
                    || now.iter().filter(|each| !start.contains(each)).count() > moves
                {
                    return Err("the plan uses a closed place, or moves too much".into());
                }
                (Some(faculty.score(&now)?), plan.is_minimal())
            }
            Err(why) => (None, matches!(why, dcsp::NoPlan::Infeasible(_))),
        };
        points.push(json!({ "moves": moves, "penalty": penalty, "proved": proved }));
        solver.remove(limit)?;
    }
    Ok(points)
}

/// Puts `start` in force. Moves cost nothing, since they are limited instead.
fn restore(
    solver: &mut Solver<Lecture>,
    faculty: &Faculty,
    start: &[Booking],
) -> Result<Vec<(Entity<Lecture>, Lecture)>> {
    let mut by_course = start.iter().into_group_map_by(|booking| &booking.course);
    let restore = |mut lecture: Lecture| {
        let booking =
            by_course.get_mut(&lecture.id.0).and_then(Vec::pop).ok_or("a lecture is missing")?;
        let room =
            faculty.rooms.iter().find(|room| room.name == booking.room).ok_or("no such room")?;
        (lecture.period, lecture.room) = (booking.period as usize, room.clone());
        let entity = solver.restore(lecture.clone())?;
        solver.set_move_cost(entity.period, 0)?;
        solver.set_move_cost(&entity.room, 0)?;
        Ok((entity, lecture))
    };
    model::lectures(faculty).into_iter().map(restore).collect()
}

fn as_json(faculty: &Faculty, start: &[Booking], closed: &Closed) -> Value {
    let courses = faculty.courses.iter().map(|course| {
        let own = start.iter().filter(|booking| booking.course == course.name);
        json!({
            "teacher": course.teacher,
            "min_days": course.min_days,
            "students": course.students,
            "free_periods": course.free_periods,
            "start": own.map(|booking| (&booking.room, booking.period)).collect_vec(),
        })
    });
    json!({
        "day_length": faculty.periods_per_day,
        "rooms": faculty.rooms.iter().map(|room| (&room.name, room.seats)).collect_vec(),
        "courses": courses.collect_vec(),
        "curricula": faculty.curricula.iter().map(|each| &each.courses).collect_vec(),
        "closed": closed,
    })
}
