//! The steps that all algorithms are made of.
//!
//! A variable has two states. It has a *current value*, or is *open*, in the plan that is being
//! repaired: that is all that a [`Repair`] can touch. It also has a *domain* that decisions and
//! propagation narrow ([`propagation`]), each removal with a reason ([`analysis`]). A [`Search`]
//! has both.

mod analysis;
mod checking;
mod precedences;
pub mod propagation;
pub mod repair;
pub mod scoring;
mod verdict;

pub use verdict::{Proof, Refutation, Verdict};

use crate::state::costs::Costs;
use crate::state::meter::{Meter, Tally};
use crate::state::nogoods::Nogoods;
use crate::state::solver_state::{SolverState, Tables};
use crate::state::store::Store;
use crate::stats::Ledger;
use bumpalo::Bump;
use dcsp_core::Constraint;
use repair::Repair;
use scoring::Listener;
use std::ops::{Deref, DerefMut};

/// The length of the trail at the first look for a cycle of [`precedences`]. It doubles when none is found.
const FIRST_LOOK: usize = 256;

/// One solve's access to the solver's state. It is used like its [`Repair`] too.
#[derive(Debug)]
pub struct Search<'a, C> {
    pub repair: Repair<'a, C>,

    pub store: Store<'a>,
    pub nogoods: &'a mut Nogoods,
    pub tables: &'a mut Tables,
    /// Whether nogoods prune in this search.
    uses_nogoods: bool,
    /// The length of the trail at which to look for a cycle of precedences.
    next_look: usize,

    pub costs: &'a mut Costs,
    pub listener: Listener<'a>,
    pub ledger: &'a mut Ledger,

    pub solve_number: u64,
    pub version: u64,
    pub threads: usize,
}

impl<'a, C: Constraint> Search<'a, C> {
    #[inline]
    pub fn new(state: &'a mut SolverState<C>, arena: &'a Bump, meter: Meter<'a>) -> Self {
        let SolverState { network, vars, suspects, rng, spans, .. } = state;
        Self {
            repair: Repair::new(network, vars, suspects, rng, spans, arena, meter),
            store: Store::new(&mut state.cells, arena),
            nogoods: &mut state.nogoods,
            tables: &mut state.tables,
            uses_nogoods: false,
            next_look: FIRST_LOOK,
            costs: &mut state.costs,
            listener: Listener::default(),
            ledger: &mut state.ledger,
            solve_number: state.solves,
            version: state.version,
            threads: state.threads,
        }
    }

    /// Ends the search. Current values stay.
    #[inline]
    pub fn finish(mut self) -> Tally {
        self.reset();
        self.meter.tally()
    }

    /// Books the work from now on to `stage`, and returns the stage before.
    pub fn enter(&mut self, stage: &'static str) -> &'static str {
        self.ledger.enter(stage, self.repair.meter.work)
    }

    /// Lets the nogoods prune from now on.
    pub fn use_nogoods(&mut self) {
        self.nogoods.purge();
        self.uses_nogoods = true;
    }

    /// Makes every domain whole and empties the work lists. Current values stay.
    #[inline]
    pub fn reset(&mut self) {
        self.store.reset(|var| self.repair.network.declared(var));
        self.next_look = FIRST_LOOK;
        self.tables.agenda.clear();
        self.tables.woken.clear();
    }
}

impl<'a, C> Deref for Search<'a, C> {
    type Target = Repair<'a, C>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.repair
    }
}

impl<C> DerefMut for Search<'_, C> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.repair
    }
}
