//! Reads a subproblem as a [`Shop`] or a [`Fleet`], and the rest.
//!
//! It goes by what a term is worth and not by how it is written. A task's modes are the values of
//! its choices. In each mode, a rule or a cost on one task is a function of its start, and a rule on
//! two is a lag or an either-or. What cannot be read so is left to the rest.

mod arcs;
mod circuit;
mod costs;
mod curves;
mod disjunctions;
mod evaluation;
mod fleet;
mod links;
mod modes;
mod potentials;
mod resources;
mod roles;
mod route_rules;
mod support;
mod ties;

pub use fleet::has_places;
pub use roles::suggests_tasks;

use super::fleet::model::Fleet;
use super::layout::Layout;
use super::shop::model::{Shop, TaskId};
use crate::adjacency::Lists;
use crate::engine::local_search::WORK_UNIT;
use crate::engine::local_search::compile::{Definition, other_rules};
use crate::engine::subproblem::{Checker, Subproblem};
use crate::schedule::project::resource_of;
use crate::state::meter::Meter;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::Resource;
use dcsp_core::values::Span;
use dcsp_core::{Interrupt, Value, VarId};
use disjunctions::Disjunctions;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::Cell;
use support::Support;

/// The most starts that are tried one by one, for rules that can be read in no other way.
const MAX_TABULATED: u64 = 4_000_000;

#[derive(Debug)]
pub enum Model {
    Shop(Shop),
    Fleet(Fleet),
}

#[derive(Debug)]
pub struct Reading {
    pub model: Model,
    pub layout: Layout,
    pub definitions: Vec<Definition>,
    /// What the shop does not stand for.
    pub rules: Vec<Term>,
    pub costs: Vec<(i64, Term)>,
}

/// What a variable is to the shop.
#[derive(Clone, Debug, PartialEq)]
enum Role {
    Fixed(Value),
    Defined(Term),
    Start(TaskId),
    Choice(TaskId),
    Other,
}

/// The variables of a task, by their numbers.
#[derive(Debug, Default)]
struct TaskVariables {
    /// That of a task which the reader has made up comes after those of the problem.
    start: u32,
    choices: Vec<u32>,
    /// In a fleet, the one of those that is its vehicle. Several tasks may share it.
    vehicle: Option<u32>,
    /// From its first placed start to its last.
    span: Option<Span>,
    /// How long it takes with its pauses, if it has any.
    duration: Option<Term>,
    /// Whether it stands for the latest of some times, so that no other rule may put it off.
    is_maximum: bool,
}

struct Reader<'a> {
    problem: &'a Subproblem,
    checker: Checker<'a>,
    numbers: FxHashMap<VarId, u32>,
    definitions: Vec<Definition>,
    roles: Vec<Role>,
    is_fleet: bool,
    /// For each variable, whether it is a vehicle of which modes only say if it is placed.
    is_open: Vec<bool>,
    tasks: Vec<TaskVariables>,
    /// The values of the choices in each mode.
    settings: Vec<SmallVec<[Value; 2]>>,
    /// The made-up start that stands for a maximum, if it has been given one.
    maxima: FxHashMap<Term, Option<u32>>,
    shop: Shop,
    /// The rules on two tasks that have yet to be read.
    links: Vec<(Term, Support)>,
    lags_to_maxima: Vec<(Term, Support)>,
    disjunctions: Disjunctions,
    rest: Vec<Term>,
    /// What each start and choice is assumed to be.
    ranges: Vec<Cell<Span>>,
    /// The parts that may still be looked at for the term in hand, and the starts that may be tried.
    fuel: Cell<u32>,
    trials: Cell<u64>,
    work: Cell<u64>,
}

/// `None` if there are no tasks that compete for anything, or if one of them has no mode.
pub fn read(
    problem: &Subproblem,
    checker: Checker<'_>,
    meter: &mut Meter<'_>,
) -> Result<Option<Reading>, Interrupt> {
    let parts = || conjuncts(problem.rules.iter().map(|(_, rule)| rule));
    if let Some(trip) = circuit::main_trip(problem)
        && !parts().any(is_resource)
    {
        // An element is a conjunction, of which one part may define a variable.
        let problem =
            Subproblem { rules: parts().map(|it| (None, it.clone())).collect(), ..problem.clone() };
        let reader = Reader::new(&problem, checker, meter)?;
        let rules = other_rules(&problem, &reader.definitions).collect_vec();
        return reader.read_circuit(&trip, &rules, meter);
    }
    let reader = Reader::new(problem, checker, meter)?;
    let rules = conjuncts(other_rules(problem, &reader.definitions)).collect_vec();
    let is_priced = |rule: &Term| {
        let is_travel =
            |cost: &Term| matches!(resource_of(cost), Some(Resource::ChangeoverCost(_)));
        matches!(resource_of(rule), Some(Resource::Sequence(_)))
            && problem.costs.iter().any(|(_, cost)| is_travel(cost))
            && !rules.iter().any(|&rule| is_shared(rule))
    };
    let routes = rules.iter().filter(|rule| has_places(rule) || is_priced(rule));
    let Some(sequence) = routes.max_by_key(|rule| rule.operands().len()) else {
        return reader.read_shop(&rules, meter);
    };
    match reader.read_fleet(sequence, &rules, meter)? {
        None => Reader::new(problem, checker, meter)?.read_shop(&rules, meter),
        fleet => Ok(fleet),
    }
}

