//! What several rules are made of.

pub mod atom;
pub mod buckets;
pub mod comparison;
pub mod describe;
pub mod gap;
pub mod keys;
pub mod limit;
pub mod members;
pub mod named;
pub mod refute;
pub mod task;
