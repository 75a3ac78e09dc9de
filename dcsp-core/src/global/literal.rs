//! Bounds as literals. A Boolean is an integer from 0 to 1.

use std::ops::{Neg, Not};

/// An integer of clause learning or its negation, so that every bound is a lower bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signed(u32);

impl Signed {
    /// The integer that is always 0.
    pub const ZERO: Self = Self(0);

    #[doc(hidden)]
    pub fn positive(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    /// Where tables with an entry for each sign keep it.
    #[doc(hidden)]
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The number that it shares with its negation.
    #[doc(hidden)]
    #[inline]
    pub fn variable(self) -> usize {
        self.index() / 2
    }

    #[doc(hidden)]
    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Neg for Signed {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// `var >= bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(C, packed(4))]
pub struct Literal {
    /// The integer.
    pub var: Signed,
    /// The least value for which the literal is true.
    #[doc(hidden)]
    pub bound: i64,
}

impl Literal {
    /// The least value for which it is true.
    pub const fn bound(self) -> i64 {
        self.bound
    }

    /// The literal that always holds.
    pub const TRUE: Self = Self { var: Signed::ZERO, bound: 0 };
    /// The literal that never holds.
    pub const FALSE: Self = Self { var: Signed(1), bound: 1 };

    /// [`TRUE`](Self::TRUE) or [`FALSE`](Self::FALSE).
    #[inline]
    pub fn constant(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }

    /// This literal if `truth`, else its negation.
    #[inline]
    pub fn is(self, truth: bool) -> Self {
        if truth { self } else { !self }
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self { var: -self.var, bound: 1 - self.bound }
    }
}

/// `var + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Affine {
    /// The integer.
    pub var: Signed,
    /// What is added.
    pub offset: i128,
}

impl Affine {
    /// A number that never changes.
    #[inline]
    pub fn constant(offset: i128) -> Self {
        Self { var: Signed::ZERO, offset }
    }

    /// This with a constant added.
    #[inline]
    pub fn plus(self, addend: i128) -> Self {
        Self { offset: self.offset + addend, ..self }
    }
}

impl From<Signed> for Affine {
    #[inline]
    fn from(var: Signed) -> Self {
        Self { var, offset: 0 }
    }
}

impl Neg for Affine {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { var: -self.var, offset: -self.offset }
    }
}