impl<'a> Reader<'a> {
    fn new(
        problem: &'a Subproblem,
        checker: Checker<'a>,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Interrupt> {
        let mut reader = Self {
            problem,
            checker,
            numbers: problem.variables.iter().map(|variable| variable.id).zip(0..).collect(),
            definitions: Vec::new(),
            roles: Vec::new(),
            is_fleet: false,
            is_open: vec![false; problem.variables.len()],
            tasks: Vec::new(),
            settings: Vec::new(),
            maxima: FxHashMap::default(),
            shop: Shop::default(),
            links: Vec::new(),
            lags_to_maxima: Vec::new(),
            disjunctions: Disjunctions::default(),
            rest: Vec::new(),
            ranges: Vec::new(),
            fuel: Cell::new(0),
            trials: Cell::new(MAX_TABULATED),
            work: Cell::new(0),
        };
        reader.definitions = reader.find_definitions(meter)?;
        Ok(reader)
    }

    fn read_shop(
        mut self,
        rules: &[&Term],
        meter: &mut Meter<'_>,
    ) -> Result<Option<Reading>, Interrupt> {
        let (resources, rules): (Vec<_>, Vec<_>) =
            rules.iter().copied().partition(|rule| is_resource(rule));
        self.assign_roles(&resources, &rules, meter)?;
        if self.tasks.is_empty() {
            return Ok(None);
        }
        self.list_modes(&rules, meter)?;
        for &rule in &rules {
            if self.read_rule(rule).is_none() {
                self.rest.push(rule.clone());
            }
            self.pay(meter)?;
        }
        self.read_definitions(meter)?;
        let mut costs = self.sort_costs(meter)?;
        self.read_resources(&resources, &mut costs.changeovers, meter)?;
        if self.drop_dead_modes().is_none() {
            return Ok(None);
        }
        self.read_links(meter)?;
        self.read_disjunctions(meter)?;
        let (costs, layout) = (self.read_costs(costs, meter)?, self.layout());
        let Self { mut shop, rest: rules, definitions, .. } = self;
        shop.index_lags();
        let competes = !shop.machines.is_empty() || !shop.pools.is_empty();
        Ok(competes.then_some(Reading {
            model: Model::Shop(shop),
            layout,
            definitions,
            rules,
            costs,
        }))
    }

    /// The domain of a total is seldom a real limit. If it is, the rest takes it in when it is broken.
    fn read_definitions(&mut self, meter: &mut Meter<'_>) -> Result<(), Interrupt> {
        for at in 0..self.definitions.len() {
            self.read_rule(&self.definitions[at].domain_rule(self.problem));
            self.pay(meter)?;
        }
        Ok(())
    }

    fn pay(&self, meter: &mut Meter<'_>) -> Result<(), Interrupt> {
        meter.spend(WORK_UNIT * (1 + self.work.take()))
    }

    fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    /// Reads a rule on one task, and sets aside one on two. `None` for any other.
    fn read_rule(&mut self, rule: &Term) -> Option<()> {
        let support = self.support(rule)?;
        match support.tasks[..] {
            [] => {
                self.refuel();
                (self.value(rule)? != 0).then_some(())
            }
            [task] => self.confine(task, rule),
            _ => (support.is_timed || self.is_fleet)
                .then(|| self.links.push((rule.clone(), support))),
        }
    }

    fn layout(&self) -> Layout {
        let (count, mut settings) = (self.problem.variables.len() as u32, Vec::new());
        for (task, modes) in self.tasks.iter().zip(&self.shop.tasks) {
            for mode in modes.clone() {
                let values =
                    task.choices.iter().copied().zip(self.settings[mode as usize].iter().copied());
                settings.extend(values.map(|setting| (mode, setting)));
            }
        }
        let roles = (0..count).zip(&self.roles);
        let fixed = roles.clone().filter_map(|(var, role)| {
            if let Role::Fixed(value) = role { Some((var, *value)) } else { None }
        });
        let starts = self.tasks.iter().map(|task| Some(task.start).filter(|&var| var < count));
        let others = roles.filter(|(_, role)| **role == Role::Other).map(|(var, _)| var);
        let vehicles =
            self.tasks.iter().map(|it| it.vehicle.filter(|&var| self.is_open[var as usize]));
        Layout {
            starts: starts.collect(),
            vehicles: vehicles.collect(),
            settings: Lists::new(self.shop.modes.len(), &settings),
            is_absent: self.shop.modes.iter().map(|mode| mode.is_absent).collect(),
            fixed: fixed.collect(),
            others: others.collect(),
            tour: None,
        }
    }
}

/// The parts of the rules that must each hold.
fn conjuncts<'t>(rules: impl Iterator<Item = &'t Term>) -> impl Iterator<Item = &'t Term> {
    let mut pending = rules.collect_vec();
    pending.reverse();
    std::iter::from_fn(move || {
        loop {
            let rule = pending.pop()?;
            if rule.op() != Some(&Op::And) || rule.depth() > evaluation::MAX_DEPTH {
                return Some(rule);
            }
            pending.extend(rule.operands().iter().rev());
        }
    })
}

fn is_resource(rule: &Term) -> bool {
    matches!(resource_of(rule), Some(Resource::Shared | Resource::Sequence(_)))
}

fn is_shared(resource: &Term) -> bool {
    matches!(resource_of(resource), Some(Resource::Shared))
}

/// The start of each task of a resource, and all the operands that are about that task.
fn entries(resource: &Term) -> impl Iterator<Item = (&Term, &[Term])> {
    let (first, width, start) = if is_shared(resource) { (1, 3, 0) } else { (0, 4, 1) };
    resource.operands()[first..].chunks_exact(width).map(move |entry| (&entry[start], entry))
}
