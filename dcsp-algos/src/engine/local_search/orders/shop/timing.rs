//! Starts each task as soon as its release, its predecessors and its resources let it. After a move,
//! only the tasks that this reaches are looked at.

use super::model::{Mode, NEVER, NONE, TaskId};
use super::pools::STRIDE;
use super::schedule::{Schedule, Timing, Totals};

/// The rates are worked out again once that is no more than this many for each task that has changed.
const RATES_PER_CHANGE: usize = 32;

/// When a move is not worth timing to its end.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// What the tasks that it has changed may come to by themselves.
    pub cost: f64,
    pub overrun: f64,
    /// What it may add, if each shift so far is passed on to the tasks that were held up before.
    pub rise: f64,
    /// How often a longest wait may put off one task. It may be on a cycle, so beyond that the wait overruns.
    pub holds: u8,
}

impl Limits {
    pub const NONE: Self =
        Self { cost: f64::INFINITY, overrun: f64::INFINITY, rise: f64::INFINITY, holds: 64 };
}

impl Schedule {
    /// Works out the rates for [`Limits::rise`], along the chains of causes.
    pub fn update_rates(&mut self) {
        if self.stale_rates <= self.order.len() / RATES_PER_CHANGE {
            return;
        }
        self.stale_rates = 0;
        self.rates.fill(0.0);
        for &task in self.order.iter().rev() {
            let timing = &self.timings[task as usize];
            if timing.cost > 0.0
                && let Some(tariff) = &self.mode(task).tariff
            {
                self.rates[task as usize] += tariff.slope(timing.start).max(0.0) as f32;
            }
            let own = self.rates[task as usize];
            if let Some(rate) =
                self.rates.get_mut(timing.cause as usize).filter(|_| timing.is_tight)
            {
                *rate += own;
            }
        }
        self.work += self.order.len() as u64 / 4;
    }

    /// Times what the open move has changed. Returns false, and leaves the move to be undone, once it
    /// is seen to pass one of the `limits`.
    pub fn retime(&mut self, limits: Limits) -> bool {
        let mut window = (self.order.len(), 0);
        while let Some(task) = self.touched.pop() {
            if task != NONE {
                let position = self.doubt(task);
                window = (window.0.min(position), window.1.max(position));
            }
        }
        // A task that has left a pool matters to all that come after its old place.
        let edited = self.edits.iter().flat_map(|edit| [edit.1 as usize, self.position(edit.0)]);
        let (mut cursor, mut last_edit) =
            edited.fold(window, |(low, high), at| (low.min(at), high.max(at)));
        let (shop, mut changed, has_pools) =
            (self.shop.clone(), Totals::default(), self.pools.exist());
        if has_pools {
            cursor = self.pools.rewind(cursor);
        }
        let (mut is_within, mut rise) = (true, 0.0);
        while let Some(position) =
            if has_pools { self.next_in_turn(cursor, last_edit) } else { self.next_doubted(cursor) }
        {
            let task = self.order[position];
            let mode = &shop.modes[self.choices[task as usize].mode as usize];
            self.doubted[position / 64] &= !(1 << (position % 64));
            let mut timing = self.time(task, mode);
            cursor = position + 1;
            let old = self.timings[task as usize];
            let has_shifted = (timing.start, timing.end) != (old.start, old.end);
            if has_pools {
                self.pools.take(task, mode, timing.start, timing.pause);
            }
            if !shop.holding.of(task).is_empty() {
                let earliest = self.hold_back(task, &mut timing, limits.holds);
                if earliest < position {
                    last_edit = last_edit.max(position);
                    cursor = if has_pools { self.pools.rewind(earliest) } else { earliest };
                }
            }
            if has_shifted {
                self.doubt_followers(task, position);
            }
            if timing != old {
                self.record(task, timing);
                if self.held.is_empty() {
                    changed.cost += timing.cost;
                    changed.overrun += timing.overrun as f64;
                } else {
                    changed.overrun = changed.overrun.max(timing.overrun as f64);
                }
            }
            // Until the edits are passed, the task that held this one up may be yet to come.
            self.unrated.push((task, if old.is_tight { old.cause } else { NONE }));
            if position >= last_edit {
                for (task, cause) in self.unrated.drain(..) {
                    let passed_on = self.shifts.get(cause as usize).unwrap_or(&0.0);
                    rise += self.rates[task as usize] * (self.shifts[task as usize] - passed_on);
                }
            }
            is_within = changed.cost <= limits.cost
                && changed.overrun <= limits.overrun
                && (f64::from(rise) <= limits.rise || !self.held.is_empty());
            if !is_within {
                self.doubted.fill(0);
                break;
            }
        }
        self.unrated.clear();
        self.held.drain(..).for_each(|task| self.holds[task as usize] = (NEVER, 0));
        is_within
    }

    #[inline]
    fn doubt(&mut self, task: TaskId) -> usize {
        let Some(place) = self.places.get(task as usize) else { return usize::MAX };
        let position = place.position as usize;
        self.doubted[position / 64] |= 1 << (position % 64);
        position
    }

    #[inline]
    fn next_doubted(&self, from: usize) -> Option<usize> {
        let words = self.doubted.iter().enumerate().skip(from / 64);
        words
            .into_iter()
            .find(|(_, word)| **word != 0)
            .map(|(at, word)| 64 * at + word.trailing_zeros() as usize)
    }

