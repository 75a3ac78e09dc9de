//! Counts a solve's work and notices when it must stop.

use crate::budget::Budget;
use crate::cancel::CancelHandle;
use crate::stats::Stats;
use crate::system::{Stopwatch, resident_memory};
use dcsp_core::Interrupt;
use std::time::Duration;

/// Work between two looks at the clock and the cancel flag.
const POLL_INTERVAL: u64 = 8192;
/// Work between two looks at the memory, each of which takes some microseconds.
const MEMORY_INTERVAL: u64 = 1 << 20;

/// Whatever a constraint claims to have done, the counts stay far from overflow.
const MAX_AT_ONCE: u64 = 1 << 24;

#[derive(Clone, Debug)]
pub struct Meter<'a> {
    pub budget: Budget,
    pub nodes: u64,
    pub checks: u64,
    pub work: u64,
    next_poll: u64,
    next_memory_poll: u64,
    /// What the process held at the first look.
    first_memory: Option<usize>,
    started: Stopwatch,
    /// The time after which the patience has run out, once there is a plan.
    gives_up_after: Option<Duration>,
    cancel: &'a CancelHandle,
    interrupt: Option<Interrupt>,
}

impl<'a> Meter<'a> {
    #[inline]
    pub fn start(budget: Budget, cancel: &'a CancelHandle) -> Self {
        let mut meter = Self {
            budget,
            nodes: 0,
            checks: 0,
            work: 0,
            next_poll: POLL_INTERVAL.min(budget.work),
            next_memory_poll: MEMORY_INTERVAL,
            first_memory: None,
            started: Stopwatch::start(),
            gives_up_after: None,
            cancel,
            interrupt: None,
        };
        if cancel.take_request() {
            meter.stop(Interrupt::Cancelled);
        } else if budget.time.is_some_and(|limit| limit.is_zero()) {
            meter.stop(Interrupt::Time);
        }
        meter
    }

    /// A meter for another thread, with the same limits, which `cancel` stops.
    pub fn fork<'b>(&self, cancel: &'b CancelHandle) -> Meter<'b>
    where
        'a: 'b,
    {
        Meter { cancel, ..self.clone() }
    }

    /// Counts work, and fails from the moment that the solve must stop.
    #[inline]
    pub fn spend(&mut self, work: u64) -> Result<(), Interrupt> {
        self.work += work.min(MAX_AT_ONCE);
        if self.work < self.next_poll { Ok(()) } else { self.poll() }
    }

    /// Counts tuples that a constraint tested one by one.
    #[inline]
    pub fn spend_checks(&mut self, checks: u64) -> Result<(), Interrupt> {
        self.checks += checks.min(MAX_AT_ONCE);
        self.spend(checks)
    }

    /// Fails if the solve has been stopped. A constraint reports a stop as it does a wipeout, so
    /// no conclusion is drawn from a wipeout before this has passed.
    #[inline]
    pub fn running(&self) -> Result<(), Interrupt> {
        self.interrupt.map_or(Ok(()), Err)
    }

    /// The work count at which `work` more will have been done.
    #[inline]
    pub fn after(&self, work: u64) -> u64 {
        self.work.saturating_add(work)
    }

    /// The work that the budget still allows.
    #[inline]
    pub fn left(&self) -> u64 {
        self.budget.work.saturating_sub(self.work)
    }

    /// The work that will fit in the budget, if it goes on at the pace so far.
    pub fn expected_left(&self) -> u64 {
        let Some(limit) = self.budget.time else { return self.left() };
        let spent = self.started.elapsed();
        let pace = (self.work as f64 / spent.as_secs_f64()).max(1e8);
        self.left().min((pace * limit.saturating_sub(spent).as_secs_f64()) as u64)
    }

    /// Hears that a better plan was found.
    pub fn note_better_plan(&mut self) {
        let shares = std::mem::replace(&mut self.budget.shares, 1);
        self.budget.time = self.budget.time.map(|limit| limit / shares);
        self.budget.work /= u64::from(shares);
        self.gives_up_after =
            self.budget.patience.and_then(|limit| self.started.elapsed().checked_add(limit));
    }

    /// The part of the budget that is gone, from 0 to 1: of its work or its time, whichever is more.
    pub fn share_spent(&self) -> f64 {
        let of_time = self.budget.time.map(|limit| self.started.elapsed().div_duration_f64(limit));
        (self.work as f64 / self.budget.work as f64).max(of_time.unwrap_or(0.0)).min(1.0)
    }

    /// Makes the solve stop after `work` more, for a method that knows no turns. Returns what
    /// [`end_turn`](Self::end_turn) needs.
    pub fn begin_turn(&mut self, work: u64) -> u64 {
        let limit = self.budget.work;
        (self.budget.work, self.next_poll) = (self.after(work).min(limit), 0);
        limit
    }

    /// Lets the solve go on, unless more than the end of the turn has stopped it.
    pub fn end_turn(&mut self, limit: u64) {
        self.interrupt.take_if(|why| *why == Interrupt::Work);
        (self.budget.work, self.next_poll) = (limit, 0);
    }

    pub fn stop(&mut self, why: Interrupt) {
        self.interrupt.get_or_insert(why);
        self.next_poll = 0;
    }

    #[inline]
    pub fn tally(&self) -> Tally {
        let Self { nodes, checks, work, started, .. } = *self;
        Tally { counts: Stats { nodes, checks, work, ..Stats::default() }, started }
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Interrupt> {
        self.running()?;
        if self.work >= self.budget.work {
            self.stop(Interrupt::Work);
        } else if self.cancel.take_request() {
            self.stop(Interrupt::Cancelled);
        } else if self.is_out_of_time() {
            self.stop(Interrupt::Time);
        } else if self.is_short_of_memory() {
            self.stop(Interrupt::Memory);
        } else {
            self.next_poll = self.after(POLL_INTERVAL).min(self.budget.work);
        }
        self.running()
    }

    fn is_out_of_time(&self) -> bool {
        let limit = self.budget.time.into_iter().chain(self.gives_up_after).min();
        limit.is_some_and(|limit| self.started.elapsed() >= limit)
    }

    /// What the solve has taken may grow by half before the next look, since its tables double.
    fn is_short_of_memory(&mut self) -> bool {
        if self.budget.memory == usize::MAX || self.work < self.next_memory_poll {
            return false;
        }
        self.next_memory_poll = self.after(MEMORY_INTERVAL);
        resident_memory().is_some_and(|held| {
            let taken = held.saturating_sub(*self.first_memory.get_or_insert(held));
            held.saturating_add(taken / 2) >= self.budget.memory
        })
    }
}

/// The counts of a finished search, with the clock still running.
#[derive(Debug)]
pub struct Tally {
    counts: Stats,
    started: Stopwatch,
}

impl Tally {
    #[inline]
    pub fn stats(self) -> Stats {
        Stats { time: self.started.elapsed(), ..self.counts }
    }
}
