//! What it takes to undo each change made since a trial began.

use super::Pin;
use super::report::Report;
use super::timed::{Breached, Clock, Timed};
use crate::state::var_state::VarState;
use dcsp_core::network::{Declared, Name, Posted};
use dcsp_core::values::ValueSet;
use dcsp_core::{ConstraintId, ConstraintSlot, Penalty, VarId, VarSlot};

#[derive(Debug)]
pub(super) enum Undo<C> {
    VarAdded(VarId),
    VarRemoved(VarId, Declared, VarState),
    DomainSet(VarId, ValueSet),
    Named(VarId, Option<Name>),
    PinSet(VarId, Option<Pin>),
    ClockSet(Clock),
    TimedSet(VarSlot, Option<Timed>),
    BreachSet(ConstraintSlot, Option<Breached>),
    Tightened(ConstraintSlot, C),
    StateSet(VarSlot, VarState),
    Added(ConstraintId),
    Removed(ConstraintId, Posted<C>, Option<Penalty>),
    PenaltySet(ConstraintSlot, Option<Penalty>),
    MoveLevelSet(u8),
    Joined(ConstraintId, C),
    Left(ConstraintId, C),
    /// A solve found a plan, and so cleared these.
    Accepted {
        report: Box<Report>,
        suspects: Vec<ConstraintSlot>,
        unsettled: Vec<VarSlot>,
        changed: Vec<ConstraintSlot>,
        disturbed: Vec<VarSlot>,
    },
}

#[derive(Debug)]
pub(super) struct Journal<C> {
    pub entries: Vec<Undo<C>>,
    pub open_trials: usize,
    /// It tells the problem and the plan as they are from all earlier ones. A rollback restores it.
    pub revision: u64,
    /// The greatest revision that there has been.
    latest: u64,
}

impl<C> Default for Journal<C> {
    fn default() -> Self {
        Self { entries: Vec::new(), open_trials: 0, revision: 0, latest: 0 }
    }
}

impl<C> Journal<C> {
    #[inline]
    pub fn is_open(&self) -> bool {
        self.open_trials > 0
    }

    #[inline]
    pub fn revise(&mut self) {
        self.latest += 1;
        self.revision = self.latest;
    }

    #[inline]
    pub fn note(&mut self, undo: impl FnOnce() -> Undo<C>) {
        self.revise();
        self.note_aside(undo);
    }

    /// As [`note`](Self::note), for what changes neither the problem nor the plan.
    #[inline]
    pub fn note_aside(&mut self, undo: impl FnOnce() -> Undo<C>) {
        if self.is_open() {
            self.entries.push(undo());
        }
    }
}
