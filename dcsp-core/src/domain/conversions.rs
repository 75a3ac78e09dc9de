//! [`Values`] from ranges, lists and sets.

use super::{Domain, Values, VarType};
use crate::values::{Span, ValueSet};
use std::collections::{BTreeSet, HashSet};
use std::ops::{Bound, Range, RangeBounds, RangeFrom, RangeFull, RangeInclusive};
use std::ops::{RangeTo, RangeToInclusive};
use std::sync::Arc;

impl<T: Domain> Values<T> {
    fn between(bounds: &impl RangeBounds<T>) -> Option<ValueSet> {
        let from = match bounds.start_bound() {
            Bound::Included(low) => Span::new(low.to_value()?, Span::ALL.high),
            Bound::Excluded(low) => Span::above(low.to_value()?),
            Bound::Unbounded => Span::ALL,
        };
        let to = match bounds.end_bound() {
            Bound::Included(high) => Span::new(Span::ALL.low, high.to_value()?),
            Bound::Excluded(high) => Span::below(high.to_value()?),
            Bound::Unbounded => Span::ALL,
        };
        Some(T::all().codes?.live().spans_within(from.intersection(to)).collect())
    }

    fn listed<'a>(values: impl IntoIterator<Item = &'a T>) -> Self {
        Self::new(values.into_iter().map(T::to_value).collect())
    }
}

macro_rules! from_ranges {
    ($($range:ty),*) => {$(
        impl<T: Domain> From<$range> for Values<T> {
            fn from(range: $range) -> Self {
                Self::new(Self::between(&range))
            }
        }
    )*};
}

from_ranges!(Range<T>, RangeInclusive<T>, RangeFrom<T>, RangeTo<T>, RangeToInclusive<T>, RangeFull);

macro_rules! from_lists {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        impl<T: Domain, $($generics)*> From<$list> for Values<T> {
            fn from(list: $list) -> Self {
                Self::listed(list.iter())
            }
        }
    )*};
}

from_lists!(
    [const N: usize] [T; N], [const N: usize] &[T; N], [] &[T], [] Vec<T>, [] &Vec<T>,
    [] Arc<[T]>, [] &Arc<[T]>, [] BTreeSet<T>, [] &BTreeSet<T>, [S] HashSet<T, S>, [S] &HashSet<T, S>
);

impl<T: Domain> From<&Range<T>> for Values<T> {
    fn from(range: &Range<T>) -> Self {
        Self::new(Self::between(range))
    }
}

impl<T: Domain> From<&RangeInclusive<T>> for Values<T> {
    fn from(range: &RangeInclusive<T>) -> Self {
        Self::new(Self::between(range))
    }
}

macro_rules! from_keys {
    ($($map:ident),*) => {$(
        impl<T: Domain, V> From<std::collections::$map::Keys<'_, T, V>> for Values<T> {
            fn from(keys: std::collections::$map::Keys<'_, T, V>) -> Self {
                Self::listed(keys)
            }
        }
    )*};
}

from_keys!(hash_map, btree_map);

impl<T> From<&Self> for Values<T> {
    fn from(values: &Self) -> Self {
        values.clone()
    }
}

impl<T: Domain> FromIterator<T> for Values<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self::new(values.into_iter().map(|value| value.to_value()).collect())
    }
}
