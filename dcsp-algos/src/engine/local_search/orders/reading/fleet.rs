//! Reads a subproblem as a [`Fleet`], if one of its sequences is about routes.
//!
//! A mode leaves the vehicle open, so that the reading takes time in step with the visits plus the
//! vehicles. Only a task whose times depend on the vehicle has a mode for each.

use super::super::fleet::model::{Fleet, Vehicle, Visit};
use super::super::fleet::stop::Stop;
use super::super::shop::model::{Access, NONE, TIMES, TaskId};
use super::super::walk::Placement;
use super::evaluation::amount;
use super::modes::MAX_MODES;
use super::{Model, Reader, Reading, Role, entries};
use crate::schedule::project::resource_of;
use crate::state::meter::Meter;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::{Changeovers, Resource, Terminus};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Interrupt, UNPLACED, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// With more vehicles than this it is no fleet.
const MAX_VEHICLES: u64 = 1 << 16;

/// The task of each entry of the sequence, by its vehicle, its start and its place.
pub struct Entries<'t>(FxHashMap<[&'t Term; 3], TaskId>);

/// Whether the kinds of a sequence look like places: its resources end somewhere, or start somewhere
/// and have about as many kinds as tasks.
pub fn has_places(rule: &Term) -> bool {
    let Some(Resource::Sequence(times)) = resource_of(rule) else { return false };
    let has_many_kinds = 8 * times.kinds() >= rule.operands().len();
    times.shifts().any(|(_, it)| it.end.is_some() || it.start.is_some() && has_many_kinds)
}

fn key(entry: &[Term]) -> [&Term; 3] {
    [&entry[0], &entry[1], &entry[3]]
}