    /// Every task draws on the pools, so none is skipped until they are again as they were.
    #[inline]
    fn next_in_turn(&mut self, position: usize, last_edit: usize) -> Option<usize> {
        (position < self.order.len()).then_some(())?;
        self.work += 1 + self.pools.width() as u64 / 16;
        if position.is_multiple_of(STRIDE) && !self.pools.keep(position) && position > last_edit {
            return self.next_doubted(position).map(|doubted| self.pools.rewind(doubted));
        }
        Some(position)
    }

    /// When the predecessors of a task let it start, and the one that decides.
    #[inline]
    pub(super) fn ready(&self, task: TaskId) -> (i64, TaskId) {
        let releases = self.shop.before.of(task).iter().map(|&lag| self.release(lag));
        releases.fold((NEVER, NONE), |ready, next| if next.0 > ready.0 { next } else { ready })
    }

    /// When a lag lets its later task start, and its earlier task.
    #[inline]
    fn release(&self, number: u32) -> (i64, TaskId) {
        let lag = &self.shop.lags[number as usize];
        let from = &self.timings[lag.from as usize];
        (
            from.start + self.lags[number as usize] + if lag.has_pauses { from.pause } else { 0 },
            lag.from,
        )
    }

    /// When a task in `mode` can start after `previous` on its machine, and what that changeover costs.
    #[inline]
    pub(super) fn turn(&self, previous: TaskId, mode: &Mode) -> (i64, f64) {
        let Some(timing) = self.timings.get(previous as usize) else { return (NEVER, 0.0) };
        let (machine, kind) =
            (&self.shop.machines[mode.machine as usize], self.places[previous as usize].kind);
        (timing.end + machine.gap(kind, mode.kind), machine.cost(kind, mode.kind))
    }

    #[inline]
    fn time(&mut self, task: TaskId, mode: &Mode) -> Timing {
        self.work += 2;
        let previous = self.places[task as usize].previous;
        let ((mut time, mut cause), (turn, changeover)) =
            (self.ready(task), self.turn(previous, mode));
        let mut wait = |until: i64, whom: TaskId| {
            if until > time {
                (time, cause) = (until, whom);
            }
        };
        wait(turn, previous);
        if !mode.demands.is_empty() {
            self.pools.ready(mode).into_iter().for_each(|(until, whom)| wait(until, whom));
        }
        let mut release = self.choices[task as usize].release;
        for &lag in self.shop.held_by.of(task) {
            let (until, from) = self.release(lag);
            release = release.max(self.holds[task as usize].0);
            if self.position(from) < self.position(task) {
                wait(until, from);
            }
        }
        wait(release, NONE);
        let (start, overrun) = mode.first_start(time);
        let pause = mode.pause_at(start);
        let cost = mode.cost_at(start) + changeover;
        let load = mode.length + self.timings.get(previous as usize).map_or(0, |it| turn - it.end);
        Timing {
            start,
            load,
            end: start + mode.length + pause,
            pause,
            overrun,
            cost,
            cause,
            is_tight: start == time,
        }
    }

    #[inline]
    fn doubt_followers(&mut self, task: TaskId, position: usize) {
        self.doubt(self.places[task as usize].next);
        for at in 0..self.shop.after.of(task).len() {
            self.doubt(self.shop.lags[self.shop.after.of(task)[at] as usize].to);
        }
        for (lags, is_holder) in [(&self.shop.holding, true), (&self.shop.held_by, false)] {
            for &lag in lags.of(task) {
                let lag = &self.shop.lags[lag as usize];
                let other = self.position(if is_holder { lag.to } else { lag.from });
                self.doubted[other / 64] |= u64::from(other > position) << (other % 64);
            }
        }
    }

    /// Puts off the earlier tasks that `task` may not wait so long after. Returns where the first stands.
    fn hold_back(&mut self, task: TaskId, timing: &mut Timing, most: u8) -> usize {
        let mut first = usize::MAX;
        for at in 0..self.shop.holding.of(task).len() {
            let lag = self.shop.holding.of(task)[at] as usize;
            let pause = i64::from(self.shop.lags[lag].has_pauses) * timing.pause;
            let (earlier, time) = (self.shop.lags[lag].to, timing.start + pause + self.lags[lag]);
            if self.position(earlier) > self.position(task) || self.start(earlier) >= time {
                continue;
            }
            let (until, count) = &mut self.holds[earlier as usize];
            if *count == most {
                timing.overrun += time - self.timings[earlier as usize].start;
                continue;
            }
            self.held.extend((*count == 0).then_some(earlier));
            (*until, *count) = (time.max(*until), *count + 1);
            first = first.min(self.doubt(earlier));
        }
        first
    }

    #[inline]
    fn record(&mut self, task: TaskId, timing: Timing) {
        let old = std::mem::replace(&mut self.timings[task as usize], timing);
        self.retimed.push((task, old));
        self.shifts[task as usize] += (timing.end - old.end) as f32;
        self.totals.cost += timing.cost - old.cost;
        self.totals.overrun += (timing.overrun - old.overrun) as f64;
        self.totals.ends += (timing.end - old.end) as f64;
        self.totals.lengths += (timing.load - old.load) as f64;
    }

    /// Times all that is in doubt, whatever it comes to, and makes that final.
    pub fn settled(mut self) -> Self {
        self.retime(Limits::NONE);
        self.commit();
        self
    }
}
