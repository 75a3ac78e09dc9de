//! What the searches on a shop and on a fleet have in common.

use super::shop::model::{Shop, TaskId};
use super::shop::schedule::Schedule;
use crate::engine::local_search::rounds::Mix;
use dcsp_core::{Rng, Value};
use std::fmt::Debug;

/// The limits on the factor by which a breach of a rule counts for more than at first.
const STRICTNESS: [f64; 2] = [0.25, 1e4];
/// A cold annealing only polishes.
pub const MOSTLY_ANNEALING: Mix = Mix { shares: [0.03; 2], retries: 0 };

/// How a task is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    pub mode: u32,
    pub start: i64,
    /// Its vehicle, where the mode leaves that open.
    pub vehicle: Value,
}

/// Where a task stands in a plan that is to be repaired, as far as that is known.
#[derive(Clone, Copy, Debug, Default)]
pub struct Standing {
    pub mode: Option<u32>,
    pub start: Option<i64>,
    pub vehicle: Option<Value>,
    /// Whether it keeps that start even if the shop knows no reason to.
    pub is_watched: bool,
    /// Whether it is new, or has left its place in the last plan.
    pub is_disturbed: bool,
}

/// What the rules outside the shop look at.
#[derive(Clone, Copy, Debug, Default)]
pub struct Watched {
    pub starts: bool,
    pub modes: bool,
    /// A typical step of their costs.
    pub step: f64,
}

pub type Visitor<'a> = &'a mut dyn FnMut(TaskId, Placement);

/// Where the tasks are, with a move that may be neither final nor taken back.
pub trait Arrangement {
    fn shop(&self) -> &Shop;

    /// Shows the tasks that have a place, those of a route in its order.
    fn each(&self, visit: Visitor<'_>);

    /// Shows the tasks that the open move may have changed.
    fn each_moved(&self, visit: Visitor<'_>);
}

/// Judges the rules and costs that are no part of the shop. A step of violation costs `fine`.
pub trait Judge {
    fn is_content(&self) -> bool;

    /// The most that a move is likely to gain there.
    fn stake(&self, fine: f64) -> f64;

    /// What the open move adds there, if that is less than `limit`. It is then final.
    fn accept(&mut self, open: &dyn Arrangement, limit: f64, fine: f64) -> Option<f64>;

    /// A task that has a part in what is broken or costly there.
    fn blame(&mut self, rng: &mut Rng) -> Option<TaskId>;

    /// Another task that could make up for what the open move's modes do there, and a mode for it.
    fn objection(&mut self, schedule: &Schedule, rng: &mut Rng) -> Option<(TaskId, Option<u32>)>;
}

/// What a search is after.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    AnyPlan,
    Descent,
    /// The cooling has come this far, from 0 to 1.
    Annealing(f64),
}

/// What a move is allowed, and what it is fined.
#[derive(Clone, Copy, Debug)]
pub struct Climate {
    pub temperature: f64,
    /// How many times as much as at first a breach counts for.
    pub strictness: f64,
    /// What a step of violation costs at first.
    pub first_fine: f64,
}

impl Climate {
    pub fn fine(&self) -> f64 {
        self.strictness * self.first_fine
    }

    /// Breaches get dearer while there are some.
    pub fn note(&mut self, is_feasible: bool) {
        let factor = if is_feasible { 0.998 } else { 1.002 };
        self.strictness = (self.strictness * factor).clamp(STRICTNESS[0], STRICTNESS[1]);
    }
}

/// An arrangement of tasks, and a way to change it.
pub trait Walk: Debug + Send {
    fn arrangement(&self) -> &dyn Arrangement;

    fn shop(&self) -> &Shop {
        self.arrangement().shop()
    }

    /// Keeps to the `standings` as far as it can.
    fn go_to(&mut self, standings: &[Standing]);

    /// Gets ready for steps beside a judge, and says how it likes its rounds.
    fn attune(&mut self, watched: Watched) -> Mix;

    fn set_phase(&mut self, phase: Phase, is_feasible: bool);

    fn climate(&self) -> Climate;

    /// Tries one move.
    fn step(&mut self, judge: &mut dyn Judge, rng: &mut Rng);

    /// Whether some tasks have yet to get their first turn.
    fn is_unfinished(&self) -> bool {
        false
    }

    /// `None` while it breaks a rule of the shop. No arrangement costs less than 0.
    fn cost(&self) -> Option<f64>;

    /// Shows the tasks that may have changed since it last did, or since it went anywhere.
    fn each_changed(&mut self, visit: Visitor<'_>);

    /// What it has done, and not yet paid for.
    fn work(&mut self) -> &mut u64;
}
