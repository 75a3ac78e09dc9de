//! How a changing problem is solved: search state, filters, algorithms and the [`Solver`].
//!
//! Applications use this crate through `dcsp`, whose re-exports are the supported API.

mod adjacency;
pub mod algorithm;
mod budget;
#[cfg(feature = "conformance")]
pub mod conformance;
mod engine;
pub mod filter;
mod problem;
mod schedule;
mod score;
mod search;
mod solver;
mod sparse;
mod state;
mod stats;
mod system;

pub use budget::{Budget, CancelHandle};
pub use score::Score;
pub use solver::{Cause, Change, Conflict, Culprit, NoPlan, Outcome, Plan};
pub use solver::{Charge, Penalties, Progress, question};
pub use solver::{Solution, Solutions, Solver, Trial};
pub use stats::{MethodStats, Stats};
