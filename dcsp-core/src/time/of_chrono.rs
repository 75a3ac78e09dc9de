//! The times and lengths of chrono.

use super::foreign::{LengthOfTime, PointInTime, Seconds, conversions};
use super::steps::DAY;
use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike, Utc};
use std::ops::RangeInclusive;

/// A leap second has a billion nanoseconds or more, and lies on no step.
fn joined(seconds: i64, nanoseconds: i64) -> i128 {
    i128::from(seconds) * 1_000_000_000 + i128::from(nanoseconds.min(999_999_999))
}

conversions! {
    TimeDelta: LengthOfTime {},
        |it| joined(it.num_seconds(), it.subsec_nanos().into()),
        |seconds| Self::try_seconds(seconds);
    DateTime<Utc>: PointInTime {},
        |it| joined(it.timestamp(), it.timestamp_subsec_nanos().into()),
        |seconds| Self::from_timestamp(seconds, 0);
    NaiveDateTime: PointInTime {},
        |it| it.and_utc().nanoseconds(),
        |seconds| Some(DateTime::<Utc>::from_seconds(seconds)?.naive_utc());
    NaiveDate: PointInTime { const RESOLUTION: u32 = DAY; },
        |it| it.and_time(NaiveTime::MIN).nanoseconds(),
        |seconds| Some(NaiveDateTime::from_seconds(seconds)?.date());
    NaiveTime: PointInTime { const RANGE: RangeInclusive<i64> = 0..=DAY as i64 - 1; },
        |it| joined(it.num_seconds_from_midnight().into(), it.nanosecond().into()),
        |seconds| Self::from_num_seconds_from_midnight_opt(seconds.try_into().ok()?, 0);
}
