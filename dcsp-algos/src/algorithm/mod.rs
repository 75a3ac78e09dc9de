//! The ways of solving. A [`Solver`](crate::Solver) takes one as a type parameter.
//!
//! [`LeastChange`] is the default. The other four are those of Verfaillie and Schiex, "Solution
//! Reuse in Dynamic Constraint Satisfaction Problems" (1994), each with any
//! [`Filter`](crate::filter::Filter) and any [`Heuristic`].

mod any;
mod bt;
mod classic;
mod dbt;
pub(crate) mod enumeration;
mod heuristic;
mod hrp;
mod lc;
mod least_change;

pub use crate::state::search_order::{SearchPhase, ValueOrder, VariableOrder};
pub use any::AnyAlgorithm;
pub use bt::Backtracking;
pub use dbt::DynamicBacktracking;
pub use heuristic::{Heuristic, SmallestDomain};
pub use hrp::HeuristicRepair;
pub use lc::LocalChanges;
pub use least_change::{Filtered, LeastChange};

/// A way of solving. The trait is sealed; a strategy of your own is a
/// [`Filter`](crate::filter::Filter) or a [`Heuristic`].
pub trait Algorithm: Send + Solve {}

impl<A: Send + Solve> Algorithm for A {}

pub(crate) use sealed::Solve;

mod sealed {
    use crate::search::{Refutation, Search, Verdict};
    use dcsp_core::{Constraint, Interrupt};

    pub trait Solve {
        /// The method with which it begins, as the statistics name it.
        fn first_method(&self) -> &'static str;
        /// Whether a valid plan is worth searching from, as long as it costs something.
        fn lowers_cost(&self) -> bool {
            false
        }

        /// Solves from the current values. Each lies in its domain, no domain is empty, and only
        /// suspects can be broken.
        fn solve<C: Constraint>(
            &mut self,
            search: &mut Search<'_, C>,
        ) -> Result<Verdict, Interrupt>;

        /// Makes a refutation smaller, if the algorithm can.
        fn shrink<C: Constraint>(&mut self, _: &mut Search<'_, C>, _: &mut Refutation) {}

        /// Hears that the current values changed by other means than `solve`.
        fn forget_start(&mut self) {}
    }
}
