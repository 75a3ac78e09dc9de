//! A range of values.

use super::Value;

/// The values from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The least value.
    pub low: Value,
    /// The greatest value.
    pub high: Value,
}

impl Span {
    /// Every value.
    pub const ALL: Self = Self::new(Value::MIN, Value::MAX);
    /// No value.
    pub const EMPTY: Self = Self::new(1, 0);

    /// The span `low..=high`, which is empty if `low > high`.
    #[inline]
    pub const fn new(low: Value, high: Value) -> Self {
        Self { low, high }
    }

    /// The span of one value.
    #[inline]
    pub const fn one(value: Value) -> Self {
        Self::new(value, value)
    }

    /// The values less than `value`.
    #[inline]
    pub fn below(value: Value) -> Self {
        value.checked_sub(1).map_or(Self::new(1, 0), |high| Self::new(Value::MIN, high))
    }

    /// The values greater than `value`.
    #[inline]
    pub fn above(value: Value) -> Self {
        value.checked_add(1).map_or(Self::new(1, 0), |low| Self::new(low, Value::MAX))
    }

    /// Whether it holds no value.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// Whether it holds `value`.
    #[inline]
    pub fn contains(self, value: Value) -> bool {
        self.low <= value && value <= self.high
    }

    /// The number of values, up to `u64::MAX`.
    #[inline]
    pub fn size(self) -> u64 {
        if self.is_empty() { 0 } else { self.high.abs_diff(self.low).saturating_add(1) }
    }

    /// The values in both spans.
    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// Sorts spans, none of them empty, and joins those that touch.
    pub(crate) fn merge(spans: &mut Vec<Self>) {
        spans.sort_unstable();
        spans.dedup_by(|next, kept| {
            let touches = next.low <= kept.high.saturating_add(1);
            if touches {
                kept.high = kept.high.max(next.high);
            }
            touches
        });
    }
}
