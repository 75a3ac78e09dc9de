//! The times and lengths of jiff.

use super::foreign::{LengthOfTime, PointInTime, Seconds, conversions};
use super::steps::DAY;
use jiff::civil::{Date, DateTime, Time};
use jiff::{SignedDuration, Timestamp};
use std::ops::RangeInclusive;

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);

conversions! {
    SignedDuration: LengthOfTime {},
        |it| it.as_nanos(),
        |seconds| Some(Self::from_secs(seconds));
    Timestamp: PointInTime {},
        |it| it.as_nanosecond(),
        |seconds| Self::from_second(seconds).ok();
    DateTime: PointInTime {},
        |it| it.duration_since(EPOCH).as_nanos(),
        |seconds| EPOCH.checked_add(SignedDuration::from_secs(seconds)).ok();
    Date: PointInTime { const RESOLUTION: u32 = DAY; },
        |it| it.duration_since(EPOCH.date()).as_nanos(),
        |seconds| Some(DateTime::from_seconds(seconds)?.date());
    Time: PointInTime { const RANGE: RangeInclusive<i64> = 0..=DAY as i64 - 1; },
        |it| it.duration_since(Self::midnight()).as_nanos(),
        |seconds| Self::midnight().checked_add(SignedDuration::from_secs(seconds)).ok();
}
