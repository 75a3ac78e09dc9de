//! The first plan of the workshop, and its repair after each event.

use crate::formats::Result;
use crate::model::{Machine, Minute, Operation, Plant};
use crate::support::solving::{Budgets, first_plan, replan};
use crate::workshop::{self, Event, MACHINES, PRODUCTS};
use dcsp::{Penalties, Plan, Solver};
use itertools::Itertools;
use std::io::Write;

/// The first plan, what happened to it, and the plan and the plant after that.
pub struct History {
    pub first: Vec<Operation>,
    pub events: Vec<String>,
    pub now: Minute,
    pub last: Vec<Operation>,
    pub plant: Plant,
    pub penalties: Penalties,
}

pub fn simulate(budgets: Budgets, steps: usize, log: &mut impl Write) -> Result<History> {
    let (mut solver, orders) = (Solver::<Operation>::new(), workshop::orders());
    solver.set_facts(workshop::plant()?)?;
    solver.sync(orders.iter().enumerate().flat_map(|(number, job)| job.operations(number, 0)))?;
    let what = format!("{} orders on {} machines", orders.len(), MACHINES.len());
    let first = operations(first_plan(&mut solver, budgets, &what, log)?);

    let (mut events, mut now) = (Vec::new(), 0);
    for (time, event) in workshop::day().into_iter().take(steps) {
        let disrupt = |solver: &mut Solver<Operation>| undergo(solver, time, &event);
        let moved = |plan: Plan<'_, Operation>| {
            format!("{} of the operations moved", plan.moved_entities::<Operation>().count())
        };
        let (_, report) = replan(&mut solver, disrupt, moved)?;
        writeln!(log, "{report}")?;
        events.push(report);
        now = time;
    }
    let plant = solver.facts::<Plant>()?.clone();
    let plan = solver.plan().ok_or("the plan is lost")?;
    Ok(History { first, events, now, last: operations(plan), plant, penalties: plan.penalties() })
}

fn operations(plan: Plan<'_, Operation>) -> Vec<Operation> {
    plan.all::<Operation>().sorted_by_key(|operation| operation.id).collect()
}

/// Tells the solver what has happened, and returns that in words.
fn undergo(solver: &mut Solver<Operation>, now: Minute, event: &Event) -> Result<String> {
    let planned = operations(solver.plan().ok_or("the plan is lost")?);
    for operation in &planned {
        let entity = solver.find::<Operation>(&operation.id).ok_or("no such operation")?;
        if operation.start < now {
            solver.pin_entity(entity)?;
        } else {
            solver.edit(entity, |waiting| waiting.release = now)?;
        }
    }
    let what = match event {
        &Event::Failure(machine, minutes) => {
            let from = free_at(machine, now, &planned)?;
            let mut plant = solver.facts::<Plant>()?.clone();
            plant.breaks.add(machine, from..from + minutes)?;
            solver.set_facts(plant)?;
            format!("{} fails from {from} to {}", MACHINES[machine as usize], from + minutes)
        }
        Event::RushOrder(job) => {
            let number = planned.last().map_or(0, |last| last.id.0 + 1);
            job.operations(number, now).try_for_each(|it| solver.insert(it).map(drop))?;
            format!("rush job {number} arrives, for {}", PRODUCTS[job.product])
        }
    };
    Ok(format!("minute {now}: {what}"))
}

/// When a machine has ended what it is doing.
fn free_at(machine: Machine, now: Minute, planned: &[Operation]) -> Result<Minute> {
    let begun = planned.iter().filter(|it| it.machine == machine && it.start < now);
    Ok(begun.map(|it| it.times().end).fold(now.into(), u64::max).try_into()?)
}
