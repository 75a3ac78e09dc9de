//! First schedules: one task after another goes to the end of the machine on which it ends soonest.

use super::model::{Mode, NEVER, NONE, Shop, TIMES, TaskId};
use super::pools::Pools;
use super::schedule::{Choice, Schedule};
use crate::engine::local_search::orders::walk::Standing;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

/// How much more it counts when a task can start than when it should. With 0 the jobs go one by one.
const EAGERNESS: [f64; 4] = [0.0, 1.0, 4.0, 32.0];
/// How often a task that has to wait for its machine lets others go first.
const MAX_POSTPONEMENTS: u8 = 16;

/// The best of a few rules of priority, unless most tasks have a start, whose order they then keep.
pub fn dispatch(shop: &Arc<Shop>, standings: &[Standing]) -> Schedule {
    let deadlines = deadlines(shop);
    let is_repair = 2 * standings.iter().filter(|it| it.start.is_some()).count() > standings.len();
    let rules = if is_repair { &[None][..] } else { &EAGERNESS.map(Some) };
    let schedules = rules
        .iter()
        .map(|&eagerness| Dispatcher::new(shop, standings).run(eagerness, &deadlines).settled());
    schedules.reduce(Schedule::or_better).expect("there is a rule")
}

impl Schedule {
    /// The better of two, with the work of both.
    pub fn or_better(self, other: Self) -> Self {
        let (rank, work) = (
            |it: &Self| (it.totals.overrun, it.totals.cost, it.totals.ends),
            self.work + other.work,
        );
        Self { work, ..if rank(&other) < rank(&self) { other } else { self } }
    }
}

/// For each task, when it should start for those after it to be on time, and when the last of those should.
fn deadlines(shop: &Arc<Shop>) -> Vec<[i64; 2]> {
    let mut deadlines = vec![[TIMES.high; 2]; shop.tasks.len()];
    let mut awaited: Vec<_> = shop.task_ids().map(|task| shop.after.of(task).len()).collect();
    let mut ready: Vec<_> = shop.task_ids().filter(|&task| awaited[task as usize] == 0).collect();
    while let Some(task) = ready.pop() {
        let own = |mode: &Mode| {
            mode.tariff.iter().map(|it| it.due).fold(mode.starts.live().max(), i64::min)
        };
        let modes = shop.each_mode(task).filter(|mode| !mode.is_absent);
        let own = modes.map(own).max().unwrap_or(TIMES.high);
        let [latest, last] = deadlines[task as usize].map(|time| time.min(own));
        let last = if shop.after.of(task).is_empty() || latest == own {
            last
        } else {
            deadlines[task as usize][1]
        };
        deadlines[task as usize] = [latest, last];
        for lag in shop.before.of(task).iter().map(|&lag| &shop.lags[lag as usize]) {
            let least = lag.times.iter().copied().filter(|&it| it > NEVER).min().unwrap_or(0);
            let earlier = &mut deadlines[lag.from as usize];
            *earlier = (*earlier).min([(latest - least).max(TIMES.low), last]);
            awaited[lag.from as usize] -= 1;
            ready.extend((awaited[lag.from as usize] == 0).then_some(lag.from));
        }
    }
    deadlines
}

struct Dispatcher<'a> {
    shop: &'a Arc<Shop>,
    standings: &'a [Standing],
    order: Vec<TaskId>,
    choices: Vec<Choice>,
    /// For each task its start and its pause, and for each machine its last end and kind.
    times: Vec<(i64, i64)>,
    lasts: Vec<Option<(i64, u32)>>,
    pools: Pools,
}

impl<'a> Dispatcher<'a> {
    fn new(shop: &'a Arc<Shop>, standings: &'a [Standing]) -> Self {
        Self {
            order: Vec::new(),
            choices: vec![Choice { mode: 0, release: NEVER }; shop.tasks.len()],
            times: vec![(0, 0); shop.tasks.len()],
            lasts: vec![None; shop.machines.len()],
            pools: Pools::new(&shop.pools, 0, (NEVER, NONE)),
            shop,
            standings,
        }
    }

