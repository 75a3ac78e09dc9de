//! The constant data of operators.

use crate::global::Global;
use crate::values::ValueSet;
use crate::{Builtin, ConstraintId, Value};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Data that many terms share. It is compared by address, since it may be large.
pub struct Shared<T>(Arc<(T, Option<Box<dyn Global>>)>);

impl<T> Shared<T> {
    /// Moves `data` to the heap.
    pub fn new(data: T) -> Self {
        Self(Arc::new((data, None)))
    }

    pub(crate) fn with_global(data: T, global: Box<dyn Global>) -> Self {
        Self(Arc::new((data, Some(global))))
    }

    #[inline]
    pub(crate) fn global(&self) -> Option<&dyn Global> {
        self.0.1.as_deref()
    }
}

impl Shared<Mutex<Builtin>> {
    /// The rule, for as long as the guard lives.
    pub fn get(&self) -> MutexGuard<'_, Builtin> {
        self.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn into_rule(self) -> Result<Builtin, Self> {
        let (rule, _) = Arc::try_unwrap(self.0).map_err(Self)?;
        Ok(rule.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}

impl<T: fmt::Debug> fmt::Debug for Shared<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Shared")
            .field(self.global().map_or(&**self as &dyn fmt::Debug, |it| it))
            .finish()
    }
}

// A global is only ever read, so a panic cannot leave it half changed.
impl<T: RefUnwindSafe> UnwindSafe for Shared<T> {}
impl<T: RefUnwindSafe> RefUnwindSafe for Shared<T> {}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.0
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
}

/// A constraint that has no description, and so is asked through the `Constraint` trait.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Opaque {
    /// One that the term owns. The lock is there because a constraint need not be `Sync`.
    ///
    /// A [global](crate::global::Global) has this variant too, with a stand-in for the rule.
    /// [`Op::opaque`](super::Op::opaque) returns only real ones.
    Owned(Shared<Mutex<Builtin>>),
    /// One that a solver holds. Only the solver makes such terms.
    Posted(ConstraintId),
}
