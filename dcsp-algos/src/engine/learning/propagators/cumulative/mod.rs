//! Tasks that share a resource: the [`timetable`] of compulsory parts, and a check for
//! [`overload`] in a window.

mod overload;
mod timetable;

use super::Propagator;
use crate::engine::learning::literal::{Affine, Literal};
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Trail};
use crate::engine::source::ProblemSource;
use crate::state::meter::Meter;
use overload::Overload;
use timetable::Timetable;

/// Below this, no time and no load overflows 64 bits, nor the difference of two.
const MAX_MAGNITUDE: i128 = 1 << 62;

#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub start: Affine,
    pub length: Affine,
    pub height: Affine,
}

/// What a task is sure to take, as a run begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Demand {
    earliest: i64,
    latest: i64,
    /// Both are 0 unless both are positive.
    length: i64,
    height: i64,
}

impl Demand {
    #[inline]
    fn of(task: &Task, trail: &Trail) -> Self {
        let (length, height) = (trail.min(task.length) as i64, trail.min(task.height) as i64);
        let (earliest, latest) = (trail.min(task.start) as i64, trail.max(task.start) as i64);
        let takes_some = length > 0 && height > 0;
        if takes_some { Self { earliest, latest, length, height } } else { Self::default() }
    }
}

/// The tasks and the capacity, and a reason that is being put together.
#[derive(Debug)]
struct Resource {
    /// The tallest first, which makes reasons short.
    tasks: Vec<Task>,
    demands: Vec<Demand>,
    capacity: Affine,
    condition: Literal,
    origin: Origin,
    reason: Vec<Literal>,
}

impl Resource {
    /// Adds to the reason that a task has its length and height, and starts within `range`.
    #[inline]
    fn cite(&mut self, number: usize, [earliest, latest]: [i64; 2], trail: &Trail) {
        let (task, demand) = (&self.tasks[number], &self.demands[number]);
        let literals = [
            trail.at_least(task.start, earliest.into()),
            trail.at_most(task.start, latest.into()),
            trail.at_least(task.length, demand.length.into()),
            trail.at_least(task.height, demand.height.into()),
        ];
        self.reason.extend(literals.into_iter().filter(|&literal| literal != Literal::TRUE));
    }

    /// Concludes from the reason so far that the resource has to carry `load`.
    fn require_capacity(&mut self, load: i64, trail: &mut Trail) -> Result<(), Conflict> {
        let enough = trail.at_least(self.capacity, load.into());
        let (premise, implied) = if trail.is_false(enough) {
            (!enough, !self.condition)
        } else {
            (self.condition, enough)
        };
        if !trail.is_true(premise) {
            return Ok(());
        }
        let reason = trail.because(self.origin, self.reason.iter().copied().chain([premise]));
        trail.set(implied, reason)
    }
}

#[derive(Debug)]
pub struct Cumulative {
    resource: Resource,
    /// `None` if edges order every pair of tasks.
    timetable: Option<Timetable>,
    overload: Overload,
}

impl Cumulative {
    /// Whether its arithmetic holds these numbers.
    pub fn can_count(tasks: &[Task], capacity: Affine, trail: &Trail) -> bool {
        let size = |of: Affine| trail.initial_min(of).abs().max(trail.initial_max(of).abs());
        let load: i128 = tasks.iter().map(|task| size(task.height)).sum();
        load + size(capacity) < MAX_MAGNITUDE
            && tasks.iter().all(|task| size(task.start) + 2 * size(task.length) < MAX_MAGNITUDE)
    }

    pub fn new(
        tasks: Vec<Task>,
        capacity: Affine,
        condition: Literal,
        origin: Origin,
        needs_timetable: bool,
    ) -> Self {
        let (demands, reason) = (vec![Demand::default(); tasks.len()], Vec::new());
        Self {
            timetable: needs_timetable.then(|| Timetable::new(tasks.len())),
            overload: Overload::default(),
            resource: Resource { tasks, demands, capacity, condition, origin, reason },
        }
    }
}

impl Propagator for Cumulative {
    fn propagate(
        &mut self,
        trail: &mut Trail,
        _: &ProblemSource<'_>,
        _: &mut Meter<'_>,
    ) -> Result<(), Conflict> {
        let Self { resource, timetable, overload } = self;
        let checks_overload = overload.is_due() || trail.level() == 0;
        if trail.is_false(resource.condition) || !(checks_overload || timetable.is_some()) {
            return Ok(());
        }
        for (number, (task, demand)) in resource.tasks.iter().zip(&mut resource.demands).enumerate()
        {
            let now = Demand::of(task, trail);
            if let Some(timetable) = timetable.as_mut().filter(|_| now != *demand) {
                timetable.notice(number, demand, &now);
            }
            *demand = now;
        }
        trail.work += 3 * resource.tasks.len() as u64;
        if let Some(timetable) = timetable {
            timetable.propagate(resource, trail)?;
        }
        if checks_overload { overload.check(resource, trail) } else { Ok(()) }
    }
}
