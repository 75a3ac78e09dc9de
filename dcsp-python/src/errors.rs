//! The library's errors as Python's exceptions.

use pyo3::exceptions::PyException;
use pyo3::{PyErr, create_exception};
use std::fmt::Display;

create_exception!(dcsp, Error, PyException, "A call was refused, and the solver is as it was.");

pub fn refusal(why: impl Display) -> PyErr {
    Error::new_err(why.to_string())
}

/// A [`PyErr`], into which the library's errors convert too.
#[derive(Debug)]
pub struct Failure(pub PyErr);

pub type Result<T> = std::result::Result<T, Failure>;

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

macro_rules! from {
    ($($source:ty => $convert:expr,)+) => {$(
        impl From<$source> for Failure {
            fn from(source: $source) -> Self {
                Self($convert(source))
            }
        }
    )+};
}

from! {
    PyErr => PyErr::from,
    pyo3::CastError<'_, '_> => PyErr::from,
    dcsp::Error => refusal,
    dcsp::StorageError => refusal,
    serde_json::Error => refusal,
    &str => refusal,
    String => refusal,
}
