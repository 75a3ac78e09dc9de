//! The ways to change a schedule. Each starts from one task, and leaves its edits open.

use super::model::{Mode, NEVER, NONE, TaskId};
use super::schedule::{Choice, Schedule};
use crate::engine::local_search::orders::walk::Watched;
use dcsp_core::Rng;
use smallvec::SmallVec;

/// The most tasks that are taken along by one, and that count as one job.
const MAX_FOLLOWERS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// The task goes before the one that it waits for, or one or two before that.
    Advance,
    /// It goes after the next task of its machine, or one or two after that.
    Postpone,
    /// It goes anywhere between its predecessors and its successors.
    Scatter,
    /// It takes another mode, and the place there that suits it best.
    Reassign,
    /// The same, and then the tasks that the judge names do so too.
    ReassignChain,
    /// It trades places with a neighbour on its machine, at any distance.
    Swap,
    /// Its whole job goes earlier or later.
    ShiftJob,
    /// Its whole job goes to the places where each task ends soonest.
    ReinsertJob,
    /// It waits for the start that suits it, or no longer does.
    Release,
    /// It waits a little longer, or less long.
    Delay,
}

impl Schedule {
    /// The moves that this shop has a use for.
    pub fn repertoire(&self, watched: Watched) -> Vec<Move> {
        let shop = &self.shop;
        let mut moves = vec![Move::Advance, Move::Postpone, Move::Scatter, Move::Swap];
        if shop.modes.len() > shop.tasks.len() {
            moves.push(Move::Reassign);
            moves.extend(watched.modes.then_some(Move::ReassignChain));
        }
        if !shop.lags.is_empty() {
            moves.extend([Move::ShiftJob, Move::ReinsertJob]);
        }
        let has_aims = shop.modes.iter().any(|mode| !mode.aims().is_empty());
        if has_aims || watched.starts {
            moves.push(Move::Release);
        }
        let has_slopes = |mode: &Mode| {
            mode.tariff.iter().any(|it| it.steepest > 0.0 && it.slope(it.due - 1) < 0.0)
        };
        if watched.starts || shop.modes.iter().any(has_slopes) {
            moves.push(Move::Delay);
        }
        moves
    }

    /// `unit` is the length of a typical task.
    pub fn make(&mut self, kind: Move, task: TaskId, unit: f64, rng: &mut Rng) -> Option<()> {
        let choice = self.choices[task as usize];
        match kind {
            Move::Advance => {
                let (cause, previous) =
                    (self.timings[task as usize].cause, self.places[task as usize].previous);
                let is_rival = cause != NONE && self.predecessors(task).all(|(it, _)| it != cause);
                let rival = self.further(if is_rival { cause } else { previous }, false, rng)?;
                let choice = self.loosened(choice.mode, rng);
                self.carry(task, self.position(rival), choice)
            }
            Move::Postpone => {
                let rival = self.further(self.places[task as usize].next, true, rng)?;
                self.carry(task, self.position(rival), choice)
            }
            Move::Scatter => {
                let [first, last] = self.leeway(task);
                let mode = if rng.one_in(2) {
                    choice.mode
                } else {
                    self.other_mode(task, rng).unwrap_or(choice.mode)
                };
                let choice = self.loosened(mode, rng);
                self.carry(task, first + rng.below(last + 1 - first), choice)
            }
            Move::Reassign | Move::ReassignChain => self.reassign(task, None, unit, rng),
            Move::Swap => {
                let (is_later, place) = (rng.one_in(2), self.places[task as usize]);
                let near = if is_later { place.next } else { place.previous };
                let other = self.further(self.further(near, is_later, rng)?, is_later, rng)?;
                let (own, theirs) = (self.position(task), self.position(other));
                self.carry(task, theirs, choice)?;
                self.carry(other, own, self.choices[other as usize])
            }
            Move::ShiftJob => self.shift_job(task, unit, rng),
            Move::ReinsertJob => self.reinsert_job(task, unit, rng),
            Move::Release => {
                let aim = self.aim(choice.mode, rng);
                let release = if choice.release == aim { NEVER } else { aim };
                (release != choice.release)
                    .then(|| self.edit(task, self.position(task), Choice { release, ..choice }))
            }
            Move::Delay => {
                let reach = unit as usize >> rng.below(4);
                let step = 1 + rng.below(1 + reach) as i64;
                let is_sooner = choice.release == self.start(task) && rng.one_in(2);
                let release = self.start(task) + if is_sooner { -step } else { step };
                self.edit(task, self.position(task), Choice { release, ..choice });
                Some(())
            }
        }
    }

    /// Gives a task this mode, or else some other than it has, at the place that suits it best.
    pub fn reassign(
        &mut self,
        task: TaskId,
        mode: Option<u32>,
        unit: f64,
        rng: &mut Rng,
    ) -> Option<()> {
        let mode = mode.or_else(|| self.other_mode(task, rng))?;
        let (position, choice) = (self.best_place(task, mode, unit, rng), self.loosened(mode, rng));
        self.carry(task, position, choice)
    }

