//! The bounds that the integers of clause learning have now, and those that they were made with.

use super::literal::{Affine, Literal, Signed};

/// The bounds of all integers of a search.
#[derive(Debug, Default)]
pub struct BoundStore {
    current: Vec<i64>,
    initial: Vec<i64>,
}

impl BoundStore {
    /// The least value that `number` has left.
    #[inline]
    pub fn min(&self, number: impl Into<Affine>) -> i128 {
        let Affine { var, offset } = number.into();
        i128::from(self.lower(var)) + offset
    }

    /// The greatest value that it has left.
    #[inline]
    pub fn max(&self, number: impl Into<Affine>) -> i128 {
        -self.min(-number.into())
    }

    /// The least value that it was made with. An encoding goes by this, since it needs no reason.
    #[inline]
    pub fn initial_min(&self, number: impl Into<Affine>) -> i128 {
        let Affine { var, offset } = number.into();
        i128::from(self.initial[var.index()]) + offset
    }

    /// The greatest value that it was made with.
    #[inline]
    pub fn initial_max(&self, number: impl Into<Affine>) -> i128 {
        -self.initial_min(-number.into())
    }

    /// As [`min`](Self::min), without an offset.
    #[inline]
    pub fn lower(&self, var: Signed) -> i64 {
        self.current[var.index()]
    }

    /// As [`max`](Self::max), without an offset.
    #[inline]
    pub fn upper(&self, var: Signed) -> i64 {
        -self.lower(-var)
    }

    /// Whether one value is left.
    #[inline]
    pub fn is_fixed(&self, var: Signed) -> bool {
        self.lower(var) == self.upper(var)
    }

    /// Whether the bounds imply `literal`.
    #[inline]
    pub fn is_true(&self, literal: Literal) -> bool {
        self.lower(literal.var) >= literal.bound
    }

    /// Whether they imply its negation.
    #[inline]
    pub fn is_false(&self, literal: Literal) -> bool {
        self.upper(literal.var) < literal.bound
    }

    /// The literal `number >= bound`, which is a constant if the initial bounds decide it.
    #[inline]
    pub fn at_least(&self, number: impl Into<Affine>, bound: i128) -> Literal {
        let number = number.into();
        if bound <= self.initial_min(number) {
            Literal::TRUE
        } else if bound > self.initial_max(number) {
            Literal::FALSE
        } else {
            Literal { var: number.var, bound: (bound - number.offset) as i64 }
        }
    }

    /// The literal `number <= bound`.
    #[inline]
    pub fn at_most(&self, number: impl Into<Affine>, bound: i128) -> Literal {
        self.at_least(-number.into(), -bound)
    }

    /// The strongest true literal on the lower bound of `number`.
    #[inline]
    pub fn min_literal(&self, number: Affine) -> Literal {
        self.at_least(number, self.min(number))
    }
}

/// For the search, which alone has a store that it can change.
#[doc(hidden)]
impl BoundStore {
    pub fn variables(&self) -> usize {
        self.current.len() / 2
    }

    pub fn push(&mut self, low: i64, high: i64) -> Signed {
        self.current.extend([low, -high]);
        self.initial.extend([low, -high]);
        Signed::positive(self.variables() - 1)
    }

    #[inline]
    pub fn set_lower(&mut self, var: Signed, bound: i64) {
        self.current[var.index()] = bound;
    }
}
