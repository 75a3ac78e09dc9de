//! A task's place in the order of its resource.

use crate::Value;
use crate::builtin::parts::task::Interval;
use crate::global::{Changeovers, ResourceShift};
use crate::saved::saved;

/// What one pair counts for at most, so that sums fit 64 bits.
pub const MAX_SHORTFALL: i64 = 1 << 40;
/// In place of a task: the time before a shift or after it, which lasts as good as for ever.
pub const OFF_SHIFT: usize = usize::MAX;
const FOR_EVER: i128 = 1 << 80;

/// Slots compare by resource, then by start, end and kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot {
    pub at: Interval,
    pub kind: usize,
    pub task: usize,
}

impl Slot {
    /// That of a resource, a start, a length and a kind, if the task takes part.
    #[inline]
    pub fn of_operands([resource, start, length, kind]: [i128; 4], task: usize) -> Option<Self> {
        let kind = kind.try_into().unwrap_or(usize::MAX);
        Interval::new([resource, start, length]).map(|at| Self { at, kind, task })
    }

    /// Those of all tasks among the operands of a sequence, in order.
    pub fn sorted(operands: &[i128]) -> Vec<Self> {
        let tasks = operands.as_chunks().0.iter().zip(0..);
        let mut slots = Vec::from_iter(tasks.filter_map(|(&it, task)| Self::of_operands(it, task)));
        Self::sort(&mut slots);
        slots
    }

    /// Slots are large, so it sorts small keys in their place.
    pub fn sort(slots: &mut Vec<Self>) {
        let key =
            |(at, slot): (usize, &Self)| (slot.at.resource, slot.at.start as Value, at as u32);
        let mut keys = Vec::from_iter(slots.iter().enumerate().map(key));
        keys.sort_unstable_by_key(|&(resource, start, _)| (resource, start));
        *slots = keys.into_iter().map(|(.., at)| slots[at as usize]).collect();
        // Only those that start together are still out of order.
        slots
            .chunk_by_mut(|a, b| (a.at.resource, a.at.start) == (b.at.resource, b.at.start))
            .for_each(<[_]>::sort_unstable);
    }

    /// Those before and after the shift of a resource, as far as it has one.
    pub fn off_shift(resource: Value, shift: ResourceShift) -> [Option<Self>; 2] {
        let slot = |start, end, kind| Self {
            at: Interval { resource, start, end },
            kind,
            task: OFF_SHIFT,
        };
        [
            shift.start.map(|it| slot(-FOR_EVER, it.time.into(), it.kind)),
            shift.end.map(|it| slot(it.time.into(), FOR_EVER, it.kind)),
        ]
    }

    /// The time from its end until `next` starts.
    #[inline]
    pub fn room_before(&self, next: &Self) -> i128 {
        next.at.start - self.at.end
    }
}

/// What is added up over neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// By how much the second starts too early.
    Shortfall,
    /// The amount between their kinds, and the charges of the resources.
    Cost,
}

impl Measure {
    /// What lies between two slots that follow each other, if each `gap` is so long. Across resources,
    /// the first ends its shift and the second starts its own, which is then no longer idle.
    #[inline]
    pub fn across(
        self,
        [first, second]: [Option<&Slot>; 2],
        changeovers: &Changeovers,
        gap: impl Fn(usize, usize) -> i64,
    ) -> i128 {
        let between = |a: &Slot, b: &Slot| match (self, i128::from(gap(a.kind, b.kind))) {
            (Self::Shortfall, gap) => (gap - a.room_before(b)).clamp(0, MAX_SHORTFALL.into()),
            (Self::Cost, gap) => gap,
        };
        if let Some((a, b)) = first.zip(second).filter(|(a, b)| a.at.resource == b.at.resource) {
            return between(a, b);
        }
        let ending = first.and_then(|last| {
            let resource = last.at.resource;
            Some(between(last, &Slot::off_shift(resource, changeovers.shift(resource))[1]?))
        });
        let starting = second.map(|first| {
            let shift = changeovers.shift(first.at.resource);
            let charge = if self == Self::Cost { shift.price - shift.idle_cost } else { 0 };
            let before = Slot::off_shift(first.at.resource, shift)[0];
            before.map_or(0, |before| between(&before, first)) + i128::from(charge)
        });
        ending.unwrap_or(0) + starting.unwrap_or(0)
    }

    /// What it comes to without any task.
    pub fn when_idle(self, changeovers: &Changeovers) -> i128 {
        let shifts = changeovers.shifts().filter(|_| self == Self::Cost);
        shifts.map(|(_, shift)| i128::from(shift.idle_cost)).sum()
    }

    /// The most that so many tasks can come to.
    pub fn most(self, tasks: usize, changeovers: &Changeovers) -> i128 {
        let legs = (tasks + changeovers.shifts().count().min(tasks) * 2).saturating_sub(1) as i128;
        let charges = changeovers.shifts().map(|(_, it)| i128::from(it.price.max(it.idle_cost)));
        match self {
            Self::Shortfall => legs * i128::from(MAX_SHORTFALL),
            Self::Cost => legs * i128::from(changeovers.largest()) + charges.sum::<i128>(),
        }
    }
}

saved!(
    enum Measure {
        Shortfall = "shortfall",
        Cost = "cost",
    }
);
