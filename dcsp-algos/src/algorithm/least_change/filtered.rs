//! The default algorithm with a user's filter, which gets turns beside the engines.

use super::LeastChange;
use super::bounding::branch_and_bound;
use crate::algorithm::{LocalChanges, Solve};
use crate::engine::blackboard::Blackboard;
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::neighbourhoods::Appetite;
use crate::engine::workspace::{Workspace, take_plan};
use crate::filter::Filter;
use crate::search::repair::Snapshot;
use crate::search::{Refutation, Search, Verdict};
use dcsp_core::{Constraint, Interrupt};

/// [`LeastChange`] with a [`Filter`] of your own. [`LeastChange::with_filter`] makes it.
#[derive(Clone, Debug)]
pub struct Filtered<F> {
    least_change: LeastChange,
    local_changes: LocalChanges<F>,
}

impl LeastChange {
    /// Lets `filter` help with hard changes. While neither a plan nor a conflict is known,
    /// [`LocalChanges`] with this filter takes turns with the other methods, and gets more of them
    /// the more often it is first to answer. Once there is a plan, a branch and bound
    /// with the filter looks for cheaper ones near it.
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
    fn first_method(&self) -> &'static str {
        self.least_change.first_method()
    }

    fn lowers_cost(&self) -> bool {
        true
    }

    fn solve<C: Constraint>(&mut self, search: &mut Search<'_, C>) -> Result<Verdict, Interrupt> {
        let (local_changes, appetite) = (&mut self.local_changes, Appetite::default());
        let mut method = FilterSearch { local_changes, appetite, has_seen_plan: false };
        self.least_change.solve_beside(search, Some(&mut method))
    }

    fn shrink<C: Constraint>(&mut self, search: &mut Search<'_, C>, refutation: &mut Refutation) {
        self.least_change.shrink(search, refutation);
    }

    fn forget_start(&mut self) {
        self.least_change.forget_start();
    }
}

/// Looks for any plan by local changes, and then for cheaper ones in neighbourhoods of the best.
struct FilterSearch<'f, F> {
    local_changes: &'f mut LocalChanges<F>,
    appetite: Appetite,
    has_seen_plan: bool,
}

impl<F: Filter, C: Constraint> Method<Search<'_, C>> for FilterSearch<'_, F> {
    fn profile(&self) -> Profile {
        let pace = if self.has_seen_plan { Pace::Resumes } else { Pace::Restarts(2) };
        Profile { name: "filter", share: 1.0, delay: 0.0, pace, refutes: !self.has_seen_plan }
    }

    fn applies(&self, board: &Blackboard) -> bool {
        board.best.is_none() || board.has_neighbourhoods()
    }

    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        search: &mut Search<'_, C>,
    ) -> Result<Turn, Interrupt> {
        self.has_seen_plan = board.best.is_some();
        if self.has_seen_plan {
            self.lower_cost(work, board, search)
        } else {
            Ok(self.find_plan(work, board, search))
        }
    }
}

impl<F: Filter> FilterSearch<'_, F> {
    fn find_plan<C: Constraint>(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        search: &mut Search<'_, C>,
    ) -> Turn {
        let (start, limit) = (Snapshot::of(search), search.meter.begin_turn(work));
        search.shifts.clear();
        self.local_changes.forget_start();
        let verdict = self.local_changes.solve(search);
        search.reset();
        search.meter.end_turn(limit);
        if let Ok(Verdict::Solved(_)) = verdict {
            let (plan, _) = take_plan(search, &start);
            let (source, meter) = search.split();
            board.price_and_offer(plan, &source, meter);
        }
        search.restore(&start);
        match verdict {
            Ok(Verdict::Refuted(refutation)) => Turn::Refuted(refutation.constraints),
            _ => Turn::Paused,
        }
    }

    fn lower_cost<C: Constraint>(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        search: &mut Search<'_, C>,
    ) -> Result<Turn, Interrupt> {
        let end = search.meter.after(work);
        while let Some(mut part) = board.draw_neighbourhood(&self.appetite, search)? {
            let is_exhausted = branch_and_bound(search, self.local_changes.filter_mut(), &mut part);
            search.reset();
            if let Some(better) = part.conclude(is_exhausted, &mut self.appetite, &search.split().0)
            {
                board.offer(better);
            }
            if search.meter.work >= end {
                return Ok(Turn::Paused);
            }
        }
        Ok(Turn::Retired)
    }
}
