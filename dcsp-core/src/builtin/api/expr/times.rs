//! Times and lengths in expressions. An operator applies where it does to their values.

use super::{Expr, IntoExpr, IntoNumber};
use crate::builtin::{Operand, Picked};
use crate::time::{Length, PointInTime, Time};
use crate::{Domain, Numeric, Var, VarType};
use std::ops::{Add, Mul, Sub};

/// A time or a length with a step of `STEP` seconds: a variable, a constant or an expression. A date
/// or a duration of std, chrono or jiff is one too, and an error if it is off the step.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no time or length with a step of {STEP} s",
    note = "`Length::of_steps(n)` makes a length of a number, and `.steps()` a number of a time or a length"
)]
pub trait Timed<const STEP: u32>: IntoExpr<Self::Of> {
    /// A [`Time`] or a [`Length`].
    type Of;
}

/// A variable, a constant or an expression whose type is a [`LengthFor<S>`](crate::time::LengthFor).
#[diagnostic::on_unimplemented(message = "a task that starts at a `{S}` cannot last a `{Self}`")]
pub trait Lasting<S> {
    #[doc(hidden)]
    fn into_steps(self) -> Expr;
}

#[diagnostic::do_not_recommend]
impl<S: Numeric, L: IntoNumber> Lasting<S> for L {
    fn into_steps(self) -> Expr {
        self.into_number()
    }
}

#[diagnostic::do_not_recommend]
impl<T, const STEP: u32, L: IntoExpr<Length<STEP>>> Lasting<Time<T, STEP>> for L {
    fn into_steps(self) -> Expr {
        self.into_expr().steps()
    }
}

macro_rules! timed {
    ($([$($generics:tt)*] $source:ty: $of:ty,)+) => {$(
        impl<$($generics)* const STEP: u32> Timed<STEP> for $source {
            type Of = $of;
        }
    )+};
}

timed! {
    [T: PointInTime,] Time<T, STEP>: Time<T, STEP>,
    [T: PointInTime,] &Time<T, STEP>: Time<T, STEP>,
    [] Length<STEP>: Length<STEP>,
    [] &Length<STEP>: Length<STEP>,
    [V: VarType<Placed: Timed<STEP>>,] Var<V>: V::Placed,
    [V: VarType<Placed: Timed<STEP>>,] &Var<V>: V::Placed,
    [X: Domain + Timed<STEP>,] Expr<X>: X,
    [X: Domain + Timed<STEP>,] &Expr<X>: X,
    [X: Domain + Timed<STEP>,] Picked<X>: X,
}

macro_rules! foreign {
    ($($source:ty: $of:ty,)+) => {$(
        timed!([] $source: $of, [] &$source: $of,);

        impl<const STEP: u32> From<&$source> for Operand<$of> {
            fn from(constant: &$source) -> Self {
                <$of>::exactly(constant).map_or_else(Self::unfit, Self::from)
            }
        }

        impl<const STEP: u32> From<$source> for Operand<$of> {
            fn from(constant: $source) -> Self {
                Self::from(&constant)
            }
        }
    )+};
}

foreign! {
    std::time::Duration: Length<STEP>,
    std::time::SystemTime: Time<std::time::SystemTime, STEP>,
}

#[cfg(feature = "chrono")]
foreign! {
    chrono::TimeDelta: Length<STEP>,
    chrono::DateTime<chrono::Utc>: Time<chrono::DateTime<chrono::Utc>, STEP>,
    chrono::NaiveDateTime: Time<chrono::NaiveDateTime, STEP>,
    chrono::NaiveDate: Time<chrono::NaiveDate, STEP>,
    chrono::NaiveTime: Time<chrono::NaiveTime, STEP>,
}

#[cfg(feature = "jiff")]
foreign! {
    jiff::SignedDuration: Length<STEP>,
    jiff::Timestamp: Time<jiff::Timestamp, STEP>,
    jiff::civil::DateTime: Time<jiff::civil::DateTime, STEP>,
    jiff::civil::Date: Time<jiff::civil::Date, STEP>,
    jiff::civil::Time: Time<jiff::civil::Time, STEP>,
}