    /// A start that a task in `mode` might wait for.
    fn aim(&self, mode: u32, rng: &mut Rng) -> i64 {
        rng.choose(self.shop.modes[mode as usize].aims()).unwrap_or(NEVER)
    }

    /// A task that is moved may as well start sooner, or go back to its aim.
    fn loosened(&self, mode: u32, rng: &mut Rng) -> Choice {
        Choice { mode, release: if rng.one_in(2) { self.aim(mode, rng) } else { NEVER } }
    }

    /// `task`, or one a little later or earlier on its machine.
    fn further(&self, mut task: TaskId, is_later: bool, rng: &mut Rng) -> Option<TaskId> {
        loop {
            let place = self.places.get(task as usize)?;
            let next = if is_later { place.next } else { place.previous };
            if next == NONE || !rng.one_in(3) {
                return Some(task);
            }
            task = next;
        }
    }

    /// The quicker and cheaper of two drawn, half of the time.
    fn other_mode(&self, task: TaskId, rng: &mut Rng) -> Option<u32> {
        let (modes, own) = (self.shop.modes_of(task), self.choices[task as usize].mode);
        (modes.len() > 1).then_some(())?;
        let [a, b] = [(); 2]
            .map(|()| modes.start + rng.below(modes.len() - 1) as u32)
            .map(|it| it + u32::from(it >= own));
        let rank = |mode: u32| {
            (self.shop.modes[mode as usize].cost, self.shop.modes[mode as usize].length)
        };
        Some(if rank(b) < rank(a) { b } else { a })
    }

    /// Puts a task at any position, and takes along the predecessors or successors that it would pass.
    pub fn carry(&mut self, task: TaskId, position: usize, choice: Choice) -> Option<()> {
        let is_later = position > self.position(task);
        let is_passed = |other: TaskId| {
            if is_later {
                self.position(other) <= position
            } else {
                self.position(other) >= position
            }
        };
        let (mut carried, mut done) = (SmallVec::<[TaskId; 8]>::from_slice(&[task]), 0);
        while let Some(&next) = carried.get(done) {
            let lags = if is_later { self.shop.after.of(next) } else { self.shop.before.of(next) };
            for lag in lags.iter().map(|&lag| &self.shop.lags[lag as usize]) {
                let other = if is_later { lag.to } else { lag.from };
                if is_passed(other) && !carried.contains(&other) {
                    (carried.len() < MAX_FOLLOWERS).then(|| carried.push(other))?;
                }
            }
            done += 1;
        }
        carried.sort_unstable_by_key(|&it| self.position(it).abs_diff(position));
        for (ahead, &it) in carried.iter().enumerate() {
            let choice = if it == task { choice } else { self.choices[it as usize] };
            self.edit(it, if is_later { position - ahead } else { position + ahead }, choice);
        }
        Some(())
    }

    /// The position of a task that would start at `time`, as the order is roughly that of time.
    fn position_at(&self, time: i64) -> usize {
        self.order.partition_point(|&task| self.start(task) < time).min(self.order.len() - 1)
    }

    /// A position for `task` at which it comes after `previous` and before `next`, and is near `time`.
    fn between(&self, task: TaskId, [previous, next]: [TaskId; 2], time: i64) -> usize {
        let own = self.position(task);
        let after = |it: TaskId| self.position(it) + usize::from(self.position(it) < own);
        let before = |it: TaskId| self.position(it) - usize::from(self.position(it) > own);
        let ([first, last], wanted) = (self.leeway(task), self.position_at(time));
        let position = wanted.clamp(first, last);
        let position = if previous == NONE { position } else { position.max(after(previous)) };
        if next == NONE { position } else { position.min(before(next)) }
    }

