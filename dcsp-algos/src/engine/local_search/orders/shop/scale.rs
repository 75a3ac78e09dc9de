//! What the amounts of a shop are worth beside each other, and the temperatures that follow.

use super::model::{Mode, Shop};
use super::schedule::Totals;
use crate::engine::local_search::variates::{exp2, log2};
use itertools::Itertools;

/// The first temperature, as a part of what a task's length of delay costs: for each task that has
/// such a cost, and at most. A makespan needs far less than the lateness of many jobs.
const HEAT_PER_SLOPE: f64 = 0.12;
const MOST_HEAT: f64 = 0.75;
/// The first and the last temperature, as parts of a step of cost.
const HOT_STEP: f64 = 0.6;
const COLD_STEP: f64 = 0.12;
/// The last temperature is at most this part of the first. Where only delays cost anything, the
/// order freezes early.
const COOLING: f64 = 0.05;
const COOLING_OF_DELAYS: f64 = 0.27;
/// What the mean load of a machine counts for, beside the mean end of a task.
const LOAD_WEIGHT: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// The length of a typical task.
    pub unit: f64,
    hot: f64,
    pub cold: f64,
    /// What a unit of overrun counts for.
    pub overrun: f64,
    /// Among schedules of one cost, those with less work and earlier ends have more room to get better.
    length: f64,
    end: f64,
}

impl Scale {
    /// `other_step` is a typical step of the costs that are no part of the shop.
    pub fn of(shop: &Shop, other_step: f64) -> Self {
        let greatest = |amount: fn(&Mode) -> f64| {
            mean(shop.task_ids().map(|task| shop.each_mode(task).map(amount).fold(0.0, f64::max)))
        };
        let (slopes, slope) = greatest(|mode| mode.tariff.as_ref().map_or(0.0, |it| it.steepest));
        let (jumps, jump) = greatest(|mode| mode.tariff.as_ref().map_or(0.0, |it| it.highest_step));
        let (_, choice) = greatest(|mode| if mode.is_absent { 0.0 } else { mode.cost });
        let (_, absence) = greatest(|mode| if mode.is_absent { mode.cost } else { 0.0 });
        let (_, changeover) = mean(shop.machines.iter().map(|machine| {
            let kinds = 0..machine.costs.kinds().min(32) as u32;
            mean(kinds.clone().cartesian_product(kinds).map(|(a, b)| machine.cost(a, b))).1
        }));
        let (unit, step) = (
            typical_length(shop),
            [jump, choice, changeover, other_step].into_iter().fold(0.0, f64::max),
        );
        let step = if step == 0.0 && slope == 0.0 { absence.max(1.0) } else { step };
        let delay = unit * slope * (HEAT_PER_SLOPE * slopes).min(MOST_HEAT);
        let hot = delay.max(HOT_STEP * step);
        let cold = if step > 0.0 {
            (hot * COOLING).min(COLD_STEP * step)
        } else {
            hot * COOLING_OF_DELAYS
        };
        let pull = if jumps > 0.0 || slope == 0.0 { cold / unit } else { slope };
        Self {
            unit,
            hot,
            cold,
            overrun: slope.max(4.0 * hot.max(step).max(absence) / unit),
            length: LOAD_WEIGHT * pull / shop.machines.len().max(1) as f64,
            end: pull / shop.tasks.len() as f64,
        }
    }

    pub fn temperature(&self, progress: f64) -> f64 {
        exp2(log2(self.hot) + progress.min(1.0) * (log2(self.cold) - log2(self.hot)))
    }

    /// How much an overrun counts for, in units of it. Even the least is a breach.
    pub fn breach(&self, totals: &Totals) -> f64 {
        if totals.overrun > 0.0 { totals.overrun + self.unit / 4.0 } else { 0.0 }
    }

    pub fn score(&self, totals: &Totals, strictness: f64) -> f64 {
        totals.cost
            + strictness * self.overrun * self.breach(totals)
            + self.length * totals.lengths
            + self.end * totals.ends
    }
}

/// The mean length of a task at its quickest, and at least 1.
fn typical_length(shop: &Shop) -> f64 {
    let length = |mode: &Mode| mode.demands.iter().map(|it| it.length).fold(mode.length, i64::max);
    let quickest = shop
        .task_ids()
        .filter_map(|task| shop.each_mode(task).map(length).filter(|&it| it > 0).min());
    mean(quickest.map(|length| length as f64)).1.max(1.0)
}

/// The number of the positive amounts, and their mean.
pub fn mean(amounts: impl Iterator<Item = f64>) -> (f64, f64) {
    let (count, total) = amounts
        .filter(|&it| it > 0.0)
        .fold((0.0, 0.0), |(count, total), it| (count + 1.0, total + it));
    (count, total / f64::max(count, 1.0))
}
