//! The six comparisons.

use crate::values::{Bounds, ENDLESS};

/// A comparison that is chosen at run time. Each has a method of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `==`
    Equals,
    /// `!=`
    DiffersFrom,
    /// `<`
    LessThan,
    /// `<=`
    AtMost,
    /// `>`
    GreaterThan,
    /// `>=`
    AtLeast,
}

impl Comparison {
    /// In the order of their discriminants.
    pub(crate) const ALL: [Self; 6] = [
        Self::Equals,
        Self::DiffersFrom,
        Self::LessThan,
        Self::AtMost,
        Self::GreaterThan,
        Self::AtLeast,
    ];

    /// Whether `left` compares so with `right`.
    #[inline]
    pub fn holds<T: Ord>(self, left: T, right: T) -> bool {
        match self {
            Self::Equals => left == right,
            Self::DiffersFrom => left != right,
            Self::LessThan => left < right,
            Self::AtMost => left <= right,
            Self::GreaterThan => left > right,
            Self::AtLeast => left >= right,
        }
    }

    /// The comparison that holds when this one does not.
    #[inline]
    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Equals => Self::DiffersFrom,
            Self::DiffersFrom => Self::Equals,
            Self::LessThan => Self::AtLeast,
            Self::AtMost => Self::GreaterThan,
            Self::GreaterThan => Self::AtMost,
            Self::AtLeast => Self::LessThan,
        }
    }

    /// The same comparison with its sides exchanged.
    #[inline]
    #[must_use]
    pub fn mirrored(self) -> Self {
        match self {
            Self::LessThan => Self::GreaterThan,
            Self::AtMost => Self::AtLeast,
            Self::GreaterThan => Self::LessThan,
            Self::AtLeast => Self::AtMost,
            symmetric => symmetric,
        }
    }

    /// The one or two ranges of numbers that compare so with `right`.
    #[inline]
    pub(crate) fn lefts(self, right: i128) -> impl Iterator<Item = Bounds> + Clone {
        let below = Bounds::new(-ENDLESS, right - 1);
        let above = Bounds::new(right + 1, ENDLESS);
        let first = match self {
            Self::Equals => Bounds::one(right),
            Self::DiffersFrom | Self::LessThan => below,
            Self::AtMost => Bounds::new(-ENDLESS, right),
            Self::GreaterThan => above,
            Self::AtLeast => Bounds::new(right, ENDLESS),
        };
        [first, above].into_iter().take(if self == Self::DiffersFrom { 2 } else { 1 })
    }
}
