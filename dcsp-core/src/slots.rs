//! A table that reuses its slots and tells a stale or foreign key from a live one.

use crate::Error;
use std::sync::atomic::{AtomicU32, Ordering};

/// Identifies one solver among all that the process makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Owner(u32);

impl Owner {
    /// That of no solver.
    pub(crate) const NOBODY: Self = Self(u32::MAX);

    /// Takes the next id.
    pub fn unique() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// Names one item of a [`Slots`] table, and no later tenant of its slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    pub(crate) slot: u32,
    pub(crate) generation: u32,
    pub(crate) owner: Owner,
}

/// The generations from here on are those of forks. They come from one counter, so that a key
/// which one fork has issued names nothing in another.
const FORKED: u32 = 1 << 31;

/// A generational table.
///
/// Removal has two steps so that it can be rolled back: [`take`](Self::take) empties a slot but
/// reserves it, and then either [`put_back`](Self::put_back) or [`release`](Self::release) follows.
#[derive(Debug)]
pub struct Slots<T> {
    owner: Owner,
    items: Vec<Option<T>>,
    generations: Vec<u32>,
    free: Vec<u32>,
    len: usize,
    is_fork: bool,
}

impl<T> Slots<T> {
    /// An empty table whose keys belong to `owner`.
    pub fn new(owner: Owner) -> Self {
        let (items, generations, free) = Default::default();
        Self { owner, items, generations, free, len: 0, is_fork: false }
    }

    /// A table in which the keys so far name what `copy` makes of their items. Those that it gives
    /// nothing for, and those that are only reserved, are gone for good.
    pub fn fork(&self, mut copy: impl FnMut(Key, &T) -> Option<T>) -> Self {
        let copies =
            (0..).zip(&self.items).map(|(slot, item)| copy(self.key(slot), item.as_ref()?));
        let items: Vec<_> = copies.collect();
        let free: Vec<_> = (0..).zip(&items).filter(|it| it.1.is_none()).map(|it| it.0).collect();
        let (generations, len) = (self.generations.clone(), items.len() - free.len());
        Self { owner: self.owner, items, generations, free, len, is_fork: true }
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Stores `item` in a free slot.
    #[inline]
    pub fn insert(&mut self, item: T) -> Key {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.items.push(None);
            self.generations.push(0);
            (self.items.len() - 1) as u32
        });
        if self.is_fork {
            static NEXT: AtomicU32 = AtomicU32::new(0);
            self.generations[slot as usize] = FORKED | NEXT.fetch_add(1, Ordering::Relaxed);
        }
        let key = self.key(slot);
        self.put_back(key, item);
        key
    }

    /// The item of `key`.
    #[inline]
    pub fn get(&self, key: Key) -> Result<&T, Error> {
        self.items[self.current_slot(key)?].as_ref().ok_or(Error::StaleHandle)
    }

    /// Takes the item out and keeps its slot reserved.
    #[inline]
    pub fn take(&mut self, key: Key) -> Result<T, Error> {
        let slot = self.current_slot(key)?;
        let item = self.items[slot].take().ok_or(Error::StaleHandle)?;
        self.len -= 1;
        Ok(item)
    }

    /// Undoes [`take`](Self::take): `key` is valid again.
    #[inline]
    pub fn put_back(&mut self, key: Key, item: T) {
        self.items[key.slot as usize] = Some(item);
        self.len += 1;
    }

    /// Makes [`take`](Self::take) final: `key` is dead for good.
    #[inline]
    pub fn release(&mut self, key: Key) {
        // A slot whose generations are used up is retired, or an old key would revive.
        if self.is_fork || key.generation + 1 < FORKED {
            self.generations[key.slot as usize] = key.generation.wrapping_add(1);
            self.free.push(key.slot);
        }
    }

    /// All items, in the order of their slots.
    pub fn iter(&self) -> impl Iterator<Item = (Key, &T)> {
        (0..).zip(&self.items).filter_map(|(slot, item)| Some((self.key(slot), item.as_ref()?)))
    }

    #[inline]
    pub(crate) fn key(&self, slot: u32) -> Key {
        Key { slot, generation: self.generations[slot as usize], owner: self.owner }
    }

    #[inline]
    pub(crate) fn at(&self, slot: u32) -> &T {
        self.items[slot as usize].as_ref().expect("the slot is occupied")
    }

    #[inline]
    pub(crate) fn at_mut(&mut self, slot: u32) -> &mut T {
        self.items[slot as usize].as_mut().expect("the slot is occupied")
    }

    #[inline]
    fn current_slot(&self, key: Key) -> Result<usize, Error> {
        if key.owner != self.owner {
            Err(Error::ForeignHandle)
        } else if self.generations.get(key.slot as usize) != Some(&key.generation) {
            Err(Error::StaleHandle)
        } else {
            Ok(key.slot as usize)
        }
    }
}
