//! Changing current values, and asking the constraints what that breaks.
//!
//! Nothing here narrows a domain or keeps a reason, so a step costs one look at the neighbours.

mod candidates;
pub mod clashes;
mod displacement;
mod shifts;

pub use shifts::{Displace, Snapshot};

use crate::state::meter::Meter;
use crate::state::price::Step;
use crate::state::solver_state::Suspects;
use crate::state::var_state::VarStates;
use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::network::Network;
use dcsp_core::values::{Live, Span};
use dcsp_core::{Constraint, Rng, Value, VarSlot};

const SMALL_REPAIR: usize = 8;

/// The plan under repair. Its own lists live in `arena`.
#[derive(Debug)]
pub struct Repair<'a, C> {
    pub arena: &'a Bump,
    pub network: &'a mut Network<C>,
    pub vars: &'a mut VarStates,
    pub suspects: &'a Suspects,
    pub rng: &'a mut Rng,
    pub meter: Meter<'a>,
    /// The current values that [`shift`](Self::shift) replaced, oldest first.
    pub shifts: ArenaVec<'a, (VarSlot, Option<Value>)>,
    /// The variables that the last broken constraint blamed.
    pub blamed: ArenaVec<'a, VarSlot>,
    /// The wide domain that is being priced, what one constraint has left of it so far, and where
    /// the price changes along it.
    wide: ArenaVec<'a, Span>,
    unclashing: &'a mut Vec<Span>,
    steps: ArenaVec<'a, Step>,
}

impl<'a, C: Constraint> Repair<'a, C> {
    #[inline]
    pub fn new(
        network: &'a mut Network<C>,
        vars: &'a mut VarStates,
        suspects: &'a Suspects,
        rng: &'a mut Rng,
        unclashing: &'a mut Vec<Span>,
        arena: &'a Bump,
        meter: Meter<'a>,
    ) -> Self {
        let shifts = ArenaVec::with_capacity_in(SMALL_REPAIR, arena);
        let blamed = ArenaVec::with_capacity_in(SMALL_REPAIR, arena);
        let (wide, steps) = (ArenaVec::new_in(arena), ArenaVec::new_in(arena));
        Self { arena, network, vars, suspects, rng, meter, shifts, blamed, wide, unclashing, steps }
    }

    /// The whole domain of a variable.
    #[inline]
    pub fn declared(&self, var: VarSlot) -> Live<'_> {
        self.network.declared(var).live()
    }

    /// An empty list in the arena, with the room that a small repair needs.
    #[inline]
    pub fn list<T>(&self) -> ArenaVec<'a, T> {
        ArenaVec::with_capacity_in(SMALL_REPAIR, self.arena)
    }
}
