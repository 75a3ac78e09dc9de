//! Reads a subproblem as a [`Shop`], and the rest.
//!
//! It goes by what a term is worth and not by how it is written. A task's modes are the values of
//! its choices. In each mode, a rule or a cost on one task is a function of its start, and a rule on
//! two is a lag or an either-or. What cannot be read so is left to the rest.

mod costs;
mod curves;
mod disjunctions;
mod evaluation;
mod links;
mod modes;
mod resources;
mod roles;
mod support;

pub use roles::suggests_tasks;

use super::layout::Layout;
use super::shop::model::{Shop, TaskId};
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
pub struct Reading {
    pub shop: Shop,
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
    roles: Vec<Role>,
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
    let mut reader = Reader {
        problem,
        checker,
        numbers: problem.variables.iter().map(|variable| variable.id).zip(0..).collect(),
        roles: Vec::new(),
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
    let definitions = reader.find_definitions(meter)?;
    let (resources, rules): (Vec<_>, Vec<_>) =
        conjuncts(other_rules(problem, &definitions)).partition(|rule| is_resource(rule));
    reader.assign_roles(&resources, &rules, meter)?;
    if reader.tasks.is_empty() {
        return Ok(None);
    }
    reader.list_modes(&rules, meter)?;
    for &rule in &rules {
        if reader.read_rule(rule).is_none() {
            reader.rest.push(rule.clone());
        }
        reader.pay(meter)?;
    }
    // The domain of a total is seldom a real limit. If it is, the rest takes it in when it is broken.
    for definition in &definitions {
        reader.read_rule(&definition.domain_rule(problem));
        reader.pay(meter)?;
    }
    let mut costs = reader.sort_costs(meter)?;
    reader.read_resources(&resources, &mut costs.changeovers, meter)?;
    if reader.drop_dead_modes().is_none() {
        return Ok(None);
    }
    reader.read_links(meter)?;
    reader.read_disjunctions(meter)?;
    let (costs, layout) = (reader.read_costs(costs, meter)?, reader.layout());
    let Reader { mut shop, rest, .. } = reader;
    shop.index_lags();
    let competes = !shop.machines.is_empty() || !shop.pools.is_empty();
    Ok(competes.then_some(Reading { shop, layout, definitions, rules: rest, costs }))
}

impl Reader<'_> {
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
            _ => support.is_timed.then(|| self.links.push((rule.clone(), support))),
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
        Layout::new(
            starts.collect(),
            self.shop.modes.len(),
            &settings,
            fixed.collect(),
            others.collect(),
        )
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
