//! Tabu search for a makespan. Each step makes the reinsertion of a critical task that looks best by
//! the heads and tails of its new neighbours (Mastrolilli and Gambardella, 2000).

use super::model::{Mode, NEVER, NONE, Shop, TaskId};
use super::schedule::{Choice, Schedule};
use super::timing::Limits;
use dcsp_core::Rng;
use itertools::Itertools;

/// A task that has moved stays for about this many steps, and more if the critical path is long.
const LEAST_TENURE: usize = 4;
/// What it counts for that a mode is longer, beside the path through it. It loads a machine for all others.
const LENGTH_BIAS: f64 = 0.7;
/// The noise that breaks ties.
const TIE: f64 = 0.01;

#[derive(Debug)]
pub struct Tabu {
    /// The one task that has a cost.
    last: TaskId,
    /// For each task, the longest way from its start to that of the last.
    tails: Vec<i64>,
    path: Vec<TaskId>,
    /// For each task, the last step at which it must stay.
    tabu: Vec<u64>,
    steps: u64,
    least: i64,
    /// Room for the tasks that a reinsertion passes, and for those that go along with it.
    passed: Vec<TaskId>,
    carried: Vec<TaskId>,
    is_carried: Vec<bool>,
}

#[derive(Clone, Copy, Debug)]
struct Reinsertion {
    task: TaskId,
    mode: u32,
    previous: TaskId,
    next: TaskId,
    score: f64,
}

impl Tabu {
    /// `None` unless the only cost rises with the start of one task, and only lags and machines hold that up.
    pub fn new(shop: &Shop) -> Option<Self> {
        let is_costly = |&task: &TaskId| shop.each_mode(task).any(|mode| mode.tariff.is_some());
        let last = shop.task_ids().filter(is_costly).exactly_one().ok()?;
        let is_plain = |mode: &Mode| !mode.is_absent && mode.cost == 0.0 && mode.aims().is_empty();
        let fits = shop.pools.is_empty()
            && shop.modes.iter().all(is_plain)
            && shop.task_ids().all(|task| shop.holding.of(task).is_empty())
            && shop.machines.iter().all(|machine| machine.weight == 0.0);
        let (count, (path, passed, carried)) = (shop.tasks.len(), Default::default());
        fits.then(|| Self {
            last,
            tails: vec![0; count],
            path,
            tabu: vec![0; count],
            steps: 0,
            least: i64::MAX,
            passed,
            carried,
            is_carried: vec![false; count],
        })
    }

    /// Whether no break, hole or changeover makes its estimates wrong.
    pub fn is_exact(shop: &Shop) -> bool {
        let is_plain = |mode: &Mode| mode.calendar.is_none() && mode.starts.spans().len() == 1;
        shop.modes.iter().all(is_plain)
            && shop.machines.iter().all(|machine| machine.gaps.largest() == 0)
    }

    /// Leaves its move timed but open. `None` if there is none to make.
    pub fn step(&mut self, schedule: &mut Schedule, rng: &mut Rng) -> Option<()> {
        self.steps += 1;
        self.least = self.least.min(schedule.start(self.last));
        self.find_tails(schedule);
        self.find_path(schedule, rng);
        let (mut best, mut work) = (None::<Reinsertion>, 0);
        for &task in &self.path {
            let ceiling =
                if self.tabu[task as usize] >= self.steps { self.least } else { i64::MAX };
            for mode in schedule.shop.modes_of(task) {
                self.rate(task, mode, ceiling, schedule, &mut best, rng, &mut work);
            }
        }
        schedule.work += work;
        let best = best?;
        let tenure = LEAST_TENURE + self.path.len() / 4;
        self.tabu[best.task as usize] =
            self.steps + 1 + (rng.below(1 + tenure) + tenure / 2) as u64;
        self.reinsert(best, schedule)?;
        schedule.retime(Limits::NONE).then_some(())
    }

    fn find_tails(&mut self, schedule: &mut Schedule) {
        for &task in schedule.order.iter().rev() {
            let (mode, next) = (schedule.mode(task), schedule.places[task as usize].next);
            let own = if task == self.last { 0 } else { self.job_tail(task, schedule) };
            self.tails[task as usize] =
                own.max(mode.length + self.machine_tail(mode, next, schedule));
        }
        schedule.work += schedule.order.len() as u64;
    }

    #[inline]
    fn job_tail(&self, task: TaskId, schedule: &Schedule) -> i64 {
        schedule
            .successors(task)
            .fold(NEVER, |tail, (next, lag)| tail.max(lag + self.tails[next as usize]))
    }

