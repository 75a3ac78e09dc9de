//! Rosters, job shops and packings whose local shape is the same at every size.

#[path = "../../examples/roster/model.rs"]
mod roster;
#[path = "../../examples/jobshop/model.rs"]
mod shop;
#[path = "../../examples/jobshop/generate.rs"]
mod shops;
#[path = "../../examples/roster/generate.rs"]
mod wards;

use crate::Disrupt;
use crate::formats::Result;
use crate::formats::nurse::OFF;
use dcsp::builtin::sum;
use dcsp::{Model, Rng, Solver};
use itertools::Itertools;
use roster::Nurse;
use shop::Operation;

/// Four weeks with wishes and soft cover. A nurse misses a shift.
pub fn roster(solver: &mut Solver<Nurse>, nurses: usize, rng: &mut Rng) -> Result<Disrupt<Nurse>> {
    solver.sync(roster::nurses(&wards::ward(nurses, 4, rng)))?;
    let days = solver.entities::<Nurse>().flat_map(|nurse| nurse.days.clone()).collect_vec();
    Ok(Box::new(move |solver, rng| {
        loop {
            let day = days[rng.below(days.len())];
            if solver.last_value(day)? != OFF {
                return Ok(day.equals(OFF));
            }
        }
    }))
}

/// Ten operations a machine, and a makespan to lower. An operation starts late.
pub fn shop(
    solver: &mut Solver<Operation>,
    machines: usize,
    rng: &mut Rng,
) -> Result<Disrupt<Operation>> {
    solver.sync(shop::operations(
        &shops::shop(2 * machines, machines.try_into()?, 5, rng),
        |_, _| 0,
    ))?;
    let starts = solver.entities::<Operation>().map(|operation| operation.start).collect_vec();
    Ok(Box::new(move |solver, rng| {
        let start = starts[rng.below(starts.len())];
        Ok(start.greater_than(solver.last_value(start)? + rng.below(30) as u64))
    }))
}

#[derive(Model)]
#[constraint(cores_suffice(all) by host = sum([cores]).at_most(64))]
#[constraint(memory_suffices(all) by host = sum([memory]).at_most(256))]
pub struct Container {
    cores: usize,
    memory: usize,
    hosts: usize,
    #[var(0..hosts)]
    host: usize,
}

/// Ten containers a host, which fill about 86% of both resources. A container must leave its host.
pub fn packing(
    solver: &mut Solver<Container>,
    hosts: usize,
    rng: &mut Rng,
) -> Result<Disrupt<Container>> {
    let container =
        |_| Container { cores: 1 + rng.below(10), memory: 2 + rng.below(41), hosts, host: 0 };
    let places =
        (0..10 * hosts).map(container).map(|each| solver.insert(each).map(|entity| entity.host));
    let places: Vec<_> = places.try_collect()?;
    Ok(Box::new(move |solver, rng| {
        let host = places[rng.below(places.len())];
        Ok(host.differs_from(solver.last_value(host)?))
    }))
}
