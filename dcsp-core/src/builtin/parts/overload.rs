//! Sees that the tasks which must lie in some window need more than the window has.

use super::atom::Atom;
use super::describe::all;
use super::interval::Interval;
use super::refute::Evidence;
use crate::constraint::{Domains, View, Wipeout};
use crate::expression::{Op, Term};

/// The search is quadratic, so it is left out for more tasks than this.
const MAX_TASKS: usize = 256;

/// A task's start, length and height.
pub type Task = [Atom; 3];

#[derive(Debug, Default)]
pub struct Overload {
    needs: Vec<Need>,
}

#[derive(Debug)]
struct Need {
    task: Task,
    /// From the earliest start to the latest end, for the least length.
    window: Interval,
    energy: u128,
}

impl Overload {
    /// A window that cannot hold its tasks.
    fn find(
        &mut self,
        tasks: impl Iterator<Item = Task>,
        capacity: i128,
        view: &(impl View + ?Sized),
    ) -> Option<Interval> {
        self.needs.clear();
        for task in tasks {
            let [starts, lengths, heights] = task.map(|atom| Interval::hull(atom.domain(view)));
            if task[0].is_placed(view) && lengths.low > 0 && heights.low > 0 {
                let window = Interval::new(starts.low, starts.high + lengths.low);
                self.needs.push(Need { task, window, energy: (lengths.low * heights.low) as u128 });
            }
            if self.needs.len() > MAX_TASKS {
                return None;
            }
        }
        self.needs.sort_unstable_by_key(|need| need.window.high);
        self.needs.iter().find_map(|first| {
            let (from, mut energy) = (first.window.low, 0u128);
            self.needs.iter().filter(|need| need.window.low >= from).find_map(|need| {
                energy = energy.saturating_add(need.energy);
                let room = need.window.high.abs_diff(from).saturating_mul(capacity.max(0) as u128);
                (energy > room).then_some(Interval::new(from, need.window.high))
            })
        })
    }

    pub fn check(
        &mut self,
        tasks: impl Iterator<Item = Task>,
        capacity: i128,
        domains: &mut impl Domains,
    ) -> Result<(), Wipeout> {
        let overloaded = self.find(tasks, capacity, domains).is_some();
        domains.spend(self.needs.len().pow(2) as u64 / 8)?;
        if overloaded { Err(Wipeout) } else { Ok(()) }
    }

    /// Cites the tasks of an overloaded window, but not the capacity.
    pub fn refute(
        &mut self,
        tasks: impl Iterator<Item = Task>,
        capacity: i128,
        evidence: &mut dyn Evidence,
    ) -> bool {
        let Some(window) = self.find(tasks, capacity, evidence) else { return false };
        for need in self.needs.iter().filter(|need| window.covers(need.window)) {
            cite_task(
                need.task,
                |length| Interval::new(window.low, window.high - length),
                evidence,
            );
        }
        true
    }
}

/// Cites a task's least length and height, and that it starts within `starts(least length)`.
pub fn cite_task(task: Task, starts: impl Fn(i128) -> Interval, evidence: &mut dyn Evidence) {
    let [start, length, height] = task;
    let starts = starts(length.domain(evidence).min().into());
    start.cite_at_least(starts.low, evidence);
    start.cite_at_most(starts.high, evidence);
    for size in [length, height] {
        size.cite_at_least(size.domain(evidence).min().into(), evidence);
    }
}

/// The truth that the tasks whose atoms are all placed never load a resource past `capacity`.
pub fn describe_tasks(
    capacity: Term,
    tasks: impl Iterator<Item = Task>,
    declared: &dyn View,
) -> Term {
    let operands = tasks.flat_map(|task| {
        let [start, length, height] = task.map(Atom::term);
        let is_present = all(task.map(|atom| atom.placed(declared)));
        [start, length, is_present.pick([Term::Constant(0), height])]
    });
    Term::apply(Op::Cumulative, std::iter::once(capacity).chain(operands))
}