    /// From the end of a task in `mode` through `next` on its machine.
    #[inline]
    fn machine_tail(&self, mode: &Mode, next: TaskId, schedule: &Schedule) -> i64 {
        schedule.places.get(next as usize).map_or(NEVER, |place| {
            schedule.shop.machines[mode.machine as usize].gap(mode.kind, place.kind)
                + self.tails[next as usize]
        })
    }

    /// One critical path, which forks at random.
    fn find_path(&mut self, schedule: &Schedule, rng: &mut Rng) {
        self.path.clear();
        let mut task = self.last;
        while task != NONE {
            self.path.push(task);
            let (start, previous) = (schedule.start(task), schedule.places[task as usize].previous);
            let lags = schedule.predecessors(task).map(|(it, lag)| (it, schedule.start(it) + lag));
            let ways = lags.chain([(previous, schedule.turn(previous, schedule.mode(task)).0)]);
            let mut seen = 0;
            task = schedule.timings[task as usize].cause;
            for (other, _) in ways.filter(|&(other, time)| time == start && other != NONE) {
                seen += 1;
                task = if rng.one_in(seen) { other } else { task };
            }
        }
    }

    /// Rates each place for `task` in one mode. Those from which a way may lead back to it are left out.
    #[expect(clippy::too_many_arguments, reason = "it is the inner loop")]
    fn rate(
        &self,
        task: TaskId,
        number: u32,
        ceiling: i64,
        schedule: &Schedule,
        best: &mut Option<Reinsertion>,
        rng: &mut Rng,
        work: &mut u64,
    ) {
        let (own, mode) = (schedule.mode(task), &schedule.shop.modes[number as usize]);
        let Some(queue) = schedule.queues.get(mode.machine as usize) else { return };
        let (head, job_tail) = (
            mode.first_start(schedule.ready(task).0).0,
            self.job_tail(task, schedule) - own.length,
        );
        let bias = LENGTH_BIAS * (mode.length - own.length) as f64;
        *work += 3;
        let least = head + mode.length + job_tail;
        if least >= ceiling || best.is_some_and(|it| least as f64 + bias > it.score) {
            return;
        }
        let mut offer = |length: i64, previous: TaskId, next: TaskId| {
            let score = length as f64 + bias;
            *work += 1;
            if length < ceiling && best.is_none_or(|it| score < it.score + TIE) {
                let score = score + TIE * rng.below(1024) as f64 / 1024.0;
                if best.is_none_or(|it| score < it.score) {
                    *best = Some(Reinsertion { task, mode: number, previous, next, score });
                }
            }
        };
        let may_precede = |other: TaskId| {
            schedule
                .successors(task)
                .all(|(it, _)| other != it && self.may_come_first(other, it, schedule))
        };
        let may_follow = |other: TaskId| {
            schedule
                .predecessors(task)
                .all(|(it, _)| other != it && self.may_come_first(it, other, schedule))
        };
        let at = |rank: usize| queue.get(rank).copied().unwrap_or(NONE);
        let through = |ready: i64, tail: i64| {
            mode.first_start(head.max(ready)).0 + mode.length + job_tail.max(tail)
        };
        if mode.machine != own.machine {
            let first =
                queue.partition_point(|&other| schedule.timings[other as usize].end <= head);
            for rank in first..=queue.len() {
                let (previous, next) = (at(rank.wrapping_sub(1)), at(rank));
                if previous != NONE && !may_precede(previous) {
                    break;
                }
                let tail = self.machine_tail(mode, next, schedule);
                if next == NONE || may_follow(next) {
                    offer(through(schedule.turn(previous, mode).0, tail), previous, next);
                }
                if tail <= job_tail {
                    break;
                }
            }
            return;
        }
        // On its own machine, the tasks that it passes have heads and tails without it.
        let (rank, machine) = (
            schedule.rank(own.machine, schedule.position(task)),
            &schedule.shop.machines[own.machine as usize],
        );
        let is_critical = |other: TaskId| {
            schedule.start(other) + self.tails[other as usize]
                >= schedule.start(task) + self.tails[task as usize]
        };
        let (mut end, mut kind, mut others) = (None, 0, NEVER);
        for (passed, &other) in queue
            .iter()
            .enumerate()
            .skip(rank + 1)
            .take_while(|(_, it)| may_precede(**it) && is_critical(**it))
        {
            let theirs = schedule.mode(other);
            let turn = end.map_or_else(
                || schedule.turn(at(rank.wrapping_sub(1)), theirs).0,
                |end: i64| end + machine.gap(kind, theirs.kind),
            );
            let start = theirs.first_start(turn.max(schedule.ready(other).0)).0;
            (end, kind, others) = (
                Some(start + theirs.length),
                theirs.kind,
                others.max(start + self.job_tail(other, schedule)),
            );
            let ready = start + theirs.length + machine.gap(kind, mode.kind);
            let length =
                through(ready, self.machine_tail(mode, at(passed + 1), schedule)).max(others);
            if machine.gaps.kinds() > 0
                || passed + 1 == queue.len()
                || !is_critical(queue[passed + 1])
                || rank == 0
                || !is_critical(queue[rank - 1])
            {
                offer(length, other, at(passed + 1));
            }
        }
        let (mut tail, mut others) = (None, NEVER);
        for (passed, &other) in queue[..rank]
            .iter()
            .enumerate()
            .rev()
            .take_while(|(_, it)| may_follow(**it) && is_critical(**it))
        {
            let theirs = schedule.mode(other);
            let after = tail.map_or_else(
                || self.machine_tail(theirs, at(rank + 1), schedule),
                |tail: i64| machine.gap(theirs.kind, kind) + tail,
            );
            let own_tail = self.job_tail(other, schedule).max(theirs.length + after);
            (tail, kind, others) = (
                Some(own_tail),
                theirs.kind,
                others.max(theirs.first_start(schedule.ready(other).0).0 + own_tail),
            );
            let previous = at(passed.wrapping_sub(1));
            let length =
                through(schedule.turn(previous, mode).0, machine.gap(mode.kind, kind) + own_tail)
                    .max(others);
            if machine.gaps.kinds() > 0
                || previous == NONE
                || !is_critical(previous)
                || rank + 1 == queue.len()
                || !is_critical(queue[rank + 1])
            {
                offer(length, previous, other);
            }
        }
    }

