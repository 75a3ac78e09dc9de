//! The variables that wait for a value, lowest rank first.

use crate::sparse::Column;
use dcsp_core::VarSlot;

/// A binary heap in which a variable's rank can be changed. Ties go to the lower slot.
#[derive(Debug)]
pub struct Agenda<S = VarSlot> {
    heap: Vec<(u64, S)>,
    /// One more than each variable's position in `heap`, or 0.
    positions: Column<S, u32>,
}

impl<S> Default for Agenda<S> {
    fn default() -> Self {
        Self { heap: Vec::new(), positions: Column::default() }
    }
}

impl<S: Copy + Ord + Into<usize>> Agenda<S> {
    #[inline]
    pub fn first(&self) -> Option<S> {
        self.heap.first().map(|&(_, first)| first)
    }

    #[inline]
    pub fn contains(&self, var: S) -> bool {
        self.positions.get(var).is_some_and(|&position| position > 0)
    }

    /// Enters `var`, or gives it a new rank.
    #[inline]
    pub fn rank(&mut self, var: S, rank: u64) {
        let position = (*self.positions.reach(var) as usize).checked_sub(1).unwrap_or_else(|| {
            self.heap.push((rank, var));
            self.heap.len() - 1
        });
        self.sift(position, (rank, var));
    }

    #[inline]
    pub fn pop(&mut self) -> Option<S> {
        let &(_, first) = self.heap.first()?;
        self.positions[first] = 0;
        let last = self.heap.pop()?;
        if !self.heap.is_empty() {
            self.sift(0, last);
        }
        Some(first)
    }

    pub fn clear(&mut self) {
        for (_, var) in self.heap.drain(..) {
            self.positions[var] = 0;
        }
    }

    /// Moves the hole at `at` up or down until `item` fits in it.
    fn sift(&mut self, mut at: usize, item: (u64, S)) {
        while at > 0 && item < self.heap[(at - 1) / 2] {
            self.store(at, self.heap[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        loop {
            let children = (2 * at + 1..2 * at + 3).filter(|&child| child < self.heap.len());
            match children.min_by_key(|&child| self.heap[child]) {
                Some(child) if self.heap[child] < item => {
                    self.store(at, self.heap[child]);
                    at = child;
                }
                _ => return self.store(at, item),
            }
        }
    }

    #[inline]
    fn store(&mut self, at: usize, item: (u64, S)) {
        self.heap[at] = item;
        self.positions[item.1] = at as u32 + 1;
    }
}
