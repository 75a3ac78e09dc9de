//! A shop at work, and what happens to it.

use crate::formats::Result;
use crate::formats::jobshop::{Shop, Step};
use crate::model::{self, Operation};
use dcsp::{Rng, Solver};
use itertools::Itertools;
use std::ops::Range;

#[derive(Clone)]
pub struct Floor {
    pub shop: Shop,
    /// The schedule in force. A job that has just arrived is not in it.
    pub starts: Vec<Vec<u64>>,
    pub now: u64,
    /// Which machines stood still, and when.
    pub stops: Vec<(u32, Range<u64>)>,
}

impl Floor {
    /// Each operation of the schedule, with its id and its start.
    pub fn scheduled(&self) -> impl Iterator<Item = ((usize, usize), Step, u64)> {
        self.starts.iter().enumerate().flat_map(move |(job, starts)| {
            let steps = self.shop.jobs[job].iter().zip(starts).enumerate();
            steps.map(move |(position, (&step, &start))| ((job, position), step, start))
        })
    }

    /// The machine that is next to start an operation ends what it is doing, and then stops
    /// until after that was due.
    pub fn stop_machine(&mut self, rng: &mut Rng) -> Option<String> {
        let (begun, waiting): (Vec<_>, Vec<_>) =
            self.scheduled().partition(|each| each.2 < self.now);
        let &(_, Step { machine, length }, due) = waiting.iter().min_by_key(|each| each.2)?;
        let own = begun.iter().filter(|(_, step, _)| step.machine == machine);
        let from =
            own.map(|(_, step, start)| start + u64::from(step.length)).fold(self.now, u64::max);
        let until =
            from.max(due) + 1 + u64::from(length / 2) + rng.below(length as usize + 1) as u64;
        self.stops.push((machine, from..until));
        Some(format!("machine {machine} stops from {from} to {until}"))
    }

    /// A short job arrives: the first steps of one that the shop knows.
    pub fn rush_job(&mut self, rng: &mut Rng) -> String {
        let (number, like) = (self.shop.jobs.len(), rng.below(self.shop.jobs.len()));
        let steps = self.shop.jobs[like].iter().copied().take(3).collect_vec();
        let route = steps
            .iter()
            .map(|step| format!("{} on machine {}", step.length, step.machine))
            .join(", ");
        self.shop.jobs.push(steps);
        format!("rush job {number} arrives, and takes {route}")
    }

    /// What has begun stays where it is. The rest starts from now on, and after its machine's stops.
    pub fn impose(&self, solver: &mut Solver<Operation>) -> Result<()> {
        let begun_at = |(job, position): (usize, usize)| {
            self.starts.get(job).map(|starts| starts[position]).filter(|&start| start < self.now)
        };
        let operations = model::operations(&self.shop, |id, step| {
            let stops = self.stops.iter().filter(|(machine, _)| *machine == step.machine);
            begun_at(id).unwrap_or_else(|| stops.map(|(_, stop)| stop.end).fold(self.now, u64::max))
        });
        solver.sync(operations)?;
        for (id, ..) in self.scheduled().filter(|&(id, ..)| begun_at(id).is_some()) {
            solver.pin_entity(solver.find::<Operation>(&id).ok_or("no such operation")?)?;
        }
        Ok(())
    }
}
