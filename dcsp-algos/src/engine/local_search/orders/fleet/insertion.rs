//! Finds where a visit costs least. The windows and the loads rule out most places in constant time.
//! Where a route has more to it, the promising places are then timed in full.

use super::candidate::{Candidate, Legs};
use super::model::Fleet;
use super::neighbours::Neighbours;
use super::route::Route;
use super::routing::Routing;
use super::stop::Stop;
use crate::engine::local_search::lists::Pool;
use crate::engine::local_search::orders::shop::model::{Mode, NEVER, NONE, TaskId};
use dcsp_core::Rng;
use itertools::Itertools;
use smallvec::SmallVec;

/// One place in so many is overlooked, so that the same visits do not always go back the same way.
const BLINK: usize = 100;
/// With more visits than this, only the routes of the nearest so many are tried at first.
const FEW_VISITS: usize = 128;
const NEAR: usize = 40;
/// How many vehicles without a visit are tried at first.
const IDLE_TRIED: usize = 2;

#[derive(Clone, Copy, Debug)]
pub struct Insertion {
    pub vehicle: u32,
    pub at: usize,
    pub stop: Stop,
    pub rise: f64,
}

#[derive(Debug)]
pub struct Inserter {
    pub neighbours: Neighbours,
    /// What a unit of travel counts for.
    pub weight: f64,
    /// Whether a start may matter to a rule that the fleet does not know.
    pub are_starts_watched: bool,
    /// Places not to take: a vehicle, and the position on it unless all are meant.
    pub barred: Vec<(u32, Option<usize>)>,
    vehicles: Pool,
    trial: Route,
    /// Whether the times are the costs, and the same both ways.
    is_one_matrix: bool,
}

impl Inserter {
    pub fn new(fleet: &Fleet, weight: f64) -> Self {
        let is_at_one_place = |stop: &Stop| stop.places[0] == stop.places[1];
        Self {
            neighbours: Neighbours::new(fleet),
            vehicles: Pool::new(fleet.vehicles.len()),
            is_one_matrix: fleet.times.shares_amounts_with(&fleet.costs)
                && fleet.vehicles.iter().flat_map(|it| &it.termini).all(is_at_one_place),
            weight,
            are_starts_watched: false,
            barred: Vec::new(),
            trial: Route::default(),
        }
    }

    /// Puts a visit on a route with its companions, if that costs less than `ceiling` and than to leave
    /// them out. It looks further than the nearest routes if they have no room, or if it `is_thorough`.
    pub fn insert(
        &mut self,
        task: TaskId,
        (ceiling, is_thorough): (f64, bool),
        routing: &mut Routing,
        rng: &mut Rng,
    ) -> Option<Insertion> {
        let fleet = routing.fleet.clone();
        let visit = &fleet.visits[task as usize];
        let is_loose = |&other: &TaskId| routing.route_of[other as usize] == NONE;
        let mut party: SmallVec<[_; 4]> =
            visit.companions.iter().copied().filter(is_loose).collect();
        rng.shuffle(&mut party);
        let absence =
            |&it: &TaskId| fleet.visits[it as usize].away.map_or(f64::INFINITY, |it| it.1);
        // Visits that lie together may be worth a trip that none of them is worth alone.
        let worth = party.iter().chain([&task]).map(absence).sum::<f64>();
        let ceiling = ceiling.min(if !is_thorough && rng.one_in(8) { 4.0 * worth } else { worth });
        for is_wide in [is_thorough, true].into_iter().skip(is_thorough.into()) {
            self.list_vehicles(task, is_wide, routing, rng);
            let vehicles = std::mem::take(&mut self.vehicles);
            let found = match party.is_empty() {
                true => self
                    .cheapest(task, vehicles.members(), ceiling, routing, rng)
                    .inspect(|it| routing.make(it)),
                false => self.insert_party(task, &party, vehicles.members(), ceiling, routing, rng),
            };
            self.vehicles = vehicles;
            if found.is_some() || !self.is_worth_more(task, ceiling, routing, rng) {
                return found;
            }
        }
        None
    }

    /// A visit that a move cannot afford, or that had no room before, seldom has it far away.
    fn is_worth_more(&self, task: TaskId, ceiling: f64, routing: &Routing, rng: &mut Rng) -> bool {
        let absence = routing.fleet.visits[task as usize].away.map_or(f64::INFINITY, |it| it.1);
        let is_urgent = ceiling >= absence && (absence.is_infinite() || routing.has_moved(task));
        self.vehicles.members().len() < routing.routes.len() && (is_urgent || rng.one_in(8))
    }

