//! A limit on the length, the duration or the cargo of each route, or a break on it.

use super::route::{Route, by_resource};
use super::slot::{MAX_SHORTFALL, Slot};
use crate::expression::{Bounds, Op, Term};
use crate::global::{DriverBreak, Global, Resource, RouteDemand, RouteRule};
use crate::saved::saved;
use itertools::{Itertools, chain};
use std::sync::Arc;

/// The operands are those of a sequence.
#[derive(Debug)]
pub struct EachRoute {
    pub rule: Arc<RouteRule>,
    /// Whether it says that the excess is 0, and not what that is.
    pub is_truth: bool,
}

impl EachRoute {
    fn excess(&self, slots: &[Slot]) -> i128 {
        let RouteRule { travel, demand } = &*self.rule;
        let cargoes = if let RouteDemand::Cargo(_, cargoes) = demand { &cargoes[..] } else { &[] };
        let route = Route::of(slots, travel, cargoes);
        let (limits, amount) = match demand {
            RouteDemand::Length(limits) => (limits, route.length.into()),
            RouteDemand::Duration(limits) => {
                (limits, i128::from(route.arrival) - i128::from(route.departure))
            }
            RouteDemand::Cargo(limits, _) => {
                (limits, route.stops.iter().map(|stop| stop.load).fold(route.load, i64::max).into())
            }
            &RouteDemand::Rest(rest) => return self.lack_of_rest(slots, rest),
        };
        limits.of(route.vehicle).map_or(0, |limit| amount - i128::from(limit))
    }

    /// What the best leg lacks. The break may come before the drive, after it or in the middle.
    fn lack_of_rest(&self, slots: &[Slot], DriverBreak { starts, length }: DriverBreak) -> i128 {
        let (travel, resource, length) =
            (&self.rule.travel, slots[0].at.resource, i128::from(length));
        let [start, end] = Slot::off_shift(resource, travel.shift(resource));
        let stops = chain!([start], slots.iter().copied().map(Some), [end]);
        let lacks = stops.tuple_windows().map(|(from, to)| {
            let too_late = from.map(|from| from.at.end - i128::from(starts.high));
            let too_soon = to.map(|to| i128::from(starts.low) + length - to.at.start);
            let too_short = from.zip(to).map(|(from, to)| {
                i128::from(travel.between(from.kind, to.kind)) + length - from.room_before(&to)
            });
            chain!(too_late, too_soon, too_short).fold(0, i128::max)
        });
        let is_off_shift = start.is_some_and(|it| i128::from(starts.low) + length <= it.at.end)
            || end.is_some_and(|it| it.at.start <= starts.high.into());
        lacks.min().filter(|_| !is_off_shift).unwrap_or(0)
    }

    /// Whether the tasks that are sure of their vehicle are too much for it, in any order.
    fn is_overloaded(&self, tasks: &[[Bounds; 4]]) -> bool {
        let RouteDemand::Cargo(limits, cargoes) = &self.rule.demand else { return false };
        let sure = tasks.iter().zip(cargoes).filter_map(|(task, cargo)| {
            let slot = Slot::of_operands(task.map(|it| it.low), 0)?;
            task[0].fixed().map(|_| (slot.at.resource, i128::from(cargo.from_start)))
        });
        let loads = sure.into_grouping_map().sum();
        loads
            .into_iter()
            .any(|(vehicle, load)| limits.of(vehicle).is_some_and(|it| load > it.into()))
    }
}

impl Global for EachRoute {
    fn value(&self, operands: &[i128]) -> i128 {
        let excess = |slots| self.excess(slots).clamp(0, MAX_SHORTFALL.into());
        let total: i128 = by_resource(&Slot::sorted(operands)).map(excess).sum();
        if self.is_truth { (total == 0).into() } else { total }
    }

    fn is_truth(&self) -> bool {
        self.is_truth
    }

    fn takes(&self, count: usize) -> bool {
        count.is_multiple_of(4)
    }

    fn bounds(&self, operands: &[Bounds]) -> Bounds {
        if let Some(values) = operands.iter().map(|it| it.fixed()).collect::<Option<Vec<_>>>() {
            return Bounds::one(self.value(&values));
        }
        let tasks = operands.as_chunks().0;
        match (self.is_overloaded(tasks), self.is_truth) {
            (is_broken, true) => Bounds::new(0, (!is_broken).into()),
            (is_broken, false) => {
                Bounds::new(is_broken.into(), tasks.len() as i128 * i128::from(MAX_SHORTFALL))
            }
        }
    }

    fn violation(&self, operands: &[Term]) -> Option<Term> {
        let excess = Op::from(Self { rule: self.rule.clone(), is_truth: false });
        self.is_truth.then(|| Term::apply(excess, operands.iter().cloned()))
    }

    fn resource(&self) -> Option<Resource<'_>> {
        self.is_truth.then_some(Resource::EachRoute(&self.rule))
    }

    fn effort(&self, count: usize) -> u64 {
        12 * count as u64
    }
}

saved!(EachRoute { rule, is_truth });
