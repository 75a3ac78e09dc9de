//! Linear programs over bounded integers.
//!
//! A dual [`simplex`] in floating point only proposes multipliers for the rows. The [`Program`] rounds them
//! and adds the rows up in exact integers, so a rounding error can lose a proof but never makes a false one.

mod cuts;
mod elimination;
mod etas;
mod factors;
mod primal_dual;
mod program;
mod ratio_test;
mod simplex;
#[cfg(test)]
mod tests;

pub use primal_dual::PrimalDual;
pub use program::{Column, Combination, Program, Row};
pub use simplex::{Basis, Status};

/// A column, with its coefficient.
pub type Entry = (usize, i64);

/// The positions in a pair of bounds.
pub const LOW: usize = 0;
pub const HIGH: usize = 1;

/// A value that is nearer than this to a bound, or to an integer, counts as being there.
pub const TOLERANCE: f64 = 1e-6;
