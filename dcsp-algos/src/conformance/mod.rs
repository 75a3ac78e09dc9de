//! Tests a constraint or a filter of your own against brute force, on seeded random cases.
//!
//! It needs the cargo feature `conformance`. Start at [`check_constraint`] or [`check_filter`].

mod case;
mod changes;
mod constraint;
mod cuts;
mod failure;
mod filter;
mod global;
mod mock;
mod pruning;
mod puzzle;
mod resting;
mod truth;

pub use case::{Case, Source};
pub use constraint::check_constraint;
pub use failure::{Failure, Fault};
pub use filter::check_filter;
pub use truth::Point;
