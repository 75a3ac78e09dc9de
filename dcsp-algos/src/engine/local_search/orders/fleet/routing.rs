//! A route for each vehicle, and the visits that are on none.
//!
//! A move puts visits on routes and takes them off, and ends with `undo` or `commit`.

use super::model::Fleet;
use super::route::Route;
use super::stop::Stop;
use super::timing::Timer;
use crate::engine::local_search::lists::Pool;
use crate::engine::local_search::orders::shop::model::{NONE, Shop, TaskId};
use crate::engine::local_search::orders::walk::{Arrangement, Placement, Standing, Visitor};
use itertools::Itertools;
use std::sync::Arc;

/// Sums over all routes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    pub travel: f64,
    pub fees: f64,
    /// What the visits cost that are left out.
    pub absences: f64,
    pub broken: i64,
}

#[derive(Debug)]
pub struct Routing {
    pub fleet: Arc<Fleet>,
    pub routes: Vec<Route>,
    /// The vehicle of each task, or [`NONE`].
    pub route_of: Vec<u32>,
    pub totals: Totals,
    /// The vehicles with a visit, and those without.
    pub busy: Pool,
    pub idle: Pool,
    /// The tasks on no route that may be left out, and those that may not.
    pub away: Pool,
    pub missing: Pool,
    pub work: u64,
    /// The vehicles that the open move has changed, and in their order the routes that they had.
    pub(super) touched: Pool,
    saved: Vec<Route>,
    /// The tasks that it has moved, each with the vehicle that it had.
    moved: Vec<(TaskId, u32)>,
    committed: Totals,
    /// What has changed since it was last shown.
    changed_routes: Pool,
    changed_tasks: Pool,
}

impl Routing {
    /// No task is on a route.
    pub fn new(fleet: Arc<Fleet>) -> Self {
        let (tasks, vehicles) = (fleet.visits.len(), fleet.vehicles.len());
        let [busy, idle, touched, changed_routes] = [(); 4].map(|()| Pool::new(vehicles));
        let [away, missing, changed_tasks] = [(); 3].map(|()| Pool::new(tasks));
        let absences = fleet.visits.iter().filter_map(|visit| visit.away).map(|it| it.1).sum();
        let totals = Totals { absences, ..Totals::default() };
        let mut routing = Self {
            routes: fleet.vehicles.iter().map(Route::empty).collect(),
            route_of: vec![NONE; tasks],
            work: 2 * (tasks + vehicles) as u64,
            saved: Vec::new(),
            moved: Vec::new(),
            committed: totals,
            fleet,
            totals,
            busy,
            idle,
            away,
            missing,
            touched,
            changed_routes,
            changed_tasks,
        };
        (0..vehicles as u32).for_each(|vehicle| routing.idle.set(vehicle, true));
        for task in 0..tasks as TaskId {
            routing.assign(task, NONE);
            routing.changed_tasks.set(task, true);
        }
        routing
    }

    /// The routes of the `standings`, without the visits that do not fit.
    pub fn keeping_to(fleet: Arc<Fleet>, standings: &[Standing]) -> Self {
        let mut routing = Self::new(fleet.clone());
        let stops = (0..).zip(standings).filter_map(|(task, it)| fleet.standing_stop(task, it));
        let order = |(vehicle, it): &(u32, Stop)| (*vehicle, it.start, it.length, it.places);
        let stops = stops.sorted_by_key(order).collect_vec();
        for &(vehicle, stop) in &stops {
            routing.put(vehicle, routing.routes[vehicle as usize].stops.len() - 1, stop);
        }
        for route in stops.chunk_by(|a, b| a.0 == b.0) {
            routing.time(route[0].0);
            if routing.routes[route[0].0 as usize].verdict.is_broken {
                routing.thin_out(route[0].0);
            }
        }
        routing.part_those_at_odds();
        routing.commit();
        routing
    }

