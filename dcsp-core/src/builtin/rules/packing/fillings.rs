//! What the items whose bins are known put into each.

use crate::Value;
use crate::expression::Bins;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

impl Bins {
    /// The bin of an item, if all of its operands are known.
    pub(crate) fn key(&self, item: usize, operand: impl Fn(usize) -> Option<i128>) -> Option<Key> {
        let clamped = |number: i128| number.clamp(Value::MIN.into(), Value::MAX.into()) as Value;
        (item * self.width..).take(self.width).map(|at| operand(at).map(clamped)).collect()
    }

    /// What the items whose operands are known put into each bin.
    pub(crate) fn loads(&self, operand: impl Fn(usize) -> Option<i128>) -> Fillings<'_> {
        let mut loads = FxHashMap::default();
        for (item, &size) in self.sizes.iter().enumerate() {
            if let Some(key) = self.key(item, &operand) {
                *loads.entry(key).or_default() += i128::from(size);
            }
        }
        Fillings { bins: self, loads }
    }
}

type Key = SmallVec<[Value; 2]>;

pub struct Fillings<'a> {
    bins: &'a Bins,
    loads: FxHashMap<Key, i128>,
}

impl Fillings<'_> {
    /// What is left in a bin that has a limit. It is negative if the bin is overfull.
    pub fn room(&self, key: &[Value]) -> Option<i128> {
        Some(i128::from(self.bins.capacity_of(key)?) - self.loads.get(key).unwrap_or(&0))
    }

    /// The room in each bin that has a limit and an item, in no particular order.
    pub fn rooms(&self) -> impl Iterator<Item = (&[Value], i128)> {
        self.loads.keys().filter_map(|key| Some((&**key, self.room(key)?)))
    }

    pub fn excess(&self) -> i128 {
        self.rooms().map(|(_, room)| (-room).max(0)).sum()
    }
}
