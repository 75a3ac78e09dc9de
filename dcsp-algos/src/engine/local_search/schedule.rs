//! Which method runs for how long.
//!
//! Weighting and annealing take turns, in rounds that grow longer. If the budget has an end, the
//! last annealing is stretched to fit it.

use crate::state::meter::Meter;

/// The length of the first annealing is this much for each variable, and this much more.
const WORK_PER_VARIABLE: u64 = 100;
const LEAST_WORK: u64 = 20_000;
const GROWTH: f64 = 3.0;
/// The limits on the length of a weighting, as parts of the annealing's.
const LEAST_SHARE: f64 = 0.03;
const MOST_SHARE: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Weighting,
    Annealing,
}

#[derive(Clone, Copy, Debug)]
enum End {
    /// The round lasts until there is a plan.
    FirstPlan,
    Work(f64),
    /// It lasts until this part of the budget is spent.
    Budget(f64),
}

#[derive(Debug)]
pub struct Schedule {
    pub method: Method,
    /// From 0 to 1 within the round.
    pub progress: f64,
    end: End,
    work: u64,
    /// The part of the budget that was spent, and the best cost, when the round began.
    began: (f64, Option<i128>),
    /// The length of the next annealing, and the weighting's part of that.
    length: f64,
    share: f64,
}

impl Schedule {
    pub fn new(variables: usize) -> Self {
        Self {
            method: Method::Weighting,
            progress: 0.0,
            end: End::FirstPlan,
            work: 0,
            began: (0.0, None),
            length: (LEAST_WORK + WORK_PER_VARIABLE * variables as u64) as f64,
            share: 1.0,
        }
    }

    pub fn advance(&mut self, work: u64) {
        self.work += work;
    }

    /// Brings the progress up to date, and returns whether a new round begins.
    pub fn revise(&mut self, best: Option<i128>, meter: &Meter<'_>) -> bool {
        self.progress = match self.end {
            End::FirstPlan => f64::from(best.is_some()),
            End::Work(length) => self.work as f64 / length,
            End::Budget(end) => (meter.share_spent() - self.began.0) / (end - self.began.0),
        };
        let is_over = self.progress >= 1.0;
        if is_over {
            let spent = meter.share_spent();
            (self.method, self.end) = self.next_round(best < self.began.1, spent);
            (self.began, self.work, self.progress) = ((spent, best), 0, 0.0);
        }
        is_over
    }

    fn next_round(&mut self, has_improved: bool, spent: f64) -> (Method, End) {
        match (self.method, self.end) {
            (_, End::FirstPlan) => {}
            (Method::Annealing, _) => {
                self.share *= if has_improved { 0.25 } else { 1.5 };
                self.length *= GROWTH;
            }
            (Method::Weighting, _) => {
                self.share *= if has_improved { 1.3 } else { 0.5 };
                self.share = self.share.clamp(LEAST_SHARE, MOST_SHARE);
                let cycle =
                    (spent - self.began.0) / self.work as f64 * self.length * (1.0 + self.share);
                let end = match spent < 0.9 && spent + 2.0 * GROWTH * cycle >= 1.0 {
                    true => End::Budget(spent + (0.98 - spent) / (1.0 + self.share)),
                    false => End::Work(self.length),
                };
                return (Method::Annealing, end);
            }
        }
        (Method::Weighting, End::Work(self.length * self.share.clamp(LEAST_SHARE, MOST_SHARE)))
    }
}