/// What a sum is if `SIGN` is 1, and a difference if it is -1.
#[diagnostic::on_unimplemented(message = "a `{Self}` and a `{R}` have no such sum or difference")]
pub trait Combines<R, const SIGN: i64> {
    type Output;
}

impl<T, const STEP: u32, const SIGN: i64> Combines<Length<STEP>, SIGN> for Time<T, STEP> {
    type Output = Self;
}

impl<const STEP: u32, const SIGN: i64> Combines<Self, SIGN> for Length<STEP> {
    type Output = Self;
}

impl<T, const STEP: u32> Combines<Self, -1> for Time<T, STEP> {
    type Output = Length<STEP>;
}

macro_rules! arithmetic {
    ($generics:tt $of:ty) => {
        arithmetic!(@sides $generics $of: Var<$of>, Var<Option<$of>>, Expr<$of>, Picked<$of>);
        arithmetic!(@both $generics $of, [R: Timed<STEP>] &Var<$of>, R);
        arithmetic!(@both $generics $of, [R: Timed<STEP>] &Var<Option<$of>>, R);
        arithmetic!(@both $generics $of, [R: Timed<STEP>] &Expr<$of>, R);
        arithmetic!(@both $generics $of, [V: VarType<Placed: Timed<STEP>>] $of, Var<V>);
        arithmetic!(@both $generics $of, [X: Domain + Timed<STEP>] $of, Expr<X>);
        arithmetic!(@both $generics $of, [X: Domain + Timed<STEP>] $of, Picked<X>);
    };
    (@sides $generics:tt $of:ty: $($left:ty),+) => {$(
        arithmetic!(@both $generics $of, [R: Timed<STEP>] $left, R);
        arithmetic!(@steps $generics $of, $left);
    )+};
    (@both $generics:tt $of:ty, $more:tt $left:ty, $right:ty) => {
        arithmetic!(@one $generics $of, $more $left, $right, Add add 1);
        arithmetic!(@one $generics $of, $more $left, $right, Sub sub -1);
    };
    (@one [$($generics:tt)*] $of:ty, [$($more:tt)*] $left:ty, $right:ty, $name:ident $method:ident $sign:literal) => {
        impl<$($generics)* $($more)*, const STEP: u32> $name<$right> for $left
        where
            $of: Combines<<$right as Timed<STEP>>::Of, $sign>,
        {
            type Output = Expr<<$of as Combines<<$right as Timed<STEP>>::Of, $sign>>::Output>;

            fn $method(self, right: $right) -> Self::Output {
                let right = IntoExpr::<<$right as Timed<STEP>>::Of>::into_expr(right);
                let left = IntoExpr::<$of>::into_expr(self);
                Expr::new(left.steps().plus($sign, Expr::new(right.form)).form)
            }
        }
    };
    (@steps [$($generics:tt)*] $of:ty, $left:ty) => {
        impl<$($generics)* const STEP: u32> $left {
            /// How many steps it is, as a number for sums and objectives.
            pub fn steps(self) -> Expr {
                Expr::new(IntoExpr::<$of>::into_expr(self).form)
            }
        }
    };
}

arithmetic!([T: PointInTime,] Time<T, STEP>);
arithmetic!([] Length<STEP>);

macro_rules! multiples {
    ($($length:ty),+) => {$(
        impl<R: IntoNumber, const STEP: u32> Mul<R> for $length {
            type Output = Expr<Length<STEP>>;

            fn mul(self, times: R) -> Self::Output {
                Expr::new((self.steps() * times).form)
            }
        }
    )+};
}

multiples!(Var<Length<STEP>>, Var<Option<Length<STEP>>>, Expr<Length<STEP>>);

impl<V: VarType<Placed: Numeric>, const STEP: u32> Mul<Var<V>> for Length<STEP> {
    type Output = Expr<Self>;

    fn mul(self, times: Var<V>) -> Expr<Self> {
        IntoExpr::<Self>::into_expr(self) * times
    }
}
