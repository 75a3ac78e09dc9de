//! Moves of whole items.

use crate::Value;
use crate::global::{Draft, Move};

/// The moves for items that each have `width` operands.
pub fn of_width(width: usize) -> Vec<Box<dyn Move>> {
    let mut moves: Vec<Box<dyn Move>> = vec![Box::new(SwapItems { width })];
    moves.extend((width > 1).then(|| Box::new(Relocate { width }) as _));
    moves
}

/// Two items exchange their bins.
#[derive(Debug)]
struct SwapItems {
    width: usize,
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
