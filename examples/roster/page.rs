//! The roster as a web page: a row for each nurse, a column for each day.

use crate::History;
use crate::formats::nurse::{OFF, Shift, Ward};
use crate::support::html::{self, colour, escape};
use itertools::Itertools;

const STYLE: &str = "
.roster td, .roster thead th { text-align: center; min-width: 1.6rem; padding: .2rem .25rem }
.roster tbody th { position: sticky; left: 0 }
.roster tfoot { border-top: 2px solid #6b7686 }
.weekend { background: #dde2e9 }
.changed { outline: 2px solid #1c2430; outline-offset: -2px; font-weight: bold }
.changed s { font-weight: normal; color: #525c6b; font-size: 85% }
.ill, .short { color: #b3261e; font-weight: bold }
";
const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

pub fn draw(title: &str, ward: &Ward, history: &History) -> String {
    let heading = |day: usize| {
        let class = if day % 7 >= 5 { " class=weekend" } else { "" };
        format!("<th scope=col{class}>{day}<small>{}</small></th>", WEEKDAYS[day % 7])
    };
    let nurses = ward.staff.iter().enumerate().map(|(number, nurse)| {
        let cells = (0..ward.days).map(|day| cell(ward, history, number, day));
        format!("<tr><th scope=row>{}</th>{}</tr>\n", escape(&nurse.id), cells.format(""))
    });
    let table = format!(
        "<p>A <span class=changed>&nbsp;framed&nbsp;</span> shift has changed, and shows what it was at \
         first. The last rows count the nurses on each shift, out of those needed.</p>\n\
         <table class=roster>\n<thead><tr><td></td>{}</tr></thead>\n<tbody>\n{}</tbody>\n\
         <tfoot>\n{}</tfoot>\n</table>",
        (0..ward.days).map(heading).format(""),
        nurses.format(""),
        cover(ward, &history.last),
    );
    let colours = (1..ward.shifts.len())
        .map(|shift| format!(".s{shift} {{ background: {} }}\n", colour(shift)));
    html::page(
        title,
        &history.penalties,
        &history.events,
        &(colours.format("").to_string() + STYLE),
        &table,
    )
}

fn cell(ward: &Ward, history: &History, nurse: usize, day: usize) -> String {
    let (first, last) = (history.first[nurse][day], history.last[nurse][day]);
    let name = |shift: Shift| escape(&ward.shifts[usize::from(shift)].id);
    let is_ill = history.absences.iter().any(|(ill, days)| *ill == nurse && days.contains(&day));
    let text = match last {
        OFF if is_ill => "<span class=ill>ill</span>".into(),
        OFF => String::new(),
        shift => name(shift),
    };
    match first {
        _ if first == last => format!("<td class=s{last}>{text}</td>"),
        OFF => format!("<td class=\"s{last} changed\">{text} <s>off</s></td>"),
        _ => format!("<td class=\"s{last} changed\">{text} <s>{}</s></td>", name(first)),
    }
}

/// A row for each shift.
fn cover(ward: &Ward, rows: &[Vec<Shift>]) -> String {
    let needs = ward.cover.iter().map(|need| ((need.shift, need.day), need.nurses as usize));
    let needs = needs.into_grouping_map().max();
    let shifts = (0..=Shift::MAX).zip(&ward.shifts).skip(1).map(|(shift, kind)| {
        let cells = (0..ward.days).map(|day| {
            let present = rows.iter().filter(|row| row[day] == shift).count();
            match needs.get(&(shift, day)) {
                Some(&needed) if present < needed => {
                    format!("<td class=short>{present}/{needed}</td>")
                }
                Some(needed) => format!("<td>{present}/{needed}</td>"),
                None => format!("<td>{present}</td>"),
            }
        });
        format!(
            "<tr><th scope=row class=s{shift}>{}</th>{}</tr>\n",
            escape(&kind.id),
            cells.format("")
        )
    });
    shifts.collect()
}
