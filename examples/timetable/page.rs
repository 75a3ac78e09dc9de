//! The week as a web page: a row for each period, a column for each room.

use crate::History;
use crate::formats::ctt::{Booking, Faculty, Room};
use crate::support::html::{self, escape};
use itertools::Itertools;
use std::collections::HashMap;

const STYLE: &str = "
.week tbody { border-top: 2px solid #6b7686 }
.closed { background: #e4e6ea }
";

/// Draws the last plan, and marks the lectures that were elsewhere in the first.
pub fn draw(faculty: &Faculty, history: &History) -> String {
    let lectures = history.first.iter().zip(&history.last);
    let placed: HashMap<_, _> =
        lectures.map(|(first, now)| ((now.period, &now.room), (first, now))).collect();
    let is_open = |room| history.faculty.rooms.contains(room);
    let row = |day: u32, period: u32| {
        let cells = faculty.rooms.iter().map(|room| {
            match placed.get(&(day * faculty.periods_per_day + period, &room.name)) {
                Some((first, now)) => cell(faculty, first, now),
                None if is_open(room) => "<td></td>".into(),
                None => "<td class=closed></td>".into(),
            }
        });
        format!("<tr><th scope=row>Day {day}, period {period}</th>{}</tr>\n", cells.format(""))
    };
    let day = |day| (0..faculty.periods_per_day).map(|period| row(day, period)).join("");
    let days =
        (0..faculty.days).map(|number| format!("<tbody>\n{}</tbody>", day(number))).join("\n");
    let rooms = faculty.rooms.iter().map(|room @ Room { name, seats }| {
        let note = if is_open(room) { format!("{seats} seats") } else { "closed".into() };
        format!("<th scope=col>{}<small>{note}</small></th>", escape(name))
    });
    let table = format!(
        "<p>Lectures that have <span class=moved>moved</span> say where they were at first.</p>\n\
         <table class=week>\n<thead><tr><td></td>{}</tr></thead>\n{days}\n</table>",
        rooms.format("")
    );
    html::page(&faculty.name, &history.penalties, &history.events, STYLE, &table)
}

fn cell(faculty: &Faculty, first: &Booking, now: &Booking) -> String {
    let course = faculty.courses.iter().find(|course| course.name == now.course);
    let teacher = course.map_or("", |course| &course.teacher);
    let text = format!("<b>{}</b><small>{}</small>", escape(&now.course), escape(teacher));
    if first == now {
        return format!("<td>{text}</td>");
    }
    let (day, period) = faculty.day_and_period(first.period);
    let time = if first.period == now.period {
        String::new()
    } else {
        format!("day {day}, period {period}, ")
    };
    format!("<td class=moved>{text}<small>was {time}room {}</small></td>", escape(&first.room))
}
