//! The operations of jobs, which take turns on machines and should all end early.

use crate::formats::jobshop::{Shop, Step};
use dcsp::Model;
use dcsp::builtin::{maximum, no_overlap};
use std::ops::RangeInclusive;

#[derive(Model, Clone, Debug)]
#[model(label = format!("job {}, step {}", id.0, id.1))]
#[constraint(in_order(a, b) by (a.id.0, a.id.1 + 1) == b.id = (a.start + a.length).at_most(b.start))]
#[constraint(machine_is_free(all) by machine = no_overlap([(start, length)]))]
#[minimize(makespan(all) if is_last = maximum(all![start + length]))]
pub struct Operation {
    /// Its job, and its position in that.
    #[key]
    pub id: (usize, usize),
    machine: u32,
    length: u32,
    is_last: bool,
    window: RangeInclusive<u64>,
    /// Another start must gain more than ten units of makespan.
    #[var(window, move_cost = 10)]
    pub start: u64,
}

/// All operations, none of which starts before `earliest` says.
pub fn operations(shop: &Shop, earliest: impl Fn((usize, usize), Step) -> u64) -> Vec<Operation> {
    let mut operations = Vec::new();
    for (job, steps) in shop.jobs.iter().enumerate() {
        for (position, &step) in steps.iter().enumerate() {
            let (id, is_last) = ((job, position), position + 1 == steps.len());
            let (Step { machine, length }, start) = (step, earliest(id, step));
            operations.push(Operation {
                id,
                machine,
                length,
                is_last,
                window: start..=start,
                start,
            });
        }
    }
    // There is time to run them one after another.
    let work: u64 = operations.iter().map(|operation| u64::from(operation.length)).sum();
    let horizon = work + operations.iter().map(|operation| operation.start).max().unwrap_or(0);
    operations.iter_mut().for_each(|operation| operation.window = operation.start..=horizon);
    operations
}