    /// Keeps those visits of a broken route that fit after the ones before them, and all fixed ones.
    fn thin_out(&mut self, vehicle: u32) {
        let (fleet, stops) = (self.fleet.clone(), self.routes[vehicle as usize].visits().to_vec());
        let is_fixed = |stop: &Stop| fleet.visits[stop.task as usize].is_fixed;
        for (at, _) in stops.iter().enumerate().rev().filter(|it| !is_fixed(it.1)) {
            self.take(vehicle, at + 1);
        }
        self.time(vehicle);
        let mut at = 1;
        for stop in stops {
            if !is_fixed(&stop) {
                self.put(vehicle, at, stop);
                self.time(vehicle);
                if self.routes[vehicle as usize].verdict.is_broken {
                    self.take(vehicle, at);
                    self.time(vehicle);
                    continue;
                }
            }
            at += 1;
        }
    }

    /// Takes off the visits that break a tie, with their companions.
    fn part_those_at_odds(&mut self) {
        let fleet = self.fleet.clone();
        for (task, visit) in (0..).zip(&fleet.visits) {
            let (own, of) = (self.route_of[task as usize], |&it: &u32| self.route_of[it as usize]);
            let is_at_odds = visit.together.iter().map(of).any(|it| it != own && it != NONE)
                || visit.apart.iter().map(of).contains(&own)
                || visit.is_whole && visit.companions.iter().map(of).contains(&NONE);
            if own != NONE && is_at_odds {
                for &task in visit.companions.iter().chain([&task]) {
                    self.take_task(task).inspect(|&vehicle| self.time(vehicle));
                }
            }
        }
    }

    /// The route has yet to be [timed](Self::time), as after a visit is taken off.
    pub fn put(&mut self, vehicle: u32, at: usize, stop: Stop) {
        self.touch(vehicle);
        self.routes[vehicle as usize].insert(at, stop, &self.fleet);
        self.note_move(stop.task, vehicle, -1.0);
    }

    pub fn take(&mut self, vehicle: u32, at: usize) -> TaskId {
        self.touch(vehicle);
        let task = self.routes[vehicle as usize].remove(at, &self.fleet).task;
        self.note_move(task, NONE, 1.0);
        task
    }

    /// Returns the vehicle that it had, unless it has none or must stay.
    pub fn take_task(&mut self, task: TaskId) -> Option<u32> {
        let vehicle = self.route_of[task as usize];
        let at = self.routes.get(vehicle as usize)?.position(task)?;
        (!self.fleet.visits[task as usize].is_fixed).then(|| self.take(vehicle, at))?;
        Some(vehicle)
    }

    pub fn time(&mut self, vehicle: u32) {
        let mut route = std::mem::take(&mut self.routes[vehicle as usize]);
        let old = route.verdict;
        self.time_as(vehicle, &mut route);
        self.totals.travel += route.verdict.travel - old.travel;
        self.totals.fees += route.verdict.fees - old.fees;
        self.totals.broken += i64::from(route.verdict.is_broken) - i64::from(old.is_broken);
        self.routes[vehicle as usize] = route;
        self.note_use(vehicle);
    }

    /// Times a route as if `vehicle` had it.
    pub(super) fn time_as(&mut self, vehicle: u32, route: &mut Route) {
        let Self { fleet, routes, route_of, .. } = self;
        let mut timer = Timer { fleet, routes, route_of, vehicle: vehicle as usize, work: 0 };
        timer.time(route);
        self.work += timer.work;
    }

    /// Whether the open move has taken a task off a route, or put it on one.
    pub fn has_moved(&self, task: TaskId) -> bool {
        self.moved.iter().any(|it| it.0 == task)
    }

    pub fn undo(&mut self) {
        for at in 0..self.touched.members().len() {
            let vehicle = self.touched.members()[at];
            std::mem::swap(&mut self.routes[vehicle as usize], &mut self.saved[at]);
            self.note_use(vehicle);
        }
        while let Some((task, vehicle)) = self.moved.pop() {
            self.assign(task, vehicle);
        }
        self.touched.clear();
        self.totals = self.committed;
    }

