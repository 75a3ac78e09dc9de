//! The constraints that come with the library.
//!
//! Every constructor returns a [`Builtin`]. None panics: arguments that do not fit together are
//! reported when the constraint is added to a solver.
//!
//! Rules apply to what is placed. A rule on a fixed number of variables holds when one of them is
//! unplaced, and a rule on a collection skips its unplaced members.

pub(crate) mod api;
mod globals;
mod kinds;
mod parts;
mod rules;
#[cfg(feature = "save")]
pub(crate) mod saving;

pub use api::*;
pub use kinds::Builtin;
pub use parts::comparison::Comparison;
