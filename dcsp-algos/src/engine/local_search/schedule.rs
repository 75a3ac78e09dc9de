//! Which method runs for how long, and how hot the annealing is.

use super::annealing::{Scale, exp2, log2};
use crate::state::meter::Meter;

/// The length of the first annealing.
const WORK_PER_VARIABLE: u64 = 100;
/// The first temperature in large steps of cost, and the last in small ones.
const HOT: f64 = 0.3;
const COLD: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Weighting,
    Annealing,
}

#[derive(Debug)]
pub struct Schedule {
    /// The search for a first plan is round 0.
    round: u32,
    length: u64,
    done: u64,
    /// The share of the budget that was spent when the round began.
    began: f64,
    /// In the last round, which lasts as long as the budget, the share that is spent now.
    now: Option<f64>,
    base: u64,
}

impl Schedule {
    pub fn new(variables: usize) -> Self {
        let base = 20_000 + WORK_PER_VARIABLE * variables as u64;
        Self { round: 0, length: 0, done: 0, began: 0.0, now: None, base }
    }

    pub fn advance(&mut self, work: u64) {
        self.done += work;
    }

    pub fn method(&self) -> Method {
        if self.round % 2 == 1 || self.round == 0 { Method::Weighting } else { Method::Annealing }
    }

    /// Returns whether a new round begins.
    pub fn revise(&mut self, best: Option<i128>, meter: &Meter<'_>) -> bool {
        if self.now.is_some() {
            self.now = Some(meter.share_spent());
        }
        if best.is_none() || self.progress() < 1.0 {
            return false;
        }
        let (share, was_last) = (meter.share_spent(), self.now.is_some());
        let pace = (share - self.began) / self.done.max(1) as f64;
        self.round += 1;
        if self.round % 2 == 1 && self.round > 1 {
            self.base = self.base.saturating_mul(3);
        }
        self.length = if self.round % 2 == 1 { self.base / 3 } else { self.base };
        let is_last =
            self.method() == Method::Annealing && share + 6.0 * pace * self.length as f64 > 1.0;
        self.now = (is_last && !was_last && share < 0.9).then_some(share);
        (self.began, self.done) = (share, 0);
        true
    }

    fn progress(&self) -> f64 {
        match self.now {
            Some(now) => (now - self.began) / (0.99 - self.began),
            None => (self.done + 1) as f64 / (self.length + 1) as f64,
        }
    }

    pub fn temperature(&self, scale: Scale) -> f64 {
        let (hot, cold) = (log2(HOT * scale.large), log2(COLD * scale.small));
        exp2(hot + (cold - hot) * self.progress().min(1.0))
    }
}
