//! What each bin holds, and what it may hold.

use crate::builtin::parts::buckets::{Buckets, Key};
use crate::builtin::parts::members::{Member, Tally};
use crate::values::Value;
use rustc_hash::FxHashMap;

/// The atoms of an item name its bin, and its data is its size, which is not negative.
pub type Item = Member<i64>;

/// None is negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Capacities {
    Each(i64),
    /// For bins that one value names, ascending. Other bins hold any amount.
    Listed(Vec<(Value, i64)>),
}

impl Capacities {
    #[inline]
    pub fn of(&self, bin: &Key) -> Option<i64> {
        match self {
            Self::Each(capacity) => Some(*capacity),
            Self::Listed(listed) => {
                listed.binary_search_by_key(&bin.0[0], |bin| bin.0).ok().map(|at| listed[at].1)
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Loads {
    pub capacities: Capacities,
    pub contents: Buckets,
    /// Only bins that hold an item are here.
    loads: FxHashMap<Key, i128>,
    pub overfull: Vec<Key>,
}

impl Loads {
    pub fn new(capacities: Capacities) -> Self {
        let (contents, loads, overfull) = Default::default();
        Self { capacities, contents, loads, overfull }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Key, i128)> {
        self.loads.iter().map(|(bin, &load)| (bin, load))
    }

    #[inline]
    pub fn fits(&self, size: i64, bin: &Key) -> bool {
        let load = || self.loads.get(bin).copied().unwrap_or(0);
        self.capacities.of(bin).is_none_or(|capacity| load() <= (capacity - size).into())
    }

    pub fn insert(&mut self, bin: Key, index: usize, size: i64) {
        if self.fits(0, &bin) && !self.fits(size, &bin) {
            self.overfull.push(bin.clone());
        }
        *self.loads.entry(bin.clone()).or_default() += i128::from(size);
        self.contents.insert(bin, index);
    }

    /// The fewest items that overfill some bin, if one is overfull.
    pub fn too_many(&self, items: &[Item]) -> Option<Vec<usize>> {
        let bin = self.overfull.last()?;
        let mut inside: Vec<_> = self.contents.members(self.contents.get(bin)?).collect();
        inside.sort_unstable_by_key(|&index| (-items[index].data, index));
        let mut room = self.capacities.of(bin)?;
        let last = inside.iter().position(|&index| {
            room -= items[index].data;
            room < 0
        })?;
        inside.truncate(last + 1);
        Some(inside)
    }
}

impl Tally<i64> for Loads {
    fn add(&mut self, items: &[Item], index: usize) {
        if let Some(bin) = Key::resting(&items[index]) {
            self.insert(bin, index, items[index].data);
        }
    }

    fn remove(&mut self, items: &[Item], index: usize) {
        let Some(bin) = Key::resting(&items[index]) else { return };
        let was_overfull = !self.fits(0, &bin);
        if self.contents.take(&bin, index) == 0 {
            self.loads.remove(&bin);
        } else if let Some(load) = self.loads.get_mut(&bin) {
            *load -= i128::from(items[index].data);
        }
        if was_overfull && self.fits(0, &bin) {
            self.overfull.retain(|other| *other != bin);
        }
    }
}
