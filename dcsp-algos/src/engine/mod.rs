//! What takes over when the deepening does not reach an answer.
//!
//! A [`portfolio`] gives turns at a [`goal`] to clause [`learning`], the [`local_search`] and
//! proofs by [`arithmetic`]. With soft rules, each of the [`levels`] is a goal of its own.
//!
//! Nothing here is generic, so it is compiled once. It knows constraints by their descriptions,
//! and calls those that have none through a vtable.

mod arithmetic;
mod bounds;
pub mod cliques;
pub mod goal;
mod learning;
mod levels;
mod local_search;
mod neighbourhoods;
mod pairwise;
mod portfolio;
mod region;
pub mod repair;
mod shares;
pub mod source;
mod subproblem;
pub mod subsets;
mod walkers;
