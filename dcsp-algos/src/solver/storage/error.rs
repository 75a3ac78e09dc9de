//! Why a solver was not saved, or not loaded.

use std::{fmt, io};

/// Why a solver was not saved, or not loaded.
#[derive(Debug)]
#[non_exhaustive]
pub enum StorageError {
    /// Reading or writing failed.
    Io(io::Error),
    /// A rule, a kind of entity or some facts cannot be saved.
    #[non_exhaustive]
    Unsaveable {
        /// Its name.
        name: String,
        /// What is in the way.
        why: String,
    },
    /// The input is no saved solver, or it is cut short or damaged. The text says how.
    Damaged(String),
    /// The input has this version of the format, which only a later dcsp reads.
    Newer(u64),
    /// The rule or the facts so named were left out of the file, and are not [supplied](super::Supplied).
    NotSupplied(String),
    /// The input is sound, but the model no longer takes it. The text says where.
    Misfit(String),
}

impl StorageError {
    pub(in crate::solver) fn unsaveable(name: &str, why: impl fmt::Display) -> Self {
        Self::Unsaveable { name: name.into(), why: why.to_string() }
    }

    pub(in crate::solver) fn misfit(what: impl fmt::Display, why: impl fmt::Display) -> Self {
        Self::Misfit(format!("{what}: {why}"))
    }

    pub(in crate::solver) fn damaged(why: impl fmt::Display) -> Self {
        Self::Damaged(why.to_string())
    }
}

impl fmt::Display for StorageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Unsaveable { name, why } => write!(f, "`{name}` cannot be saved: {why}"),
            Self::Damaged(why) => write!(f, "this is no whole saved solver: {why}"),
            Self::Newer(version) => {
                write!(
                    f,
                    "the solver was saved in version {version} of the format, by a later dcsp"
                )
            }
            Self::NotSupplied(name) => write!(f, "`{name}` was not saved, and must be supplied"),
            Self::Misfit(text) => write!(f, "the saved solver does not fit the model: {text}"),
        }
    }
}

impl std::error::Error for StorageError {}

impl From<io::Error> for StorageError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
