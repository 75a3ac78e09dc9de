//! Small helpers that keep generated code short.

use crate::constraint::{Assignment, Scope};
use crate::{Constraint, Domain, Values};
use std::convert::Infallible;
use std::fmt::{Debug, Display};
use std::marker::PhantomData;
use std::num::Wrapping;
use std::ops::{Add, Mul, Sub};

/// A value whose type may lack a trait. A method call on `&&Probe` finds the best of the traits
/// below that applies, since each is implemented behind one reference fewer than the last.
#[derive(Debug)]
pub struct Probe<'a, T: ?Sized>(pub &'a T);

macro_rules! probes {
    ($($name:ident for $probe:ty, [$($bound:tt)*] $signature:tt $body:tt)+) => {
        $(probes!(@one $name $probe, [$($bound)*] $signature $body);)+
    };
    (@one $name:ident $probe:ty, [$($bound:tt)*] [$($signature:tt)*] $body:tt) => {
        /// See [`Probe`].
        pub trait $name<T: ?Sized> {
            /// See [`Probe`].
            $($signature)*;
        }

        impl<T: ?Sized + $($bound)*> $name<T> for $probe {
            $($signature)* $body
        }
    };
}

probes! {
    ByDisplay for &&Probe<'_, T>, [Display] [fn probe_text(&self) -> Option<String>] {
        Some(self.0.to_string())
    }
    ByDebug for &Probe<'_, T>, [Debug] [fn probe_text(&self) -> Option<String>] {
        Some(format!("{:?}", self.0))
    }
    Textless for Probe<'_, T>, [] [fn probe_text(&self) -> Option<String>] { None }
    ByEquality for &Probe<'_, T>, [PartialEq] [fn probe_equals(&self, other: &T) -> bool] {
        self.0 == other
    }
    Incomparable for Probe<'_, T>, [] [fn probe_equals(&self, _other: &T) -> bool] { false }
}

// A rule's scope is listed without the conditions that guard an index such as `i - 1`. Wrapped
// around, that picks no item.
macro_rules! wrapping {
    ($($name:ident $operator:ident $method:ident,)+) => {$(
        /// Arithmetic on an index that cannot panic.
        #[inline]
        pub fn $name<T>(left: T, right: T) -> T
        where
            Wrapping<T>: $operator<Output = Wrapping<T>>,
        {
            Wrapping(left).$method(Wrapping(right)).0
        }
    )+};
}

wrapping!(wrapping_add Add add, wrapping_sub Sub sub, wrapping_mul Mul mul,);

/// The values of a newtype around `Inner`.
pub fn all_of_newtype<Inner: Domain, Outer: Domain>() -> Values<Outer> {
    Values::from_codes(Inner::all().codes().iter().flat_map(|codes| codes.spans()).copied())
}

/// Makes the keys of a rule's two sides have one type, without which they would never be equal.
pub fn same_key_type<K>(_: PhantomData<K>, _: PhantomData<K>) {}

/// The type of the keys in a list.
pub fn key_type<K>(_keys: impl IntoIterator<Item = K>) -> PhantomData<K> {
    PhantomData
}

/// `Into`, with an error message that fits a rule.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a constraint of this model",
    note = "write a condition as `name: condition`, and list a type of your own in `#[model(constraints(..))]`"
)]
pub trait IntoConstraint<C> {
    /// Converts.
    fn into_constraint(self) -> C;
}

#[diagnostic::do_not_recommend]
impl<C, T: Into<C>> IntoConstraint<C> for T {
    fn into_constraint(self) -> C {
        self.into()
    }
}

/// A constraint that cannot exist. It gives a generic model's enum a use for its parameters.
#[derive(Debug)]
pub struct Never<M>(Infallible, PhantomData<fn() -> M>);

impl<M: 'static> Constraint for Never<M> {
    fn scope(&self, _scope: &mut impl Scope) {
        match self.0 {}
    }

    fn check(&self, _values: &impl Assignment) -> bool {
        match self.0 {}
    }
}
