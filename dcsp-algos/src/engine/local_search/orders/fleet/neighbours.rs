//! The visits near each one. A list is made when it is first asked for.

use super::model::Fleet;
use crate::engine::local_search::orders::shop::model::TaskId;
use itertools::Itertools;

const NEAREST: usize = 100;

#[derive(Debug)]
pub struct Neighbours {
    places: Vec<u32>,
    lists: Vec<Box<[TaskId]>>,
}

impl Neighbours {
    pub fn new(fleet: &Fleet) -> Self {
        let places = fleet.shop.task_ids().map(|task| fleet.place(task)).collect_vec();
        Self { lists: vec![Box::default(); places.len()], places }
    }

    /// The task itself, and then others, the nearest first.
    #[inline]
    pub fn of(&mut self, task: TaskId, fleet: &Fleet, work: &mut u64) -> &[TaskId] {
        if self.lists[task as usize].is_empty() {
            *work += self.places.len() as u64 / 3 + NEAREST as u64;
            self.lists[task as usize] = self.list(task, fleet);
        }
        &self.lists[task as usize]
    }

    /// Ties are scattered, so that visits at one place do not all have the same few.
    #[cold]
    fn list(&self, task: TaskId, fleet: &Fleet) -> Box<[TaskId]> {
        let from = self.places[task as usize] as usize;
        let key = |(other, &to): (TaskId, &u32)| {
            let distance = if other == task { -1 } else { fleet.costs.between(from, to as usize) };
            (distance, (other ^ task).wrapping_mul(0x9e37_79b9), other)
        };
        let mut keys = (0..).zip(&self.places).map(key).collect_vec();
        if keys.len() > NEAREST {
            keys.select_nth_unstable(NEAREST);
            keys.truncate(NEAREST);
        }
        keys.sort_unstable();
        keys.into_iter().map(|key| key.2).collect()
    }
}
