//! Resources that several tasks share, as the times at which each of their units is free again.

use super::model::{Demand, Mode};

/// The state of the pools is kept before each so many tasks of the order.
pub const STRIDE: usize = 8;

#[derive(Clone, Debug, Default)]
pub struct Pools {
    /// Where the units of each pool begin, and last where they all end.
    offsets: Vec<usize>,
    /// Ascending within each pool, each with the task that frees it.
    units: Vec<(i64, u32)>,
    snapshots: Vec<(i64, u32)>,
    /// The snapshots that the open move has changed, and what they were.
    trail: Vec<usize>,
    replaced: Vec<(i64, u32)>,
}

impl Pools {
    pub fn new(capacities: &[usize], tasks: usize, free: (i64, u32)) -> Self {
        let ends = capacities.iter().scan(0, |end, capacity| {
            *end += capacity;
            Some(*end)
        });
        let offsets: Vec<usize> = std::iter::once(0).chain(ends).collect();
        let units = vec![free; offsets[capacities.len()]];
        Self { snapshots: units.repeat(1 + tasks / STRIDE), offsets, units, ..Self::default() }
    }

    #[inline]
    pub fn exist(&self) -> bool {
        !self.units.is_empty()
    }

    /// When there are enough units for `mode`, and the task that frees the last of them.
    #[inline]
    pub fn ready(&self, mode: &Mode) -> Option<(i64, u32)> {
        let last = |demand: &Demand| {
            let (free, task) =
                self.units[self.offsets[demand.pool as usize] + demand.height as usize - 1];
            (free - demand.offset, task)
        };
        mode.demands.iter().map(last).max_by_key(|unit| unit.0)
    }

    /// Takes the units that were freed last before `start`, which leaves the earlier ones to others.
    #[inline]
    pub fn take(&mut self, task: u32, mode: &Mode, start: i64, pause: i64) {
        for &Demand { pool, height, offset, length } in &mode.demands {
            let start = start + offset;
            let units =
                &mut self.units[self.offsets[pool as usize]..self.offsets[pool as usize + 1]];
            let (height, end) = (height as usize, start + length + pause);
            let mut next =
                height + units[height..].iter().take_while(|unit| unit.0 <= start).count();
            while units.get(next).is_some_and(|unit| unit.0 < end) {
                units[next - height] = units[next];
                next += 1;
            }
            units[next - height..next].fill((end, task));
        }
    }

    /// Goes back to the last snapshot up to `position`, and returns where that is.
    #[inline]
    pub fn rewind(&mut self, position: usize) -> usize {
        let width = self.units.len();
        self.units.copy_from_slice(&self.snapshots[position / STRIDE * width..][..width]);
        position - position % STRIDE
    }

    /// Keeps the state at `position`, where a stride begins. Returns whether it was another before.
    #[inline]
    pub fn keep(&mut self, position: usize) -> bool {
        let width = self.units.len();
        let snapshot = &mut self.snapshots[position / STRIDE * width..][..width];
        let differs = *snapshot != *self.units;
        if differs {
            self.trail.push(position / STRIDE * width);
            self.replaced.extend_from_slice(snapshot);
            snapshot.copy_from_slice(&self.units);
        }
        differs
    }

    pub fn undo(&mut self) {
        while let Some(first) = self.trail.pop() {
            let rest = self.replaced.len() - self.units.len();
            self.snapshots[first..][..self.units.len()].copy_from_slice(&self.replaced[rest..]);
            self.replaced.truncate(rest);
        }
    }

    pub fn commit(&mut self) {
        self.trail.clear();
        self.replaced.clear();
    }

    pub fn width(&self) -> usize {
        self.units.len()
    }
}