    /// Where a task in `mode` delays least, both itself and the one after it. `noise` blurs that.
    fn best_place(&mut self, task: TaskId, mode: u32, noise: f64, rng: &mut Rng) -> usize {
        let (mode, start) = (&self.shop.modes[mode as usize], self.start(task));
        let Some(queue) = self.queues.get(mode.machine as usize) else {
            return self.position(task);
        };
        let ready = mode.first_start(self.ready(task).0).0;
        let successors =
            self.successors(task).map(|(it, lag)| self.start(it) - lag + self.mode(task).length);
        let due = successors
            .min()
            .unwrap_or(i64::MAX)
            .min(self.timings[task as usize].end + 2 * noise as i64);
        let first = queue.partition_point(|&other| self.timings[other as usize].end <= ready);
        let others = queue[first..].iter().copied().filter(|&other| other != task).chain([NONE]);
        let mut previous =
            queue[..first].iter().rev().copied().find(|&other| other != task).unwrap_or(NONE);
        let (mut best, mut tried) = ((f64::INFINITY, [NONE; 2], start), 0);
        for next in others {
            let start = mode.first_start(ready.max(self.turn(previous, mode).0)).0;
            let machine = &self.shop.machines[mode.machine as usize];
            let pushed = self.places.get(next as usize).map_or(0, |place| {
                start + mode.length + machine.gap(mode.kind, place.kind) - self.start(next)
            });
            let delay = (pushed.max(0) + (start + mode.length - due).max(0)) as f64;
            let delay = delay + noise * rng.below(1024) as f64 / 1024.0;
            if delay < best.0 {
                best = (delay, [previous, next], start);
            }
            tried += 2;
            if (start + mode.length - due) as f64 > best.0 {
                break;
            }
            previous = next;
        }
        self.work += tried;
        self.between(task, best.1, best.2)
    }

    /// A chain of tasks through `task`, in their order. It ends at a task that many others lead to or from.
    fn job(&self, task: TaskId, rng: &mut Rng) -> SmallVec<[TaskId; MAX_FOLLOWERS]> {
        let is_link =
            |&it: &TaskId| self.shop.before.of(it).len() + self.shop.after.of(it).len() < 8;
        let mut job = SmallVec::from_slice(&[task]);
        for is_later in [false, true] {
            job.reverse();
            while job.len() < MAX_FOLLOWERS / if is_later { 1 } else { 2 } {
                let lags = if is_later { &self.shop.after } else { &self.shop.before }
                    .of(job[job.len() - 1]);
                let lag = rng.choose(lags).map(|lag| &self.shop.lags[lag as usize]);
                let Some(next) =
                    lag.map(|lag| if is_later { lag.to } else { lag.from }).filter(is_link)
                else {
                    break;
                };
                job.push(next);
            }
        }
        job
    }

    fn shift_job(&mut self, task: TaskId, unit: f64, rng: &mut Rng) -> Option<()> {
        let (mut job, is_later) = (self.job(task, rng), rng.one_in(2));
        let shift =
            (unit * (1 << rng.below(5)) as f64 * (1 + rng.below(64)) as f64 / 64.0) as i64 + 1;
        if is_later {
            job.reverse();
        }
        for task in job {
            let ([first, last], choice) = (self.leeway(task), self.choices[task as usize]);
            let position =
                self.position_at(self.start(task) + if is_later { shift } else { -shift });
            self.edit(task, position.clamp(first, last), choice);
        }
        Some(())
    }

    /// The times of the other tasks are taken to stay, though they make way once the move is timed.
    fn reinsert_job(&mut self, task: TaskId, unit: f64, rng: &mut Rng) -> Option<()> {
        let job = self.job(task, rng);
        let (first, tolerance) = (
            rng.below(job.len()) * usize::from(rng.one_in(2)),
            (unit * rng.below(64) as f64 / 32.0) as i64,
        );
        let mut ready = self.ready(job[first]).0;
        if rng.one_in(2) {
            ready = ready
                .max(self.start(job[first]) + (unit * (rng.below(512) as f64 / 64.0 - 6.0)) as i64);
        }
        for &task in &job[first..] {
            let fits = self
                .shop
                .modes_of(task)
                .filter_map(|mode| self.first_gap(task, mode, ready, tolerance));
            let (end, mode, start, neighbours) = fits.min()?;
            self.work += 8 * self.shop.modes_of(task).len() as u64;
            let position = self.between(task, neighbours, start);
            self.carry(task, position, Choice { mode, ..self.choices[task as usize] })?;
            ready = end;
        }
        Some(())
    }

    /// The end, the mode, the start and the neighbours of a task in the first gap from `ready` on that
    /// is at most `tolerance` too short.
    fn first_gap(
        &self,
        task: TaskId,
        number: u32,
        ready: i64,
        tolerance: i64,
    ) -> Option<(i64, u32, i64, [TaskId; 2])> {
        let mode = Some(&self.shop.modes[number as usize]).filter(|mode| !mode.is_absent)?;
        let queue = self.queues.get(mode.machine as usize).map_or(&[][..], Vec::as_slice);
        let first = queue.partition_point(|&other| self.start(other) + tolerance < ready);
        let mut previous =
            queue[..first].iter().rev().copied().find(|&other| other != task).unwrap_or(NONE);
        for next in queue[first..]
            .iter()
            .copied()
            .filter(|&other| other != task)
            .take(MAX_FOLLOWERS)
            .chain([NONE])
        {
            let start = mode.first_start(ready.max(self.turn(previous, mode).0)).0;
            if next == NONE || start + mode.length <= self.start(next) + tolerance {
                return Some((start + mode.length, number, start, [previous, next]));
            }
            previous = next;
        }
        None
    }
}
