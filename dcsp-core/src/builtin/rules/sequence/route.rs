//! The tasks of one resource, read as the stops of a vehicle.

use super::slot::Slot;
use crate::Value;
use crate::builtin::parts::task::clamped;
use crate::global::{Cargo, Changeovers};

/// What one vehicle does. It leaves just in time for its first stop, and each stop as soon as it is done.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route<V = Value> {
    /// Who drives it.
    pub vehicle: V,
    /// At least one, in order.
    pub stops: Vec<Stop>,
    /// When it leaves its start, or else is at its first stop.
    pub departure: Value,
    /// When it is back, or else done with its last stop.
    pub arrival: Value,
    /// The sum of its legs.
    pub length: Value,
    /// What it has on board when it leaves.
    pub load: Value,
}

/// A task on a [`Route`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stop {
    /// Its position among the tasks that were given to [`routes`](crate::builtin::routes).
    pub task: usize,
    /// When the vehicle gets there.
    pub arrival: Value,
    /// How long it then waits.
    pub waiting: Value,
    /// When the task starts.
    pub start: Value,
    /// When it ends.
    pub end: Value,
    /// What is on board after it.
    pub load: Value,
}

impl Route {
    /// `slots` are those of one resource, in order. A task beyond the `cargoes` has none.
    pub(crate) fn of(slots: &[Slot], travel: &Changeovers, cargoes: &[Cargo]) -> Self {
        let (vehicle, last) = (slots[0].at.resource, slots[slots.len() - 1]);
        let cargo = |slot: &Slot| cargoes.get(slot.task).copied().unwrap_or_default();
        let [start, end] = Slot::off_shift(vehicle, travel.shift(vehicle));
        let leg = |from: Option<Slot>, to: Option<Slot>| {
            from.zip(to).map_or(0, |(from, to)| i128::from(travel.between(from.kind, to.kind)))
        };
        let departure = slots[0].at.start - leg(start, Some(slots[0]));
        let first_load = slots.iter().map(|slot| i128::from(cargo(slot).from_start)).sum();
        let (mut previous, mut clock, mut load) = (start, departure, first_load);
        let (mut stops, mut length) = (Vec::with_capacity(slots.len()), leg(Some(last), end));
        for slot in slots {
            let drive = leg(previous.replace(*slot), Some(*slot));
            let arrival = std::mem::replace(&mut clock, slot.at.end) + drive;
            (load, length) = (load + i128::from(cargo(slot).change), length + drive);
            let [arrival, waiting, start, end, load] =
                [arrival, slot.at.start - arrival, slot.at.start, slot.at.end, load].map(clamped);
            stops.push(Stop { task: slot.task, arrival, waiting, start, end, load });
        }
        let [departure, arrival, length, load] =
            [departure, clock + leg(Some(last), end), length, first_load].map(clamped);
        Self { vehicle, stops, departure, arrival, length, load }
    }

    /// The same with the vehicle as its Rust value.
    pub(crate) fn driven_by<V>(self, vehicle: V) -> Route<V> {
        let Self { stops, departure, arrival, length, load, .. } = self;
        Route { vehicle, stops, departure, arrival, length, load }
    }
}

/// The slots of each resource, of some that are in order.
pub fn by_resource(slots: &[Slot]) -> impl Iterator<Item = &[Slot]> {
    slots.chunk_by(|a, b| a.at.resource == b.at.resource)
}
