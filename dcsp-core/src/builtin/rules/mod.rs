//! How each built-in checks, prunes and explains. Nothing here knows the types of values.

pub mod all_equal;
pub mod channel;
pub mod circuit;
pub mod cumulative;
pub mod distinct_values;
pub mod element;
pub mod extremum;
pub mod formula;
pub mod invalid;
pub mod lexicographic;
pub mod logic;
pub mod no_overlap;
pub mod occurrences;
pub mod ordered;
pub mod packing;
pub mod pair;
pub mod precedence;
pub mod regular;
pub mod sequence;
pub mod sum;
pub mod table;
pub mod unary;
pub mod when_placed;