    pub fn commit(&mut self) {
        self.touched.members().iter().for_each(|&it| self.changed_routes.set(it, true));
        self.moved.drain(..).for_each(|(task, _)| self.changed_tasks.set(task, true));
        self.touched.clear();
        self.committed = self.totals;
    }

    pub fn each_changed(&mut self, visit: Visitor<'_>) {
        let (vehicles, tasks) = (self.changed_routes.members(), self.changed_tasks.members());
        self.show(vehicles, tasks.iter().copied(), visit);
        self.work += 2 * tasks.len() as u64;
        self.changed_routes.clear();
        self.changed_tasks.clear();
    }

    /// Shows the visits of some vehicles, and those of some tasks that are left out.
    fn show(&self, vehicles: &[u32], tasks: impl Iterator<Item = TaskId>, visit: Visitor<'_>) {
        for &number in vehicles {
            let vehicle = self.fleet.vehicles[number as usize].code;
            for &Stop { task, mode, start, .. } in self.routes[number as usize].visits() {
                visit(task, Placement { mode, start, vehicle });
            }
        }
        for task in tasks.filter(|&task| self.route_of[task as usize] == NONE) {
            self.fleet.visits[task as usize].away.inspect(|it| visit(task, it.0));
        }
    }

    fn touch(&mut self, vehicle: u32) {
        let count = self.touched.members().len();
        self.touched.set(vehicle, true);
        if self.touched.members().len() > count {
            self.saved.resize_with(self.saved.len().max(count + 1), Route::default);
            self.saved[count].copy(&self.routes[vehicle as usize]);
            self.work += 1 + self.saved[count].stops.len() as u64 / 8;
        }
    }

    fn note_move(&mut self, task: TaskId, vehicle: u32, absences: f64) {
        self.moved.push((task, self.route_of[task as usize]));
        self.totals.absences +=
            absences * self.fleet.visits[task as usize].away.map_or(0.0, |it| it.1);
        self.work += 2;
        self.assign(task, vehicle);
    }

    fn assign(&mut self, task: TaskId, vehicle: u32) {
        self.route_of[task as usize] = vehicle;
        let is_optional = self.fleet.visits[task as usize].away.is_some();
        if is_optional { &mut self.away } else { &mut self.missing }.set(task, vehicle == NONE);
    }

    fn note_use(&mut self, vehicle: u32) {
        let is_idle = self.routes[vehicle as usize].is_empty();
        self.idle.set(vehicle, is_idle);
        self.busy.set(vehicle, !is_idle);
    }
}

impl Arrangement for Routing {
    fn shop(&self) -> &Shop {
        &self.fleet.shop
    }

    fn each(&self, visit: Visitor<'_>) {
        self.show(self.busy.members(), self.away.members().iter().copied(), visit);
    }

    fn each_moved(&self, visit: Visitor<'_>) {
        self.show(self.touched.members(), self.moved.iter().map(|it| it.0), visit);
    }
}

impl Fleet {
    /// The vehicle and the stop of a task that stands on a route, or is fixed to one.
    fn standing_stop(&self, task: TaskId, standing: &Standing) -> Option<(u32, Stop)> {
        let visit = &self.visits[task as usize];
        let is_own = |number| visit.is_fixed || standing.mode == Some(number);
        let (number, mode) = self.ways(task).find(|it| is_own(it.0))?;
        let access = mode.access.as_ref()?;
        let code = access.vehicles.live().fixed().or(standing.vehicle)?;
        let start = standing.start.or(mode.starts.live().fixed())?;
        let stop = Stop { start, fee: mode.cost + access.fee(code)?, ..self.stop(task, number) };
        let keeps_start = standing.is_watched || self.has_loose_lags(task);
        Some((self.vehicle(code)?, stop.released_at(mode.release_near(start, keeps_start))))
    }
}
