//! The constant data of operators.

use crate::values::ValueSet;
use crate::{Builtin, ConstraintId, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Data that many terms share. It is compared by address, since it may be large.
#[derive(Debug)]
pub struct Shared<T>(Arc<T>);

impl<T> Shared<T> {
    /// Moves `data` to the heap.
    pub fn new(data: T) -> Self {
        Self(Arc::new(data))
    }
}

impl Shared<Mutex<Builtin>> {
    /// The rule, for as long as the guard lives.
    pub fn get(&self) -> MutexGuard<'_, Builtin> {
        self.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Shared<T> {}

impl<T> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

/// The rows of a table.
#[derive(Debug)]
pub struct Rows {
    /// The number of columns, at least 1.
    pub width: usize,
    /// Row after row. `None` matches any value.
    pub cells: Vec<Option<Value>>,
}

impl Rows {
    /// Each row.
    pub fn iter(&self) -> impl Iterator<Item = &[Option<Value>]> {
        self.cells.chunks_exact(self.width)
    }
}

/// A finite automaton, which may be nondeterministic. Its states are numbered from 0.
#[derive(Debug)]
pub struct Transitions {
    /// The first state.
    pub start: u32,
    /// For each state, whether a word may end there.
    pub accepting: Vec<bool>,
    /// Each `(from, value, to)`, ascending.
    pub arcs: Vec<(u32, Value, u32)>,
}

impl Transitions {
    /// The states that `value` leads to from `state`.
    pub fn successors(&self, state: u32, value: Value) -> impl Iterator<Item = u32> {
        let first = self.arcs.partition_point(|arc| (arc.0, arc.1) < (state, value));
        let leaving = self.arcs[first..].iter();
        leaving.take_while(move |arc| (arc.0, arc.1) == (state, value)).map(|arc| arc.2)
    }
}

/// Items that each go into the bin which a tuple of operands names.
#[derive(Debug)]
pub struct Bins {
    /// The operands for each item, at least 1. An item with an unplaced one is in no bin.
    pub width: usize,
    /// The size of each item, none negative.
    pub sizes: Vec<i64>,
    /// What a bin holds unless it is listed below. It is not negative.
    pub capacity: i64,
    /// For a width of 1, the bins that hold another amount, ascending.
    pub listed: Vec<(Value, i64)>,
    /// For a width of 1, the bins that hold any amount.
    pub unlimited: ValueSet,
}

impl Bins {
    /// What the bin named `key` holds, or `None` if it has no limit.
    pub fn capacity_of(&self, key: &[Value]) -> Option<i64> {
        if key.contains(&crate::UNPLACED) {
            return None;
        }
        let &[value] = key else { return Some(self.capacity) };
        let listed = self.listed.binary_search_by_key(&value, |&(bin, _)| bin);
        let capacity = listed.map_or(self.capacity, |position| self.listed[position].1);
        (!self.unlimited.live().contains(value)).then_some(capacity)
    }

    /// The bin of an item, if all of its operands are known.
    pub(crate) fn key(&self, item: usize, operand: impl Fn(usize) -> Option<i128>) -> Option<Key> {
        let clamped = |number: i128| number.clamp(Value::MIN.into(), Value::MAX.into()) as Value;
        (item * self.width..).take(self.width).map(|at| operand(at).map(clamped)).collect()
    }

    /// What the items whose operands are known put into each bin.
    pub(crate) fn loads(&self, operand: impl Fn(usize) -> Option<i128>) -> Loads<'_> {
        let mut loads = FxHashMap::default();
        for (item, &size) in self.sizes.iter().enumerate() {
            if let Some(key) = self.key(item, &operand) {
                *loads.entry(key).or_default() += i128::from(size);
            }
        }
        Loads { bins: self, loads }
    }
}

type Key = SmallVec<[Value; 2]>;

pub(crate) struct Loads<'a> {
    bins: &'a Bins,
    loads: FxHashMap<Key, i128>,
}

impl Loads<'_> {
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

/// A constraint that has no description, and so is asked through the `Constraint` trait.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Opaque {
    /// One that the term owns. The lock is there because a constraint need not be `Sync`.
    Owned(Shared<Mutex<Builtin>>),
    /// One that a solver holds. Only the solver makes such terms.
    Posted(ConstraintId),
}
