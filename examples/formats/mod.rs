//! The public file formats that the examples and the benchmarks read.
//!
//! Each gives plain data, and those with a cost check and score a plan without the solver.

#![allow(dead_code, reason = "each program uses only some of the formats")]

pub mod celar;
pub mod ctt;
pub mod dimacs;
pub mod jobshop;
pub mod nurse;
pub mod psplib;
pub mod roadef;
pub mod spot;
mod text;
pub mod vrplib;

pub use text::Source;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
