//! The schedule as a Gantt chart: a row for each machine, a colour for each job.

use crate::History;
use crate::support::html::{self, colour};
use itertools::Itertools;
use std::collections::BTreeMap;

const STYLE: &str = "
.gantt { width: 100%; min-width: 50rem }
.gantt th { width: 1% }
.gantt td { position: relative; padding: 0; height: 2rem }
.gantt thead td { height: 1.2rem; border: 0 }
.gantt td > * { position: absolute; box-sizing: border-box; overflow: hidden }
.bar, .stop { top: .2rem; height: 1.25rem; text-align: center; font-size: 11px; line-height: 1.1rem }
.bar { border: 1px solid #fff }
.shifted { border: 2px solid #1c2430; font-weight: bold }
.rush { border: 2px solid #b3261e; font-weight: bold }
.was { bottom: .15rem; height: .25rem; border: 1px solid #6b7686 }
.stop { background: repeating-linear-gradient(45deg, #9aa3b0 0 2px, #fff 2px 5px) }
.tick { border-left: 1px solid #6b7686; padding-left: .2rem; color: #525c6b }
.now { top: 0; bottom: 0; border-left: 2px dashed #b3261e }
";

pub fn draw(title: &str, history: &History) -> String {
    let History { first, floor, .. } = history;
    let first_start = |(job, position): (usize, usize)| Some(first.get(job)?[position]);
    let ends = floor
        .scheduled()
        .map(|(id, step, start)| start.max(first_start(id).unwrap_or(0)) + u64::from(step.length));
    let end = ends.chain(floor.stops.iter().map(|(_, stop)| stop.end)).fold(1, u64::max);
    let percent = |time: u64| format!("{:.3}%", 100.0 * time as f64 / end as f64);
    let span = |start, length| format!("left:{};width:{}", percent(start), percent(length));

    let mut rows = BTreeMap::<u32, String>::new();
    for (machine, stop) in &floor.stops {
        let place = span(stop.start, stop.end - stop.start);
        *rows.entry(*machine).or_default() +=
            &format!("<div class=stop style=\"{place}\" title=\"stopped\"></div>");
    }
    for (id @ (job, position), step, start) in floor.scheduled() {
        let (row, length) = (rows.entry(step.machine).or_default(), step.length.into());
        let style = |start| format!("style=\"{};background:{}\"", span(start, length), colour(job));
        let (class, note) = match first_start(id) {
            None => (" rush", ", a rush job".into()),
            Some(was) if was == start => ("", String::new()),
            Some(was) => {
                *row += &format!("<div class=was {}></div>", style(was));
                (" shifted", format!(", at first from {was}"))
            }
        };
        let tip = format!("job {job}, step {position}: {start} to {}{note}", start + length);
        *row +=
            &format!("<div class=\"bar{class}\" {} title=\"{tip}\">{job}</div>\n", style(start));
    }

    let now = (floor.now > 0)
        .then(|| format!("<div class=now style=\"left:{}\"></div>", percent(floor.now)));
    let rows = rows.iter().map(|(machine, bars)| {
        format!(
            "<tr><th scope=row>Machine {machine}</th><td>{bars}{}</td></tr>\n",
            now.iter().format("")
        )
    });
    let ticks = ticks(end)
        .map(|time| format!("<div class=tick style=\"left:{}\">{time}</div>", percent(time)));
    let chart = format!(
        "<p>A bar shows the number of its job. One with a <span class=shifted>dark frame</span> has moved \
         from the strip of its colour, and one with a <span class=rush>red frame</span> is a rush job. \
         A hatched machine stands still. The dashed line is the last event.</p>\n\
         <table class=gantt>\n<thead><tr><td></td><td>{}</td></tr></thead>\n{}</table>",
        ticks.format(""),
        rows.format("")
    );
    html::page(title, &history.penalties, &history.events, STYLE, &chart)
}

/// Up to a dozen round times, which leave room for their labels before `end`.
fn ticks(end: u64) -> impl Iterator<Item = u64> {
    let round = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
    let step = round.into_iter().find(|step| end / step <= 12).unwrap_or(end);
    (0..).map(move |count| count * step).take_while(move |&time| time < end - end / 30)
}
