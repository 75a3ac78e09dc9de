//! Finds a window of time whose tasks have more area than fits there.

use crate::expression::{Bounds, product};
use crate::values::common_divisor;

/// Of more tasks than this, only some begin a window.
const MAX_WINDOWS: usize = 256;

/// What a task is sure to take.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    pub task: usize,
    /// From the earliest start to the latest end, for the least length.
    pub window: Bounds,
    pub length: i128,
    pub height: i128,
}

#[derive(Clone, Debug, Default)]
pub struct Overload {
    /// By their ends.
    needs: Vec<Need>,
    starts: Vec<i128>,
}

impl Overload {
    /// Takes in the tasks, and returns the steps that a search among them may take.
    pub fn read(&mut self, needs: impl Iterator<Item = Need>) -> u64 {
        self.needs.clear();
        self.needs.extend(needs.filter(|need| need.length > 0 && need.height > 0));
        self.needs.sort_unstable_by_key(|need| need.window.high);
        let starts = self.needs.iter().map(|need| need.window.low);
        self.starts.clear();
        self.starts.extend(starts.clone().step_by(1 + self.needs.len() / MAX_WINDOWS));
        self.starts.extend(starts.min());
        self.starts.sort_unstable_by_key(|&start| -start);
        self.starts.dedup();
        ((12 + self.starts.len()) * self.needs.len()) as u64
    }

    /// An overloaded window. Lengths with a common divisor can be packed on its grid, and so can
    /// heights, which wastes what is left over. `ON_GRID` allows for that, and is slower.
    pub fn find<const ON_GRID: bool>(&self, capacity: i128) -> Option<Bounds> {
        self.starts.iter().find_map(|&from| {
            let (mut area, mut grid) = (0_i128, [0, 0]);
            let last = self.needs.iter().filter(|need| need.window.low >= from).find(|need| {
                area = area.saturating_add(product(need.length, need.height));
                let mut room = [need.window.high - from, capacity.max(0)];
                if ON_GRID {
                    grid = [[grid[0], need.length], [grid[1], need.height]].map(common_divisor);
                    room = [0, 1].map(|side| room[side] - room[side] % grid[side]);
                }
                area > product(room[0], room[1])
            });
            Some(Bounds::new(from, last?.window.high))
        })
    }

    pub fn within(&self, window: Bounds) -> impl Iterator<Item = &Need> {
        self.needs.iter().filter(move |need| window.covers(need.window))
    }
}
