//! The default algorithm with a user's filter, which gets turns beside the engines.

use super::LeastChange;
use crate::algorithm::{LocalChanges, Solve};
use crate::filter::Filter;
use crate::search::{Refutation, Search, Verdict};
use dcsp_core::{Constraint, Interrupt};

/// A complete search for any plan, from the current values.
pub type FilteredSearch<'f, C> = dyn FnMut(&mut Search<'_, C>) -> Result<Verdict, Interrupt> + 'f;

/// [`LeastChange`] with a [`Filter`] of your own. [`LeastChange::with_filter`] makes it.
#[derive(Debug)]
pub struct Filtered<F> {
    least_change: LeastChange,
    local_changes: LocalChanges<F>,
}

impl LeastChange {
    /// Lets `filter` help with hard changes. While neither a plan nor a conflict is known,
    /// [`LocalChanges`] with this filter takes turns with the other methods, and gets more of them
    /// the more often it is first to answer. Its plans are improved like any other.
    ///
    /// ```
    /// use dcsp::{Solver, algorithm::LeastChange, filter::ArcConsistency};
    ///
    /// let solver = Solver::<(), _>::with_algorithm(LeastChange::with_filter(ArcConsistency));
    /// ```
    pub fn with_filter<F: Filter>(filter: F) -> Filtered<F> {
        Filtered { least_change: Self::default(), local_changes: LocalChanges::new(filter) }
    }
}

impl<F: Filter> Solve for Filtered<F> {
    const LOWERS_COST: bool = true;

    fn solve<C: Constraint>(&mut self, search: &mut Search<'_, C>) -> Result<Verdict, Interrupt> {
        let filtered = &mut |search: &mut Search<'_, C>| {
            self.local_changes.forget_start();
            self.local_changes.solve(search)
        };
        self.least_change.solve_beside(search, Some(filtered))
    }

    fn shrink<C: Constraint>(&mut self, search: &mut Search<'_, C>, refutation: &mut Refutation) {
        self.least_change.shrink(search, refutation);
    }

    fn forget_start(&mut self) {
        self.least_change.forget_start();
    }
}
