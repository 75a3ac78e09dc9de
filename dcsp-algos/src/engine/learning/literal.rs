//! Bounds as literals. A Boolean is an integer from 0 to 1.

use std::ops::{Neg, Not};

/// An integer of the search or its negation, so that every bound is a lower bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signed(u32);

impl Signed {
    /// The integer that is always 0.
    pub const ZERO: Self = Self(0);

    pub fn positive(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    /// Where tables with an entry for each sign keep it.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The number that it shares with its negation.
    #[inline]
    pub fn variable(self) -> usize {
        self.index() / 2
    }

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
    pub var: Signed,
    pub bound: i64,
}

impl Literal {
    pub const TRUE: Self = Self { var: Signed::ZERO, bound: 0 };
    pub const FALSE: Self = Self { var: Signed(1), bound: 1 };

    pub fn constant(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }

    /// This literal if `truth`, else its negation.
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
    pub var: Signed,
    pub offset: i128,
}

impl Affine {
    pub fn constant(offset: i128) -> Self {
        Self { var: Signed::ZERO, offset }
    }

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
