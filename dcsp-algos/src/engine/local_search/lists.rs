//! Containers over dense numbers.

use dcsp_core::Rng;
use std::ops::Range;

/// A list for each key, all in one allocation.
#[derive(Debug)]
pub struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: Vec::new(), items: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    /// Groups `entries` by their keys, which are less than `keys`.
    pub fn new(keys: usize, entries: &[(u32, T)]) -> Self {
        let mut starts = vec![0; keys + 1];
        entries.iter().for_each(|&(key, _)| starts[key as usize] += 1);
        (0..keys).for_each(|key| starts[key + 1] += starts[key]);
        let mut items: Vec<T> = entries.iter().map(|entry| entry.1).collect();
        for &(key, item) in entries.iter().rev() {
            starts[key as usize] -= 1;
            items[starts[key as usize] as usize] = item;
        }
        Self { starts, items }
    }

    #[inline]
    pub fn of(&self, key: u32) -> &[T] {
        &self.items[self.range(key)]
    }

    #[inline]
    fn range(&self, key: u32) -> Range<usize> {
        self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize
    }
}

/// A set that can be drawn from at random.
#[derive(Debug, Default)]
pub struct Pool {
    members: Vec<u32>,
    /// One more than where each number stands among the members, or 0.
    places: Vec<u32>,
}

impl Pool {
    /// An empty set of numbers less than `bound`.
    pub fn new(bound: usize) -> Self {
        Self { members: Vec::new(), places: vec![0; bound] }
    }

    #[inline]
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    #[inline]
    pub fn set(&mut self, number: u32, is_member: bool) {
        let place = self.places[number as usize] as usize;
        if is_member && place == 0 {
            self.members.push(number);
            self.places[number as usize] = self.members.len() as u32;
        } else if !is_member && place != 0 {
            self.members.swap_remove(place - 1);
            self.places[number as usize] = 0;
            if let Some(&moved) = self.members.get(place - 1) {
                self.places[moved as usize] = place as u32;
            }
        }
    }

    pub fn clear(&mut self) {
        self.members.drain(..).for_each(|number| self.places[number as usize] = 0);
    }
}

/// One of `items`, at random.
#[inline]
pub fn any<T: Copy>(items: &[T], rng: &mut Rng) -> Option<T> {
    items.get(rng.below(items.len())).copied()
}

/// The numbers below `count`, going round from a random one.
#[inline]
pub fn round(count: usize, rng: &mut Rng) -> impl Iterator<Item = usize> + use<> {
    let first = rng.below(count);
    (first..count).chain(0..first)
}
