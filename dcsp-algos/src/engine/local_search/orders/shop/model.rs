//! Tasks, the ways in which each can be done, and what ties them together.

use super::tariff::Tariff;
use crate::adjacency::Lists;
use dcsp_core::Value;
use dcsp_core::global::Changeovers;
use dcsp_core::values::{Span, ValueSet};
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::Arc;

pub type TaskId = u32;

/// No task, or no machine.
pub const NONE: u32 = u32::MAX;
/// Before every time, also after a few have been added to it.
pub const NEVER: i64 = -1 << 60;
/// Allowed starts, lengths and lags lie within this span.
pub const TIMES: Span = Span::new(-1 << 52, 1 << 52);
/// No task is pushed further than this, so that no time overflows.
pub const LATEST: i64 = 1 << 56;

#[derive(Debug, Default)]
pub struct Shop {
    /// The modes of each task, of which it has at least one.
    pub tasks: Vec<Range<u32>>,
    pub modes: Vec<Mode>,
    pub machines: Vec<Machine>,
    /// The units of each resource that several tasks can share.
    pub pools: Vec<usize>,
    pub lags: Vec<Lag>,
    /// For each task, the lags to it and from it that the order of the tasks follows.
    pub before: Lists<u32>,
    pub after: Lists<u32>,
    /// The same for those that look backward, as a longest wait does.
    pub held_by: Lists<u32>,
    pub holding: Lists<u32>,
}

/// One way to do a task, or to leave it out.
#[derive(Clone, Debug)]
pub struct Mode {
    pub is_absent: bool,
    pub machine: u32,
    pub length: i64,
    /// What it is to the changeovers of its machine.
    pub kind: u32,
    pub demands: SmallVec<[Demand; 1]>,
    /// Never empty.
    pub starts: ValueSet,
    pub calendar: Option<Calendar>,
    /// The cheapest mode of a task costs 0.
    pub cost: f64,
    pub tariff: Option<Arc<Tariff>>,
    /// In a fleet, the vehicles that can do it.
    pub access: Option<Box<Access>>,
}

#[derive(Clone, Debug)]
pub struct Access {
    pub vehicles: ValueSet,
    /// What each costs, by its code.
    pub fees: Option<Arc<Tariff>>,
}

impl Access {
    /// `None` for a vehicle that cannot do it.
    #[inline]
    pub fn fee(&self, vehicle: Value) -> Option<f64> {
        let fee = || self.fees.as_ref().map_or(0.0, |fees| fees.cost(vehicle));
        match self.vehicles.spans() {
            [all] => all.contains(vehicle).then(fee),
            _ => self.vehicles.live().contains(vehicle).then(fee),
        }
    }
}

/// So many units of a pool, from some time after the start of a task.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    pub pool: u32,
    pub height: u32,
    pub offset: i64,
    pub length: i64,
}

/// Breaks that a task of this length keeps clear of, or else pauses over.
#[derive(Clone, Debug)]
pub struct Calendar {
    pub breaks: Arc<[Span]>,
    pub length: i64,
    pub pauses: bool,
}

/// `to` starts at least some time after `from`.
#[derive(Clone, Debug)]
pub struct Lag {
    pub from: TaskId,
    pub to: TaskId,
    /// By the modes of both, and [`NEVER`] for those that it does not bind.
    pub times: SmallVec<[i64; 4]>,
    /// How far on in the times the next mode of each is, which is 0 if that makes no difference.
    pub strides: [u32; 2],
    /// Whether the pauses of `from` are added.
    pub has_pauses: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Machine {
    pub gaps: Changeovers,
    pub costs: Changeovers,
    /// What a unit of those costs counts for.
    pub weight: f64,
}

impl Machine {
    #[inline]
    pub fn gap(&self, before: u32, after: u32) -> i64 {
        self.gaps.between(before as usize, after as usize)
    }

    #[inline]
    pub fn cost(&self, before: u32, after: u32) -> f64 {
        self.weight * self.costs.between(before as usize, after as usize) as f64
    }
}

impl Calendar {
    #[inline]
    fn from(&self, time: i64) -> impl Iterator<Item = &Span> {
        self.breaks[self.breaks.partition_point(|span| span.high < time)..].iter()
    }

    #[inline]
    fn first_clear(&self, mut start: i64) -> i64 {
        for span in self.from(start) {
            if start + self.length <= span.low {
                break;
            }
            start = span.high.min(LATEST) + 1;
        }
        start
    }

    #[inline]
    fn pause_at(&self, start: i64) -> i64 {
        let mut end = start + self.length;
        for span in self.from(start) {
            if end <= span.low || end > LATEST {
                break;
            }
            end += span.high.min(LATEST) + 1 - span.low.max(start);
        }
        end - start - self.length
    }
}

impl Mode {
    pub fn new(starts: ValueSet) -> Self {
        let (demands, calendar, tariff, access) = Default::default();
        Self {
            is_absent: false,
            machine: NONE,
            length: 0,
            kind: 0,
            demands,
            starts,
            calendar,
            cost: 0.0,
            tariff,
            access,
        }
    }