impl Reader<'_> {
    /// `None` if the tasks are no visits, or if lags tie most of them together as in a factory.
    pub(super) fn read_fleet(
        mut self,
        sequence: &Term,
        rules: &[&Term],
        meter: &mut Meter<'_>,
    ) -> Result<Option<Reading>, Interrupt> {
        let Some(Resource::Sequence(times)) = resource_of(sequence) else { return Ok(None) };
        self.is_fleet = true;
        let Some(visits) = self.find_visits(sequence) else { return Ok(None) };
        self.close_vehicles(rules, meter)?;
        self.list_modes(rules, meter)?;
        let is_read = amount(times.largest().into()).is_some()
            && (0..).zip(&visits).all(|(task, entry)| self.put_on_routes(task, entry).is_some());
        let Some(codes) = self.vehicle_codes().filter(|_| is_read) else { return Ok(None) };
        let tasks = Entries(visits.iter().map(|entry| key(entry)).zip(0..).collect());
        let mut fleet = Fleet::new(times, &codes, visits.len());
        for &rule in rules.iter().filter(|&&rule| !std::ptr::eq(rule, sequence)) {
            let is_read =
                self.read_route_rule(rule, &tasks, &mut fleet).or_else(|| self.read_rule(rule));
            self.rest.extend(is_read.is_none().then(|| rule.clone()));
            self.pay(meter)?;
        }
        self.read_definitions(meter)?;
        let mut costs = self.sort_costs(meter)?;
        costs.changeovers.retain(|cost| self.read_travel(cost, &tasks, &mut fleet).is_none());
        costs.rest.retain(|cost| self.read_use(cost, &visits, &mut fleet).is_none());
        if self.drop_dead_modes().is_none() {
            return Ok(None);
        }
        self.read_ties(&mut fleet.visits, meter)?;
        let (costs, layout) = (self.read_costs(costs, meter)?, self.layout());
        self.shop.index_lags();
        fleet.shop = self.shop;
        fleet.finish_visits();
        let loose = fleet.shop.task_ids().filter(|&task| fleet.has_loose_lags(task));
        let lags: usize = loose.map(|task| fleet.visits[task as usize].partners.len()).sum();
        let (model, definitions, rules) = (Model::Fleet(fleet), self.definitions, self.rest);
        Ok((lags <= visits.len()).then_some(Reading { model, layout, definitions, rules, costs }))
    }

    /// Makes a task of each entry that may take part, and returns those entries.
    fn find_visits<'t>(&mut self, sequence: &'t Term) -> Option<Vec<&'t [Term]>> {
        let may_take_part =
            |entry: &&[Term]| entry[..2].iter().all(|it| self.value(it) != Some(UNPLACED));
        let visits = entries(sequence).map(|it| it.1).filter(may_take_part).collect_vec();
        for entry in &visits {
            let task = match entry[1] {
                Term::Constant(start) => {
                    self.add_start(Some(Span::one(start)).filter(|_| TIMES.contains(start))?)
                }
                Term::Variable(var) if self.owner(self.numbers[&var]).is_none() => {
                    self.make_start(self.numbers[&var])
                }
                _ => return None,
            };
            let vehicle = entry[0].as_variable().map(|var| self.numbers[&var]);
            match vehicle.map(|var| (var, &self.roles[var as usize])) {
                Some((var, Role::Other | Role::Choice(_))) => {
                    self.roles[var as usize] = Role::Choice(self.owner(var).unwrap_or(task));
                    self.tasks[task as usize].choices.push(var);
                    self.tasks[task as usize].vehicle = Some(var);
                    self.is_open[var as usize] = true;
                }
                _ => _ = self.value(&entry[0])?,
            }
        }
        for (task, entry) in (0..).zip(&visits) {
            for var in self.inputs(&entry[2])? {
                match self.roles[var as usize] {
                    Role::Other if self.size(var) <= MAX_MODES as u64 => {
                        self.roles[var as usize] = Role::Choice(task);
                        self.tasks[task as usize].choices.push(var);
                    }
                    Role::Other => self.hold(var, false),
                    _ => self.close(var),
                }
            }
        }
        Some(visits)
    }

    /// Gives a mode for each vehicle to the tasks with a rule or a cost on both that and the start.
    fn close_vehicles(&mut self, rules: &[&Term], meter: &mut Meter<'_>) -> Result<(), Interrupt> {
        for term in rules.iter().copied().chain(self.problem.costs.iter().map(|it| &it.1)) {
            let is_small = term.operands().len() <= 16;
            let inputs = is_small.then(|| self.inputs(term)).flatten().unwrap_or_default();
            let (vehicles, others): (Vec<u32>, Vec<u32>) =
                inputs.into_iter().unique().partition(|&var| self.is_open[var as usize]);
            if let (&[vehicle], &[start]) = (&vehicles[..], &others[..])
                && let Role::Start(task) = self.roles[start as usize]
                && self.tasks[task as usize].vehicle == Some(vehicle)
            {
                self.ranges[start as usize].set(self.span(task));
                self.ranges[vehicle as usize].set(self.placed_span(vehicle));
                self.refuel();
                if self.value(term).is_none() && self.curve(term, task).is_none() {
                    self.close(vehicle);
                }
            }
            self.pay(meter)?;
        }
        Ok(())
    }

    fn close(&mut self, var: u32) {
        if self.is_open.get(var as usize) == Some(&true) && self.size(var) < MAX_MODES as u64 / 2 {
            self.is_open[var as usize] = false;
        }
    }

    /// Tells each mode of a task its vehicles, and its length and place if it is on a route.
    fn put_on_routes(&mut self, task: TaskId, entry: &[Term]) -> Option<()> {
        for number in self.shop.modes_of(task) {
            self.assume_mode(task, number);
            let vehicles: ValueSet = match self.open_vehicle(task) {
                Some(var) => {
                    self.problem.variables[var as usize].domain.live().placed().spans().collect()
                }
                None => Span::one(self.value(&entry[0])?).into(),
            };
            let stand_in = [&[Term::Constant(vehicles.live().min())], &entry[1..]].concat();
            let is_made_up = matches!(entry[1], Term::Constant(_));
            let load = self.load(&stand_in, (!is_made_up).then_some(task), number)?;
            let mode = &mut self.shop.modes[number as usize];
            mode.access = Some(Box::new(Access { vehicles, fees: None }));
            if let Some((_, load)) = load {
                (mode.machine, mode.length, mode.kind) = (0, load.length, load.kind);
            }
        }
        Some(())
    }

    fn vehicle_codes(&self) -> Option<Vec<Value>> {
        let on_routes = self.shop.modes.iter().filter(|mode| mode.machine != NONE);
        let spans = on_routes.flat_map(|mode| &mode.access).flat_map(|it| it.vehicles.spans());
        let all: ValueSet = spans.copied().dedup().collect();
        (1..=MAX_VEHICLES).contains(&all.live().size()).then(|| all.live().iter().collect())
    }

    /// The first changeover cost on all the visits is what their travel costs.
    fn read_travel(
        &self,
        (weight, term): &(i64, Term),
        tasks: &Entries,
        fleet: &mut Fleet,
    ) -> Option<()> {
        let Some(Resource::ChangeoverCost(costs)) = resource_of(term) else { return None };
        (fleet.weight == 0.0 && amount(costs.largest().into()).is_some()).then_some(())?;
        (self.tasks_of(term, tasks)?.iter().flatten().count() == fleet.visits.len())
            .then_some(())?;
        (fleet.costs, fleet.weight) = (costs.clone(), *weight as f64);
        for vehicle in &mut fleet.vehicles {
            let shift = costs.shift(vehicle.code);
            vehicle.termini[0].places[1] = place(shift.start);
            vehicle.termini[1].places[1] = place(shift.end);
            vehicle.price += fleet.weight * (shift.price - shift.idle_cost) as f64;
            fleet.idle_cost += fleet.weight * shift.idle_cost as f64;
        }
        Some(())
    }

    /// The number of different vehicles is a price on each.
    fn read_use(
        &self,
        (weight, term): &(i64, Term),
        visits: &[&[Term]],
        fleet: &mut Fleet,
    ) -> Option<()> {
        (term.op() == Some(&Op::Distinct) && *weight > 0).then_some(())?;
        let counted = term.operands().iter().filter(|it| self.value(it) != Some(UNPLACED));
        let [counted, vehicles]: [rustc_hash::FxHashSet<_>; 2] =
            [counted.collect(), visits.iter().map(|entry| &entry[0]).collect()];
        (counted == vehicles)
            .then(|| fleet.vehicles.iter_mut().for_each(|it| it.price += *weight as f64))
    }

    /// The task of each entry of a rule on routes, unless it takes no part. `None` if one is no visit.
    pub(super) fn tasks_of(&self, rule: &Term, tasks: &Entries) -> Option<Vec<Option<TaskId>>> {
        self.spend(rule.operands().len());
        let task = |entry: &[Term]| match tasks.0.get(&key(entry)) {
            Some(&task) => Some(Some(task)),
            None => entry[..2].iter().any(|it| self.value(it) == Some(UNPLACED)).then_some(None),
        };
        let found: Vec<_> = rule.operands().chunks_exact(4).map(task).collect::<Option<_>>()?;
        found.iter().flatten().all_unique().then_some(found)
    }
}

