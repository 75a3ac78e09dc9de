//! One order of all tasks, which each machine follows, and a mode for each task.
//!
//! A move is some edits, then [`Schedule::retime`], then `undo` or `commit`.

use super::model::{Lag, Mode, NEVER, NONE, Shop, TaskId};
use super::pools::Pools;
use crate::engine::local_search::lists::Pool;
use std::sync::Arc;

/// What is decided of a task, beside its place in the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    pub mode: u32,
    /// It waits until then, even if it could start sooner.
    pub release: i64,
}

/// What follows from the decisions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub start: i64,
    pub end: i64,
    pub pause: i64,
    /// How long it keeps its machine, with the changeover before it.
    pub load: i64,
    /// By how much it breaks its deadline or a longest wait.
    pub overrun: i64,
    pub cost: f64,
    /// The task that keeps it from starting sooner, if one does.
    pub cause: TaskId,
    /// Whether it starts the moment that this lets it.
    pub is_tight: bool,
}

/// Sums over all tasks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub cost: f64,
    pub overrun: f64,
    pub lengths: f64,
    pub ends: f64,
}

/// Where a task stands, and its neighbours on its machine.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub position: u32,
    pub previous: TaskId,
    pub next: TaskId,
    pub kind: u32,
}

#[derive(Debug)]
pub struct Schedule {
    pub shop: Arc<Shop>,
    /// Each task comes after those that it has a forward lag from. It is roughly the order of time.
    pub order: Vec<TaskId>,
    pub queues: Vec<Vec<TaskId>>,
    pub choices: Vec<Choice>,
    pub places: Vec<Place>,
    pub timings: Vec<Timing>,
    /// The time of each lag under the chosen modes.
    pub lags: Vec<i64>,
    pub totals: Totals,
    pub work: u64,
    /// The tasks that moves have changed since this was cleared.
    pub changed: Pool,
    pub(super) pools: Pools,
    /// The tasks whose timing is in doubt, by their positions once the edits are done.
    pub(super) touched: Vec<TaskId>,
    pub(super) doubted: Vec<u64>,
    /// For each task, how late a longest wait has made it in this move, and how often.
    pub(super) holds: Vec<(i64, u8)>,
    pub(super) held: Vec<TaskId>,
    /// For each task, what the cost rises by for each unit that it ends later, and how much later the
    /// open move has it end.
    pub(super) rates: Vec<f32>,
    pub(super) shifts: Vec<f32>,
    pub(super) unrated: Vec<(TaskId, TaskId)>,
    /// How many tasks have been timed anew since the rates were worked out.
    pub(super) stale_rates: usize,
    /// What the open move has replaced.
    pub(super) edits: Vec<(TaskId, u32, Choice)>,
    pub(super) retimed: Vec<(TaskId, Timing)>,
    pub(super) committed: Totals,
}

impl Schedule {
    /// It has yet to be [timed](Self::retime).
    pub fn new(shop: Arc<Shop>, order: Vec<TaskId>, choices: Vec<Choice>) -> Self {
        let count = order.len();
        let untimed = Timing {
            start: 0,
            end: 0,
            pause: 0,
            load: 0,
            overrun: 0,
            cost: 0.0,
            cause: NONE,
            is_tight: false,
        };
        let lag = |lag: &Lag| {
            shop.lag(lag, choices[lag.from as usize].mode, choices[lag.to as usize].mode)
        };
        let mut schedule = Self {
            queues: vec![Vec::new(); shop.machines.len()],
            places: vec![Place { position: 0, previous: NONE, next: NONE, kind: 0 }; count],
            timings: vec![untimed; count],
            lags: shop.lags.iter().map(lag).collect(),
            totals: Totals::default(),
            work: 4 * count as u64,
            changed: Pool::new(count),
            pools: Pools::new(&shop.pools, count, (NEVER, NONE)),
            touched: order.clone(),
            doubted: vec![0; count.div_ceil(64)],
            holds: vec![(NEVER, 0); count],
            held: Vec::new(),
            rates: vec![0.0; count],
            shifts: vec![0.0; count],
            unrated: Vec::new(),
            stale_rates: count,
            edits: Vec::new(),
            retimed: Vec::new(),
            committed: Totals::default(),
            shop,
            order,
            choices,
        };
        for position in 0..count {
            let task = schedule.order[position];
            schedule.places[task as usize].position = position as u32;
            schedule.link(task);
        }
        schedule
    }

    #[inline]
    pub fn mode(&self, task: TaskId) -> &Mode {
        &self.shop.modes[self.choices[task as usize].mode as usize]
    }

    #[inline]
    pub fn position(&self, task: TaskId) -> usize {
        self.places[task as usize].position as usize
    }

    #[inline]
    pub fn start(&self, task: TaskId) -> i64 {
        self.timings[task as usize].start
    }

    /// The tasks whose mode or start the open move may have changed.
    pub fn moved(&self) -> impl Iterator<Item = TaskId> {
        self.edits.iter().map(|edit| edit.0).chain(self.retimed.iter().map(|it| it.0))
    }

    /// The tasks that `task` has a forward lag from, each with the time of that lag.
    #[inline]
    pub fn predecessors(&self, task: TaskId) -> impl Iterator<Item = (TaskId, i64)> + Clone {
        self.shop
            .before
            .of(task)
            .iter()
            .map(|&lag| (self.shop.lags[lag as usize].from, self.lags[lag as usize]))
    }

    #[inline]
    pub fn successors(&self, task: TaskId) -> impl Iterator<Item = (TaskId, i64)> + Clone {
        self.shop
            .after
            .of(task)
            .iter()
            .map(|&lag| (self.shop.lags[lag as usize].to, self.lags[lag as usize]))
    }

