//! Which variables of the subproblem the tasks of a shop stand for.

use super::shop::model::{Shop, TIMES, TaskId};
use super::tour::Tour;
use super::walk::{Arrangement, Placement, Standing, Visitor};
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
    /// If the tasks are the nodes of a circuit. The settings then only say which variables a task has.
    pub tour: Option<Tour>,
}

pub type Setter<'a> = &'a mut dyn FnMut(u32, Value);

impl Layout {
    /// Hands out the variables of the tasks that `show` shows, or all those of a tour. Returns the work
    /// that the tasks do not account for.
    pub fn decode(
        &self,
        tasks: &dyn Arrangement,
        show: impl FnOnce(Visitor<'_>),
        set: Setter<'_>,
    ) -> u64 {
        if let Some(tour) = &self.tour {
            return tour.decode(tasks, set);
        }
        show(&mut |task, at| self.values(task, at).for_each(|(var, value)| set(var, value)));
        0
    }

    /// Where the tasks stand if the variables have these values.
    pub fn standings(&self, shop: &Shop, value: &dyn Fn(u32) -> Option<Value>) -> Vec<Standing> {
        match &self.tour {
            Some(tour) => tour.standings(shop, value),
            None => shop.task_ids().map(|task| self.standing(task, shop, value)).collect(),
        }
    }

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

    /// The variables that say when the tasks run, or in which order.
    pub fn times(&self) -> impl Iterator<Item = u32> {
        let successors = self.tour.iter().flat_map(|tour| &tour.successors);
        self.starts.iter().chain(successors).flatten().copied()
    }

    /// Whether a variable of `task` can have this value in `mode`.
    pub fn allows(&self, task: TaskId, mode: u32, (var, value): (u32, Value)) -> bool {
        match self.starts[task as usize] == Some(var) {
            true => self.is_absent[mode as usize] == (value == UNPLACED),
            false => self.settings.of(mode).contains(&(var, value)),
        }
    }

    fn standing(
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