fn place(terminus: Option<Terminus>) -> u32 {
    terminus.and_then(|it| it.kind.try_into().ok()).unwrap_or(NONE)
}

impl Fleet {
    pub(super) fn new(times: &Changeovers, codes: &[Value], visits: usize) -> Self {
        let vehicle = |&code: &Value| {
            let shift = times.shift(code);
            // Where a shift has no end, it is far enough off for any visit and any leg.
            let [first, last] = [(shift.start, 4 * TIMES.low), (shift.end, 4 * TIMES.high)]
                .map(|(it, far)| it.map_or(far, |it| it.time.clamp(4 * TIMES.low, 4 * TIMES.high)));
            let termini = [
                Stop::at([place(shift.start); 2], Span::one(first)),
                Stop::at([place(shift.end); 2], Span::new(first, last)),
            ];
            Vehicle { code, termini, price: 0.0, capacities: Default::default() }
        };
        Self {
            shop: Default::default(),
            visits: (0..visits).map(|_| Visit::default()).collect(),
            vehicles: codes.iter().map(vehicle).collect(),
            times: times.clone(),
            costs: times.clone(),
            weight: 0.0,
            idle_cost: 0.0,
            limits: Vec::new(),
            rest: None,
        }
    }

    /// Works out what follows from the modes and the lags.
    pub(super) fn finish_visits(&mut self) {
        for (task, visit) in (0..).zip(&mut self.visits) {
            let modes = self.shop.modes_of(task).zip(self.shop.each_mode(task));
            let ways_out = modes.filter(|it| it.1.machine == NONE).filter_map(|(number, mode)| {
                let access = mode.access.as_ref()?;
                let vehicles = [access.vehicles.live().min()].into_iter();
                let vehicles = vehicles.chain(access.fees.as_ref().map(|fees| fees.due));
                let (vehicle, fee) = vehicles.rev().find_map(|it| Some((it, access.fee(it)?)))?;
                let start = mode
                    .tariff
                    .as_ref()
                    .map(|it| it.due)
                    .filter(|&it| mode.starts.live().contains(it));
                let start = start.unwrap_or(mode.starts.live().min());
                Some((Placement { mode: number, start, vehicle }, mode.cost_at(start) + fee))
            });
            visit.away = ways_out.min_by(|a, b| a.1.total_cmp(&b.1));
            visit.is_fixed = self.shop.each_mode(task).exactly_one().is_ok_and(|mode| {
                let has_one_vehicle = mode.access.iter().all(|it| it.vehicles.live().size() == 1);
                mode.machine != NONE && mode.starts.live().size() == 1 && has_one_vehicle
            });
        }
        for task in 0..self.visits.len() {
            let Visit { is_whole, companions, .. } = &self.visits[task];
            if *is_whole && companions.iter().any(|&it| self.visits[it as usize].away.is_none()) {
                self.visits[task].away = None;
            }
        }
        for pair in self.shop.lags.iter().map(|lag| [lag.from, lag.to]) {
            for [own, other] in [pair, [pair[1], pair[0]]] {
                let partners = &mut self.visits[own as usize].partners;
                partners.extend((!partners.contains(&other)).then_some(other));
            }
        }
    }
}