    /// Whether it is sure that no way leads from `later` to `earlier`.
    #[inline]
    fn may_come_first(&self, earlier: TaskId, later: TaskId, schedule: &Schedule) -> bool {
        let (timing, length) = (&schedule.timings[later as usize], schedule.mode(later).length);
        schedule.start(earlier) < timing.end
            || self.tails[earlier as usize] + length > self.tails[later as usize]
    }

    /// Makes room in the order of all tasks, without changing that of any machine, and then moves the task.
    fn reinsert(
        &mut self,
        Reinsertion { task, mode, previous, next, .. }: Reinsertion,
        schedule: &mut Schedule,
    ) -> Option<()> {
        let release = schedule.choices[task as usize].release;
        let own = schedule.position(task);
        let target = match (previous, next) {
            _ if previous != NONE && schedule.position(previous) > own => {
                schedule.position(previous)
            }
            _ if next != NONE && schedule.position(next) < own => schedule.position(next),
            _ => own,
        };
        let (is_later, window) = (target > own, own.min(target)..=own.max(target));
        self.passed.clear();
        self.carried.clear();
        for step in 1..=own.abs_diff(target) {
            let other = schedule.order[if is_later { own + step } else { own - step }];
            let place = schedule.places[other as usize];
            let is_tied = |it: TaskId| it == task || self.is_carried[it as usize];
            let (beside, by_lag) = match is_later {
                true => (place.previous, schedule.predecessors(other).any(|(it, _)| is_tied(it))),
                false => (place.next, schedule.successors(other).any(|(it, _)| is_tied(it))),
            };
            let is_carried = by_lag || self.is_carried.get(beside as usize) == Some(&true);
            self.is_carried[other as usize] = is_carried;
            if is_carried { &mut self.carried } else { &mut self.passed }.push(other);
        }
        let is_cycle = self.is_carried[schedule.order[target] as usize];
        self.carried.iter().for_each(|&it| self.is_carried[it as usize] = false);
        (!is_cycle).then_some(())?;
        schedule.work += window.clone().count() as u64 / 2;
        let tasks = std::iter::once(&task).chain(&self.passed).chain(&self.carried).copied();
        if is_later {
            schedule.reorder(own, tasks);
        } else {
            schedule.reorder(target, tasks.rev());
        }
        let position = if is_later { own + self.passed.len() } else { own - self.passed.len() };
        schedule.edit(task, position, Choice { mode, release });
        Some(())
    }
}
