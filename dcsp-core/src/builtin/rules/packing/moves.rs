//! Moves of whole items.

use crate::Value;
use crate::expression::Bins;
use crate::global::{Draft, Move};
use itertools::Itertools;

/// Fewer items are put in any order by swaps.
const FEW_ITEMS: usize = 8;

pub fn of(bins: &Bins) -> Vec<Box<dyn Move>> {
    let width = bins.width;
    let mut moves: Vec<Box<dyn Move>> = vec![Box::new(SwapItems { width })];
    if width > 1 {
        moves.push(Box::new(Relocate { width }));
    } else if bins.capacity == 1 && bins.sizes.len() >= FEW_ITEMS {
        moves.extend([false, true].map(|are_places| Box::new(Reorder { are_places }) as _));
    }
    moves
}

/// Two items exchange their bins.
#[derive(Debug)]
pub struct SwapItems {
    pub width: usize,
}

impl Move for SwapItems {
    fn name(&self) -> &'static str {
        "swap items"
    }

    fn apply(&mut self, operand: usize, value: Value, draft: &mut dyn Draft) -> Option<()> {
        let (width, count) = (self.width, draft.operands().len() / self.width);
        let (item, own_axis) = (operand / width, operand % width);
        let mut others = draft.rng().round(count).zip(1..);
        let (is_aimed, operands) = (draft.is_aimed(), draft.operands());
        let other =
            others.find(|(other, _)| !is_aimed || operands[other * width + own_axis] == value);
        draft.spend(other.map_or(count as u64, |(_, scanned)| scanned) / 6);
        let is_whole = !draft.rng().one_in(4);
        for axis in (0..width).filter(|&axis| is_whole || axis == own_axis) {
            draft.swap(item * width + axis, other?.0 * width + axis);
        }
        Some(())
    }
}

/// An item changes on one axis, and finds its best place on the others.
#[derive(Debug)]
struct Relocate {
    width: usize,
}

impl Move for Relocate {
    fn name(&self) -> &'static str {
        "relocate an item"
    }

    fn apply(&mut self, operand: usize, value: Value, draft: &mut dyn Draft) -> Option<()> {
        draft.set(operand, value)?;
        let own = (operand - operand % self.width..).take(self.width);
        own.filter(|&other| other != operand).for_each(|other| _ = draft.improve(other));
        Some(())
    }
}

/// Values that all differ often stand for an order. A stretch of that is reversed, or a few go from one end of it to the other.
#[derive(Debug)]
struct Reorder {
    /// Whether each value is the place of its operand in the order. Else the operands are the places.
    are_places: bool,
}

impl Move for Reorder {
    fn name(&self) -> &'static str {
        if self.are_places { "reorder places" } else { "reorder items" }
    }

    fn apply(&mut self, operand: usize, _: Value, draft: &mut dyn Draft) -> Option<()> {
        let (count, operands) = (draft.operands().len(), draft.operands());
        let mut order = (0..count).collect_vec();
        if self.are_places {
            order.sort_unstable_by_key(|&it| operands[it]);
        }
        draft.spend(count as u64 / 2);
        let rng = draft.rng();
        if rng.one_in(2) {
            order.reverse();
        }
        // Short stretches are as likely as long ones in all.
        let reach = count >> rng.below(count.ilog2() as usize - 1);
        let (length, few) = (3 + rng.below(reach), rng.below(4));
        let stretch = order.into_iter().skip_while(|&it| it != operand).take(length).collect_vec();
        let mut values = stretch.iter().map(|&it| draft.operands()[it]).collect_vec();
        match few % stretch.len() {
            0 => values.reverse(),
            few if self.are_places => values.rotate_right(few),
            few => values.rotate_left(few),
        }
        stretch.into_iter().zip(values).try_for_each(|(operand, value)| draft.set(operand, value))
    }
}
