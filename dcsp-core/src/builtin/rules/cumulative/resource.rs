//! Tasks as clause learning holds them, and the reasons that are made of them.

use crate::constraint::Wipeout;
use crate::global::{Affine, BoundStore, Inference, Literal};

#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub start: Affine,
    pub length: Affine,
    pub height: Affine,
}

/// What a task is sure to take, as a run begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Demand {
    pub earliest: i64,
    pub latest: i64,
    /// Both are 0 unless both are positive.
    pub length: i64,
    pub height: i64,
}

impl Demand {
    #[inline]
    pub fn of(task: &Task, bounds: &BoundStore) -> Self {
        let (length, height) = (bounds.min(task.length) as i64, bounds.min(task.height) as i64);
        let (earliest, latest) = (bounds.min(task.start) as i64, bounds.max(task.start) as i64);
        let takes_some = length > 0 && height > 0;
        if takes_some { Self { earliest, latest, length, height } } else { Self::default() }
    }
}

/// The tasks and the capacity, and a reason that is being put together.
#[derive(Debug)]
pub struct Resource {
    /// The tallest first, which makes reasons short.
    pub tasks: Vec<Task>,
    pub demands: Vec<Demand>,
    pub capacity: Affine,
    pub condition: Literal,
    pub reason: Vec<Literal>,
}

impl Resource {
    /// Adds to the reason that a task has its length and height, and starts within this range.
    #[inline]
    pub fn cite(&mut self, number: usize, [earliest, latest]: [i64; 2], bounds: &BoundStore) {
        let (task, demand) = (&self.tasks[number], &self.demands[number]);
        let literals = [
            bounds.at_least(task.start, earliest.into()),
            bounds.at_most(task.start, latest.into()),
            bounds.at_least(task.length, demand.length.into()),
            bounds.at_least(task.height, demand.height.into()),
        ];
        self.reason.extend(literals.into_iter().filter(|&literal| literal != Literal::TRUE));
    }

    /// Concludes from the reason so far that the resource has to carry `load`.
    pub fn require_capacity(
        &mut self,
        load: i64,
        search: &mut dyn Inference,
    ) -> Result<(), Wipeout> {
        let enough = search.at_least(self.capacity, load.into());
        let (premise, implied) = if search.is_false(enough) {
            (!enough, !self.condition)
        } else {
            (self.condition, enough)
        };
        if !search.is_true(premise) {
            return Ok(());
        }
        self.reason.push(premise);
        search.infer(implied, &self.reason)
    }
}
