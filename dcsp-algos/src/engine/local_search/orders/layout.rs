//! Which variables of the subproblem the tasks of a shop stand for.

use super::shop::dispatch::Standing;
use super::shop::model::{Shop, TIMES, TaskId};
use super::shop::schedule::Schedule;
use crate::adjacency::Lists;
use dcsp_core::{UNPLACED, Value};

#[derive(Debug)]
pub struct Layout {
    /// For each task that is not made up.
    pub starts: Vec<Option<u32>>,
    /// For each mode, its choices and their values.
    settings: Lists<(u32, Value)>,
    /// The variables that keep one value throughout, and those that are nothing to any task.
    pub fixed: Vec<(u32, Value)>,
    pub others: Vec<u32>,
}

impl Layout {
    pub fn new(
        starts: Vec<Option<u32>>,
        modes: usize,
        settings: &[(u32, (u32, Value))],
        fixed: Vec<(u32, Value)>,
        others: Vec<u32>,
    ) -> Self {
        Self { starts, settings: Lists::new(modes, settings), fixed, others }
    }

    /// The variables of a task, with their values in `schedule`.
    #[inline]
    pub fn values(&self, task: TaskId, schedule: &Schedule) -> impl Iterator<Item = (u32, Value)> {
        let start = if schedule.mode(task).is_absent { UNPLACED } else { schedule.start(task) };
        let settings = self.settings.of(schedule.choices[task as usize].mode).iter().copied();
        settings.chain(self.starts[task as usize].map(|var| (var, start)))
    }

    /// Whether a variable of `task` can have this value in `mode`.
    pub fn allows(&self, task: TaskId, mode: u32, shop: &Shop, (var, value): (u32, Value)) -> bool {
        match self.starts[task as usize] == Some(var) {
            true => shop.modes[mode as usize].is_absent == (value == UNPLACED),
            false => self.settings.of(mode).contains(&(var, value)),
        }
    }

    /// Where a task stands if the variables have these values.
    pub fn standing(
        &self,
        task: TaskId,
        shop: &Shop,
        value: impl Fn(u32) -> Option<Value>,
    ) -> Standing {
        let start = self.starts[task as usize].and_then(&value);
        let fits = |&mode: &u32| {
            shop.modes[mode as usize].is_absent == (start == Some(UNPLACED))
                && self.settings.of(mode).iter().all(|&(var, setting)| value(var) == Some(setting))
        };
        let is_known = start.is_some() || shop.each_mode(task).all(|mode| !mode.is_absent);
        let only = shop
            .each_mode(task)
            .map(|mode| mode.starts.live().fixed())
            .reduce(|a, b| a.filter(|_| a == b))
            .flatten();
        let start = only.or(start.filter(|&start| TIMES.contains(start)));
        Standing {
            mode: shop.modes_of(task).find(fits).filter(|_| is_known),
            start,
            is_watched: false,
        }
    }
}
