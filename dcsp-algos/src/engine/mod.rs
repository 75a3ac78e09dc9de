//! What takes over when the deepening does not reach an answer.
//!
//! A [`portfolio`] gives turns at a [`goal`] to its [`methods`], and to those of the caller's
//! [`team`]. They are made of clause [`learning`], the [`local_search`], the [`pairwise`] search, [`linear`] programs, the generation of
//! [`columns`], and proofs by [`cliques`] and [`arithmetic`]. With soft rules, each of the [`levels`] is a goal of its own.
//!
//! It sees the problem through a [`source`] that hides the type of the constraints, so it is compiled once.

pub mod among_long_rules;
mod arithmetic;
pub mod blackboard;
pub mod cliques;
pub mod collected;
mod columns;
pub mod excerpts;
pub mod goal;
pub mod learning;
mod levels;
mod linear;
pub mod local_search;
mod membership;
pub mod method;
pub mod methods;
pub mod nearby;
pub mod neighbourhoods;
mod pairwise;
mod portfolio;
pub mod posted;
mod region;
mod regional_search;
pub mod repair;
pub mod rivals;
mod rows;
mod shares;
pub mod source;
pub mod subproblem;
pub mod subsets;
mod substitution;
mod supports;
mod tabulation;
pub mod team;
pub mod window;
pub mod workspace;
