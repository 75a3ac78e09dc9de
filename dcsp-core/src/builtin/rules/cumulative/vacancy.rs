//! What each resource has left at each time, beside the tasks that have their place.

use crate::Value;
use crate::builtin::parts::members::Tally;
use crate::builtin::parts::task::{Interval, Task, TaskData};
use crate::expression::Bounds;
use crate::global::Capacities;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Later than any task ends.
const NEVER: i128 = 1 << 100;

#[derive(Clone, Debug)]
pub struct Vacancy {
    pub capacities: Capacities,
    /// For each resource with a load, the times at which what is left changes, and to what.
    steps: FxHashMap<Value, Vec<(i128, i128)>>,
    /// The resources and times of the steps below 0.
    overloads: BTreeSet<(Value, i128)>,
}

impl Vacancy {
    pub fn new(capacities: Capacities) -> Self {
        Self { capacities, steps: FxHashMap::default(), overloads: BTreeSet::new() }
    }

    /// What those tasks leave that have an interval.
    pub fn with(&self, tasks: &[Task], interval: impl Fn(&Task) -> Option<Interval>) -> Self {
        let loads = tasks.iter().filter_map(|task| Some((interval(task)?, task.data.height)));
        let (mut vacancy, mut loads) = (Self::new(self.capacities.clone()), Vec::from_iter(loads));
        loads.sort_unstable();
        loads.into_iter().for_each(|(at, height)| vacancy.take(at, height));
        vacancy
    }

    /// A resource and a time at which the load is too high.
    pub fn overload(&self) -> Option<(Value, i128)> {
        self.overloads.first().copied()
    }

    /// The starts around `window` at which a task would not fit.
    pub fn blocked(
        &self,
        resource: Value,
        (length, height): (i128, i64),
        window: Bounds,
    ) -> impl Iterator<Item = Bounds> {
        let steps = self.steps.get(&resource).map_or(self.capacities.of(resource), |steps| steps);
        let takes_some = length > 0 && height > 0;
        (steps.partition_point(|step| step.0 <= window.low) - 1..steps.len())
            .take_while(move |&at| takes_some && steps[at].0 < window.high + length)
            .filter(move |&at| steps[at].1 < height.into())
            .map(move |at| {
                let until = steps.get(at + 1).map_or(NEVER, |next| next.0);
                Bounds::new(steps[at].0.max(-NEVER) - length + 1, until - 1)
            })
    }

    fn take(&mut self, Interval { resource, start, end }: Interval, height: i64) {
        if start == end || height == 0 {
            return;
        }
        let Self { capacities, steps: all, overloads } = self;
        let steps = all.entry(resource).or_insert_with(|| capacities.of(resource).to_vec());
        let [first, last] = [start, end].map(|time| {
            steps.binary_search_by_key(&time, |step| step.0).unwrap_or_else(|at| {
                steps.insert(at, (time, steps[at - 1].1));
                at
            })
        });
        for (at, (time, left)) in steps[first..=last].iter_mut().enumerate() {
            *left -= if first + at < last { i128::from(height) } else { 0 };
            if *left < 0 {
                overloads.insert((resource, *time));
            } else {
                overloads.remove(&(resource, *time));
            }
        }
        for at in [last, first] {
            if steps[at - 1].1 == steps[at].1 {
                overloads.remove(&(resource, steps.remove(at).0));
            }
        }
        if steps == capacities.of(resource) {
            all.remove(&resource);
        }
    }
}

impl Tally<TaskData> for Vacancy {
    fn add(&mut self, tasks: &[Task], index: usize) {
        let task = &tasks[index];
        task.resting_interval().into_iter().for_each(|at| self.take(at, task.data.height));
    }

    fn remove(&mut self, tasks: &[Task], index: usize) {
        let task = &tasks[index];
        task.resting_interval().into_iter().for_each(|at| self.take(at, -task.data.height));
    }
}