    fn list_vehicles(&mut self, task: TaskId, is_wide: bool, routing: &mut Routing, rng: &mut Rng) {
        let Routing { fleet, busy, idle, route_of, work, .. } = routing;
        let (vehicles, idle) = (&mut self.vehicles, idle.members());
        vehicles.clear();
        if is_wide || route_of.len() <= FEW_VISITS {
            busy.members().iter().for_each(|&vehicle| vehicles.set(vehicle, true));
        } else {
            let nearest = self.neighbours.of(task, fleet, work).iter().take(NEAR);
            let near = nearest.map(|&other| route_of[other as usize]).filter(|&it| it != NONE);
            near.for_each(|vehicle| vehicles.set(vehicle, true));
            *work += NEAR as u64 / 8;
        }
        let tried = if is_wide { idle.len() } else { IDLE_TRIED };
        rng.round(idle.len()).take(tried).for_each(|at| vehicles.set(idle[at], true));
        let fees = fleet.ways(task).filter_map(|(_, mode)| mode.access.as_ref()?.fees.as_ref());
        fees.filter_map(|fees| fleet.vehicle(fees.due)).for_each(|it| vehicles.set(it, true));
    }

    /// Tries the `leader` on each vehicle, with each of the `party` at its best place after that.
    fn insert_party(
        &mut self,
        leader: TaskId,
        party: &[TaskId],
        vehicles: &[u32],
        mut ceiling: f64,
        routing: &mut Routing,
        rng: &mut Rng,
    ) -> Option<Insertion> {
        let (fleet, mut best) = (routing.fleet.clone(), SmallVec::<[Insertion; 2]>::new());
        for vehicle in vehicles.chunks(1) {
            let Some(first) = self.cheapest(leader, vehicle, ceiling, routing, rng) else {
                continue;
            };
            routing.make(&first);
            let (mut made, mut total) = (SmallVec::<[_; 2]>::from_slice(&[first]), first.rise);
            for &task in party {
                let visit = &fleet.visits[task as usize];
                let absence =
                    visit.away.filter(|_| !visit.is_whole).map_or(f64::INFINITY, |it| it.1);
                let found =
                    self.cheapest(task, vehicles, absence.min(ceiling - total), routing, rng);
                total += found.map_or(absence, |it| it.rise);
                made.extend(found.inspect(|it| routing.make(it)));
                if total >= ceiling {
                    break;
                }
            }
            for insertion in made.iter().rev() {
                routing.take(insertion.vehicle, insertion.at);
                routing.time(insertion.vehicle);
            }
            if total < ceiling {
                (ceiling, best) = (total, made);
            }
        }
        best.iter().for_each(|insertion| routing.make(insertion));
        best.first().copied()
    }

    fn cheapest(
        &mut self,
        task: TaskId,
        vehicles: &[u32],
        mut ceiling: f64,
        routing: &mut Routing,
        rng: &mut Rng,
    ) -> Option<Insertion> {
        let (fleet, mut best) = (routing.fleet.clone(), None);
        let visit = &fleet.visits[task as usize];
        let vehicle_of =
            |&other: &TaskId| Some(routing.route_of[other as usize]).filter(|&it| it != NONE);
        let tied = visit.together.iter().filter_map(vehicle_of).dedup().at_most_one().ok()?;
        let shunned: SmallVec<[_; 4]> = visit.apart.iter().filter_map(vehicle_of).collect();
        for (number, mode) in fleet.ways(task) {
            let Some(access) = &mode.access else { continue };
            let only = tied.or_else(|| fleet.vehicle(access.vehicles.live().fixed()?));
            let stop = fleet.stop(task, number).released_at(self.release(task, mode, &fleet, rng));
            let (times, tariff) = (Legs::new(&fleet.times, mode.kind), mode.tariff.as_deref());
            let costs = (!self.is_one_matrix).then(|| Legs::new(&fleet.costs, mode.kind));
            let candidate = Candidate { stop, times, costs, tariff };
            let vehicles =
                if only.is_some() && vehicles.len() > 1 { only.as_slice() } else { vehicles };
            routing.work += 2 + vehicles.len() as u64 / 2;
            for &vehicle in vehicles.iter().filter(|it| only.is_none_or(|only| only == **it)) {
                let (route, code) =
                    (&routing.routes[vehicle as usize], fleet.vehicles[vehicle as usize].code);
                let has_room = route.room.iter().zip(&visit.sizes).all(|(room, size)| size <= room);
                let fee = (has_room && !shunned.contains(&vehicle)).then(|| access.fee(code));
                let Some(fee) = fee.flatten().map(|fee| fee + mode.cost) else { continue };
                if let Some(found) = self.scan(vehicle, &candidate, fee, ceiling, routing, rng) {
                    (ceiling, best) = (found.rise, Some(found));
                }
            }
        }
        best
    }

