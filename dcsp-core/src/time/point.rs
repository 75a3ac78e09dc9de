//! A point in time.

use super::foreign::PointInTime;
use super::length::Length;
use super::steps::{self, Unfit};
use crate::values::Span;
use crate::{Domain, Error, Numeric, Stepped, Value, Values};
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::{Add, Sub};

/// A point in time of the type `T` that lies on a step of `STEP` seconds.
///
/// Steps count from the start of 1970, in UTC for a type that knows it, and from midnight for a time
/// of day. A date's step is a multiple of [`DAY`](super::DAY).
pub struct Time<T, const STEP: u32> {
    steps: i64,
    of_type: PhantomData<fn() -> T>,
}

impl<T: PointInTime, const STEP: u32> Time<T, STEP> {
    const CODES: [i64; 2] = {
        assert!(STEP > 0 && STEP.is_multiple_of(T::RESOLUTION), "the step is finer than the type");
        let (first, last, step) = (*T::RANGE.start(), *T::RANGE.end(), STEP as i64);
        [(first + step - 1).div_euclid(step), last.div_euclid(step)]
    };

    /// The time `point`, which may also be a zoned time that converts to `T`.
    ///
    /// # Errors
    /// [`Error::BadData`] if it is off the step. [`Error::ValueOutOfRange`] outside the years 1 to 9998,
    /// or for a `SystemTime` before 1970.
    pub fn new(point: impl Into<T>) -> Result<Self, Error> {
        Self::exactly(&point.into()).map_err(Unfit::error)
    }

    pub(crate) fn exactly(point: &T) -> Result<Self, Unfit> {
        Self::decode(steps::count(point.nanoseconds(), STEP)?).ok_or(Unfit::OutOfRange)
    }

    /// The same as a `T`.
    ///
    /// # Errors
    /// [`Error::ValueOutOfRange`] if arithmetic has taken it outside what [`new`](Self::new) accepts.
    pub fn get(self) -> Result<T, Error> {
        let seconds = self.encode().map(|steps| steps * i64::from(STEP));
        seconds.and_then(T::from_seconds).ok_or(Error::ValueOutOfRange)
    }
}

impl<T, const STEP: u32> Time<T, STEP> {
    /// The time with this number of [`steps`](Self::steps).
    pub const fn of_steps(steps: i64) -> Self {
        Self { steps, of_type: PhantomData }
    }

    /// How many steps it lies after the start of 1970, or after midnight. Breaks, changeovers and routes hold times so.
    pub const fn steps(self) -> i64 {
        self.steps
    }
}

impl<T: PointInTime, const STEP: u32> Domain for Time<T, STEP> {
    fn all() -> Values<Self> {
        Values::from_codes([Span::new(Self::CODES[0], Self::CODES[1])])
    }

    #[inline]
    fn encode(&self) -> Option<Value> {
        (Self::CODES[0]..=Self::CODES[1]).contains(&self.steps).then_some(self.steps)
    }

    #[inline]
    fn decode(code: Value) -> Option<Self> {
        Self::of_steps(code).encode().map(Self::of_steps)
    }
}

impl<T: PointInTime, const STEP: u32> Stepped for Time<T, STEP> {
    const STEP: u32 = STEP;
}

/// The type of the length of a task that starts at an `S`: any number for a number, and a [`Length`]
/// of the same step for a [`Time`].
#[diagnostic::on_unimplemented(message = "a task that starts at a `{S}` cannot last a `{Self}`")]
pub trait LengthFor<S>: Domain {}

#[diagnostic::do_not_recommend]
impl<S: Numeric, L: Numeric> LengthFor<S> for L {}

impl<T, const STEP: u32> LengthFor<Time<T, STEP>> for Length<STEP> {}

impl<T, const STEP: u32> Add<Length<STEP>> for Time<T, STEP> {
    type Output = Self;

    fn add(self, length: Length<STEP>) -> Self {
        Self::of_steps(self.steps.saturating_add(length.steps()))
    }
}

impl<T, const STEP: u32> Sub<Length<STEP>> for Time<T, STEP> {
    type Output = Self;

    fn sub(self, length: Length<STEP>) -> Self {
        Self::of_steps(self.steps.saturating_sub(length.steps()))
    }
}

impl<T, const STEP: u32> Sub for Time<T, STEP> {
    type Output = Length<STEP>;

    fn sub(self, earlier: Self) -> Length<STEP> {
        Length::of_steps(self.steps.saturating_sub(earlier.steps))
    }
}

impl<T: PointInTime, const STEP: u32> fmt::Debug for Time<T, STEP> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.get() {
            Ok(point) => point.fmt(f),
            Err(_) => write!(f, "step {}", self.steps),
        }
    }
}

impl<T: PointInTime + fmt::Display, const STEP: u32> fmt::Display for Time<T, STEP> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.get() {
            Ok(point) => fmt::Display::fmt(&point, f),
            Err(_) => fmt::Debug::fmt(self, f),
        }
    }
}

// A derive would ask each of these of `T`.
impl<T, const STEP: u32> Clone for Time<T, STEP> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, const STEP: u32> Copy for Time<T, STEP> {}

impl<T, const STEP: u32> Default for Time<T, STEP> {
    fn default() -> Self {
        Self::of_steps(0)
    }
}

impl<T, const STEP: u32> PartialEq for Time<T, STEP> {
    fn eq(&self, other: &Self) -> bool {
        self.steps == other.steps
    }
}

impl<T, const STEP: u32> Eq for Time<T, STEP> {}

impl<T, const STEP: u32> PartialOrd for Time<T, STEP> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T, const STEP: u32> Ord for Time<T, STEP> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.steps.cmp(&other.steps)
    }
}

impl<T, const STEP: u32> Hash for Time<T, STEP> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.steps.hash(state);
    }
}

/// As the seconds since 1970, or since midnight, so that the step may change.
#[cfg(feature = "serde")]
impl<T: PointInTime, const STEP: u32> serde::Serialize for Time<T, STEP> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Length::<STEP>::of_steps(self.steps).serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de, T: PointInTime, const STEP: u32> serde::Deserialize<'de> for Time<T, STEP> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Length::<STEP>::deserialize(deserializer).map(|since| Self::of_steps(since.steps()))
    }
}
