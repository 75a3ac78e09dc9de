//! Runs the program as a user would, and judges it by brute force.

mod constraints;
mod counting;
mod files;
mod flatzinc;
mod formulas;
mod globals;
mod limits;
mod mangling;
mod objectives;
mod planning;
mod products;
mod questions;
mod refusals;
mod releases;
mod service;
mod solve;
mod state;
mod stream;
mod structure;
mod support;
