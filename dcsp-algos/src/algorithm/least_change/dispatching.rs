//! A greedy start for many tasks: of those whose predecessors are placed, the next is the one that
//! can start soonest, or must.
//!
//! The builder of schedules proposes each start from the precedences and resources. The short rules
//! on the task may put it off, whatever their kind. The long ones are checked at the end, and one
//! that is broken then has its say at each step of another attempt.

use super::construction::{fits, free_value};
use super::long_rules::{long_rules, without};
use crate::engine::source::Rules;
use crate::schedule::builder::ScheduleBuilder;
use crate::schedule::precedences::{Meaning, SumReader};
use crate::schedule::project::{Project, TIMES};
use crate::search::repair::{Repair, Snapshot};
use crate::state::meter::Meter;
use crate::state::price::Candidate;
use crate::state::var_state::VarStates;
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Constraint, ConstraintSlot, Interrupt, UNPLACED, VarId, VarSlot};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// With fewer tasks clause learning is as quick, and also meets tight deadlines.
const MANY_TASKS: usize = 500;
/// How much more it counts when a task can start than when it must.
const EAGERNESS: i64 = 4;
/// How often a task that has to wait for room lets others go first.
const MAX_POSTPONEMENTS: u8 = 32;
const STEPS_PER_DOUBLING: usize = 16;
/// Beyond this work for each task, the engines are faster.
const WORK_PER_TASK: u64 = 200_000;

/// Places open tasks until one finds no room.
pub fn dispatch<C: Constraint>(repair: &mut Repair<'_, C>) -> Result<(), Interrupt> {
    if repair.vars.open.len() < MANY_TASKS {
        return Ok(());
    }
    let open = repair.vars.open.keys().collect_vec();
    let watches = open.iter().flat_map(|&var| repair.network.watches(var));
    let mut rules = ConstraintSlot::distinct(watches.map(|watch| watch.constraint).collect());
    let mut project = read(&open, &rules, repair.network, repair.vars, &mut repair.meter)?;
    if project.domains.iter().filter(|it| !it.live().is_empty()).count() + project.sizes.len()
        < MANY_TASKS
    {
        return Ok(());
    }
    let links = open.iter().flat_map(|&var| repair.network.links(var));
    let sizes = VarSlot::distinct(project.sizes.iter().map(|var| var.slot()).collect());
    let is_read = sizes.is_empty() && links.clone().next().is_none();
    rules.extend(ConstraintSlot::distinct(links.map(|link| link.constraint).collect()));
    let (start, end) =
        (Snapshot::of(repair), repair.meter.after(WORK_PER_TASK * open.len() as u64));
    let (mut trusted, mut candidates) = (long_rules(repair), repair.list());
    loop {
        without(repair, &trusted, |repair| {
            for &var in &sizes {
                repair.meter.spend(20)?;
                let value = (repair.meter.work < end)
                    .then(|| free_value(repair, var, Span::ALL, &mut candidates));
                if !value.flatten().is_some_and(|value| fits(repair, var, value)) {
                    return Ok(());
                }
            }
            if !is_read {
                project = read(&open, &rules, repair.network, repair.vars, &mut repair.meter)?;
            }
            place_tasks(repair, &open, &project, end)
        })?;
        let count = trusted.len();
        trusted.retain(|&rule| !repair.is_broken(rule));
        if trusted.len() == count {
            return Ok(());
        }
        repair.restore(&start);
    }
}

