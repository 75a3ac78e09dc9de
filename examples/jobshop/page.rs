//! The schedule as a web page.

use crate::History;
use crate::support::gantt::{self, Bar};
use crate::support::html;
use itertools::Itertools;

pub fn draw(title: &str, history: &History) -> String {
    let History { first, floor, .. } = history;
    let bars = floor.scheduled().map(|(id @ (job, position), step, start)| {
        let place = |start| (step.machine, start..start + u64::from(step.length));
        Bar { id, place: place(start), first: first.get(job).map(|starts| place(starts[position])) }
    });
    let name = |machine| format!("Machine {machine}");
    let chart = gantt::chart(&bars.collect_vec(), &floor.stops, floor.now, name);
    html::page(title, &history.penalties, &history.events, gantt::STYLE, &chart)
}
