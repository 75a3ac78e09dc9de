//! Many short lists that grow, in one allocation.

use std::ops::Range;

const FIRST_CAPACITY: u32 = 4;

#[derive(Clone, Copy, Debug, Default)]
struct Extent {
    start: u32,
    len: u32,
    capacity: u32,
}

/// A list that is full moves to the end with twice the room, so at most half is ever wasted.
#[derive(Debug)]
pub struct Jagged<T> {
    extents: Vec<Extent>,
    items: Vec<T>,
}

impl<T> Default for Jagged<T> {
    fn default() -> Self {
        Self { extents: Vec::new(), items: Vec::new() }
    }
}

impl<T: Copy> Jagged<T> {
    pub fn lists(&self) -> usize {
        self.extents.len()
    }

    pub fn add_lists(&mut self, count: usize) {
        self.extents.resize(self.lists() + count, Extent::default());
    }

    #[inline]
    pub fn list(&self, list: usize) -> &[T] {
        &self.items[self.positions(list)]
    }

    /// Where the items of a list lie, until it next grows.
    #[inline]
    pub fn positions(&self, list: usize) -> Range<usize> {
        let Extent { start, len, .. } = self.extents[list];
        start as usize..start as usize + len as usize
    }

    #[inline]
    pub fn at(&mut self, position: usize) -> &mut T {
        &mut self.items[position]
    }

    #[inline]
    pub fn push(&mut self, list: usize, item: T) {
        if self.extents[list].len == self.extents[list].capacity {
            self.grow(list, item);
        }
        let Extent { start, len, .. } = &mut self.extents[list];
        self.items[(*start + *len) as usize] = item;
        *len += 1;
    }

    /// Puts the last item of `list` in place of the one at `position`.
    #[inline]
    pub fn swap_remove(&mut self, list: usize, position: usize) {
        let Extent { start, len, .. } = &mut self.extents[list];
        *len -= 1;
        self.items[position] = self.items[(*start + *len) as usize];
    }

    /// Also closes the gaps between the lists.
    pub fn retain(&mut self, keep: impl Fn(&T) -> bool) {
        let mut kept = Vec::with_capacity(self.items.len() / 2);
        for list in 0..self.lists() {
            let start = kept.len() as u32;
            kept.extend(self.list(list).iter().copied().filter(&keep));
            let len = kept.len() as u32 - start;
            self.extents[list] = Extent { start, len, capacity: len };
        }
        self.items = kept;
    }

    fn grow(&mut self, list: usize, filler: T) {
        let (old, start) = (self.positions(list), self.items.len());
        let capacity = FIRST_CAPACITY.max(2 * old.len() as u32);
        self.extents[list] = Extent { start: start as u32, len: old.len() as u32, capacity };
        self.items.extend_from_within(old);
        self.items.resize(start + capacity as usize, filler);
    }
}
