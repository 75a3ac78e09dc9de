//! A visit on a route, or one of its ends.

use crate::engine::local_search::orders::shop::model::{NEVER, NONE, TaskId};
use dcsp_core::values::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stop {
    /// [`NONE`] at either end of a route.
    pub task: TaskId,
    pub mode: u32,
    /// Its place for the times, and for the costs.
    pub places: [u32; 2],
    /// Whether it starts as soon as it can within its window, and no start costs more than another.
    pub is_plain: bool,
    pub length: i64,
    pub window: Span,
    /// It waits until then, as far as the stops after it allow.
    pub release: i64,
    /// What its mode and its vehicle cost.
    pub fee: f64,
    /// The time and the cost of the leg that leads to it.
    pub drive: i64,
    pub leg: i64,
    /// By the windows alone, its earliest end and its latest start.
    pub ready: i64,
    pub latest: i64,
    pub start: i64,
}

impl Stop {
    /// One that is no task.
    pub fn at(places: [u32; 2], window: Span) -> Self {
        Self {
            task: NONE,
            mode: NONE,
            places,
            is_plain: true,
            length: 0,
            window,
            release: NEVER,
            fee: 0.0,
            drive: 0,
            leg: 0,
            ready: window.low,
            latest: window.high,
            start: window.low,
        }
    }

    pub fn released_at(self, release: i64) -> Self {
        Self { release, is_plain: self.is_plain && release == NEVER, ..self }
    }
}
