//! The [tasks](super::task) of each resource as the route of a vehicle.

use super::operand::Operand;
use super::resources::of_known_kinds;
use super::task::{Task, natural};
use crate::builtin::kinds::Builtin;
use crate::builtin::parts::task;
use crate::builtin::rules::sequence::route::{Route, by_resource};
use crate::builtin::rules::sequence::route_rules::EachRoute;
use crate::builtin::rules::sequence::{self, slot::Slot};
use crate::expression::{Op, Term};
use crate::global::{Cargo, Changeovers, DriverBreak, RouteDemand, RouteLimits, RouteRule, ticks};
use crate::values::Span;
use crate::{Domain, Error, Numeric, Value, VarId, VarType};
use itertools::Itertools;
use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// The route of each vehicle, for a rule on all of it or to read it from a plan. The
/// [kind](Task::of_kind) of a task is its place. That the travel fits between the tasks is another
/// rule: [`sequence_with`](super::sequence_with).
///
/// ```
/// use dcsp::builtin::{Changeovers, Task, routes};
/// use dcsp::Builtin;
///
/// fn within_range(visits: Vec<Task>, kilometres: &Changeovers) -> Builtin {
///     routes(visits, kilometres).length().at_most(300)
/// }
/// ```
pub fn routes(tasks: impl IntoIterator<Item = Task>, travel: impl Borrow<Changeovers>) -> Routes {
    let (tasks, travel) = (tasks.into_iter().collect_vec(), travel.borrow().clone());
    let cargoes = tasks.iter().map(Task::cargo).collect();
    Routes { tasks: of_known_kinds(tasks, &travel), cargoes, travel }
}

/// What [`routes`] makes.
#[derive(Clone, Debug)]
#[must_use = "make a rule of it, or read it from a plan"]
pub struct Routes {
    tasks: Result<Vec<task::Task>, Error>,
    cargoes: Box<[Cargo]>,
    travel: Changeovers,
}

impl Routes {
    /// The sum of the legs of each route.
    pub fn length(self) -> RouteAmount {
        RouteAmount { routes: self, demand: |limits, _| RouteDemand::Length(limits) }
    }

    /// The time from each vehicle's departure to its return, waiting included.
    pub fn duration(self) -> RouteAmount {
        RouteAmount { routes: self, demand: |limits, _| RouteDemand::Duration(limits) }
    }

    /// The most that each vehicle has on board, by what its tasks [deliver](Task::delivers),
    /// [pick up](Task::picks_up) and [drop](Task::drops).
    pub fn cargo(self) -> RouteAmount {
        RouteAmount {
            routes: self,
            demand: |limits, cargo| RouteDemand::Cargo(limits, cargo.into()),
        }
    }

    /// The rule that each driver rests for `length` at a stretch `during` these times, without work
    /// or travel. That may be in the middle of a leg, or off the shift.
    pub fn rest_for<T: Numeric>(self, length: impl Numeric, during: Range<T>) -> Builtin {
        let demand = || {
            let length = natural("break", length.to_value().ok_or(Error::ValueOutOfRange)?)?;
            let times = ticks(during, None, "break")?;
            if times.size() < length as u64 {
                let fault = format!("takes {length}, but has only {} to lie in", times.size());
                return Err(Error::bad_data(None, "break", fault));
            }
            let starts = Span::new(times.low, times.high - (length - 1));
            Ok(RouteDemand::Rest(DriverBreak { starts, length }))
        };
        self.rule(demand())
    }

    /// The route of each vehicle that has a task, if the variables have these values.
    #[doc(hidden)]
    pub fn read<V: Domain>(
        &self,
        value: impl Fn(VarId) -> Result<Value, Error>,
    ) -> Result<Vec<Route<V>>, Error> {
        let mut slots = Vec::new();
        for (number, task) in self.tasks.as_ref().map_err(Error::clone)?.iter().enumerate() {
            task.vars().try_for_each(|var| value(var).map(drop))?;
            let at = task.interval(&|var| value(var).unwrap_or_default());
            slots.extend(at.map(|at| Slot { at, kind: task.data.kind as usize, task: number }));
        }
        slots.sort_unstable();
        let route = |slots| {
            let route = Route::of(slots, &self.travel, &self.cargoes);
            let vehicle = V::from_value(route.vehicle).ok_or(Error::ValueOutOfRange)?;
            Ok(route.driven_by(vehicle))
        };
        by_resource(&slots).map(route).collect()
    }

    fn rule(self, demand: Result<RouteDemand, Error>) -> Builtin {
        let truth = || {
            let rule = Arc::new(RouteRule { travel: self.travel, demand: demand? });
            let op = Op::from(EachRoute { rule, is_truth: true });
            Ok(Term::apply(op, sequence::operands(&self.tasks?)))
        };
        truth().map_or_else(Builtin::invalid, Builtin::from)
    }
}

/// An amount that each of some [`Routes`] has.
#[derive(Clone, Debug)]
#[must_use = "give it a limit to make a constraint"]
pub struct RouteAmount {
    routes: Routes,
    demand: fn(RouteLimits, &[Cargo]) -> RouteDemand,
}

impl RouteAmount {
    /// The rule that no route has more than `limit`, a constant that is not negative.
    pub fn at_most<N: Numeric>(self, limit: impl Into<Operand<N>>) -> Builtin {
        let usual = limit.into().constant().and_then(|limit| natural("limit", limit));
        self.within(usual.map(|usual| RouteLimits { usual: Some(usual), own: BTreeMap::new() }))
    }

    /// The rule that each listed vehicle keeps to its own limit. Others have none.
    pub fn with_limits<V: Domain, N: Numeric>(
        self,
        limits: impl IntoIterator<Item = (V, N)>,
    ) -> Builtin {
        let mut own = BTreeMap::new();
        let listed = limits.into_iter().try_for_each(|(vehicle, limit)| {
            let codes = vehicle.to_value().zip(limit.to_value());
            let (vehicle, limit) = codes.ok_or(Error::ValueOutOfRange)?;
            let twice = own.insert(vehicle, natural("limit", limit)?);
            twice.map_or(Ok(()), |_| Err(Error::InvalidConstraint("a vehicle has two limits")))
        });
        self.within(listed.map(|()| RouteLimits { usual: None, own }))
    }

    fn within(self, limits: Result<RouteLimits, Error>) -> Builtin {
        let demand = limits.map(|limits| (self.demand)(limits, &self.routes.cargoes));
        self.routes.rule(demand)
    }
}
