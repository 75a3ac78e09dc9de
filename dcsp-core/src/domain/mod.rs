//! How a Rust type maps to solver values. [`Domain`] and [`Values`] are defined by each other.

mod conversions;
mod primitives;
mod var_type;

pub use var_type::VarType;

use crate::Error;
use crate::limits::MIN_VALUE;
use crate::values::{Span, Value, ValueSet};
use std::fmt;
use std::marker::PhantomData;

/// A type whose values a variable can take.
///
/// Integers and `bool` are domains; `#[derive(Domain)]` covers enums and newtypes. This trait
/// only maps the type to solver values. Which of them one variable may take is a [`Values`].
///
/// `decode` must undo `encode`, and two values must be `==` just if their codes are. Comparisons
/// between variables follow the order of the codes.
///
/// ```
/// use dcsp::{Domain, Value, Values};
///
/// #[derive(Debug, PartialEq)]
/// struct Gate(char);
///
/// impl Domain for Gate {
///     fn all() -> Values<Self> {
///         ('A'..='F').map(Gate).collect()
///     }
///
///     fn encode(&self) -> Option<Value> {
///         ('A'..='F').contains(&self.0).then_some(self.0 as Value)
///     }
///
///     fn decode(code: Value) -> Option<Self> {
///         let gate = Gate(u8::try_from(code).ok()?.into());
///         gate.encode().map(|_| gate)
///     }
/// }
///
/// let mut solver: dcsp::Solver = dcsp::Solver::new();
/// let gate = solver.add_var(Gate('E')..)?;
/// assert_eq!(solver.possible_values(gate)?, [Gate('E'), Gate('F')]);
/// # Ok::<(), dcsp::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a variable",
    note = "add `#[derive(Domain)]` to an enum or a newtype, or list the values with `#[var(one_of = ...)]`",
    note = "give a date, a time or a duration its step, as in `Time<NaiveDateTime, MINUTE>` or `Length<MINUTE>` of `dcsp::time`"
)]
pub trait Domain: Sized + 'static {
    /// Every value of the type that has a code.
    fn all() -> Values<Self>;

    /// The code of this value, or `None` if it has none, as a `u64` above `i64::MAX`.
    fn encode(&self) -> Option<Value>;

    /// The value with that code, if there is one.
    fn decode(code: Value) -> Option<Self>;
}

/// A [`Domain`] whose codes are its numeric values, so that sums and distances make sense.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number, so it has no sum or distance",
    note = "`.steps()` makes a number of a time or a length"
)]
pub trait Numeric: Domain {}

/// A [`Domain`] whose values lie equally far apart: a number, a [time](crate::time::Time) or a
/// [length](crate::time::Length).
#[diagnostic::on_unimplemented(message = "`{Self}` is not a number, so it has no sum or distance")]
pub trait Stepped: Domain {
    /// The seconds of a time's step, or 0 for a number.
    #[doc(hidden)]
    const STEP: u32 = 0;
}

#[diagnostic::do_not_recommend]
impl<N: Numeric> Stepped for N {}

/// A set of values of type `T`. Its memory follows its number of ranges, and clones share it.
///
/// Calls that take one also take a range (`..` is the whole type), an array, a slice, a `Vec` or
/// a set. A value without a code makes that call fail with [`Error::ValueOutOfRange`].
pub struct Values<T> {
    /// `None` once a value without a code was put in.
    codes: Option<ValueSet>,
    of_type: PhantomData<fn() -> T>,
}

impl<T: Domain> Values<T> {
    /// The values with these codes, for implementing [`Domain::all`]. Each must decode.
    pub fn from_codes(codes: impl IntoIterator<Item = Span>) -> Self {
        let codes: ValueSet = codes.into_iter().collect();
        Self::new((codes.live().min() >= MIN_VALUE).then_some(codes))
    }

    /// The codes of the values.
    pub(crate) fn codes(&self) -> Result<&ValueSet, Error> {
        self.codes.as_ref().ok_or(Error::ValueOutOfRange)
    }

    /// The values in this set or in `other`.
    #[must_use]
    pub fn union(&self, other: impl Into<Self>) -> Self {
        self.combine(&other.into(), ValueSet::union)
    }

    /// The values in this set that are not in `other`.
    #[must_use]
    pub fn without(&self, other: impl Into<Self>) -> Self {
        self.combine(&other.into(), |kept, dropped| kept.intersection(&dropped.complement()))
    }

    /// Whether `value` is in the set.
    pub fn contains(&self, value: &T) -> bool {
        self.codes.as_ref().zip(value.encode()).is_some_and(|(set, code)| set.live().contains(code))
    }

    /// The values, in the order of their codes.
    pub fn iter(&self) -> impl Iterator<Item = T> + '_ {
        self.codes.iter().flat_map(ValueSet::live).filter_map(T::decode)
    }

    fn new(codes: Option<ValueSet>) -> Self {
        Self { codes, of_type: PhantomData }
    }

    fn combine(&self, other: &Self, by: impl Fn(&ValueSet, &ValueSet) -> ValueSet) -> Self {
        Self::new(self.codes.as_ref().zip(other.codes.as_ref()).map(|(a, b)| by(a, b)))
    }
}

impl<T> Clone for Values<T> {
    fn clone(&self) -> Self {
        Self { codes: self.codes.clone(), of_type: PhantomData }
    }
}

impl<T> PartialEq for Values<T> {
    fn eq(&self, other: &Self) -> bool {
        self.codes == other.codes
    }
}

impl<T> Eq for Values<T> {}

impl<T> fmt::Debug for Values<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.codes {
            Some(codes) => codes.fmt(f),
            None => f.write_str("{out of range}"),
        }
    }
}
