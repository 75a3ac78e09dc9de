//! The stops of one vehicle.

use super::model::{Fleet, Loads, Vehicle};
use super::stop::Stop;
use crate::engine::local_search::orders::shop::model::TaskId;

/// What follows from the stops of a route.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Verdict {
    /// The sum of the legs, and of all other costs.
    pub travel: f64,
    pub fees: f64,
    pub is_broken: bool,
    /// Whether the windows are all that there is to its times.
    pub is_plain: bool,
}

#[derive(Debug, Default, PartialEq)]
pub struct Route {
    /// With the two ends.
    pub stops: Vec<Stop>,
    /// What is left of the capacities.
    pub room: Loads,
    /// As of when it was last timed.
    pub verdict: Verdict,
}

impl Route {
    pub fn empty(vehicle: &Vehicle) -> Self {
        let verdict = Verdict { is_plain: true, ..Verdict::default() };
        Self { stops: vehicle.termini.into(), room: vehicle.capacities.clone(), verdict }
    }

    /// Keeps its own memory.
    pub fn copy(&mut self, other: &Self) {
        self.stops.clone_from(&other.stops);
        self.room.clear();
        self.room.extend_from_slice(&other.room);
        self.verdict = other.verdict;
    }

    #[inline]
    pub fn visits(&self) -> &[Stop] {
        &self.stops[1..self.stops.len() - 1]
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.stops.len() == 2
    }

    pub fn position(&self, task: TaskId) -> Option<usize> {
        self.stops.iter().position(|stop| stop.task == task)
    }

    /// It has yet to be timed after this, as after a removal.
    pub fn insert(&mut self, at: usize, stop: Stop, fleet: &Fleet) {
        let sizes = &fleet.visits[stop.task as usize].sizes;
        self.room.iter_mut().zip(sizes).for_each(|(room, size)| *room -= size);
        self.stops.insert(at, stop);
        self.link(at, fleet);
        self.link(at + 1, fleet);
    }

    pub fn remove(&mut self, at: usize, fleet: &Fleet) -> Stop {
        let stop = self.stops.remove(at);
        let sizes = &fleet.visits[stop.task as usize].sizes;
        self.room.iter_mut().zip(sizes).for_each(|(room, size)| *room += size);
        self.link(at, fleet);
        stop
    }

    /// A vehicle without a visit does not drive.
    fn link(&mut self, at: usize, fleet: &Fleet) {
        let [from, to] = [at - 1, at].map(|at| self.stops[at].places.map(|it| it as usize));
        (self.stops[at].drive, self.stops[at].leg) = match self.is_empty() {
            true => (0, 0),
            false => (fleet.times.between(from[0], to[0]), fleet.costs.between(from[1], to[1])),
        };
    }
}
