//! Simulated annealing in which each move ruins some routes and builds them again.

use super::insertion::Inserter;
use super::model::Fleet;
use super::routing::Routing;
use crate::engine::local_search::orders::shop::model::{Mode, NONE, TaskId};
use crate::engine::local_search::orders::shop::scale::mean;
use crate::engine::local_search::orders::walk::{Arrangement, Standing, Visitor, Walk, Watched};
use crate::engine::local_search::orders::walk::{Climate, Judge, MOSTLY_ANNEALING, Phase};
use crate::engine::local_search::rounds::Mix;
use crate::engine::local_search::variates::{exp2, exponential, log2};
use dcsp_core::Rng;
use itertools::Itertools;
use std::sync::Arc;

/// How many visits a move takes off, in the mean. A judge is likelier to accept a small one.
const RUIN: usize = 10;
const SMALL_RUIN: usize = 3;
/// How many places a single visit is offered to the judge at.
const OFFERS: usize = 8;
/// How many of the visits that a change has disturbed are offered other places before all else.
const FIRST_LOOKS: usize = 8;
/// The first temperature as a part of a leg's cost, if each visit gets so many moves. With fewer it is
/// lower, as there is no time to build up again what it melts.
const HOT: f64 = 3.0;
const AMPLE_MOVES: f64 = 10_000.0;
const COLD: f64 = 0.03;
/// A step of any other cost counts for this many legs.
const STEP: f64 = 0.3;

#[derive(Debug)]
pub struct FleetSearch {
    pub routing: Routing,
    inserter: Inserter,
    climate: Climate,
    /// A typical step of the costs other than travel, in the fleet and also outside.
    own_step: f64,
    step: f64,
    /// What it typically costs to leave a visit out. A breach must cost more.
    absence: f64,
    is_judged: bool,
    /// The visits that have yet to be tried for the first time, the last first.
    pending: Vec<TaskId>,
    /// Where moves start: anywhere, and half of the time where the plan has changed.
    movable: Vec<TaskId>,
    disturbed: Vec<TaskId>,
    /// For each visit, how long it has been missing. Those that are hard to place get the room.
    absences: Vec<u64>,
    /// The moves of this round.
    moves: u64,
    loose: Vec<TaskId>,
}

impl FleetSearch {
    pub fn new(fleet: Fleet, standings: &[Standing], rng: &mut Rng) -> Self {
        let (own_step, fleet) = (typical_step(&fleet), Arc::new(fleet));
        // Travel that costs nothing still takes up room.
        let guide = own_step.max(1.0) / fleet.costs.typical().max(1.0);
        let weight = if fleet.weight > 0.0 { fleet.weight } else { guide };
        let routing = Routing::keeping_to(fleet.clone(), standings);
        let mut pending = [routing.missing.members(), routing.away.members()].concat();
        rng.shuffle(&mut pending);
        pending.sort_by_key(|&task| fleet.visits[task as usize].away.is_none());
        let movable = fleet.shop.task_ids().filter(|&it| !fleet.visits[it as usize].is_fixed);
        let disturbed = movable.clone().filter(|&task| standings[task as usize].is_disturbed);
        let is_routed = |&task: &TaskId| routing.route_of[task as usize] != NONE;
        pending.splice(..0, disturbed.clone().filter(is_routed).take(FIRST_LOOKS));
        Self {
            inserter: Inserter::new(&fleet, weight),
            climate: Climate { temperature: 1.0, strictness: 1.0, first_fine: 1.0 },
            disturbed: disturbed.collect(),
            movable: movable.collect(),
            absences: vec![1; standings.len()],
            step: own_step,
            absence: typical_absence(&fleet),
            is_judged: false,
            moves: 0,
            loose: Vec::new(),
            routing,
            own_step,
            pending,
        }
    }

    fn score(&self) -> f64 {
        let totals = &self.routing.totals;
        self.inserter.weight * totals.travel + totals.fees + totals.absences
    }

    /// How much of the plan is lacking: the broken routes, and the missing visits by two measures.
    fn lack(&self) -> (i64, usize, u64) {
        let missing = self.routing.missing.members();
        let absences = missing.iter().map(|&task| self.absences[task as usize]).sum();
        (self.routing.totals.broken, missing.len(), absences)
    }

    fn seed(&mut self, judge: &mut dyn Judge, rng: &mut Rng) -> Option<TaskId> {
        let Routing { missing, away, .. } = &self.routing;
        let special = match rng.below(8) {
            0..4 if !missing.members().is_empty() => rng.choose(missing.members()),
            0..4 if self.is_judged && (!judge.is_content() || rng.one_in(4)) => judge.blame(rng),
            0 | 1 => rng.choose(&self.disturbed),
            2 => rng.choose(away.members()).filter(|_| rng.one_in(2)),
            4 | 5 => rng.choose(&self.disturbed),
            _ => None,
        };
        special.or_else(|| rng.choose(&self.movable))
    }