/// The project whose tasks are those of `vars` that are open, and take a resource or come before
/// or after another. Without the precedences that look backward, hardly any are on a cycle.
fn read(
    vars: &[VarSlot],
    rules: &[ConstraintSlot],
    network: &dyn Rules,
    states: &VarStates,
    meter: &mut Meter<'_>,
) -> Result<Project, Interrupt> {
    if rules.is_empty() {
        return Ok(Project::default());
    }
    let numbers: FxHashMap<_, _> = vars.iter().copied().zip(0..).collect();
    let meaning = |var: VarId| {
        let domain = network.declared(var.slot()).live().placed();
        let free = || Meaning::Free(numbers[&var.slot()], Span::new(domain.min(), domain.max()));
        states.current(var.slot()).map_or_else(free, Meaning::Fixed)
    };
    let domains = vars.iter().map(|&var| network.declared(var).values().clone());
    let mut project = Project { domains: domains.collect(), ..Project::default() };
    for &rule in rules {
        meter.spend(40 * network.members(rule).len() as u64)?;
        network.description(rule).inspect(|truth| project.read(truth, SumReader::new(&meaning)));
    }
    project.precedences.retain(|precedence| precedence.gap >= 0);
    let mut is_task = vec![false; vars.len()];
    let ordered = project.precedences.iter().flat_map(|it| [it.earlier, it.later]);
    let loading = project.usages.iter().filter_map(|usage| usage.start.task);
    ordered.chain(loading).for_each(|task| is_task[task as usize] = true);
    let others = project.domains.iter_mut().zip(is_task).filter(|(_, is_task)| !is_task);
    others.for_each(|(domain, _)| *domain = ValueSet::default());
    Ok(project)
}

/// The latest start of each task that leaves time for those after it.
fn latest_starts(project: &Project, meter: &mut Meter<'_>) -> Vec<i64> {
    let mut negated = vec![TIMES.low; project.domains.len()];
    let unlimited = Project { usages: Vec::new(), ..project.clone() };
    // Tasks on a cycle, and those before them, are left without a deadline.
    ScheduleBuilder::new(&unlimited, true).build(&vec![0; negated.len()], &mut negated, meter);
    negated.into_iter().map(|time| -time).collect()
}

fn place_tasks<C: Constraint>(
    repair: &mut Repair<'_, C>,
    vars: &[VarSlot],
    project: &Project,
    end: u64,
) -> Result<(), Interrupt> {
    let (latest, mut builder) =
        (latest_starts(project, &mut repair.meter), ScheduleBuilder::new(project, false));
    let key = |task: usize, time: i64| time + latest[task] / EAGERNESS;
    let release = |(&var, domain): (&VarSlot, &ValueSet)| {
        let (state, domain) = (repair.vars.get(var), domain.live().placed());
        let wish = state.reference.or(state.hint).filter(|&wish| domain.contains(wish));
        wish.unwrap_or(domain.min()).clamp(TIMES.low, TIMES.high)
    };
    let mut times = vars.iter().zip(&project.domains).map(release).collect_vec();
    let (mut work, mut postponements) =
        (builder.begin(|task| key(task, times[task])), vec![0; vars.len()]);
    let mut candidates = repair.list();
    while let Some(task) = builder.next_task().filter(|_| repair.meter.work < end) {
        repair.meter.spend(20 + std::mem::take(&mut work))?;
        let (at, var) = (task as usize, vars[task as usize]);
        let Some(fit) = builder.first_fit(task, times[at], &mut work) else { break };
        if fit > times[at] && postponements[at] < MAX_POSTPONEMENTS {
            (times[at], postponements[at]) = (fit, postponements[at] + 1);
            builder.postpone(task, key(at, fit));
            continue;
        }
        match settle(repair, &mut candidates, var, fit, |time| {
            builder.first_fit(task, time, &mut work)
        }) {
            Some(time) => {
                times[at] = time;
                builder.occupy(task, time, &mut work);
            }
            None if repair.declared(var).min() == UNPLACED && fits(repair, var, UNPLACED) => {}
            None => break,
        }
        builder.release_successors(task, &mut times, key);
    }
    repair.meter.running()
}

/// Puts `var` on the first time from `time` on that has room and that its rules allow. Past a rule
/// that can only be checked, it takes ever longer steps.
fn settle<'a, C: Constraint>(
    repair: &mut Repair<'a, C>,
    candidates: &mut ArenaVec<'a, Candidate>,
    var: VarSlot,
    mut time: i64,
    mut first_fit: impl FnMut(i64) -> Option<i64>,
) -> Option<i64> {
    for step in (0..60).flat_map(|doublings| [1 << doublings; STEPS_PER_DOUBLING]) {
        repair.meter.spend(20).ok()?;
        let allowed = free_value(repair, var, Span::one(time), candidates)
            .or_else(|| free_value(repair, var, Span::above(time), candidates))?;
        if allowed == time && fits(repair, var, time) {
            return Some(time);
        }
        time = first_fit(allowed.max(time + step))?;
    }
    None
}
