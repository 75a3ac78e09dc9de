//! The running total of the resting members of a sum.

use super::weight::Weight;
use crate::builtin::parts::members::{Member, Tally};
use crate::constraint::View;
use crate::saved::saved;
use crate::values::Bounds;

/// Up to this many open members are bounded by their domains, and more by their types.
const MAX_READ: usize = 16;

/// The data of a member, which has one atom.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Addend {
    pub weight: Weight,
    /// What any value of its type adds.
    pub bounds: Bounds,
    /// Whether what it adds can narrow while the bounds of its domain stay.
    pub reads_holes: bool,
    /// How many multiples of its variable were merged into it. They can leave only together.
    pub merged: usize,
}

impl Addend {
    pub fn magnitude(&self) -> u128 {
        self.bounds.low.unsigned_abs().max(self.bounds.high.unsigned_abs())
    }
}

#[derive(Clone, Debug)]
pub struct Totals {
    /// What the resting members add. It wraps only while one rests outside its type.
    resting: i128,
    /// What the open members add, by their types.
    unsettled: Bounds,
    open: Vec<u32>,
    /// The resting members that add more than their least. Only they can make the sum too high.
    pub raised: Vec<u32>,
    /// For a member in one of those lists, its position there.
    positions: Vec<u32>,
    pub magnitude: u128,
    pub reading_holes: usize,
}

impl Totals {
    pub fn new() -> Self {
        Self {
            resting: 0,
            unsettled: Bounds::one(0),
            open: Vec::new(),
            raised: Vec::new(),
            positions: Vec::new(),
            magnitude: 0,
            reading_holes: 0,
        }
    }

    /// What an open member counts for in [`range`](Self::range).
    #[inline]
    pub fn share(&self, member: &Member<Addend>, view: &impl View) -> Bounds {
        if self.open.len() > MAX_READ {
            member.data.bounds
        } else {
            member.data.weight.range(member.atoms[0].domain(view))
        }
    }

    /// What the sum can come to while the resting members stay.
    #[inline]
    pub fn range(&self, members: &[Member<Addend>], view: &impl View) -> Bounds {
        let resting = Bounds::one(self.resting);
        if self.open.len() > MAX_READ {
            return resting.add(self.unsettled);
        }
        let shares = self.open.iter().map(|&index| self.share(&members[index as usize], view));
        shares.fold(resting, Bounds::add)
    }
}

impl Tally<Addend> for Totals {
    #[inline]
    fn add(&mut self, members: &[Member<Addend>], index: usize) {
        let Member { data, resting, .. } = &members[index];
        self.magnitude += data.magnitude();
        self.reading_holes += usize::from(data.reads_holes);
        let list = if let Some(amount) = resting[0].map(|value| data.weight.of(value)) {
            self.resting = self.resting.wrapping_add(amount);
            if amount <= data.bounds.low {
                return;
            }
            &mut self.raised
        } else {
            self.unsettled = self.unsettled.add(data.bounds);
            &mut self.open
        };
        if self.positions.len() <= index {
            self.positions.resize(index + 1, 0);
        }
        self.positions[index] = list.len() as u32;
        list.push(index as u32);
    }

    #[inline]
    fn remove(&mut self, members: &[Member<Addend>], index: usize) {
        let Member { data, resting, .. } = &members[index];
        self.magnitude -= data.magnitude();
        self.reading_holes -= usize::from(data.reads_holes);
        let list = if let Some(amount) = resting[0].map(|value| data.weight.of(value)) {
            self.resting = self.resting.wrapping_sub(amount);
            if amount <= data.bounds.low {
                return;
            }
            &mut self.raised
        } else {
            self.unsettled = self.unsettled.without(data.bounds);
            &mut self.open
        };
        let position = self.positions[index];
        list.swap_remove(position as usize);
        if let Some(&moved) = list.get(position as usize) {
            self.positions[moved as usize] = position;
        }
    }
}

saved!(Addend { weight, bounds, reads_holes, merged });
