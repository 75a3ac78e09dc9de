//! What times and lengths are made from, and std's types for that.

use std::fmt::Debug;
use std::ops::RangeInclusive;
use std::time::{Duration, SystemTime};

/// A type that a [`Time`](super::Time) stands for. The trait is sealed.
///
/// | From | Types |
/// | --- | --- |
/// | std | `SystemTime` |
/// | chrono, with that cargo feature | `DateTime<Utc>`, `NaiveDateTime`, `NaiveDate`, `NaiveTime` |
/// | jiff, with that cargo feature | `Timestamp`, and `DateTime`, `Date` and `Time` of `civil` |
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no point in time that dcsp knows",
    note = "turn on dcsp's cargo feature `chrono` or `jiff`; hold a zoned time as a `DateTime<Utc>` or a `Timestamp`"
)]
pub trait PointInTime: Seconds {}

/// A type that a [`Length`](super::Length) is made from: std's `Duration`, chrono's `TimeDelta` or
/// jiff's `SignedDuration`. The trait is sealed.
pub trait LengthOfTime: Seconds {}

/// A length, or how long after the start of 1970 or of the day a point is.
pub trait Seconds: Debug + Sized + 'static {
    /// For a point, the seconds that it can be.
    const RANGE: RangeInclusive<i64> = YEARS;
    /// What they are multiples of.
    const RESOLUTION: u32 = 1;

    fn nanoseconds(&self) -> i128;

    fn from_seconds(seconds: i64) -> Option<Self>;
}

/// The years 1 to 9998, which all the types have in every zone.
const YEARS: RangeInclusive<i64> = -62_135_596_800..=253_370_764_799;

impl LengthOfTime for Duration {}

impl Seconds for Duration {
    fn nanoseconds(&self) -> i128 {
        self.as_nanos() as i128
    }

    fn from_seconds(seconds: i64) -> Option<Self> {
        seconds.try_into().ok().map(Self::from_secs)
    }
}

impl PointInTime for SystemTime {}

impl Seconds for SystemTime {
    // Not every system has earlier times.
    const RANGE: RangeInclusive<i64> = 0..=*YEARS.end();

    fn nanoseconds(&self) -> i128 {
        let since = self.duration_since(Self::UNIX_EPOCH);
        since.map_or_else(|before| -before.duration().nanoseconds(), |after| after.nanoseconds())
    }

    fn from_seconds(seconds: i64) -> Option<Self> {
        Self::UNIX_EPOCH.checked_add(Duration::from_seconds(seconds)?)
    }
}

/// Each line has a type with its kind, its constants, and the two conversions.
#[cfg(any(feature = "chrono", feature = "jiff"))]
macro_rules! conversions {
    ($($type:ty: $kind:ident { $($constant:item)* }, |$this:ident| $to:expr, |$seconds:ident| $from:expr;)+) => {$(
        impl $kind for $type {}

        impl Seconds for $type {
            $($constant)*

            fn nanoseconds(&self) -> i128 {
                let $this = self;
                $to
            }

            fn from_seconds($seconds: i64) -> Option<Self> {
                $from
            }
        }
    )+};
}

#[cfg(any(feature = "chrono", feature = "jiff"))]
pub(super) use conversions;