    /// What a visit waits for: mostly its cheapest start, and any start if that matters to others.
    fn release(&self, task: TaskId, mode: &Mode, fleet: &Fleet, rng: &mut Rng) -> i64 {
        if (self.are_starts_watched || fleet.has_loose_lags(task)) && rng.one_in(3) {
            let (first, last) = (mode.starts.live().min(), mode.starts.live().max());
            let shifts =
                fleet.vehicles[rng.below(fleet.vehicles.len())].termini.map(|it| it.window);
            let (first, last) = (first.max(shifts[0].low), last.min(shifts[1].high));
            return first + (rng.below((last - first).max(0) as usize + 1) >> rng.below(3)) as i64;
        }
        let aims = mode.aims().iter().copied();
        let cheapest = aims.min_by(|&a, &b| mode.cost_at(a).total_cmp(&mode.cost_at(b)));
        cheapest.filter(|_| !rng.one_in(8)).unwrap_or(NEVER)
    }

    /// The cheapest place on one route, if that is below the `ceiling`.
    #[inline]
    fn scan(
        &mut self,
        vehicle: u32,
        candidate: &Candidate<'_>,
        fee: f64,
        mut ceiling: f64,
        routing: &mut Routing,
        rng: &mut Rng,
    ) -> Option<Insertion> {
        let (stop, mut from, mut best) = (&candidate.stop, 1, None);
        loop {
            let (route, fleet) = (&routing.routes[vehicle as usize], &*routing.fleet);
            let price = if route.is_empty() { fleet.vehicles[vehicle as usize].price } else { 0.0 };
            let is_exact = stop.is_plain && route.verdict.is_plain && !fleet.has_limits();
            let found =
                candidate.next_place(&route.stops, from, self.weight, ceiling - fee - price);
            let (Ok((at, _)) | Err(at)) = found;
            routing.work += (at - from) as u64 / 4;
            let Ok((at, rise)) = found else { break };
            from = at + 1;
            let is_barred =
                |bar: &(u32, Option<usize>)| bar.0 == vehicle && bar.1.is_none_or(|it| it == at);
            if rng.one_in(BLINK) || self.barred.iter().any(is_barred) {
                continue;
            }
            let rise = match is_exact {
                true => Some(rise + fee + price),
                false => self.time_with(vehicle, at, Stop { fee, ..*stop }, routing),
            };
            if let Some(rise) = rise.filter(|&rise| rise < ceiling) {
                (ceiling, best) = (rise, Some(at));
            }
        }
        best.map(|at| Insertion { vehicle, at, stop: Stop { fee, ..*stop }, rise: ceiling })
    }

    /// What a stop adds at a position, if the route then keeps all its rules.
    fn time_with(
        &mut self,
        vehicle: u32,
        at: usize,
        stop: Stop,
        routing: &mut Routing,
    ) -> Option<f64> {
        self.trial.copy(&routing.routes[vehicle as usize]);
        let before = self.trial.verdict;
        self.trial.insert(at, stop, &routing.fleet);
        routing.route_of[stop.task as usize] = vehicle;
        routing.time_as(vehicle, &mut self.trial);
        routing.route_of[stop.task as usize] = NONE;
        let after = Some(self.trial.verdict).filter(|verdict| !verdict.is_broken)?;
        Some(self.weight * (after.travel - before.travel) + after.fees - before.fees)
    }
}

impl Routing {
    fn make(&mut self, insertion: &Insertion) {
        self.put(insertion.vehicle, insertion.at, insertion.stop);
        self.time(insertion.vehicle);
    }
}
