//! Small helpers that keep generated code short.

use crate::constraint::{Assignment, Scope};
use crate::{Constraint, Domain, Values};
use std::convert::Infallible;
use std::marker::PhantomData;
use std::num::Wrapping;
use std::ops::{Add, Mul, Sub};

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

/// Whether two members of a group agree on what its rule reads outside `all![..]`.
pub fn agree<T: Comparable + ?Sized>(first: &T, other: &T) -> bool {
    first == other
}

/// `PartialEq`, with an error message that fits a rule.
#[diagnostic::on_unimplemented(
    message = "`{Self}` needs `PartialEq`",
    note = "the members of a group must agree on what is read outside `all![..]`"
)]
pub trait Comparable: PartialEq {}

#[diagnostic::do_not_recommend]
impl<T: PartialEq + ?Sized> Comparable for T {}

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
