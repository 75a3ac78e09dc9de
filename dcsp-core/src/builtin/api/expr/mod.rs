//! Expressions with types.

mod conversions;
mod lists;
mod lookup;
mod operators;
mod parts;
mod times;

pub use conversions::{Comparand, IntoExpr, IntoNumber};
pub use lookup::if_else;
pub(crate) use lookup::lookup;
pub(super) use parts::{Form, Parts};
pub use times::{Lasting, Timed};

use super::comparisons::comparisons;
use crate::builtin::{Between, Builtin, Comparison};
use crate::expression::Term;
use crate::{Domain, Error, Numeric, Values};
use std::fmt;
use std::marker::PhantomData;

/// A value of type `T` that is worked out from variables. Compare it to make a rule.
///
/// Arithmetic on variables, constants, quantities and rules gives an `Expr<Number>`, or `Expr` for
/// short. It is worked out in 128 bits whatever their types, and a rule counts as 1 or 0.
///
/// ```
/// use dcsp::{Builtin, Var};
///
/// fn fits_the_van(boxes: Var<u8>, crates: Var<u8>, load: Var<u32>) -> Builtin {
///     (12 * boxes + 40 * crates).at_most(load)
/// }
/// ```
///
/// While a variable in it is unplaced, a rule on it holds and a sum or a count skips it. A division
/// by zero, or an index outside its list, breaks the rule.
///
/// Only numbers can be added:
///
/// ```compile_fail,E0369
/// #[derive(dcsp::Domain)]
/// enum Shift { Day, Night }
///
/// fn later(shift: dcsp::Var<Shift>) -> dcsp::Expr {
///     shift + 1
/// }
/// ```
#[must_use = "compare it to make a constraint"]
pub struct Expr<T = Number> {
    pub(in crate::builtin) form: Form,
    of_type: PhantomData<fn() -> T>,
}

/// The type of an [`Expr`] that arithmetic gives. It compares with numbers of every type.
#[derive(Debug)]
pub enum Number {}

impl<T> Expr<T> {
    #[inline]
    pub(super) fn new(form: impl Into<Form>) -> Self {
        Self { form: form.into(), of_type: PhantomData }
    }

    /// The expression without its type, to be minimised or maximised. It is 0 while a variable in
    /// it is unplaced, and a part that divides by zero or picks outside its list is 0.
    ///
    /// # Errors
    /// If a constant in it is out of range, or it is nested deeper than [`Term::MAX_DEPTH`].
    pub fn into_term(self) -> Result<Term, Error> {
        let term = self.into_objective()?;
        crate::limits::ensure(
            "levels in an expression",
            term.depth() as usize,
            Term::MAX_DEPTH as usize,
        )?;
        Ok(term)
    }

    /// As [`into_term`](Self::into_term), at any depth.
    #[doc(hidden)]
    pub fn into_objective(self) -> Result<Term, Error> {
        Ok(self.form.parts()?.or_zero().flattened())
    }
}

impl Expr {
    comparisons!([] impl IntoNumber);

    /// The rule that this compares so with `other`.
    pub fn compare(self, comparison: Comparison, other: impl IntoNumber) -> Builtin {
        self.form.compare(comparison, other.into_number().form)
    }

    /// The rule that this lies in `range`.
    pub fn is_in<N: Numeric>(self, range: impl Into<Between<N>>) -> Builtin {
        Builtin::build(|| Ok(self.form.within(range.into().codes()?).0))
    }
}

impl<T: Domain> Expr<T> {
    comparisons!([] impl Comparand<T>);

    /// The rule that this compares so with `other`, in the order of the values' codes.
    pub fn compare(self, comparison: Comparison, other: impl Comparand<T>) -> Builtin {
        self.form.compare(comparison, other.into_comparand().form)
    }

    /// The rule that this is one of `values`.
    pub fn is_in(self, values: impl Into<Values<T>>) -> Builtin {
        self.form.membership(&values.into(), true)
    }

    /// The rule that this is none of `values`.
    pub fn not_in(self, values: impl Into<Values<T>>) -> Builtin {
        self.form.membership(&values.into(), false)
    }
}

impl Expr<bool> {
    /// The rule that this is true.
    pub fn holds(self) -> Builtin {
        self.form.rule(Term::truth)
    }
}

impl From<Expr<bool>> for Builtin {
    fn from(truth: Expr<bool>) -> Self {
        truth.holds()
    }
}

impl<T> Clone for Expr<T> {
    fn clone(&self) -> Self {
        Self::new(self.form.clone())
    }
}

impl<T> fmt::Debug for Expr<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.form.fmt(f)
    }
}
