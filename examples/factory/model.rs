//! Operations that choose a machine and a start, in a plant with changeovers, breaks and a crew.

use dcsp::Model;
use dcsp::builtin::{Breaks, Changeovers, loads, maximum, sequence_with, task};
use std::collections::BTreeMap;
use std::ops::Range;

pub type Machine = u32;
pub type Minute = u32;

/// What all operations share.
#[derive(Clone, Debug)]
pub struct Plant {
    /// The latest start.
    pub horizon: Minute,
    /// The minutes between two products on one machine.
    pub setups: Changeovers,
    pub breaks: Breaks,
    /// How many operations may run at once.
    pub crew: Option<u32>,
    pub goal: Goal,
    /// What another machine or another start must gain.
    pub move_cost: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    AnyPlan,
    Makespan,
    Lateness,
}

/// The operators are one resource, whichever machine they work at.
const OPERATORS: u8 = 0;

#[derive(Model, Clone, Debug)]
#[model(facts = Plant, label = format!("job {}, step {}", id.0, id.1))]
#[constraint(in_order(a, b) by (a.id.0, a.id.1 + 1) == b.id
    = (a.start + a.minutes[a.machine]).at_most(b.start))]
#[constraint(keeps_fresh(a, b) by (a.id.0, a.id.1 + 1) == b.id if a.longest_wait.is_some()
    = (b.start - a.start - a.minutes[a.machine]).at_most(a.longest_wait.unwrap_or(0)))]
#[constraint(one_at_a_time(all)
    = sequence_with([task(machine, start, minutes[machine]).of_kind(product)], &facts.setups))]
#[constraint(in_working_hours = task(machine, start, minutes[machine]).avoids(&facts.breaks))]
#[constraint(has_an_operator(all) if facts.crew.is_some()
    = loads([task(OPERATORS, start, minutes[machine])]).at_most(facts.crew.unwrap_or(0)))]
#[minimize(makespan(all) if is_last && facts.goal == Goal::Makespan
    = maximum(all![start + minutes[machine]]))]
#[minimize(lateness if is_last && due.is_some() && facts.goal == Goal::Lateness
    = (start + minutes[machine] - due.unwrap_or(0)).max(0), weight = weight)]
pub struct Operation {
    /// Its job, and its position in that.
    #[key]
    pub id: (usize, usize),
    /// Its length on each machine that can do it.
    pub minutes: BTreeMap<Machine, Minute>,
    pub product: usize,
    pub release: Minute,
    /// How long the job may wait after it.
    pub longest_wait: Option<Minute>,
    pub is_last: bool,
    pub due: Option<Minute>,
    pub weight: u32,
    #[var(minutes.keys(), move_cost = facts.move_cost)]
    pub machine: Machine,
    #[var(release..=facts.horizon, move_cost = facts.move_cost)]
    pub start: Minute,
}

impl Operation {
    /// When it runs, once it is planned.
    pub fn times(&self) -> Range<u64> {
        self.start.into()..u64::from(self.start) + u64::from(self.minutes[&self.machine])
    }
}

/// An order for a product.
#[derive(Clone, Debug)]
pub struct Job {
    /// For each step, the minutes on each machine that can do it.
    pub steps: Vec<BTreeMap<Machine, Minute>>,
    pub product: usize,
    pub due: Option<Minute>,
    /// What a minute of lateness costs.
    pub weight: u32,
    pub longest_wait: Option<Minute>,
}

impl Job {
    pub fn operations(&self, number: usize, release: Minute) -> impl Iterator<Item = Operation> {
        let &Self { product, due, weight, longest_wait, .. } = self;
        self.steps.iter().enumerate().map(move |(position, minutes)| Operation {
            id: (number, position),
            minutes: minutes.clone(),
            product,
            release,
            longest_wait,
            is_last: position + 1 == self.steps.len(),
            due,
            weight,
            machine: 0,
            start: release,
        })
    }
}
