//! What can stand in an expression.

use super::{Expr, Form, Number};
use crate::builtin::{Builtin, Distance, Offset, Operand, Picked, Quantity};
use crate::expression::{Op, Term};
use crate::{Constraint, Domain, Numeric, Var, VarType};

/// A value of type `T`: a variable, a constant or an [`Expr`]. A rule is a `bool`, and arithmetic,
/// sums and counts are `i64`s.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a variable, a constant or an expression of type `{T}`"
)]
pub trait IntoExpr<T> {
    /// The expression.
    fn into_expr(self) -> Expr<T>;
}

/// What a value of type `T` can be compared with: another, or any arithmetic if it is a number.
#[diagnostic::on_unimplemented(message = "a value of type `{T}` cannot be compared with `{Self}`")]
pub trait Comparand<T> {
    #[doc(hidden)]
    fn into_comparand(self) -> Expr<T>;
}

/// What arithmetic takes: a variable, a constant or an [`Expr`] of any numeric type, a quantity, or
/// a rule, which is 1 where it holds and else 0.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number, so arithmetic cannot take it",
    note = "`.steps()` makes a number of a time or a length"
)]
pub trait IntoNumber {
    /// The number.
    fn into_number(self) -> Expr;
}

#[diagnostic::do_not_recommend]
impl<T, O: Into<Operand<T>>> IntoExpr<T> for O {
    #[inline]
    fn into_expr(self) -> Expr<T> {
        Expr::new(Form::Plain(self.into().cast()))
    }
}

#[diagnostic::do_not_recommend]
impl<T, O: Into<Operand<T>>> Comparand<T> for O {
    #[inline]
    fn into_comparand(self) -> Expr<T> {
        self.into_expr()
    }
}

/// Each line says of which type a source is, and with which types it can be compared.
macro_rules! sources {
    ($([$($generics:tt)*] $source:ty: $own:ty, [$($more:tt)*] $like:ty, |$this:ident| $form:expr;)+) => {$(
        impl<$($generics)*> IntoExpr<$own> for $source {
            fn into_expr(self) -> Expr<$own> {
                let $this = self;
                Expr::new($form)
            }
        }

        impl<$($generics)* $($more)*> Comparand<$like> for $source {
            fn into_comparand(self) -> Expr<$like> {
                Expr::new(IntoExpr::<$own>::into_expr(self).form)
            }
        }
    )+};
}

sources! {
    [T: Domain] Expr<T>: T, [] T, |expr| expr.form;
    [T: Domain] &Expr<T>: T, [] T, |expr| expr.form.clone();
    [] Expr<Number>: i64, [N: Numeric] N, |expr| expr.form;
    [] &Expr<Number>: i64, [N: Numeric] N, |expr| expr.form.clone();
    [] Builtin: bool, [] bool, |rule| rule.validate().map(|()| Term::from(rule).into());
    [] Quantity: i64, [N: Numeric] N, |quantity| quantity.parts();
    [T: Domain] Picked<T>: T, [] T, |picked| picked.parts();
    [T: VarType] Offset<T>: T::Placed, [] T::Placed, |sum| {
        sum.var.into_expr().form.map(|var| Term::sum([(1, var)], sum.offset))
    };
    [] Distance: i64, [N: Numeric] N, |distance| {
        let [x, y] = distance.vars.map(|var| Var::<Option<i64>>::from_id(var).into_expr().form);
        x.zip(y, |x, y| Term::apply(Op::Abs, [Term::sum([(1, x), (-1, y)], 0)]))
    };
}

macro_rules! numbers {
    ($([$($generics:tt)*] $source:ty: $own:ty,)+) => {$(
        impl<$($generics)*> IntoNumber for $source {
            fn into_number(self) -> Expr {
                Expr::new(IntoExpr::<$own>::into_expr(self).form)
            }
        }
    )+};
}

numbers! {
    [N: Numeric] N: N,
    [T: VarType<Placed: Numeric>] Var<T>: T::Placed,
    [T: VarType<Placed: Numeric>] &Var<T>: T::Placed,
    [T: VarType<Placed: Numeric>] Offset<T>: T::Placed,
    [N: Numeric] Operand<N>: N,
    [N: Numeric] Expr<N>: N,
    [N: Numeric] &Expr<N>: N,
    [N: Numeric] Picked<N>: N,
    [] Expr<Number>: i64,
    [] &Expr<Number>: i64,
    [] Quantity: i64,
    [] Distance: i64,
    [] Builtin: bool,
}

impl IntoNumber for Term {
    fn into_number(self) -> Expr {
        Expr::new(Ok(self.into()))
    }
}

/// The fields of an entity reach its rules by reference.
macro_rules! borrowed_numbers {
    ($($number:ty)+) => {
        numbers!($([] &$number: $number,)+);
    };
}

borrowed_numbers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize bool);
