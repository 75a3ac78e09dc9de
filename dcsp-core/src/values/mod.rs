//! Solver values, and the three forms that a set of them takes.

mod bounds;
mod divisor;
mod listing;
mod live;
mod set;
mod span;
mod universe;

pub use bounds::Bounds;
pub(crate) use bounds::{ENDLESS, HUGE, PLACED};
pub use divisor::common_divisor;
pub use listing::Listing;
pub use live::{Live, LiveIter};
pub use set::ValueSet;
pub use span::Span;
pub use universe::{Universe, ones};

/// What the solver assigns to a variable. [`Domain`](crate::Domain) maps Rust types to it.
pub type Value = i64;

/// The value of an `Option` variable that is left out. It is below every other value.
pub const UNPLACED: Value = Value::MIN;
