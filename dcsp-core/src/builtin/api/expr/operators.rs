//! Rust's operators on variables, expressions and rules.

use super::{Expr, IntoExpr, IntoNumber, Number};
use crate::builtin::{Builtin, Comparison, Distance, Picked, Quantity, all_of, any_of};
use crate::expression::{Op, Term};
use crate::{Numeric, Var, VarType};
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Rem, Sub};

// Sums are left nested, so that adding in a loop takes linear time. Other operators flatten them.
impl Expr {
    pub(super) fn plus(self, sign: i64, other: Self) -> Self {
        Self::new(self.form.zip(other.form, |a, b| Term::sum([(1, a), (sign, b)], 0)))
    }

    fn times(self, other: Self) -> Self {
        Self::new(self.form.zip(other.form, |a, b| a.times(b)))
    }

    fn apply(self, op: Op, other: Self) -> Self {
        let flat = |term: Term| if term.op() == Some(&op) { term } else { term.flattened() };
        Self::new(self.form.zip(other.form, |a, b| Term::apply(op.clone(), [flat(a), flat(b)])))
    }

    fn divided(self, op: Op, divisor: Self) -> Self {
        let divisor = divisor.form.provided(|divisor| match divisor {
            Term::Constant(value) => Term::Constant((value != 0).into()),
            _ => divisor.compare(Comparison::DiffersFrom, Term::Constant(0)),
        });
        self.apply(op, Self::new(divisor))
    }
}

macro_rules! arithmetic {
    ($($generics:tt $left:ty,)+) => {$(
        arithmetic!(@binary $generics $left, Add add |a, b| a.plus(1, b));
        arithmetic!(@binary $generics $left, Sub sub |a, b| a.plus(-1, b));
        arithmetic!(@binary $generics $left, Mul mul |a, b| a.times(b));
        arithmetic!(@binary $generics $left, Div div |a, b| a.divided(Op::Quotient, b));
        arithmetic!(@binary $generics $left, Rem rem |a, b| a.divided(Op::Remainder, b));
        arithmetic!(@negation $generics $left);
    )+};
    (@binary [$($generics:tt)*] $left:ty, $name:ident $method:ident |$a:ident, $b:ident| $body:expr) => {
        impl<R: IntoNumber, $($generics)*> $name<R> for $left {
            type Output = Expr;

            fn $method(self, right: R) -> Expr {
                let ($a, $b) = (self.into_number(), right.into_number());
                $body
            }
        }

        // With several integer types on the left, Rust could not tell the type of `2 * x`.
        impl<$($generics)*> $name<$left> for i64 {
            type Output = Expr;

            fn $method(self, right: $left) -> Expr {
                self.into_number().$method(right)
            }
        }
    };
    (@negation [$($generics:tt)*] $left:ty) => {
        impl<$($generics)*> Neg for $left {
            type Output = Expr;

            fn neg(self) -> Expr {
                0.into_number().plus(-1, self.into_number())
            }
        }
    };
}

arithmetic! {
    [T: VarType<Placed: Numeric>] Var<T>,
    [T: VarType<Placed: Numeric>] &Var<T>,
    [N: Numeric] Expr<N>,
    [N: Numeric] Picked<N>,
    [] Expr<Number>,
    [] &Expr<Number>,
    [] Quantity,
    [] Distance,
    [] Builtin,
}

impl<N: IntoNumber> std::iter::Sum<N> for Expr {
    fn sum<I: Iterator<Item = N>>(addends: I) -> Self {
        addends.fold(0.into_number(), Self::add)
    }
}

macro_rules! functions {
    ($([$($generics:tt)*] $number:ty,)+) => {$(
        /// Functions of a number.
        impl<$($generics)*> $number {
            /// How far this lies from 0.
            pub fn abs(self) -> Expr {
                Expr::new(self.into_number().form.map(|term| Term::apply(Op::Abs, [term.flattened()])))
            }

            /// The lesser of this and `other`.
            pub fn min(self, other: impl IntoNumber) -> Expr {
                self.into_number().apply(Op::Min, other.into_number())
            }

            /// The greater of this and `other`.
            pub fn max(self, other: impl IntoNumber) -> Expr {
                self.into_number().apply(Op::Max, other.into_number())
            }

            /// This to the power of `exponent`.
            pub fn pow(self, exponent: u32) -> Expr {
                self.into_number().apply(Op::Power, exponent.into_number())
            }
        }
    )+};
}

functions! {
    [T: VarType<Placed: Numeric>] Var<T>,
    [N: Numeric] Expr<N>,
    [] Expr<Number>,
}

macro_rules! logic {
    ($($generics:tt $left:ty,)+) => {$(
        logic!(@binary $generics $left, BitAnd bitand And);
        logic!(@binary $generics $left, BitOr bitor Or);
        logic!(@negation $generics $left);
    )+};
    (@binary [$($generics:tt)*] $left:ty, $name:ident $method:ident $op:ident) => {
        impl<R: IntoExpr<bool>, $($generics)*> $name<R> for $left {
            type Output = Expr<bool>;

            fn $method(self, right: R) -> Expr<bool> {
                let [a, b] = [self.into_expr(), right.into_expr()].map(|side| Expr::new(side.form.map(Term::truth)));
                Expr::new(Expr::apply(a, Op::$op, b).form)
            }
        }
    };
    (@negation [$($generics:tt)*] $left:ty) => {
        impl<$($generics)*> Not for $left {
            type Output = Expr<bool>;

            fn not(self) -> Expr<bool> {
                Expr::new(IntoExpr::<bool>::into_expr(self).form.map(|term| term.flattened().truth().negated()))
            }
        }
    };
}

logic! {
    [T: VarType<Placed = bool>] Var<T>,
    [T: VarType<Placed = bool>] &Var<T>,
    [] Expr<bool>,
}

/// Both rules hold, as with [`all_of`].
impl<R: Into<Builtin>> BitAnd<R> for Builtin {
    type Output = Self;

    fn bitand(self, other: R) -> Self {
        all_of([self, other.into()])
    }
}

/// At least one of the rules holds, as with [`any_of`].
impl<R: Into<Builtin>> BitOr<R> for Builtin {
    type Output = Self;

    fn bitor(self, other: R) -> Self {
        any_of([self, other.into()])
    }
}

/// The rule that the variable is true, or unplaced.
impl<T: VarType<Placed = bool>> From<Var<T>> for Builtin {
    fn from(var: Var<T>) -> Self {
        var.equals(true)
    }
}
