//! The tasks on each resource in their order, and the neighbours that are too close.

use super::slot::{OFF_SHIFT, Slot};
use crate::Value;
use crate::builtin::parts::members::Tally;
use crate::builtin::parts::task::{Interval, Task, TaskData};
use crate::expression::Bounds;
use crate::global::Changeovers;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub struct Lanes {
    pub changeovers: Changeovers,
    /// A resource without a member has no lane, though it may have a shift.
    lanes: FxHashMap<Value, Vec<Slot>>,
    clashes: BTreeSet<[Slot; 2]>,
    /// How many tasks are not known to be here or absent.
    pub open: usize,
}

impl Lanes {
    pub fn new(changeovers: Changeovers) -> Self {
        Self { changeovers, lanes: FxHashMap::default(), clashes: BTreeSet::new(), open: 0 }
    }

    /// The lanes of those tasks that have an interval.
    pub fn with(&self, tasks: &[Task], interval: impl Fn(&Task) -> Option<Interval>) -> Self {
        let slots = (0..tasks.len()).filter_map(|task| slot(tasks, task, &interval));
        let (mut lanes, mut slots) = (Self::new(self.changeovers.clone()), Vec::from_iter(slots));
        slots.sort_unstable();
        slots.into_iter().for_each(|slot| lanes.insert(slot));
        lanes
    }

    /// The neighbours that lack their gap.
    pub fn clashes(&self) -> impl Iterator<Item = &[Slot; 2]> {
        self.clashes.iter()
    }

    /// Whether no task between the two could mend their clash.
    pub fn is_hopeless(&self, [a, b]: &[Slot; 2]) -> bool {
        a.room_before(b) < self.changeovers.least_between(a.kind, b.kind).into()
    }

    /// The starts around `window` at which a task would clash, wherever the open tasks go.
    pub fn blocked(
        &self,
        resource: Value,
        (length, kind): (i128, usize),
        window: Bounds,
    ) -> impl Iterator<Item = Bounds> {
        let lane = self.lanes.get(&resource).map_or(&[][..], |lane| lane);
        let first = lane.partition_point(|slot| slot.at.start < window.low).saturating_sub(1);
        let last = lane.partition_point(|slot| slot.at.start <= window.high + length);
        let near = (first..lane.len().min(last + 1)).map(|at| {
            let [before, after] = [at.wrapping_sub(1), at + 1].map(|at| lane.get(at));
            (before.map(|it| it.at.start), lane[at], after.map(|it| it.at.start))
        });
        let alone = lane.is_empty().then(|| off_shift(&self.changeovers, resource));
        let near = near.chain(alone.into_iter().flatten().map(|slot| (None, slot, None)));
        near.flat_map(move |(previous, Slot { at, kind: other, .. }, next)| {
            let around = |gap: fn(&Changeovers, usize, usize) -> i64| {
                let [before, after] = [(kind, other), (other, kind)]
                    .map(|(from, to)| i128::from(gap(&self.changeovers, from, to)));
                Bounds::new(at.start - before - length + 1, at.end + after - 1)
            };
            let sure = around(Changeovers::least_between);
            // If no other task can come between, a neighbour needs its whole gap.
            let whole = if self.open > 1 { sure } else { around(Changeovers::between) };
            let from = previous.map_or(whole.low, |start| whole.low.max(start + 1));
            let until = next.map_or(whole.high, |start| whole.high.min(start - 1));
            let earlier = Bounds::new(from, sure.low.min(at.start) - 1);
            let later = Bounds::new(sure.high.max(at.start) + 1, until);
            [earlier, sure, later].into_iter().filter(|starts| !starts.is_empty())
        })
    }

    fn insert(&mut self, slot: Slot) {
        let Self { changeovers, lanes, clashes, .. } = self;
        let resource = slot.at.resource;
        let lane =
            lanes.entry(resource).or_insert_with(|| off_shift(changeovers, resource).collect());
        let at = lane.partition_point(|other| *other < slot);
        lane.insert(at, slot);
        let [beside @ .., across] = pairs_around(lane, at, changeovers);
        across.map(|pair| clashes.remove(&pair));
        clashes.extend(beside.into_iter().flatten());
    }

    fn take_out(&mut self, slot: Slot) {
        let Self { changeovers, lanes, clashes, .. } = self;
        let Some(lane) = lanes.get_mut(&slot.at.resource) else { return };
        let Ok(at) = lane.binary_search(&slot) else { return };
        let [beside @ .., across] = pairs_around(lane, at, changeovers);
        beside.iter().flatten().for_each(|pair| _ = clashes.remove(pair));
        clashes.extend(across);
        lane.remove(at);
        if lane.iter().all(|slot| slot.task == OFF_SHIFT) {
            lanes.remove(&slot.at.resource);
        }
    }
}

/// The clashes of the slot `at` with each neighbour, and that of those two without it.
fn pairs_around(lane: &[Slot], at: usize, changeovers: &Changeovers) -> [Option<[Slot; 2]>; 3] {
    let [before, own, after] = [at.wrapping_sub(1), at, at + 1].map(|at| lane.get(at));
    [(before, own), (own, after), (before, after)].map(|(a, b)| {
        let (a, b) = a.zip(b).filter(|(a, b)| [a.task, b.task] != [OFF_SHIFT; 2])?;
        (a.room_before(b) < changeovers.between(a.kind, b.kind).into()).then_some([*a, *b])
    })
}

fn off_shift(changeovers: &Changeovers, resource: Value) -> impl Iterator<Item = Slot> + use<> {
    Slot::off_shift(resource, changeovers.shift(resource)).into_iter().flatten()
}

fn slot(tasks: &[Task], task: usize, interval: impl Fn(&Task) -> Option<Interval>) -> Option<Slot> {
    Some(Slot { at: interval(&tasks[task])?, kind: tasks[task].data.kind as usize, task })
}

impl Tally<TaskData> for Lanes {
    fn add(&mut self, tasks: &[Task], index: usize) {
        self.open += usize::from(!tasks[index].rests());
        slot(tasks, index, Task::resting_interval).into_iter().for_each(|slot| self.insert(slot));
    }

    fn remove(&mut self, tasks: &[Task], index: usize) {
        self.open -= usize::from(!tasks[index].rests());
        slot(tasks, index, Task::resting_interval).into_iter().for_each(|slot| self.take_out(slot));
    }
}
