//! Vehicles, and what the tasks of a shop are to them.

use super::stop::Stop;
use crate::engine::local_search::orders::shop::model::{Mode, NONE, Shop, TaskId};
use crate::engine::local_search::orders::walk::Placement;
use dcsp_core::Value;
use dcsp_core::global::{Cargo, Changeovers, DriverBreak};
use dcsp_core::values::Span;
use smallvec::SmallVec;

/// An amount for each dimension of load.
pub type Loads = SmallVec<[i64; 2]>;

#[derive(Debug)]
pub struct Fleet {
    /// A mode is on a route if it has a machine.
    pub shop: Shop,
    pub visits: Vec<Visit>,
    /// Ascending by their codes.
    pub vehicles: Vec<Vehicle>,
    pub times: Changeovers,
    pub costs: Changeovers,
    /// What a unit of those costs counts for. If that is 0, they still guide the search.
    pub weight: f64,
    /// What the vehicles cost if none has a visit.
    pub idle_cost: f64,
    pub limits: Vec<Limit>,
    pub rest: Option<DriverBreak>,
}

#[derive(Debug, Default)]
pub struct Visit {
    pub sizes: Loads,
    /// How it is left out most cheaply, if it may be, and what that costs.
    pub away: Option<(Placement, f64)>,
    /// The visits that are on its vehicle if they are on any, and those that are not.
    pub together: Vec<TaskId>,
    pub apart: Vec<TaskId>,
    /// The visits that go out and come back with it, and whether all are made or none.
    pub companions: Vec<TaskId>,
    pub is_whole: bool,
    /// Whether it has one vehicle and one start.
    pub is_fixed: bool,
    /// The tasks that it has a lag to or from.
    pub partners: Vec<TaskId>,
}

#[derive(Debug)]
pub struct Vehicle {
    pub code: Value,
    /// Before its first visit and after its last.
    pub termini: [Stop; 2],
    /// What it costs more if it has a visit.
    pub price: f64,
    pub capacities: Loads,
}

/// A limit on a whole route, with the most for each vehicle.
#[derive(Debug)]
pub enum Limit {
    /// By other amounts than the times, perhaps, and from other ends.
    Length(Vec<i64>, Changeovers),
    Duration(Vec<i64>),
    /// With the cargo of each task.
    Cargo(Vec<i64>, Vec<Cargo>),
}

impl Fleet {
    /// The modes in which a task is on a route, by their numbers.
    pub fn ways(&self, task: TaskId) -> impl Iterator<Item = (u32, &Mode)> {
        self.shop.modes_of(task).zip(self.shop.each_mode(task)).filter(|it| it.1.machine != NONE)
    }

    pub fn place(&self, task: TaskId) -> u32 {
        self.ways(task).next().map_or(NONE, |(_, mode)| mode.kind)
    }

    pub fn vehicle(&self, code: Value) -> Option<u32> {
        self.vehicles.binary_search_by_key(&code, |it| it.code).ok().map(|it| it as u32)
    }

    /// A task in one of its [ways](Self::ways), yet to be given a vehicle and be timed.
    pub fn stop(&self, task: TaskId, number: u32) -> Stop {
        let mode = &self.shop.modes[number as usize];
        let starts = mode.starts.spans();
        Stop {
            task,
            mode: number,
            length: mode.length,
            is_plain: starts.len() == 1
                && mode.calendar.is_none()
                && mode.tariff.is_none()
                && self.visits[task as usize].partners.is_empty(),
            ..Stop::at([mode.kind; 2], Span::new(starts[0].low, starts[starts.len() - 1].high))
        }
    }

    /// Whether a task has a lag to or from one that may be on another vehicle.
    pub fn has_loose_lags(&self, task: TaskId) -> bool {
        let visit = &self.visits[task as usize];
        visit.partners.iter().any(|partner| !visit.together.contains(partner))
    }

    /// Whether there is more to a route than its windows and its loads.
    #[inline]
    pub fn has_limits(&self) -> bool {
        !self.limits.is_empty() || self.rest.is_some()
    }
}
