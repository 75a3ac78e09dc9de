//! What takes over when the deepening does not reach an answer.
//!
//! Nothing here is generic, so it is compiled once. It knows constraints by their descriptions,
//! and calls those that have none through a vtable.

#[allow(dead_code)]
pub mod bounds;
pub mod local_search;
pub mod subproblem;
