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

#[cfg(test)]
mod tests {
    use super::{Draft, Itertools, Move, Reorder, Value};
    use crate::Rng;
    use crate::global::Sealed;

    struct List(Vec<Value>, Rng);

    impl Sealed for List {}

    impl Draft for List {
        fn operands(&self) -> &[Value] {
            &self.0
        }
        fn is_aimed(&self) -> bool {
            false
        }
        fn set(&mut self, operand: usize, value: Value) -> Option<()> {
            self.0[operand] = value;
            Some(())
        }
        fn swap(&mut self, _: usize, _: usize) -> Option<()> {
            None
        }
        fn improve(&mut self, _: usize) -> Option<()> {
            None
        }
        fn rng(&mut self) -> &mut Rng {
            &mut self.1
        }
        fn spend(&mut self, _: u64) {}
    }

    #[test]
    fn a_reordering_keeps_all_but_three_pairs_of_neighbours() {
        let mut changed = 0;
        for (seed, are_places) in (0..300).cartesian_product([false, true]) {
            let (mut before, mut rng) = ((0..12).collect_vec(), Rng::new(seed));
            rng.shuffle(&mut before);
            let mut list = List(before.clone(), rng);
            Reorder { are_places }.apply(seed as usize % 12, 0, &mut list).unwrap();
            assert!(list.0.iter().copied().sorted().eq(0..12));
            let neighbours = |values: &[Value]| {
                let by_place = (0..12).sorted_by_key(|&it| values[it as usize]).collect_vec();
                let order = if are_places { &by_place } else { values };
                order.windows(2).map(|it| (it[0].min(it[1]), it[0].max(it[1]))).collect_vec()
            };
            let (old, new) = (neighbours(&before), neighbours(&list.0));
            assert!(old.iter().filter(|it| !new.contains(it)).count() <= 3, "seed {seed}");
            changed += usize::from(old != new);
        }
        assert!(changed > 400);
    }
}
