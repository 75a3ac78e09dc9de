//! Shortens a schedule by changing the order of its tasks.
//!
//! A move of one start hardly ever changes a makespan. So a step here disturbs the order a little,
//! packs all tasks to the right, and then packs them to the left again (double justification:
//! Valls, Ballestín and Quintanilla, 2005).

mod reading;

use super::compile::Definition;
use super::graph::node::NodeId;
use super::variates::exponential;
use crate::engine::subproblem::Subproblem;
use crate::schedule::builder::ScheduleBuilder;
use crate::schedule::project::{TIMES, Time};
use crate::state::meter::Meter;
use dcsp_core::{Rng, Value};
use reading::Cost;

/// In lengths of a task: how far a disturbance reaches, and how much later a task then comes in the
/// order. The others delay a few tasks anywhere, by more.
const REACH: f64 = 8.0;
const JITTER: f64 = 1.0;
const DELAY: f64 = 3.0;
const MAX_DELAYED: usize = 3;

#[derive(Debug)]
pub struct Sequencing {
    forward: ScheduleBuilder,
    backward: ScheduleBuilder,
    costs: Vec<Cost>,
    /// The mean length of a task, and the most that so long a delay costs.
    unit: f64,
    unit_cost: f64,
    /// The schedule that it stands on and what that costs, and the least cost since it began there.
    times: Vec<i64>,
    cost: i128,
    least: i128,
    keys: Vec<i64>,
    trial: Vec<i64>,
}

impl Sequencing {
    /// `None` unless all rules are precedences and resources, and all costs rise with time.
    pub fn new(
        problem: &Subproblem,
        definitions: &[Definition],
        meter: &mut Meter<'_>,
    ) -> Option<Self> {
        let (project, costs) = reading::read(problem, definitions)?;
        let [mut forward, backward] =
            [false, true].map(|is_backward| ScheduleBuilder::new(&project, is_backward));
        let (keys, mut trial) =
            (vec![0; problem.variables.len()], vec![TIMES.low; problem.variables.len()]);
        forward.build(&keys, &mut trial, meter)?;
        let lengths: f64 = project.usages.iter().map(|usage| usage.length as f64).sum();
        let unit = lengths / project.usages.len() as f64;
        let unit_cost = unit * costs.iter().map(|&(weight, _)| weight).max().unwrap_or(1) as f64;
        Some(Self {
            forward,
            backward,
            costs,
            unit,
            unit_cost,
            times: trial.clone(),
            cost: i128::MAX,
            least: i128::MAX,
            keys,
            trial,
        })
    }

    pub fn start_from(&mut self, values: &[Value]) {
        for (time, &value) in self.times.iter_mut().zip(values) {
            *time = value.clamp(TIMES.low, TIMES.high);
        }
        self.cost = self.price(&self.times);
        self.least = self.cost;
    }

    /// Takes one step, which may lose about `heat` lengths of a task. Returns whether the
    /// [`schedule`](Self::schedule) is then the best since the start.
    pub fn step(&mut self, heat: f64, rng: &mut Rng, meter: &mut Meter<'_>) -> bool {
        let is_done = self.make_trial(rng, meter).is_some();
        let fits = |&task: &u32| {
            self.forward.domains[task as usize].live().contains(self.trial[task as usize])
        };
        if !is_done || !self.forward.tasks.iter().all(fits) {
            return false;
        }
        let temperature = heat * self.unit_cost;
        let cost = self.price(&self.trial);
        if cost.saturating_sub(self.cost) as f64 <= temperature * exponential(rng) {
            std::mem::swap(&mut self.times, &mut self.trial);
            self.cost = cost;
        }
        let is_best = cost < self.least;
        self.least = self.least.min(cost);
        is_best
    }

    pub fn schedule(&self) -> impl Iterator<Item = (NodeId, Value)> {
        self.forward.tasks.iter().map(|&task| (task, self.times[task as usize]))
    }

    /// A task can only be delayed, so the disturbance comes in either direction of time.
    fn make_trial(&mut self, rng: &mut Rng, meter: &mut Meter<'_>) -> Option<()> {
        self.trial.clone_from(&self.times);
        if rng.one_in(2) {
            self.keys
                .iter_mut()
                .zip(&self.times)
                .zip(&self.forward.leads)
                .for_each(|((key, time), lead)| *key = time + lead);
            self.disturb(rng)?;
            self.justify_left(meter)?;
            turn_round(&self.backward, &self.trial, &mut self.keys);
        } else {
            turn_round(&self.backward, &self.trial, &mut self.keys);
            self.disturb(rng)?;
        }
        self.justify_right(meter)?;
        turn_round(&self.forward, &self.trial, &mut self.keys);
        self.justify_left(meter)
    }

    fn justify_left(&mut self, meter: &mut Meter<'_>) -> Option<()> {
        self.trial.fill(TIMES.low);
        self.forward.build(&self.keys, &mut self.trial, meter)
    }

    /// Puts each task as late as it can go without raising a cost. The times are then negated.
    fn justify_right(&mut self, meter: &mut Meter<'_>) -> Option<()> {
        let limits: Vec<i64> =
            self.costs.iter().map(|(_, ends)| latest(ends, &self.trial)).collect();
        self.trial.fill(TIMES.low);
        for ((_, ends), limit) in self.costs.iter().zip(limits) {
            for (task, offset) in
                ends.iter().filter_map(|end| Some((end.task? as usize, end.offset)))
            {
                self.trial[task] = self.trial[task].max(offset - limit);
            }
        }
        self.backward.build(&self.keys, &mut self.trial, meter)
    }

    /// Lets a few tasks come later in the order, or all within a window of time.
    fn disturb(&mut self, rng: &mut Rng) -> Option<()> {
        let (tasks, keys) = (&self.forward.tasks, &mut self.keys);
        let delay = |key: &mut i64, mean: f64, rng: &mut Rng| {
            *key = key.saturating_add((mean * exponential(rng)) as i64)
        };
        if rng.one_in(4) {
            for _ in 0..=rng.below(MAX_DELAYED) {
                delay(&mut keys[rng.choose(tasks)? as usize], DELAY * self.unit, rng);
            }
        } else {
            let centre = keys[rng.choose(tasks)? as usize];
            let [reach, jitter] = [REACH, JITTER].map(|mean| mean * self.unit * exponential(rng));
            let near = keys.iter_mut().filter(|key| (key.abs_diff(centre) as f64) < reach);
            near.for_each(|key| delay(key, jitter, rng));
        }
        Some(())
    }

    fn price(&self, times: &[i64]) -> i128 {
        let costs = self
            .costs
            .iter()
            .map(|(weight, ends)| i128::from(*weight) * i128::from(latest(ends, times)));
        costs.fold(0, i128::saturating_add)
    }
}

/// The order for `builder` of a schedule that was made in the other direction.
fn turn_round(builder: &ScheduleBuilder, times: &[i64], keys: &mut [i64]) {
    for ((key, time), lead) in keys.iter_mut().zip(times).zip(&builder.leads) {
        *key = lead - time;
    }
}

fn latest(ends: &[Time], times: &[i64]) -> i64 {
    let time = |end: &Time| end.offset + end.task.map_or(0, |task| times[task as usize]);
    ends.iter().map(time).max().unwrap_or(0)
}
