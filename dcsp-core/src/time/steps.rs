//! Counting seconds in steps, which never rounds.

use crate::Error;

/// A step of one second.
pub const SECOND: u32 = 1;
/// A step of one minute.
pub const MINUTE: u32 = 60;
/// A step of one hour.
pub const HOUR: u32 = 60 * MINUTE;
/// A step of 24 hours.
pub const DAY: u32 = 24 * HOUR;

/// Why a constant has no code.
#[derive(Clone, Copy, Debug)]
pub enum Unfit {
    OutOfRange,
    /// With the seconds of that step.
    OffStep(u32),
}

// No `From`: a second one for `Error` would keep programs from inferring the error of a `?`.
impl Unfit {
    #[cold]
    pub fn error(self) -> Error {
        match self {
            Self::OutOfRange => Error::ValueOutOfRange,
            Self::OffStep(step) => {
                Error::bad_data(None, "time", format!("is no whole number of steps of {step} s"))
            }
        }
    }
}

pub fn count(nanoseconds: i128, step: u32) -> Result<i64, Unfit> {
    let each = i128::from(step) * 1_000_000_000;
    (nanoseconds % each == 0).then_some(()).ok_or(Unfit::OffStep(step))?;
    (nanoseconds / each).try_into().map_err(|_| Unfit::OutOfRange)
}
