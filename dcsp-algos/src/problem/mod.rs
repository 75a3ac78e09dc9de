//! The problem between solves: the network, the plan, and what has changed since.
//!
//! Every change is checked before anything is touched, costs as much as what it touches, and
//! leaves a note in the [`journal`] while a trial is open.

mod constraints;
mod definitions;
mod journal;
mod penalties;
mod plan;
mod report;
mod trial;
mod variables;

pub use definitions::Definition;
pub use report::{Change, Report};
pub use trial::Savepoint;

use crate::search::Refutation;
use crate::sparse::SparseMap;
use crate::state::solver_state::SolverState;
use dcsp_core::network::{Name, Network};
use dcsp_core::{Constraint, ConstraintId, ConstraintSlot, VarId, VarSlot};
use journal::Journal;
use rustc_hash::FxHashMap;

/// The variables that are new, or whose current value may lie outside their domain, each with the
/// number of the first solve that sees it so.
pub type Unsettled = SparseMap<VarSlot, u64>;

#[derive(Debug)]
pub struct Problem<C> {
    pub state: SolverState<C>,
    pub unsettled: Unsettled,
    pub var_names: FxHashMap<VarId, Name>,
    /// The constraint that pins each pinned variable.
    pins: FxHashMap<VarId, ConstraintId>,
    definitions: FxHashMap<ConstraintSlot, Definition>,
    /// What the last solve that found a plan has to say about it.
    pub report: Report,
    pub flags: Flags,
    /// The last refutation, for as long as none of its constraints is relaxed.
    pub refutation: Option<Refutation>,
    journal: Journal<C>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Flags {
    /// The last solve found a plan, and nothing has changed since.
    pub current: bool,
    /// Moves are counted from a published plan.
    pub published: bool,
    /// The reference values were replaced since the last solve.
    pub rebased: bool,
    /// Some constraint was removed or loosened since the last solve.
    pub relaxed: bool,
    /// A current value or a domain was changed since the last solve.
    pub start_changed: bool,
}

impl<C: Constraint> Default for Problem<C> {
    fn default() -> Self {
        Self {
            state: SolverState::default(),
            unsettled: Unsettled::default(),
            var_names: FxHashMap::default(),
            pins: FxHashMap::default(),
            definitions: FxHashMap::default(),
            report: Report::default(),
            flags: Flags::default(),
            refutation: None,
            journal: Journal::default(),
        }
    }
}

impl<C: Constraint> Problem<C> {
    #[inline]
    pub fn network(&self) -> &Network<C> {
        &self.state.network
    }

    /// Notes that the problem has changed, so that the plan may no longer be the answer to it.
    #[inline]
    fn outdate(&mut self) {
        self.flags.current = false;
        self.state.version += 1;
    }
}
