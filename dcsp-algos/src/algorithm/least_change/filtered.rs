//! The default algorithm with a user's filter, which gets turns beside the engines.

use super::LeastChange;
use crate::algorithm::{LocalChanges, Solve};
use crate::engine::blackboard::Blackboard;
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::workspace::{Workspace, take_plan};
use crate::filter::Filter;
use crate::search::repair::Snapshot;
use crate::search::{Refutation, Search, Verdict};
use dcsp_core::{Constraint, Interrupt};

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
    const METHOD: &'static str = LeastChange::METHOD;
    const LOWERS_COST: bool = true;

    fn solve<C: Constraint>(&mut self, search: &mut Search<'_, C>) -> Result<Verdict, Interrupt> {
        self.least_change.solve_beside(search, Some(&mut self.local_changes))
    }

    fn shrink<C: Constraint>(&mut self, search: &mut Search<'_, C>, refutation: &mut Refutation) {
        self.least_change.shrink(search, refutation);
    }

    fn forget_start(&mut self) {
        self.least_change.forget_start();
    }
}

impl<F: Filter, C: Constraint> Method<Search<'_, C>> for LocalChanges<F> {
    fn profile(&self) -> Profile {
        Profile { name: "filter", share: 1.0, delay: 0.0, pace: Pace::Restarts(2), refutes: true }
    }

    fn applies(&self, board: &Blackboard) -> bool {
        board.best.is_none()
    }

    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        search: &mut Search<'_, C>,
    ) -> Result<Turn, Interrupt> {
        let (start, limit) = (Snapshot::of(search), search.meter.begin_turn(work));
        search.shifts.clear();
        self.forget_start();
        let verdict = self.solve(search);
        search.reset();
        search.meter.end_turn(limit);
        if let Ok(Verdict::Solved(_)) = verdict {
            let (plan, _) = take_plan(search, &start);
            let (source, meter) = search.split();
            board.price_and_offer(plan, &source, meter);
        }
        search.restore(&start);
        match verdict {
            Ok(Verdict::Refuted(refutation)) => Ok(Turn::Refuted(refutation.constraints)),
            _ => Ok(Turn::Paused),
        }
    }
}
