//! The problem between solves: the network, the plan, and what has changed since.
//!
//! Every change is checked before anything is touched, costs as much as what it touches, and
//! leaves a note in the [`journal`] while a trial is open.

mod breaches;
mod clock;
mod constraints;
mod definitions;
mod journal;
mod penalties;
mod plan;
mod report;
mod timed;
mod trial;
mod variables;

pub use definitions::Definition;
pub use report::{Change, Report};
pub use trial::Savepoint;

use crate::search::Refutation;
use crate::sparse::SparseMap;
use crate::state::solver_state::SolverState;
use breaches::Breaches;
use dcsp_core::network::{Name, Network};
use dcsp_core::{Constraint, ConstraintId, ConstraintSlot, Value, VarId, VarSlot};
use journal::Journal;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use timed::{Clock, Times};

/// The variables that are new, or whose current value may lie outside their domain, each with the
/// number of the first solve that sees it so.
pub type Unsettled = SparseMap<VarSlot, u64>;

/// The constraint that pins a variable, and the value.
pub type Pin = (ConstraintId, Value);

#[derive(Debug)]
pub struct Problem<C> {
    pub state: SolverState<C>,
    pub unsettled: Unsettled,
    pub var_names: FxHashMap<VarId, Name>,
    pub pins: FxHashMap<VarId, Pin>,
    pub clock: Clock,
    pub times: Times,
    pub breaches: Breaches,
    definitions: FxHashMap<ConstraintSlot, Definition>,
    /// The entities' rules that may not have the penalty which they were declared with. An entry
    /// lapses with its handle.
    pub reweighted: BTreeMap<ConstraintSlot, ConstraintId>,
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
    /// The plan was found by another solver, and not proved there. One solve takes it as it is.
    pub taken_over: bool,
}

impl<C: Constraint> Default for Problem<C> {
    fn default() -> Self {
        Self::on(SolverState::on(Network::default()))
    }
}

impl<C: Constraint> Problem<C> {
    fn on(state: SolverState<C>) -> Self {
        Self {
            state,
            unsettled: Unsettled::default(),
            var_names: FxHashMap::default(),
            pins: FxHashMap::default(),
            clock: Clock::default(),
            times: Times::default(),
            breaches: Breaches::default(),
            definitions: FxHashMap::default(),
            reweighted: BTreeMap::new(),
            report: Report::default(),
            flags: Flags::default(),
            refutation: None,
            journal: Journal::default(),
        }
    }

    /// A copy in which no trial is open, or else a constraint that has none.
    pub fn fork(&self) -> Result<Self, ConstraintSlot> {
        Ok(Self {
            state: self.state.fork()?,
            unsettled: self.unsettled.clone(),
            var_names: self.var_names.clone(),
            pins: self.pins.clone(),
            clock: self.clock,
            times: self.times.clone(),
            breaches: self.breaches.clone(),
            definitions: self.definitions.clone(),
            reweighted: self.reweighted.clone(),
            report: self.report.clone(),
            flags: self.flags,
            refutation: self.refutation.clone(),
            journal: Journal::default(),
        })
    }

    /// Takes the place of this problem, as its next revision.
    pub fn become_fork(&mut self, fork: Self) {
        *self = Self { journal: std::mem::take(&mut self.journal), ..fork };
        self.revise();
    }

    /// It is the same as before only if the problem and the plan are.
    pub fn revision(&self) -> u64 {
        self.journal.revision
    }

    /// Notes a change to what belongs to the problem but is kept elsewhere.
    pub fn revise(&mut self) {
        self.journal.revise();
    }

    pub fn is_in_trial(&self) -> bool {
        self.journal.is_open()
    }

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
