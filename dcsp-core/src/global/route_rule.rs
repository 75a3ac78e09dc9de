//! Rules on the whole route of each vehicle.

use super::Changeovers;
use crate::Value;
use crate::saved::saved;
use crate::values::Span;
use std::collections::BTreeMap;

/// What every route must keep to, for the search on orders. A vehicle without a task keeps it.
#[derive(Debug)]
#[non_exhaustive]
pub struct RouteRule {
    /// The amounts between places, and how each vehicle starts and ends.
    pub travel: Changeovers,
    /// What is asked of a route.
    pub demand: RouteDemand,
}

/// The part of a [`RouteRule`] that differs.
#[derive(Debug)]
#[non_exhaustive]
pub enum RouteDemand {
    /// A limit on the sum of its legs.
    Length(RouteLimits),
    /// A limit on the time from its latest departure to its earliest return.
    Duration(RouteLimits),
    /// A limit on what is on board, given the cargo of each task in turn.
    Cargo(RouteLimits, Box<[Cargo]>),
    /// A time without work or travel, on one leg or else off the shift.
    Rest(DriverBreak),
}

/// The most that each vehicle may have.
#[derive(Clone, Debug)]
pub struct RouteLimits {
    pub(crate) usual: Option<i64>,
    pub(crate) own: BTreeMap<Value, i64>,
}

impl RouteLimits {
    /// That of the vehicle with this solver value, if it has one.
    pub fn of(&self, vehicle: Value) -> Option<i64> {
        self.own.get(&vehicle).copied().or(self.usual)
    }
}

/// What a task does to the load of its vehicle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cargo {
    /// What the vehicle has on board for it from the start.
    pub from_start: i64,
    /// What the load rises by there.
    pub change: i64,
}

/// A break that begins at any of some times.
#[derive(Clone, Copy, Debug)]
pub struct DriverBreak {
    /// The times at which it may begin.
    pub starts: Span,
    /// How long it takes.
    pub length: i64,
}

saved!(RouteRule { travel, demand });
saved!(RouteLimits, |it| { usual: it.usual, own as Vec<_>: Vec::from_iter(it.own.clone()) } => Self { usual, own: own.into_iter().collect() });
saved!(Cargo { from_start, change });
saved!(DriverBreak { starts, length });
