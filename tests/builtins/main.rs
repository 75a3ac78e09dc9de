//! The built-in constraints, judged by the conformance kit, and the kit itself.

mod collections;
mod edges;
mod expressions;
mod fixed_arity;
mod graphs;
mod groups;
mod kit;
mod kit_globals;
mod logic;
mod packing;
mod ranges;
mod resources;
#[path = "../support/seeds.rs"]
mod seeds;
mod sequences;
mod strength;
mod support;
mod terms;
mod typed;