    fn ruin_and_recreate(
        &mut self,
        seed: TaskId,
        size: usize,
        judge: &mut dyn Judge,
        rng: &mut Rng,
    ) {
        let (before, lack) = (self.score(), self.lack());
        let limit = before + self.climate.temperature * exponential(rng);
        let hope = if lack == (0, 0, 0) { judge.stake(self.climate.fine()) } else { f64::INFINITY };
        let (routing, mut loose) = (&mut self.routing, std::mem::take(&mut self.loose));
        let fleet = routing.fleet.clone();
        let nearest = self.inserter.neighbours.of(seed, &fleet, &mut routing.work);
        routing.ruin(nearest, size, &mut loose, rng);
        routing.sort(&mut loose, rng);
        let absence = |&it: &TaskId| fleet.visits[it as usize].away.map_or(0.0, |it| it.1);
        let (mut undecided, mut is_promising) = (loose.iter().map(absence).sum::<f64>(), true);
        for task in loose.drain(..) {
            // No visit makes a route cheaper, or hardly any.
            let ceiling = limit + hope - (self.score() - undecided);
            undecided -= absence(&task);
            let visit = &fleet.visits[task as usize];
            let ceiling = if visit.companions.is_empty() { ceiling } else { f64::INFINITY };
            let is_placed = self.routing.route_of[task as usize] != NONE
                || self.inserter.insert(task, (ceiling, false), &mut self.routing, rng).is_some();
            is_promising =
                is_placed || hope.is_infinite() || visit.away.is_some_and(|it| it.1 < ceiling);
            if !is_promising {
                break;
            }
        }
        self.loose = loose;
        if is_promising { _ = self.settle(limit, lack, judge) } else { self.routing.undo() }
    }

    /// Offers the judge one visit at its next best places in turn, and then left out.
    fn relocate(&mut self, task: TaskId, judge: &mut dyn Judge, rng: &mut Rng) {
        let (lack, own) = (self.lack(), self.routing.route_of[task as usize]);
        let limit = self.score() + self.climate.temperature * exponential(rng);
        let position = self.routing.routes.get(own as usize).and_then(|it| it.position(task));
        // It may only need another start.
        let stays = self.inserter.are_starts_watched && rng.one_in(2);
        self.inserter.barred.extend(position.filter(|_| !stays).map(|at| (own, Some(at))));
        for offer in 1..=OFFERS {
            let mut loose = vec![task];
            self.routing.take_task(task);
            self.routing.take_related(&mut loose, rng);
            let ceiling = if offer < OFFERS { f64::INFINITY } else { f64::NEG_INFINITY };
            let is_thorough = offer > 2 || self.moves == 0;
            let made = self.inserter.insert(task, (ceiling, is_thorough), &mut self.routing, rng);
            for &other in &loose[1..] {
                if self.routing.route_of[other as usize] == NONE {
                    self.inserter.insert(other, (ceiling, false), &mut self.routing, rng);
                }
            }
            let is_too_dear = self.score() >= limit + judge.stake(self.climate.fine());
            let is_accepted = self.settle(limit, lack, judge);
            let Some(made) = made.filter(|_| !is_accepted && !is_too_dear) else { break };
            self.inserter
                .barred
                .push((made.vehicle, Some(made.at).filter(|_| self.moves == 0 || rng.one_in(2))));
        }
        self.inserter.barred.clear();
    }

    /// Makes the open move final if it lacks less than before, or as much and scores below `limit`.
    fn settle(&mut self, limit: f64, before: (i64, usize, u64), judge: &mut dyn Judge) -> bool {
        let (after, fine) = (self.lack(), self.climate.fine());
        let allowance = match after {
            _ if after.0 > before.0 => f64::NEG_INFINITY,
            _ if after.0 < before.0 || after.1 < before.1 || after.2 < before.2 => f64::INFINITY,
            _ if after.2 > before.2 => f64::NEG_INFINITY,
            _ => limit - self.score(),
        };
        let is_accepted = allowance + judge.stake(fine) > 0.0
            && judge.accept(&self.routing, allowance, fine).is_some();
        if is_accepted {
            self.routing.commit()
        } else {
            self.routing.undo()
        }
        is_accepted
    }
}

impl Walk for FleetSearch {
    fn arrangement(&self) -> &dyn Arrangement {
        &self.routing
    }

