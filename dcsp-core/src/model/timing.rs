//! When a variable happens, so that the clock can make it history.

use crate::builtin::Operand;
use crate::expression::Term;
use crate::{Error, Stepped, Value, VarId};

/// When a variable happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    /// At a time that is data.
    At(Value),
    /// At the value of a variable, which may be itself.
    Of(VarId),
}

/// A [`When`] with its unit.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// The time.
    pub when: When,
    /// As [`Stepped::STEP`].
    pub step: u32,
}

impl Timing {
    /// That of a constant or a variable.
    pub fn new<T: Stepped>(time: impl Into<Operand<T>>) -> Result<Self, Error> {
        let when = match time.into().term()? {
            Term::Constant(time) => When::At(time),
            other => When::Of(other.as_variable().ok_or(Error::ValueOutOfRange)?),
        };
        Ok(Self { when, step: T::STEP })
    }
}
