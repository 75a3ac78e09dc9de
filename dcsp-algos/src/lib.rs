//! How a changing problem is solved: search state, filters, algorithms and the [`Solver`].
//!
//! Applications use this crate through `dcsp`, whose re-exports are the supported API.

mod adjacency;
pub mod algorithm;
mod budget;
mod cancel;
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

pub use budget::Budget;
pub use cancel::{CancelHandle, CancelToken};
pub use score::Score;
#[cfg(feature = "named")]
pub use solver::named;
pub use solver::{Background, Breach, Foreground};
pub use solver::{Cause, Change, Conflict, Culprit, NoPlan, Outcome, Plan};
pub use solver::{Charge, Penalties, Progress, question};
pub use solver::{Solution, Solutions, Solver, Trial};
#[cfg(feature = "save")]
pub use solver::{StorageError, Supplied};
pub use stats::{MethodStats, Stats};
