//! Runs the timetable of compulsory parts, and now and then looks for an overloaded window.

use super::overload::{Need, Overload};
use super::resource::{Demand, Resource, Task};
use super::timetable::Timetable;
use crate::constraint::Wipeout;
use crate::expression::Bounds;
use crate::global::{Affine, BoundStore, Inference, Literal, Propagator};

/// Below this, no time and no load overflows 64 bits, nor the difference of two.
const MAX_MAGNITUDE: i128 = 1 << 62;
/// The search for an overload waits at most this many runs after one that found nothing.
const MAX_PAUSE: u32 = 256;

#[derive(Debug)]
pub struct Cumulative {
    resource: Resource,
    /// `None` if every pair of tasks is ordered.
    timetable: Option<Timetable>,
    overload: Overload,
    pause: u32,
    waited: u32,
}

impl Cumulative {
    /// Whether its arithmetic holds these numbers.
    pub fn can_count(tasks: &[Task], capacity: Affine, bounds: &BoundStore) -> bool {
        let size = |of: Affine| bounds.initial_min(of).abs().max(bounds.initial_max(of).abs());
        let load: i128 = tasks.iter().map(|task| size(task.height)).sum();
        load + size(capacity) < MAX_MAGNITUDE
            && tasks.iter().all(|task| size(task.start) + 2 * size(task.length) < MAX_MAGNITUDE)
    }

    pub fn new(
        tasks: Vec<Task>,
        capacity: Affine,
        condition: Literal,
        needs_timetable: bool,
    ) -> Self {
        let (demands, reason) = (vec![Demand::default(); tasks.len()], Vec::new());
        Self {
            timetable: needs_timetable.then(|| Timetable::new(tasks.len())),
            resource: Resource { tasks, demands, capacity, condition, reason },
            overload: Overload::default(),
            pause: 0,
            waited: 0,
        }
    }

    fn check_overload(&mut self, search: &mut dyn Inference) -> Result<(), Wipeout> {
        let Self { resource, overload, .. } = self;
        search.spend(overload.read(resource.demands.iter().enumerate().map(|(task, demand)| {
            let window =
                Bounds::new(demand.earliest.into(), (demand.latest + demand.length).into());
            Need { task, window, length: demand.length.into(), height: demand.height.into() }
        })));
        let capacity = search.max(resource.capacity);
        self.waited = 0;
        let Some(window) = overload.find::<false>(capacity) else {
            self.pause = MAX_PAUSE.min(2 * self.pause + 1);
            return Ok(());
        };
        self.pause = 0;
        resource.reason.clear();
        for need in overload.within(window) {
            resource.cite(
                need.task,
                [window.low as i64, (window.high - need.length) as i64],
                search,
            );
        }
        resource.require_capacity(capacity as i64 + 1, search)
    }
}

impl Propagator for Cumulative {
    fn propagate(&mut self, search: &mut dyn Inference) -> Result<(), Wipeout> {
        self.waited += 1;
        let checks_overload = self.waited > self.pause || search.is_at_root();
        let (Self { resource, timetable, .. }, bounds) = (&mut *self, search.bounds());
        if bounds.is_false(resource.condition) || !(checks_overload || timetable.is_some()) {
            return Ok(());
        }
        for (number, (task, demand)) in resource.tasks.iter().zip(&mut resource.demands).enumerate()
        {
            let now = Demand::of(task, bounds);
            if let Some(timetable) = timetable.as_mut().filter(|_| now != *demand) {
                timetable.notice(number, demand, &now);
            }
            *demand = now;
        }
        search.spend(3 * resource.tasks.len() as u64);
        if let Some(timetable) = timetable {
            timetable.propagate(resource, search)?;
        }
        if checks_overload { self.check_overload(search) } else { Ok(()) }
    }
}
