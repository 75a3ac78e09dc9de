//! A range whose open ends stay open.

use crate::values::{Bounds, ENDLESS};
use crate::{Domain, Error, VarType};
use std::fmt;
use std::marker::PhantomData;
use std::ops::{Bound, Range, RangeBounds, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive};

/// A range of values of type `T`.
///
/// Calls that take one also take `a..b`, `a..=b`, `a..`, `..b`, `..=b`, or a reference to any of
/// those. An open end has no limit, not even that of the type.
pub struct Between<T> {
    /// `None` if an end has no code.
    range: Option<Bounds>,
    of_type: PhantomData<fn() -> T>,
}

impl<T: Domain> Between<T> {
    fn new(range: &impl RangeBounds<T>) -> Self {
        let end = |bound: Bound<&T>, inward: i128| match bound {
            Bound::Included(end) => end.to_value().map(i128::from),
            Bound::Excluded(end) => end.to_value().map(|end| i128::from(end) + inward),
            Bound::Unbounded => Some(-inward * ENDLESS),
        };
        let ends = end(range.start_bound(), 1).zip(end(range.end_bound(), -1));
        Self { range: ends.map(|(low, high)| Bounds::new(low, high)), of_type: PhantomData }
    }

    /// The codes in the range, of which at most one end is endless.
    pub(crate) fn codes(self) -> Result<Bounds, Error> {
        self.range.ok_or(Error::ValueOutOfRange)
    }
}

macro_rules! from_ranges {
    ($($range:ident),+) => {$(
        impl<T: Domain> From<$range<T>> for Between<T> {
            fn from(range: $range<T>) -> Self {
                Self::new(&range)
            }
        }

        impl<T: Domain> From<&$range<T>> for Between<T> {
            fn from(range: &$range<T>) -> Self {
                Self::new(range)
            }
        }
    )+};
}

from_ranges!(Range, RangeInclusive, RangeFrom, RangeTo, RangeToInclusive);

impl<T> Clone for Between<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Between<T> {}

impl<T> fmt::Debug for Between<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Between").field(&self.range).finish()
    }
}
