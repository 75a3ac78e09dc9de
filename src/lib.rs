//! Repairs the solution of a constraint problem that keeps changing, and moves as little as it can.
//!
//! ```
//! use dcsp::{Outcome, Solver};
//!
//! let mut solver: Solver = Solver::new();
//! let [ann, bob] = [solver.add_var(9..12)?, solver.add_var(9..12)?];
//! solver.add("Ann is first", ann.less_than(bob))?;
//! solver.solve();
//!
//! solver.add("the train is late", ann.at_least(10))?;
//! let plan = solver.solve().into_plan()?;
//! assert_eq!([plan.value(ann)?, plan.value(bob)?], [10, 11]);
//!
//! solver.add("Bob leaves early", bob.at_most(10))?;
//! let Outcome::Infeasible(conflict) = solver.solve() else { unreachable!() };
//! assert_eq!(conflict.to_string(), "Ann is first, the train is late, Bob leaves early");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | See |
//! | --- | --- |
//! | declare a problem as structs | [`Model`](derive@Model), [`Domain`](derive@Domain) |
//! | change it and solve again | [`Solver`], [`Outcome`], [`Budget`], [`Trial`] |
//! | state rules | [`Var`], [`Expr`], [`builtin`], [`Constraint`] |
//! | plan with dates, times and durations | [`time`] |
//! | state wishes, and read what a plan costs | [`Penalty`], [`Score`], [`Penalties`] |
//! | ask where else, why not, and what to give up | [`question`] |
//! | let time pass, and share a solver among threads | [`Solver::advance_to`], [`Solver::fork`], [`Background`] |
//! | choose or extend the search | [`algorithm`], [`filter`], [`global`] |
//!
//! The cargo feature `serde` serializes statistics, moves and conflicts. `save` saves and loads a
//! whole solver, and `named` adds one that goes by names. `conformance` adds a kit
//! that tests a constraint or a filter of your own against brute force. `chrono` and `jiff` make
//! times of the types of those crates.
//!
//! The supported API is what these pages show. Hidden items, and the crates behind this one, may
//! change in any release. A release may add names, so an import by `*` can come to clash with another.

#[cfg(feature = "conformance")]
pub use dcsp_algos::conformance;
#[cfg(feature = "named")]
pub use dcsp_algos::named;
pub use dcsp_algos::{Background, Breach, CancelToken, Foreground};
pub use dcsp_algos::{Budget, CancelHandle, Solver, Stats, Trial, algorithm, filter, question};
pub use dcsp_algos::{
    Cause, Change, Conflict, Culprit, NoPlan, Outcome, Plan, Solution, Solutions,
};
pub use dcsp_algos::{Charge, MethodStats, Penalties, Progress, Score};
#[cfg(feature = "save")]
pub use dcsp_algos::{StorageError, Supplied};
pub use dcsp_core::model::{AsKey, Choice, Code, Entity, EntityKind, Holds, Keyed, Synced};
pub use dcsp_core::{BadData, BadName, EntityId, Mismatch, Penalty};
pub use dcsp_core::{
    Builtin, Constraint, ConstraintId, Domain, Error, Expr, Interrupt, Model, Numeric, Stepped,
};
pub use dcsp_core::{Rng, Value, Values, Var, VarId, VarType, builtin, expression, limits, time};
pub use dcsp_derive::{Domain, Model};

#[doc(hidden)]
pub use dcsp_core::model::__private;

/// What a [`Constraint`] of your own is handed.
pub mod constraint {
    pub use dcsp_core::constraint::{
        Assignment, Domains, Pruning, Reason, Relation, Resting, Scope,
    };
    pub use dcsp_core::constraint::{View, Wake, Wipeout, prune_by_checks};
    pub use dcsp_core::values::{Live, LiveIter, Span, UNPLACED};
}

/// Operators of your own, which the default solver's engines treat as they do the built-in ones.
///
/// Start at [`Global`](global::Global).
pub mod global {
    pub use dcsp_core::global::{Affine, BoundStore, Literal, Signed};
    pub use dcsp_core::global::{Cut, Cuts, Global, Network, Resource, Separator};
    pub use dcsp_core::global::{Draft, Move, Part, Shape, Tracker, Worksheet};
    pub use dcsp_core::global::{Encoder, Inference, Integer, Propagator, Side};
    pub use dcsp_core::global::{ResourceShift, Terminus};
}

/// Every Rust snippet in the manual is a test.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/algorithms.md")]
    struct Algorithms;
    #[doc = include_str!("../docs/attributes.md")]
    struct Attributes;
    #[doc = include_str!("../docs/constraints.md")]
    struct Constraints;
    #[doc = include_str!("../docs/expressions.md")]
    struct Expressions;
    #[doc = include_str!("../docs/filters.md")]
    struct Filters;
    #[doc = include_str!("../docs/modelling.md")]
    struct Modelling;
    #[doc = include_str!("../docs/questions.md")]
    struct Questions;
    #[doc = include_str!("../docs/routes.md")]
    struct Routes;
    #[doc = include_str!("../docs/saving.md")]
    struct Saving;
    #[doc = include_str!("../docs/scheduling.md")]
    struct Scheduling;
    #[doc = include_str!("../docs/service.md")]
    struct Service;
    #[doc = include_str!("../docs/solving.md")]
    struct Solving;
    #[doc = include_str!("../docs/times.md")]
    struct Times;
    #[doc = include_str!("../docs/writing-constraints.md")]
    struct WritingConstraints;
    #[doc = include_str!("../docs/wishes.md")]
    struct Wishes;
}
