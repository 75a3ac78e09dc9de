//! Works out when each stop of a route starts, and whether the route keeps its limits.
//!
//! A lag to a task on another route is a limit on the start, as that task keeps its time.

use super::model::{Fleet, Limit};
use super::route::{Route, Verdict};
use super::stop::Stop;
use crate::engine::local_search::orders::shop::model::{LATEST, Mode, NEVER, TaskId};
use dcsp_core::global::DriverBreak;
use itertools::{Itertools, chain};
use smallvec::SmallVec;

/// The routes around the one that is timed.
pub struct Timer<'a> {
    pub fleet: &'a Fleet,
    pub routes: &'a [Route],
    pub route_of: &'a [u32],
    pub vehicle: usize,
    pub work: u64,
}

/// What a vehicle waits for, beside the windows.
#[derive(Clone, Copy)]
struct Waits {
    for_releases: bool,
    /// The first visit starts no sooner.
    first: i64,
    /// The stop before which the driver rests, or 0.
    rest: usize,
}

impl Timer<'_> {
    pub fn time(&mut self, route: &mut Route) {
        self.work += 2 + route.stops.len() as u64 / 3;
        let mut verdict = by_windows(&mut route.stops);
        if route.is_empty() {
            route.verdict = Verdict { is_plain: true, ..Verdict::default() };
            return;
        }
        verdict.fees += self.fleet.vehicles[self.vehicle].price;
        verdict.is_broken |= route.room.iter().any(|&room| room < 0);
        if !verdict.is_broken && (!verdict.is_plain || self.fleet.has_limits()) {
            let keeps = |limit| self.keeps_in_any_case(limit, &route.stops);
            let is_within = self.fleet.limits.iter().all(keeps);
            let tariffs = is_within.then(|| self.best_times(&mut route.stops)).flatten();
            verdict.is_broken = tariffs.is_none();
            verdict.fees += tariffs.unwrap_or(0.0);
        }
        route.verdict = verdict;
    }

    /// Whether the order of the stops does not rule out the limit, whatever their times.
    fn keeps_in_any_case(&self, limit: &Limit, stops: &[Stop]) -> bool {
        let visits = &stops[1..stops.len() - 1];
        match limit {
            Limit::Duration(_) => true,
            Limit::Length(most, travel) => {
                let shift = travel.shift(self.fleet.vehicles[self.vehicle].code);
                let [first, last] = [shift.start, shift.end].map(|it| it.map(|it| it.kind));
                let places = chain!(first, visits.iter().map(|it| it.places[0] as usize), last);
                let legs = places.tuple_windows().map(|(from, to)| travel.between(from, to));
                legs.fold(0, i64::saturating_add) <= most[self.vehicle]
            }
            Limit::Cargo(most, cargoes) => {
                let (mut first, mut risen, mut peak) = (0_i64, 0_i64, 0);
                for cargo in visits.iter().map(|stop| cargoes[stop.task as usize]) {
                    first = first.saturating_add(cargo.from_start);
                    risen = risen.saturating_add(cargo.change);
                    peak = risen.max(peak);
                }
                first.saturating_add(peak) <= most[self.vehicle]
            }
        }
    }

    /// What the starts cost. The driver rests on the first leg that allows it.
    fn best_times(&mut self, stops: &mut [Stop]) -> Option<f64> {
        let (first, last) = (stops[0].window.low, stops[stops.len() - 1].window.high);
        let is_on_shift = |&DriverBreak { starts, length }: &DriverBreak| {
            first < starts.low.saturating_add(length) && starts.high < last
        };
        let Some(rest) = self.fleet.rest.filter(is_on_shift) else { return self.times(stops, 0) };
        (1..stops.len()).find_map(|at| {
            let (ready, Stop { drive, latest, .. }) = (stops[at - 1].ready, stops[at]);
            let has_room = ready <= rest.starts.high
                && (ready + drive).max(rest.starts.low) + rest.length <= latest;
            has_room.then(|| self.times(stops, at))?
        })
    }

    /// A vehicle that would be out too long leaves later.
    fn times(&mut self, stops: &mut [Stop], rest: usize) -> Option<f64> {
        let has_releases = stops.iter().any(|stop| stop.release > NEVER);
        let attempts = [true, false].into_iter().skip((!has_releases).into());
        attempts.into_iter().find_map(|for_releases| {
            let waits = Waits { for_releases, first: NEVER, rest };
            let (cost, overtime) = self.follow(stops, waits)?;
            if overtime <= 0 {
                return Some(cost);
            }
            let first = stops[1].start + overtime;
            self.follow(stops, Waits { first, ..waits }).filter(|it| it.1 <= 0).map(|it| it.0)
        })
    }

    /// Gives each stop its start. Returns their cost, and by how much the route takes too long.
    fn follow(&mut self, stops: &mut [Stop], waits: Waits) -> Option<(f64, i64)> {
        let (mut end, mut cost, last) = (stops[0].window.low, 0.0, stops.len() - 1);
        self.work += stops.len() as u64 / 2;
        for at in 1..=last {
            let stop = stops[at];
            let mut time = (end + stop.drive).max(if at == 1 { waits.first } else { NEVER });
            if let Some(rest) = self.fleet.rest.filter(|_| at == waits.rest) {
                (end <= rest.starts.high).then_some(())?;
                time =
                    (end + stop.drive).max(rest.starts.low).saturating_add(rest.length).max(time);
            }
            let (start, pause) = match stop.is_plain {
                true => (time.max(stop.window.low), 0),
                false => self.start(&stop, &stops[..at], time, waits.for_releases)?,
            };
            (start <= stop.latest).then_some(())?;
            stops[at].start = start;
            if at < last {
                end = start + stop.length + pause;
                cost += self.mode(&stop).tariff.as_ref().map_or(0.0, |tariff| tariff.cost(start));
            }
        }
        let duration = (end + stops[last].drive) - (stops[1].start - stops[1].drive);
        let overtimes = self.fleet.limits.iter().filter_map(|limit| match limit {
            Limit::Duration(most) => Some(duration.saturating_sub(most[self.vehicle])),
            _ => None,
        });
        Some((cost, overtimes.max().unwrap_or(0)))
    }

    /// The start and the pause of a visit that comes after the `earlier` stops, and from `time` on.
    fn start(&self, stop: &Stop, earlier: &[Stop], time: i64, waits: bool) -> Option<(i64, i64)> {
        let (shop, mode, task) = (&self.fleet.shop, self.mode(stop), stop.task);
        let lags = |numbers: [&[u32]; 2]| -> SmallVec<[_; 2]> {
            numbers.into_iter().flatten().map(|&number| &shop.lags[number as usize]).collect()
        };
        let (mut first, mut last) = (time, stop.latest);
        for lag in lags([shop.before.of(task), shop.held_by.of(task)]) {
            let Some(from) = self.timed(lag.from, earlier) else { continue };
            let pause = if lag.has_pauses { self.mode(from).pause_at(from.start) } else { 0 };
            first = first.max(from.start + pause + shop.lag(lag, from.mode, stop.mode));
        }
        for lag in lags([shop.after.of(task), shop.holding.of(task)]) {
            let Some(to) = self.timed(lag.to, earlier) else { continue };
            let time = shop.lag(lag, stop.mode, to.mode);
            last = last.min(match lag.has_pauses && time > NEVER {
                true => mode.last_start_to_end_by(to.start, time),
                false => to.start - time,
            });
        }
        let allowed = |time| Some(mode.first_start(time)).filter(|it| it.1 == 0 && it.0 <= last);
        let (soonest, _) = allowed(first)?;
        let later = (waits && stop.release > soonest).then(|| allowed(stop.release.min(last)));
        let later = later.flatten().filter(|it| mode.cost_at(it.0) <= mode.cost_at(soonest));
        let start = later.map_or(soonest, |it| it.0);
        Some((start, mode.pause_at(start)))
    }

    /// The stop of a task, unless it is on no route or later on this one.
    fn timed<'s>(&'s self, task: TaskId, earlier: &'s [Stop]) -> Option<&'s Stop> {
        let vehicle = self.route_of[task as usize] as usize;
        let stops =
            if vehicle == self.vehicle { earlier } else { &self.routes.get(vehicle)?.stops };
        stops.iter().find(|stop| stop.task == task)
    }

    fn mode(&self, stop: &Stop) -> &Mode {
        &self.fleet.shop.modes[stop.mode as usize]
    }
}

/// Starts each stop as soon as its window lets it, and finds how late it could start.
#[inline]
fn by_windows(stops: &mut [Stop]) -> Verdict {
    let (mut verdict, mut ready) = (Verdict { is_plain: true, ..Verdict::default() }, NEVER);
    for stop in stops.iter_mut() {
        stop.start = (ready + stop.drive).max(stop.window.low).min(LATEST);
        ready = stop.start + stop.length;
        stop.ready = ready;
        verdict.travel += stop.leg as f64;
        verdict.fees += stop.fee;
        verdict.is_broken |= stop.start > stop.window.high;
        verdict.is_plain &= stop.is_plain;
    }
    let mut due = i64::MAX;
    for stop in stops.iter_mut().rev() {
        stop.latest = (due - stop.length).min(stop.window.high).max(NEVER);
        due = stop.latest - stop.drive;
    }
    verdict
}
