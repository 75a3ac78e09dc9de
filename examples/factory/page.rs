//! The day as a web page.

use crate::day::History;
use crate::model::{Machine, Operation};
use crate::support::gantt::{self, Bar};
use crate::support::html;
use crate::workshop::MACHINES;
use itertools::Itertools;

pub fn draw(history: &History) -> String {
    let History { first, last, plant, .. } = history;
    let place = |operation: &Operation| (operation.machine, operation.times());
    let bars = last.iter().map(|operation| {
        let first = first.iter().find(|other| other.id == operation.id).map(place);
        Bar { id: operation.id, place: place(operation), first }
    });
    let stops = (0..MACHINES.len() as Machine).flat_map(|machine| {
        let breaks = plant.breaks.of(machine.into()).iter();
        breaks.map(move |rest| (machine, rest.low as u64..rest.high as u64 + 1))
    });
    let name = |machine: Machine| MACHINES[machine as usize].into();
    let chart = gantt::chart(&bars.collect_vec(), &stops.collect_vec(), history.now.into(), name);
    html::page("A day in the workshop", &history.penalties, &history.events, gantt::STYLE, &chart)
}
