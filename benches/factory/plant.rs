//! The generated factory, and the rule that a planner would use without a solver.

use crate::model::{Goal, Job, Machine, Minute, Plant};
use crate::support::formats::Result;
use dcsp::Rng;
use dcsp::builtin::{Breaks, Changeovers};
use itertools::Itertools;

const STEPS: usize = 5;
const PRODUCTS: usize = 12;
/// Machines stand in cells of this many. An operation can use up to four of one cell.
const CELL: usize = 10;
/// What an operation takes on average, with its changeover and its share of the breaks.
const MINUTES_EACH: usize = 45;
const SHIFT: Minute = 480;

pub struct Generated {
    pub plant: Plant,
    pub jobs: Vec<Job>,
    machines: usize,
}

impl Generated {
    pub fn new(operations: usize, machines: usize, rng: &mut Rng) -> Result<Self> {
        if operations < STEPS || machines == 0 {
            return Err("a factory needs a job and a machine".into());
        }
        let span = MINUTES_EACH * (operations / machines + STEPS);
        let horizon = Minute::try_from(4 * span)?;
        let rows = (0..PRODUCTS).map(|before| {
            (0..PRODUCTS)
                .map(|after| if before == after { 0 } else { 6 + rng.below(7) })
                .collect_vec()
        });
        let (setups, mut breaks) = (Changeovers::new(rows)?, Breaks::new());
        for shift in (SHIFT..horizon).step_by(SHIFT as usize) {
            breaks.add_for_all(shift - 30..shift)?;
        }
        for machine in 0..machines {
            let service = rng.below(span) as Minute;
            breaks.add(machine, service..service + 90)?;
        }
        let plant =
            Plant { horizon, setups, breaks, crew: None, goal: Goal::Lateness, move_cost: 10 };
        let mut factory = Self { plant, jobs: Vec::new(), machines };
        for _ in 0..operations / STEPS {
            factory.add_job(rng.below(span) as Minute * 4 / 5, rng);
        }
        Ok(factory)
    }

    /// Adds a job that is on time if it runs from `from` on without a wait. Returns its number.
    pub fn add_job(&mut self, from: Minute, rng: &mut Rng) -> usize {
        let step = |_| {
            let (cell, usual) = (rng.below(self.machines) / CELL * CELL, 10 + rng.below(41));
            let size = CELL.min(self.machines - cell);
            let choice =
                |_| ((cell + rng.below(size)) as Machine, (usual + rng.below(usual / 2)) as Minute);
            (0..4).map(choice).collect()
        };
        let steps = (0..STEPS).map(step).collect();
        let (due, weight) =
            (Some(from + (STEPS * MINUTES_EACH) as Minute), 1 + rng.below(5) as u32);
        self.jobs.push(Job {
            steps,
            product: rng.below(PRODUCTS),
            due,
            weight,
            longest_wait: None,
        });
        self.jobs.len() - 1
    }

    /// Takes the jobs by due date, and puts each operation where it ends soonest, also into a gap.
    pub fn dispatched_lateness(&self) -> i64 {
        let mut queues = vec![Vec::new(); self.machines];
        let late = self.jobs.iter().sorted_by_key(|job| job.due).map(|job| {
            let end = job.steps.iter().fold(0, |ready, minutes| {
                let places = minutes.iter().map(|(&machine, &length)| {
                    let queue = &queues[machine as usize];
                    let (at, start) =
                        self.first_gap(queue, machine, (ready, length.into(), job.product));
                    (start + i64::from(length), start, machine, at)
                });
                let (end, start, machine, at) = places.min().expect("each step has a machine");
                queues[machine as usize].insert(at, (start, end, job.product));
                end
            });
            i64::from(job.weight) * job.due.map_or(0, |due| end - i64::from(due)).max(0)
        });
        late.sum()
    }

    /// The first position and start at which an operation fits among starts, ends and products.
    fn first_gap(
        &self,
        queue: &[(i64, i64, usize)],
        machine: Machine,
        (ready, length, product): (i64, i64, usize),
    ) -> (usize, i64) {
        let Plant { setups, breaks, .. } = &self.plant;
        let mut places = (0..=queue.len()).map(|at| {
            let free = queue[..at].last().map_or(0, |it| it.1 + setups.between(it.2, product));
            let start = breaks.of(machine.into()).iter().fold(ready.max(free), |start, rest| {
                if start <= rest.high && rest.low < start + length { rest.high + 1 } else { start }
            });
            (at, start)
        });
        let fits = |&(at, start): &(usize, i64)| {
            queue
                .get(at)
                .is_none_or(|next| start + length + setups.between(product, next.2) <= next.0)
        };
        places.find(fits).expect("there is room after the last")
    }
}