    /// The first allowed start from `time` on, and 0. If there is none, a start and by how much it is too late.
    #[inline]
    pub fn first_start(&self, time: i64) -> (i64, i64) {
        let (spans, mut start) = (self.starts.spans(), time.min(LATEST));
        loop {
            let at = if spans.len() == 1 {
                usize::from(spans[0].high < start)
            } else {
                spans.partition_point(|span| span.high < start)
            };
            let Some(span) = spans.get(at) else { return (start, start - spans[at - 1].high) };
            start = start.max(span.low);
            if let Some(calendar) = self.calendar.as_ref().filter(|calendar| !calendar.pauses) {
                start = calendar.first_clear(start);
            }
            if start <= span.high {
                return (start, 0);
            }
        }
    }

    /// How much longer it takes for the breaks that it pauses over.
    #[inline]
    pub fn pause_at(&self, start: i64) -> i64 {
        self.calendar.as_ref().filter(|it| it.pauses).map_or(0, |it| it.pause_at(start))
    }

    /// The last start from which `length`, and the pauses, end by `time`.
    pub fn last_start_to_end_by(&self, time: i64, length: i64) -> i64 {
        let mut start = time - length;
        if let Some(Calendar { breaks, pauses: true, .. }) = &self.calendar {
            for span in breaks[..breaks.partition_point(|span| span.low < time)].iter().rev() {
                if span.high < start || start < -LATEST {
                    break;
                }
                start -= span.high.min(time - 1) + 1 - span.low.max(-LATEST);
            }
        }
        start
    }

    #[inline]
    pub fn cost_at(&self, start: i64) -> f64 {
        self.tariff.as_ref().map_or(self.cost, |tariff| self.cost + tariff.cost(start))
    }

    /// The starts that are worth waiting for.
    pub fn aims(&self) -> &[i64] {
        self.tariff.as_ref().map_or(&[], |tariff| &tariff.aims)
    }

    /// What a task waits for in order to start as it has: at just that time if it `keeps_start`.
    pub fn release_near(&self, start: i64, keeps_start: bool) -> i64 {
        match &self.tariff {
            _ if keeps_start => start,
            Some(tariff) if tariff.slope(start) < 0.0 => start,
            Some(tariff) => tariff.aim_before(start).unwrap_or(NEVER),
            None => NEVER,
        }
    }

    pub fn takes_nothing(&self) -> bool {
        self.machine == NONE && self.demands.is_empty()
    }
}

impl Shop {
    pub fn task_ids(&self) -> Range<TaskId> {
        0..self.tasks.len() as TaskId
    }

    #[inline]
    pub fn modes_of(&self, task: TaskId) -> Range<u32> {
        self.tasks[task as usize].clone()
    }

    pub fn each_mode(&self, task: TaskId) -> std::slice::Iter<'_, Mode> {
        let Range { start, end } = self.modes_of(task);
        self.modes[start as usize..end as usize].iter()
    }

    /// The time of a lag, if its tasks have these modes.
    #[inline]
    pub fn lag(&self, lag: &Lag, from: u32, to: u32) -> i64 {
        let own = |task: TaskId, mode: u32| mode - self.tasks[task as usize].start;
        lag.times
            [(own(lag.from, from) * lag.strides[0] + own(lag.to, to) * lag.strides[1]) as usize]
    }

    /// Sorts the lags into those that the order of the tasks follows, which form no cycle, and the rest.
    pub fn index_lags(&mut self) {
        let from = self.lists(&vec![true; self.lags.len()], true, |lag| lag.from);
        let is_sink =
            |task| from.of(task).is_empty() && self.each_mode(task).all(Mode::takes_nothing);
        let is_forward = |lag: &Lag| lag.times.iter().any(|&time| time >= 0) || is_sink(lag.to);
        let mut is_forward: Vec<_> = self.lags.iter().map(is_forward).collect();
        let (after, before) = (
            self.lists(&is_forward, true, |lag| lag.from),
            self.lists(&is_forward, true, |lag| lag.to),
        );
        let mut awaited: Vec<_> = self.task_ids().map(|task| before.of(task).len()).collect();
        let mut ready: Vec<_> =
            self.task_ids().filter(|&task| awaited[task as usize] == 0).collect();
        let (mut is_done, mut others) = (vec![false; self.tasks.len()], self.task_ids());
        // Where all that are left wait for each other, one goes first anyway.
        while let Some(task) = ready.pop().or_else(|| others.find(|&task| !is_done[task as usize]))
        {
            is_done[task as usize] = true;
            for &lag in after.of(task) {
                let to = self.lags[lag as usize].to as usize;
                is_forward[lag as usize] = !is_done[to];
                awaited[to] -= 1;
                ready.extend((awaited[to] == 0 && !is_done[to]).then_some(to as TaskId));
            }
        }
        self.before = self.lists(&is_forward, true, |lag| lag.to);
        self.after = self.lists(&is_forward, true, |lag| lag.from);
        self.held_by = self.lists(&is_forward, false, |lag| lag.to);
        self.holding = self.lists(&is_forward, false, |lag| lag.from);
    }

    fn lists(&self, is_forward: &[bool], wanted: bool, key: impl Fn(&Lag) -> TaskId) -> Lists<u32> {
        let lags =
            (0..).zip(&self.lags).filter(|&(number, _)| is_forward[number as usize] == wanted);
        Lists::new(
            self.tasks.len(),
            &lags.map(|(number, lag)| (key(lag), number)).collect::<Vec<_>>(),
        )
    }
}
