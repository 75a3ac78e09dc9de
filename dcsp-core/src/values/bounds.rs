//! Ranges wide enough for sums and products of values.

use super::{Live, Span, Value};
use crate::limits::{MAX_VALUE, MIN_VALUE};

/// Products and powers stop growing at this magnitude.
pub(crate) const HUGE: i128 = 1 << 126;
/// The end of a range that has none. It stays where it is when the range is shifted.
pub(crate) const ENDLESS: i128 = i128::MAX;

/// The numbers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// The least number.
    pub low: i128,
    /// The greatest number.
    pub high: i128,
}

impl Bounds {
    /// All that a term can be worth. Arithmetic stops growing at these ends, which are ±2^126.
    pub const ALL: Self = Self::new(-HUGE, HUGE);
    /// Falsehood and truth.
    pub const TRUTHS: Self = Self::new(0, 1);
    pub(crate) const EMPTY: Self = Self::new(HUGE, -HUGE);

    /// The numbers `low..=high`.
    #[inline]
    pub const fn new(low: i128, high: i128) -> Self {
        Self { low, high }
    }

    /// One number.
    #[inline]
    pub const fn one(number: i128) -> Self {
        Self::new(number, number)
    }

    /// The number, if there is just one.
    #[inline]
    pub fn fixed(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    /// Whether `number` lies within.
    #[inline]
    pub fn contains(self, number: i128) -> bool {
        self.low <= number && number <= self.high
    }

    /// Whether all of `other` lies within.
    #[inline]
    pub fn covers(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// The greatest distance from 0.
    #[inline]
    pub fn magnitude(self) -> i128 {
        self.high.max(-self.low)
    }

    pub(crate) fn at_least(low: i128) -> Self {
        Self::new(low, HUGE)
    }

    pub(crate) fn at_most(high: i128) -> Self {
        Self::new(-HUGE, high)
    }

    pub(crate) fn truth(can_hold: bool, can_fail: bool) -> Self {
        Self::new((!can_fail).into(), can_hold.into())
    }

    pub(crate) fn around(numbers: impl IntoIterator<Item = i128>) -> Self {
        numbers.into_iter().map(Self::one).fold(Self::EMPTY, Self::hull)
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.low > self.high
    }

    #[inline]
    pub(crate) fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The numbers in both.
    #[inline]
    pub(crate) fn intersection(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    #[inline]
    pub(crate) fn negated(self) -> Self {
        Self::new(-self.high, -self.low)
    }

    /// The least bounds that also hold `number`.
    #[inline]
    pub(crate) fn including(self, number: i128) -> Self {
        Self::new(self.low.min(number), self.high.max(number))
    }

    /// The bounds of a sum of two parts, neither of them endless.
    #[inline]
    pub(crate) fn add(self, part: Self) -> Self {
        Self::new(self.low + part.low, self.high + part.high)
    }

    /// Undoes [`add`](Self::add).
    #[inline]
    pub(crate) fn without(self, part: Self) -> Self {
        Self::new(self.low - part.low, self.high - part.high)
    }

    /// The numbers `a + b` for some `a` in `self` and some `b` in `other`.
    #[inline]
    pub(crate) fn plus_some(self, other: Self) -> Self {
        Self::new(shift(self.low, other.low), shift(self.high, other.high))
    }

    /// The numbers that lie in `self + b` for every `b` in `other`.
    #[inline]
    pub(crate) fn plus_every(self, other: Self) -> Self {
        Self::new(shift(self.low, other.high), shift(self.high, other.low))
    }

    /// The part that variables and constants can reach.
    #[inline]
    pub(crate) fn values(self) -> Span {
        self.within(Span::ALL)
    }

    /// The same for a variable that is placed.
    #[inline]
    pub(crate) fn placed_values(self) -> Span {
        self.within(PLACED)
    }

    #[inline]
    fn within(self, window: Span) -> Span {
        let part = self.intersection(window.into());
        if part.is_empty() { Span::EMPTY } else { Span::new(part.low as Value, part.high as Value) }
    }
}

#[inline]
fn shift(end: i128, by: i128) -> i128 {
    if end.abs() == ENDLESS { end } else { end.saturating_add(by).max(-ENDLESS) }
}

impl From<Span> for Bounds {
    #[inline]
    fn from(span: Span) -> Self {
        Self::new(span.low.into(), span.high.into())
    }
}

impl From<Live<'_>> for Bounds {
    #[inline]
    fn from(values: Live<'_>) -> Self {
        Span::new(values.min(), values.max()).into()
    }
}

/// Every value but `UNPLACED`.
pub(crate) const PLACED: Span = Span::new(MIN_VALUE, MAX_VALUE);
