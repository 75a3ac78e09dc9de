//! A greedy start for many tasks with precedences: of those whose predecessors are placed, the
//! next is the one that can start soonest, or must (serial schedule generation).

use super::construction::{fits, free_value};
use crate::search::precedences::Precedence;
use crate::search::repair::Repair;
use dcsp_core::{Constraint, Interrupt, VarSlot};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// With fewer tasks clause learning is as quick, and also meets tight deadlines.
const MANY_TASKS: usize = 500;
/// How much more it counts when a task can start than when it must.
const EAGERNESS: i128 = 4;
/// Beyond this work for each task, the engines are faster.
const WORK_PER_TASK: u64 = 200_000;

#[derive(Default)]
struct Task {
    /// Each with the least gap between the two starts.
    successors: Vec<(VarSlot, i128)>,
    /// The predecessors that have not had their turn.
    awaited: usize,
    earliest: i128,
    latest: i128,
}

type Tasks = FxHashMap<VarSlot, Task>;

/// Places open tasks until one finds no room.
pub fn dispatch<C: Constraint>(repair: &mut Repair<'_, C>) -> Result<(), Interrupt> {
    if repair.vars.open.len() < MANY_TASKS {
        return Ok(());
    }
    let mut tasks = open_tasks(repair)?;
    if tasks.len() < MANY_TASKS {
        return Ok(());
    }
    tighten_latest_starts(&mut tasks);
    let entry = |var, task: &Task| Reverse((EAGERNESS * task.earliest + task.latest, var));
    let first = tasks.iter().filter(|(_, task)| task.awaited == 0);
    let mut ready: BinaryHeap<_> = first.map(|(&var, task)| entry(var, task)).collect();
    let (mut candidates, end) =
        (repair.list(), repair.meter.after(WORK_PER_TASK * tasks.len() as u64));
    while let Some(Reverse((_, var))) = ready.pop().filter(|_| repair.meter.work < end) {
        repair.meter.spend(20)?;
        let (task, Some(start)) =
            (tasks.entry(var).or_default(), free_value(repair, var, &mut candidates))
        else {
            break;
        };
        if task.earliest < start.into() {
            task.earliest = start.into();
            ready.push(entry(var, task));
            continue;
        } else if !fits(repair, var, start) {
            break;
        }
        for (later, gap) in std::mem::take(&mut task.successors) {
            let task = tasks.entry(later).or_default();
            (task.awaited, task.earliest) =
                (task.awaited - 1, task.earliest.max(i128::from(start) + gap));
            ready.extend((task.awaited == 0).then(|| entry(later, task)));
        }
    }
    Ok(())
}

/// The open variables that must come before or after another one.
fn open_tasks<C: Constraint>(repair: &mut Repair<'_, C>) -> Result<Tasks, Interrupt> {
    let (network, mut tasks) = (&*repair.network, Tasks::default());
    for var in repair.vars.open.keys() {
        repair.meter.spend(4 * network.watches(var).len() as u64)?;
        let rules = network.watches(var).iter().map(|watch| watch.constraint);
        for Precedence { earlier, later, gap, .. } in
            rules.flat_map(|rule| Precedence::all_in(network, rule))
        {
            if earlier == var && gap >= 0 && repair.vars.current(later).is_none() {
                tasks.entry(var).or_default().successors.push((later, gap.into()));
                tasks.entry(later).or_default().awaited += 1;
            }
        }
    }
    for (&var, task) in &mut tasks {
        let domain = network.declared(var).live();
        (task.earliest, task.latest) = (domain.min().into(), domain.max().into());
    }
    Ok(tasks)
}

/// Leaves each task time for those after it. Tasks on a cycle are left out.
fn tighten_latest_starts(tasks: &mut Tasks) {
    let mut awaited: FxHashMap<_, _> =
        tasks.iter().map(|(&var, task)| (var, task.awaited)).collect();
    let mut order = tasks.keys().copied().filter(|var| awaited[var] == 0).collect_vec();
    let mut done = 0;
    while let Some(var) = order.get(done) {
        done += 1;
        for &(later, _) in &tasks[var].successors {
            awaited.entry(later).and_modify(|count| *count -= 1);
            order.extend((awaited[&later] == 0).then_some(later));
        }
    }
    for var in order.into_iter().rev() {
        let limits = tasks[&var].successors.iter().map(|(later, gap)| tasks[later].latest - gap);
        let latest = limits.fold(tasks[&var].latest, i128::min);
        tasks.entry(var).or_default().latest = latest;
    }
}