    fn run(mut self, eagerness: Option<f64>, deadlines: &[[i64; 2]]) -> Schedule {
        let (shop, standings, work) = (self.shop, self.standings, &mut 0);
        let key = |task: TaskId, start: i64, depth: usize| {
            let [latest, last] = deadlines[task as usize];
            Reverse(match eagerness {
                Some(0.0) => (last, -(depth as i64), task),
                Some(eagerness) => {
                    ((start as f64 + latest as f64 / eagerness) as i64, latest, task)
                }
                None => (standings[task as usize].start.unwrap_or(start), 0, task),
            })
        };
        let mut awaited: Vec<_> = shop.task_ids().map(|task| shop.before.of(task).len()).collect();
        let first = shop.task_ids().filter(|&task| awaited[task as usize] == 0);
        let mut ready: BinaryHeap<_> =
            first.map(|task| key(task, self.best(task, work).1, 0)).collect();
        let mut postponements = vec![0; shop.tasks.len()];
        while let Some(popped @ Reverse((.., task))) = ready.pop() {
            let (mode, start) = self.best(task, work);
            let now = key(task, start, 0);
            if now.0.0 > popped.0.0
                && ready.peek() > Some(&now)
                && postponements[task as usize] < MAX_POSTPONEMENTS
            {
                postponements[task as usize] += 1;
                ready.push(now);
                continue;
            }
            self.append(task, mode, start);
            for to in shop.after.of(task).iter().map(|&lag| shop.lags[lag as usize].to) {
                awaited[to as usize] -= 1;
                // With nothing between them in the order, a longest wait can always be met by putting off.
                let is_urgent = eagerness.is_some() && !shop.holding.of(to).is_empty();
                if awaited[to as usize] == 0 && is_urgent {
                    postponements[to as usize] = MAX_POSTPONEMENTS;
                    ready.push(Reverse((NEVER, 0, to)));
                } else if awaited[to as usize] == 0 {
                    ready.push(key(to, self.best(to, work).1, self.order.len()));
                }
            }
        }
        let mut schedule = Schedule::new(shop.clone(), self.order, self.choices);
        schedule.work += *work;
        schedule
    }

    /// The mode that a task has, or else the cheapest that ends soonest, and its start in that.
    fn best(&self, task: TaskId, work: &mut u64) -> (u32, i64) {
        let modes =
            self.standings[task as usize].mode.map_or(self.shop.modes_of(task), |it| it..it + 1);
        *work += 4 + 3 * modes.len() as u64;
        let rated = modes.map(|number| {
            let mode = &self.shop.modes[number as usize];
            let (start, overrun) = mode.first_start(self.earliest(task, number));
            ((overrun, mode.cost_at(start), mode.is_absent, start + mode.length), number, start)
        });
        let best = rated.reduce(|best, next| if next.0 < best.0 { next } else { best });
        best.map(|(_, mode, start)| (mode, start)).expect("a task has a mode")
    }

    fn earliest(&self, task: TaskId, number: u32) -> i64 {
        let (shop, mode) = (self.shop, &self.shop.modes[number as usize]);
        let lags = shop.before.of(task).iter().map(|&lag| &shop.lags[lag as usize]).map(|lag| {
            let (start, pause) = self.times[lag.from as usize];
            start
                + shop.lag(lag, self.choices[lag.from as usize].mode, number)
                + i64::from(lag.has_pauses) * pause
        });
        let last = self.lasts.get(mode.machine as usize).copied().flatten();
        let turn =
            last.map(|(end, kind)| end + shop.machines[mode.machine as usize].gap(kind, mode.kind));
        let others =
            [turn, self.pools.ready(mode).map(|unit| unit.0), self.standings[task as usize].start];
        lags.chain(others.into_iter().flatten()).fold(NEVER, i64::max)
    }

    fn append(&mut self, task: TaskId, number: u32, start: i64) {
        let mode = &self.shop.modes[number as usize];
        let (pause, standing) = (mode.pause_at(start), self.standings[task as usize]);
        let release = standing.start.map_or(NEVER, |it| mode.release_near(it, standing.is_watched));
        self.order.push(task);
        self.choices[task as usize] = Choice { mode: number, release };
        self.times[task as usize] = (start, pause);
        self.pools.take(task, mode, start, pause);
        if let Some(last) = self.lasts.get_mut(mode.machine as usize) {
            *last = Some((start + mode.length + pause, mode.kind));
        }
    }
}
