//! A length of time.

use super::foreign::LengthOfTime;
use super::steps::{self, Unfit};
use crate::values::Span;
use crate::{Domain, Error, Stepped, Value, Values};
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

/// A length of time, which is a whole number of steps of `STEP` seconds and may be negative.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Length<const STEP: u32>(i64);

impl<const STEP: u32> Length<STEP> {
    /// Over 30,000 years, which holds the distance of any two times.
    const MOST: i64 = (1 << 40) / STEP as i64;

    /// The length of `duration`.
    ///
    /// # Errors
    /// [`Error::BadData`] if it is off the step, and [`Error::ValueOutOfRange`] past 2^40 seconds.
    pub fn new(duration: impl LengthOfTime) -> Result<Self, Error> {
        Self::exactly(&duration).map_err(Unfit::error)
    }

    pub(crate) fn exactly(duration: &impl LengthOfTime) -> Result<Self, Unfit> {
        Self::decode(steps::count(duration.nanoseconds(), STEP)?).ok_or(Unfit::OutOfRange)
    }

    /// So many steps.
    pub const fn of_steps(steps: i64) -> Self {
        Self(steps)
    }

    /// How many steps it is.
    pub const fn steps(self) -> i64 {
        self.0
    }

    /// The same as a duration.
    ///
    /// # Errors
    /// [`Error::ValueOutOfRange`] if that type cannot hold it, as std's cannot a negative one.
    pub fn get<D: LengthOfTime>(self) -> Result<D, Error> {
        let seconds = self.encode().map(|steps| steps * i64::from(STEP));
        seconds.and_then(D::from_seconds).ok_or(Error::ValueOutOfRange)
    }
}

impl<const STEP: u32> Domain for Length<STEP> {
    fn all() -> Values<Self> {
        Values::from_codes([Span::new(-Self::MOST, Self::MOST)])
    }

    #[inline]
    fn encode(&self) -> Option<Value> {
        (-Self::MOST..=Self::MOST).contains(&self.0).then_some(self.0)
    }

    #[inline]
    fn decode(code: Value) -> Option<Self> {
        Self(code).encode().map(Self)
    }
}

impl<const STEP: u32> Stepped for Length<STEP> {
    const STEP: u32 = STEP;
}

impl<const STEP: u32> Add for Length<STEP> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl<const STEP: u32> Sub for Length<STEP> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl<const STEP: u32> Neg for Length<STEP> {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.saturating_neg())
    }
}

impl<const STEP: u32> Mul<i64> for Length<STEP> {
    type Output = Self;

    fn mul(self, times: i64) -> Self {
        Self(self.0.saturating_mul(times))
    }
}

/// In hours, minutes and seconds, as in `-1:30:00`.
impl<const STEP: u32> fmt::Display for Length<STEP> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = u128::from(self.0.unsigned_abs()) * u128::from(STEP);
        let sign = if self.0 < 0 { "-" } else { "" };
        write!(f, "{sign}{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    }
}

impl<const STEP: u32> fmt::Debug for Length<STEP> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// As its seconds.
#[cfg(feature = "serde")]
impl<const STEP: u32> serde::Serialize for Length<STEP> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let seconds = self.0.checked_mul(STEP.into());
        seconds
            .ok_or_else(|| serde::ser::Error::custom(Error::ValueOutOfRange))?
            .serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de, const STEP: u32> serde::Deserialize<'de> for Length<STEP> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let steps = steps::count(i128::from(i64::deserialize(deserializer)?) * 1_000_000_000, STEP);
        steps.map(Self).map_err(|unfit| serde::de::Error::custom(unfit.error()))
    }
}
