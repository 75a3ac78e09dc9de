//! The tasks on each resource in their order, and the neighbours that are too close.

use super::slot::Slot;
use crate::Value;
use crate::builtin::parts::members::Tally;
use crate::builtin::parts::task::{Interval, Task, TaskData};
use crate::expression::Bounds;
use crate::global::Changeovers;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// In place of a member: the kind that a resource starts on.
const INITIAL: usize = usize::MAX;

#[derive(Debug)]
pub struct Lanes {
    pub changeovers: Changeovers,
    /// A resource without a member has no lane, though it may have an initial slot.
    lanes: FxHashMap<Value, Vec<Slot>>,
    clashes: BTreeSet<[Slot; 2]>,
}

impl Lanes {
    pub fn new(changeovers: Changeovers) -> Self {
        Self { changeovers, lanes: FxHashMap::default(), clashes: BTreeSet::new() }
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

    /// The starts around `window` at which a task would clash, whatever others do that are not here.
    pub fn blocked(
        &self,
        resource: Value,
        (length, kind): (i128, usize),
        window: Bounds,
    ) -> impl Iterator<Item = Bounds> {
        let lane = self.lanes.get(&resource).map_or(&[][..], |lane| lane);
        let first = lane.partition_point(|slot| slot.at.start < window.low).saturating_sub(1);
        let last = lane.partition_point(|slot| slot.at.start <= window.high + length);
        let near = lane[first..lane.len().min(last + 1)].iter().copied();
        let alone = lane.is_empty().then(|| initial(&self.changeovers, resource)).flatten();
        near.chain(alone).map(move |other| {
            let [before, after] = [(kind, other.kind), (other.kind, kind)]
                .map(|(from, to)| i128::from(self.changeovers.least_between(from, to)));
            Bounds::new(other.at.start - before - length + 1, other.at.end + after - 1)
        })
    }

    fn insert(&mut self, slot: Slot) {
        let Self { changeovers, lanes, clashes } = self;
        let resource = slot.at.resource;
        let lane =
            lanes.entry(resource).or_insert_with(|| Vec::from_iter(initial(changeovers, resource)));
        let at = lane.partition_point(|other| *other < slot);
        lane.insert(at, slot);
        let [beside @ .., across] = pairs_around(lane, at, changeovers);
        across.map(|pair| clashes.remove(&pair));
        clashes.extend(beside.into_iter().flatten());
    }

    fn take_out(&mut self, slot: Slot) {
        let Self { changeovers, lanes, clashes } = self;
        let Some(lane) = lanes.get_mut(&slot.at.resource) else { return };
        let Ok(at) = lane.binary_search(&slot) else { return };
        let [beside @ .., across] = pairs_around(lane, at, changeovers);
        beside.iter().flatten().for_each(|pair| _ = clashes.remove(pair));
        clashes.extend(across);
        lane.remove(at);
        if lane.iter().all(|slot| slot.task == INITIAL) {
            lanes.remove(&slot.at.resource);
        }
    }
}

/// The clashes of the slot `at` with each neighbour, and that of those two without it.
fn pairs_around(lane: &[Slot], at: usize, changeovers: &Changeovers) -> [Option<[Slot; 2]>; 3] {
    let [before, own, after] = [at.wrapping_sub(1), at, at + 1].map(|at| lane.get(at));
    [(before, own), (own, after), (before, after)].map(|(a, b)| {
        let (a, b) = a.zip(b)?;
        (a.room_before(b) < changeovers.between(a.kind, b.kind).into()).then_some([*a, *b])
    })
}

fn initial(changeovers: &Changeovers, resource: Value) -> Option<Slot> {
    let &(time, kind) = changeovers.initial().get(&resource)?;
    let at = Interval { resource, start: time.into(), end: time.into() };
    Some(Slot { at, kind, task: INITIAL })
}

fn slot(tasks: &[Task], task: usize, interval: impl Fn(&Task) -> Option<Interval>) -> Option<Slot> {
    Some(Slot { at: interval(&tasks[task])?, kind: tasks[task].data.kind as usize, task })
}

impl Tally<TaskData> for Lanes {
    fn add(&mut self, tasks: &[Task], index: usize) {
        slot(tasks, index, Task::resting_interval).into_iter().for_each(|slot| self.insert(slot));
    }

    fn remove(&mut self, tasks: &[Task], index: usize) {
        slot(tasks, index, Task::resting_interval).into_iter().for_each(|slot| self.take_out(slot));
    }
}