    fn go_to(&mut self, standings: &[Standing]) {
        let work = self.routing.work;
        self.routing = Routing::keeping_to(self.routing.fleet.clone(), standings);
        self.routing.work += work;
    }

    fn attune(&mut self, watched: Watched) -> Mix {
        self.is_judged = watched.starts || watched.modes;
        self.inserter.are_starts_watched = watched.starts;
        (self.step, self.moves) = (self.own_step.max(watched.step), 0);
        MOSTLY_ANNEALING
    }

    fn set_phase(&mut self, phase: Phase, is_feasible: bool) {
        let Routing { totals, busy, away, missing, route_of, .. } = &self.routing;
        let legs =
            route_of.len() + busy.members().len() - away.members().len() - missing.members().len();
        let leg = self.inserter.weight * totals.travel / legs.max(1) as f64;
        let units = [leg, STEP * self.step].into_iter().filter(|&unit| unit > 0.0);
        let (least, most) = units.minmax().into_option().unwrap_or((1.0, 1.0));
        self.climate.first_fine = 8.0 * most.max(self.absence);
        self.climate.note(is_feasible);
        let cold = COLD * least;
        self.climate.temperature = match phase {
            Phase::AnyPlan => most,
            Phase::Descent => cold,
            Phase::Annealing(progress) => {
                let each =
                    self.moves as f64 / progress.max(1e-9) / self.movable.len().max(1) as f64;
                let ample = exp2(log2((each / AMPLE_MOVES).clamp(1e-6, 1.0)) / 3.0);
                let hot = cold.max(HOT * most * ample);
                exp2(log2(hot) + progress.min(1.0) * (log2(cold) - log2(hot)))
            }
        };
    }

    fn climate(&self) -> Climate {
        self.climate
    }

    fn step(&mut self, judge: &mut dyn Judge, rng: &mut Rng) {
        self.routing.work += 8;
        if let Some(task) = self.pending.pop() {
            let is_optional = self.routing.fleet.visits[task as usize].away.is_some();
            if self.routing.route_of[task as usize] != NONE || self.is_judged && is_optional {
                self.relocate(task, judge, rng);
            } else {
                let lack = (self.routing.totals.broken, usize::MAX, 0);
                self.inserter.insert(task, (f64::INFINITY, true), &mut self.routing, rng);
                self.settle(f64::INFINITY, lack, judge);
            }
            return;
        }
        let Some(seed) = self.seed(judge, rng) else { return };
        match if self.is_judged { rng.below(3) } else { 0 } {
            0 => self.ruin_and_recreate(seed, RUIN, judge, rng),
            1 => self.ruin_and_recreate(seed, SMALL_RUIN, judge, rng),
            _ => self.relocate(seed, judge, rng),
        }
        self.moves += 1;
        self.routing.missing.members().iter().for_each(|&task| self.absences[task as usize] += 1);
        self.routing.work += self.routing.missing.members().len() as u64 / 4;
    }

    fn is_unfinished(&self) -> bool {
        !self.pending.is_empty()
    }

    fn cost(&self) -> Option<f64> {
        let Routing { totals, missing, fleet, .. } = &self.routing;
        let is_whole =
            totals.broken == 0 && missing.members().is_empty() && self.pending.is_empty();
        is_whole.then_some(
            fleet.weight * totals.travel + totals.fees + totals.absences + fleet.idle_cost,
        )
    }

    fn each_changed(&mut self, visit: Visitor<'_>) {
        self.routing.each_changed(visit);
    }

    fn work(&mut self) -> &mut u64 {
        &mut self.routing.work
    }
}

/// What another vehicle, another start or a delay by one leg costs. Failing those, leaving a visit out.
fn typical_step(fleet: &Fleet) -> f64 {
    let leg = fleet.times.typical() / 4.0;
    let step = |mode: &Mode| {
        let fees =
            mode.access.iter().flat_map(|it| &it.fees).map(|it| it.steepest.max(it.highest_step));
        let tariff = mode.tariff.iter().map(|it| it.highest_step.max(it.steepest * leg));
        fees.chain(tariff).fold(mode.cost, f64::max)
    };
    let each = |task| fleet.ways(task).map(|(_, mode)| step(mode)).fold(0.0, f64::max);
    match mean(fleet.shop.task_ids().map(each)).1 {
        0.0 if fleet.weight == 0.0 => typical_absence(fleet),
        step => step,
    }
}

fn typical_absence(fleet: &Fleet) -> f64 {
    mean(fleet.visits.iter().filter_map(|visit| Some(visit.away?.1))).1
}
