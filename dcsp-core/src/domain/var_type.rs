//! The type of a variable, which may let it stay unplaced.

use super::{Domain, Values};
use crate::Error;
use crate::limits::MIN_VALUE;
use crate::values::{Span, UNPLACED, Value, ValueSet};

/// The type of a variable: a [`Domain`], or an `Option` of one if the variable may stay unplaced.
/// The trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a variable",
    note = "add `#[derive(Domain)]` to an enum or a newtype, or list the values with `#[var(one_of = ...)]`",
    note = "give a date, a time or a duration its step, as in `Time<NaiveDateTime, MINUTE>` or `Length<MINUTE>` of `dcsp::time`"
)]
pub trait VarType: sealed::Sealed + Sized + 'static {
    /// The type without its `Option`.
    type Placed: Domain;

    /// Whether the variable may stay unplaced.
    const OPTIONAL: bool;

    /// The solver value, if there is one.
    fn to_value(&self) -> Option<Value>;

    /// The Rust value, if there is one.
    fn from_value(value: Value) -> Option<Self>;
}

impl<T: Domain> VarType for T {
    type Placed = T;
    const OPTIONAL: bool = false;

    #[inline]
    fn to_value(&self) -> Option<Value> {
        self.encode().filter(|&code| code >= MIN_VALUE)
    }

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        T::decode(value)
    }
}

impl<T: Domain> VarType for Option<T> {
    type Placed = T;
    const OPTIONAL: bool = true;

    #[inline]
    fn to_value(&self) -> Option<Value> {
        self.as_ref().map_or(Some(UNPLACED), T::to_value)
    }

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        if value == UNPLACED { Some(None) } else { T::decode(value).map(Some) }
    }
}

impl<T: Domain> Values<T> {
    /// The solver values of a variable of type `V` that is placed on one of these.
    #[doc(hidden)]
    pub fn codes_as<V: VarType<Placed = T>>(&self) -> Result<ValueSet, Error> {
        let placed = self.codes()?;
        Ok(if V::OPTIONAL { placed.union(&Span::one(UNPLACED).into()) } else { placed.clone() })
    }
}

mod sealed {
    pub trait Sealed {}
    impl<T: super::Domain> Sealed for T {}
    impl<T: super::Domain> Sealed for Option<T> {}
}
