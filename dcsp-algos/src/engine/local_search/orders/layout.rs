//! Which variables of the subproblem the tasks of a shop stand for.

use super::shop::model::{Shop, TIMES, TaskId};
use super::walk::{Placement, Standing};
use crate::adjacency::Lists;
use dcsp_core::{UNPLACED, Value};

#[derive(Debug)]
pub struct Layout {
    /// For each task that is not made up.
    pub starts: Vec<Option<u32>>,
    /// For each task, the choice that its modes leave open. They only say whether it is placed.
    pub vehicles: Vec<Option<u32>>,
    /// For each mode, its choices and their values, and whether the start is unplaced.
    pub settings: Lists<(u32, Value)>,
    pub is_absent: Vec<bool>,
    /// The variables that keep one value throughout, and those that are nothing to any task.
    pub fixed: Vec<(u32, Value)>,
    pub others: Vec<u32>,
}

impl Layout {
    /// The variables of a task, with their values if it is placed so.
    #[inline]
    pub fn values(&self, task: TaskId, at: Placement) -> impl Iterator<Item = (u32, Value)> {
        let start = if self.is_absent[at.mode as usize] { UNPLACED } else { at.start };
        let settings = self.settings.of(at.mode).iter().map(move |&(var, value)| {
            (var, if self.is_open(task, (var, value)) { at.vehicle } else { value })
        });
        settings.chain(self.starts[task as usize].map(|var| (var, start)))
    }

    pub fn variables(&self, task: TaskId, shop: &Shop) -> impl Iterator<Item = u32> {
        let any = Placement { mode: shop.modes_of(task).start, start: 0, vehicle: 0 };
        self.values(task, any).map(|(var, _)| var)
    }

    /// Whether a variable of `task` can have this value in `mode`.
    pub fn allows(&self, task: TaskId, mode: u32, (var, value): (u32, Value)) -> bool {
        match self.starts[task as usize] == Some(var) {
            true => self.is_absent[mode as usize] == (value == UNPLACED),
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
        let is_met = |&(var, setting): &(u32, Value)| match self.is_open(task, (var, setting)) {
            true => value(var).is_some_and(|it| it != UNPLACED),
            false => value(var) == Some(setting),
        };
        let fits = |&mode: &u32| {
            self.is_absent[mode as usize] == (start == Some(UNPLACED))
                && self.settings.of(mode).iter().all(is_met)
        };
        let is_known = start.is_some() || shop.each_mode(task).all(|mode| !mode.is_absent);
        let only = shop
            .each_mode(task)
            .map(|mode| mode.starts.live().fixed())
            .reduce(|a, b| a.filter(|_| a == b))
            .flatten();
        Standing {
            mode: shop.modes_of(task).find(fits).filter(|_| is_known),
            start: only.or(start.filter(|&start| TIMES.contains(start))),
            vehicle: self.vehicles[task as usize].and_then(&value),
            ..Standing::default()
        }
    }

    #[inline]
    fn is_open(&self, task: TaskId, (var, setting): (u32, Value)) -> bool {
        self.vehicles[task as usize] == Some(var) && setting != UNPLACED
    }
}
