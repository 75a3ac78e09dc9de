//! Ranges wide enough for sums and differences of values.

use crate::limits::{MAX_VALUE, MIN_VALUE};
use crate::values::{Live, Span, Value};
use std::ops::Neg;

/// The numbers from `low` to `high`. An end at `±ENDLESS` stays there when it is shifted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

pub const ENDLESS: i128 = i128::MAX;

impl Interval {
    pub const EMPTY: Self = Self::new(ENDLESS, -ENDLESS);

    #[inline]
    pub const fn new(low: i128, high: i128) -> Self {
        Self { low, high }
    }

    #[inline]
    pub const fn one(number: i128) -> Self {
        Self::new(number, number)
    }

    /// From the least value to the greatest.
    #[inline]
    pub fn hull(values: Live<'_>) -> Self {
        Span::new(values.min(), values.max()).into()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    #[inline]
    pub fn covers(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// The least interval that also holds `number`.
    #[inline]
    pub fn including(self, number: i128) -> Self {
        Self::new(self.low.min(number), self.high.max(number))
    }

    /// The bounds of a sum of two parts, neither of them endless.
    #[inline]
    pub fn add(self, part: Self) -> Self {
        Self::new(self.low + part.low, self.high + part.high)
    }

    /// Undoes [`add`](Self::add).
    #[inline]
    pub fn without(self, part: Self) -> Self {
        Self::new(self.low - part.low, self.high - part.high)
    }

    /// The numbers `a + b` for some `a` in `self` and some `b` in `other`.
    #[inline]
    pub fn plus_some(self, other: Self) -> Self {
        Self::new(shift(self.low, other.low), shift(self.high, other.high))
    }

    /// The numbers that lie in `self + b` for every `b` in `other`.
    #[inline]
    pub fn plus_every(self, other: Self) -> Self {
        Self::new(shift(self.low, other.high), shift(self.high, other.low))
    }

    /// The placed values among these numbers.
    #[inline]
    pub fn span(self) -> Span {
        let low = Value::try_from(self.low.max(MIN_VALUE.into()));
        let high = Value::try_from(self.high.min(MAX_VALUE.into()));
        low.and_then(|low| Ok(Span::new(low, high?))).unwrap_or(Span::EMPTY)
    }
}

#[inline]
fn shift(end: i128, by: i128) -> i128 {
    if end.abs() == ENDLESS { end } else { end.saturating_add(by).max(-ENDLESS) }
}

impl From<Span> for Interval {
    #[inline]
    fn from(span: Span) -> Self {
        Self::new(span.low.into(), span.high.into())
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }
}

/// Every value but `UNPLACED`.
pub const PLACED: Span = Span::new(MIN_VALUE, MAX_VALUE);