    /// The first and the last position that a task can go to without another following it.
    #[inline]
    pub fn leeway(&self, task: TaskId) -> [usize; 2] {
        let first = self.predecessors(task).map(|(it, _)| self.position(it) + 1).max();
        let last = self.successors(task).map(|(it, _)| self.position(it) - 1).min();
        [first.unwrap_or(0), last.unwrap_or(self.order.len() - 1)]
    }

    /// Puts a task at a position within its [`leeway`](Self::leeway), and makes its choice.
    pub fn edit(&mut self, task: TaskId, position: usize, choice: Choice) {
        self.edits.push((task, self.position(task) as u32, self.choices[task as usize]));
        self.touched.extend([task, self.places[task as usize].next]);
        if choice.mode != self.choices[task as usize].mode {
            let (shop, lags) =
                (&self.shop, self.shop.after.of(task).iter().chain(self.shop.holding.of(task)));
            self.touched.extend(lags.map(|&lag| shop.lags[lag as usize].to));
        }
        self.put(task, position, choice);
        self.touched.push(self.places[task as usize].next);
    }

    pub fn undo(&mut self) {
        self.work += 2 + self.retimed.len() as u64 / 4;
        for (task, timing) in self.retimed.drain(..).rev() {
            (self.timings[task as usize], self.shifts[task as usize]) = (timing, 0.0);
        }
        while let Some((task, position, choice)) = self.edits.pop() {
            self.put(task, position as usize, choice);
        }
        self.touched.clear();
        self.pools.undo();
        self.totals = self.committed;
    }

    pub fn commit(&mut self) {
        self.stale_rates += self.retimed.len();
        for task in
            self.edits.drain(..).map(|edit| edit.0).chain(self.retimed.drain(..).map(|it| it.0))
        {
            self.shifts[task as usize] = 0.0;
            self.changed.set(task, true);
        }
        self.pools.commit();
        self.committed = self.totals;
    }

    /// Brings the order into that of time, which starts no task later. It has yet to be timed.
    pub fn sorted(&self) -> Self {
        let mut keys = vec![NEVER; self.order.len()];
        for &task in &self.order {
            let earlier = self
                .predecessors(task)
                .map(|(it, _)| it)
                .chain([self.places[task as usize].previous]);
            let floor = earlier.filter_map(|it| keys.get(it as usize).copied()).max();
            keys[task as usize] = self.start(task).max(floor.unwrap_or(NEVER));
        }
        let mut order = self.order.clone();
        order.sort_by_key(|&task| keys[task as usize]);
        Self::new(self.shop.clone(), order, self.choices.clone())
    }

    /// Rewrites the order from `first` on, and leaves that of each machine as it is.
    pub(super) fn reorder(&mut self, first: usize, tasks: impl Iterator<Item = TaskId>) {
        for (position, task) in (first..).zip(tasks) {
            self.order[position] = task;
            self.places[task as usize].position = position as u32;
        }
    }

    fn put(&mut self, task: TaskId, position: usize, choice: Choice) {
        let (from, Place { previous, next, .. }) =
            (self.position(task), self.places[task as usize]);
        let keeps_neighbours = choice.mode == self.choices[task as usize].mode
            && (previous == NONE || self.position(previous) < position)
            && (next == NONE || position < self.position(next));
        if !keeps_neighbours {
            self.unlink(task);
        }
        let (low, high) = (from.min(position), from.max(position));
        if from < position {
            self.order[low..=high].rotate_left(1)
        } else {
            self.order[low..=high].rotate_right(1)
        }
        for at in low..=high {
            self.places[self.order[at] as usize].position = at as u32;
        }
        self.work += 4 + (high - low) as u64 / 8;
        if std::mem::replace(&mut self.choices[task as usize], choice).mode != choice.mode {
            let shop = &*self.shop;
            for &number in [&shop.before, &shop.after, &shop.held_by, &shop.holding]
                .iter()
                .flat_map(|lags| lags.of(task))
            {
                let lag = &shop.lags[number as usize];
                let [from, to] = [lag.from, lag.to].map(|end| self.choices[end as usize].mode);
                self.lags[number as usize] = shop.lag(lag, from, to);
            }
        }
        if !keeps_neighbours {
            self.link(task);
        }
    }

    /// How many tasks of a machine stand before `position`.
    #[inline]
    pub fn rank(&self, machine: u32, position: usize) -> usize {
        self.queues[machine as usize].partition_point(|&other| self.position(other) < position)
    }

    fn unlink(&mut self, task: TaskId) {
        let (machine, Place { previous, next, .. }) =
            (self.mode(task).machine, self.places[task as usize]);
        if machine != NONE {
            let rank = self.rank(machine, self.position(task));
            self.queues[machine as usize].remove(rank);
            self.join(previous, next);
        }
    }

    fn link(&mut self, task: TaskId) {
        let &Mode { machine, kind, .. } = self.mode(task);
        let (mut previous, mut next) = (NONE, NONE);
        if machine != NONE {
            let rank = self.rank(machine, self.position(task));
            let queue = &mut self.queues[machine as usize];
            [previous, next] =
                [rank.wrapping_sub(1), rank].map(|at| queue.get(at).copied().unwrap_or(NONE));
            queue.insert(rank, task);
        }
        self.places[task as usize].kind = kind;
        self.join(previous, task);
        self.join(task, next);
    }

    #[inline]
    fn join(&mut self, first: TaskId, second: TaskId) {
        if let Some(place) = self.places.get_mut(first as usize) {
            place.next = second;
        }
        if let Some(place) = self.places.get_mut(second as usize) {
            place.previous = first;
        }
    }
}
