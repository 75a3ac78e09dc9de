//! The few functions that the local search can see through.

use crate::values::Span;

/// Distances stop growing here, so that their sums do not overflow.
const MAX_DISTANCE: u64 = 1 << 52;

/// How an amount follows from a load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// It is the load.
    Same,
    /// How far the load lies outside the span.
    Distance(Span),
    /// Whether it lies in the span.
    Inside(Span),
    /// Whether it does not.
    Outside(Span),
}

impl Shape {
    /// The amount at this load.
    #[inline]
    pub fn of(self, load: i64) -> i64 {
        match self {
            Self::Same => load,
            Self::Distance(span) => {
                load.abs_diff(load.max(span.low).min(span.high)).min(MAX_DISTANCE) as i64
            }
            Self::Inside(span) => span.contains(load).into(),
            Self::Outside(span) => (!span.contains(load)).into(),
        }
    }

    /// The amounts that `loads` can give.
    pub fn bounds(self, loads: Span) -> Span {
        match self {
            Self::Same => loads,
            Self::Distance(_) => Span::new(0, self.of(loads.low).max(self.of(loads.high))),
            Self::Inside(_) | Self::Outside(_) => Span::new(0, 1),
        }
    }
}
