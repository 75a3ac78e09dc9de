//! Tables by slot, and sets of slots that are cleared at the cost of their members.

use std::collections::VecDeque;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

/// One `T` for each slot of kind `S`.
#[derive(Clone, Debug)]
pub struct Column<S, T> {
    items: Vec<T>,
    indexed_by: PhantomData<S>,
}

impl<S, T> Default for Column<S, T> {
    fn default() -> Self {
        Self { items: Vec::new(), indexed_by: PhantomData }
    }
}

impl<S: Into<usize>, T: Default> Column<S, T> {
    #[inline]
    pub fn get(&self, slot: S) -> Option<&T> {
        self.items.get(slot.into())
    }

    /// The item of `slot`, after growing to hold it.
    #[inline]
    pub fn reach(&mut self, slot: S) -> &mut T {
        let index = slot.into();
        if index >= self.items.len() {
            self.grow(index);
        }
        &mut self.items[index]
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.items.iter_mut()
    }

    #[cold]
    fn grow(&mut self, index: usize) {
        self.items.resize_with(index + 1, T::default);
    }
}

impl<S: Into<usize>, T> Index<S> for Column<S, T> {
    type Output = T;

    #[inline]
    fn index(&self, slot: S) -> &T {
        &self.items[slot.into()]
    }
}

impl<S: Into<usize>, T> IndexMut<S> for Column<S, T> {
    #[inline]
    fn index_mut(&mut self, slot: S) -> &mut T {
        &mut self.items[slot.into()]
    }
}

/// A map from slots, in an order that depends only on the calls made.
#[derive(Clone, Debug)]
pub struct SparseMap<S, T> {
    entries: Vec<(S, T)>,
    /// Once it is indexed, one more than each slot's position in `entries`, or 0.
    positions: Column<S, u32>,
    is_indexed: bool,
}

/// So few entries are searched one by one. In a large problem, each index is a cache miss.
const MAX_UNINDEXED: usize = 4;

pub type SparseSet<S> = SparseMap<S, ()>;

impl<S, T> Default for SparseMap<S, T> {
    fn default() -> Self {
        Self { entries: Vec::new(), positions: Column::default(), is_indexed: false }
    }
}

impl<S: Copy + Into<usize>, T> SparseMap<S, T> {
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    #[inline]
    pub fn entries(&self) -> &[(S, T)] {
        &self.entries
    }

    #[inline]
    pub fn keys(&self) -> impl Iterator<Item = S> {
        self.entries.iter().map(|&(slot, _)| slot)
    }

    /// The key at `position`, for loops that change other state on the way.
    #[inline]
    pub fn key(&self, position: usize) -> S {
        self.entries[position].0
    }

    #[inline]
    pub fn get(&self, slot: S) -> Option<&T> {
        Some(&self.entries[self.position(slot)?].1)
    }

    #[inline]
    pub fn get_mut(&mut self, slot: S) -> Option<&mut T> {
        self.position(slot).map(|position| &mut self.entries[position].1)
    }

    #[inline]
    pub fn contains(&self, slot: S) -> bool {
        self.position(slot).is_some()
    }

    /// The item of `slot`, which is `item` if there was none.
    #[inline]
    pub fn or_insert(&mut self, slot: S, item: T) -> &mut T {
        let position = self.position(slot).unwrap_or_else(|| {
            self.entries.push((slot, item));
            if self.is_indexed {
                *self.positions.reach(slot) = self.entries.len() as u32;
            } else if self.entries.len() > MAX_UNINDEXED {
                self.index();
            }
            self.entries.len() - 1
        });
        &mut self.entries[position].1
    }

    #[inline]
    pub fn remove(&mut self, slot: S) {
        let Some(position) = self.position(slot) else { return };
        let last = self.entries.len() - 1;
        if self.is_indexed {
            self.positions[self.entries[last].0] = position as u32 + 1;
        }
        self.entries.swap(position, last);
        self.pop();
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(S, T)> {
        let entry = self.entries.pop()?;
        if self.is_indexed {
            self.positions[entry.0] = 0;
            self.is_indexed = !self.entries.is_empty();
        }
        Some(entry)
    }

    #[inline]
    pub fn clear(&mut self) {
        if std::mem::take(&mut self.is_indexed) {
            self.entries.iter().for_each(|&(slot, _)| self.positions[slot] = 0);
        }
        self.entries.clear();
    }

    #[inline]
    pub fn position(&self, slot: S) -> Option<usize> {
        if self.is_indexed {
            (*self.positions.get(slot)? as usize).checked_sub(1)
        } else {
            self.keys().position(|key| key.into() == slot.into())
        }
    }

    #[inline(never)]
    fn index(&mut self) {
        self.is_indexed = true;
        for (position, &(slot, _)) in (1..).zip(&self.entries) {
            *self.positions.reach(slot) = position;
        }
    }
}

impl<S: Copy + Into<usize>> SparseSet<S> {
    #[inline]
    pub fn insert(&mut self, slot: S) {
        self.or_insert(slot, ());
    }

    #[inline]
    pub fn set(&mut self, slot: S, member: bool) {
        if member { self.insert(slot) } else { self.remove(slot) }
    }
}

/// A first-in, first-out queue in which a slot waits at most once.
#[derive(Debug, Default)]
pub struct SparseQueue<S> {
    waiting: VecDeque<S>,
    is_waiting: Column<S, bool>,
}

impl<S: Copy + Into<usize>> SparseQueue<S> {
    #[inline]
    pub fn push(&mut self, slot: S) {
        if !std::mem::replace(self.is_waiting.reach(slot), true) {
            self.waiting.push_back(slot);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<S> {
        self.waiting.pop_front().inspect(|&slot| self.is_waiting[slot] = false)
    }

    #[inline]
    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }
}
