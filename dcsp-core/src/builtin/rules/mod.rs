//! All that is known of each built-in. Nothing here knows the types of values.
//!
//! A file or a folder's `rule` checks, prunes and explains for the tree searches. Where a built-in
//! is a [`Global`](crate::global::Global) of its own, its folder also holds its encoding and
//! propagator, its tracker and moves, and its relaxation.

pub mod all_equal;
pub mod calendar;
pub mod channel;
pub mod circuit;
pub mod cumulative;
pub mod distinct_values;
pub mod element;
pub mod extremum;
pub mod formula;
pub mod grouped;
pub mod invalid;
pub mod lexicographic;
pub mod logic;
pub mod no_overlap;
pub mod occurrences;
pub mod ordered;
pub mod owned;
pub mod packing;
pub mod pair;
pub mod precedence;
pub mod regular;
pub mod runs;
pub mod sequence;
pub mod sum;
pub mod table;
pub mod unary;
pub mod when_placed;
