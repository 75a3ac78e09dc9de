//! The steps that all algorithms are made of.
//!
//! A variable has two states. It *rests* on a value, or is *open*, in the assignment that is being
//! repaired ([`resting`], [`clashes`]). It also has a *domain* that decisions and propagation
//! narrow ([`propagation`]), each removal with a reason ([`analysis`]).

mod analysis;
mod candidates;
pub mod clashes;
mod cycles;
mod displacement;
pub mod propagation;
pub mod resting;
pub mod scoring;

use crate::sparse::{SparseMap, SparseQueue};
use crate::state::agenda::Agenda;
use crate::state::analysis::Analysis;
use crate::state::cells::Cells;
use crate::state::costs::Costs;
use crate::state::meter::{Meter, Tally};
use crate::state::nogoods::Nogoods;
use crate::state::price::Step;
use crate::state::store::Store;
use crate::state::var_state::VarStates;
use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::network::Network;
use dcsp_core::values::{Live, Span};
use dcsp_core::{Constraint, ConstraintSlot, Rng, Value, VarSlot};
use scoring::Listener;

const SMALL_REPAIR: usize = 8;
/// The length of the trail at the first look for [`cycles`]. It doubles when none is found.
const FIRST_LOOK: usize = 256;

/// The constraints that may not hold on the last plan, each with the number of the first solve
/// that saw it so. All others hold.
pub type Suspects = SparseMap<ConstraintSlot, u64>;

/// What a search needs a table for, indexed by slot, and so cannot keep in its arena.
#[derive(Debug, Default)]
pub struct Tables {
    pub agenda: Agenda,
    pub analysis: Analysis,
    /// The constraints that an assignment completes, by the level of their last other variable.
    pub completed: Vec<(usize, ConstraintSlot)>,
    /// The constraints that wait to prune.
    woken: SparseQueue<ConstraintSlot>,
    /// The values of a wide variable that one constraint has left so far.
    unclashing: Vec<Span>,
    /// The number of scans for clashes, wrapping.
    scans: u16,
}

/// The long-lived state that a search borrows.
#[derive(Debug)]
pub struct SolverState<C> {
    pub network: Network<C>,
    pub vars: VarStates,
    pub costs: Costs,
    pub suspects: Suspects,
    pub cells: Cells,
    pub nogoods: Nogoods,
    pub tables: Tables,
    pub rng: Rng,
    /// The number of solves begun.
    pub solves: u64,
    /// It grows with every change to the problem, and stays when only the plan changes.
    pub version: u64,
    /// How many threads a search may use, its own included.
    pub threads: usize,
}

impl<C: Constraint> Default for SolverState<C> {
    fn default() -> Self {
        Self {
            network: Network::default(),
            vars: VarStates::default(),
            costs: Costs::default(),
            suspects: Suspects::default(),
            cells: Cells::default(),
            nogoods: Nogoods::default(),
            tables: Tables::default(),
            rng: Rng::new(0),
            solves: 0,
            version: 0,
            threads: 1,
        }
    }
}

/// One search. Its own state lives in `arena`.
#[derive(Debug)]
pub struct Search<'a, C> {
    pub arena: &'a Bump,
    pub network: &'a mut Network<C>,
    pub vars: &'a mut VarStates,
    pub costs: &'a mut Costs,
    pub suspects: &'a Suspects,
    pub store: Store<'a>,
    pub nogoods: &'a mut Nogoods,
    pub tables: &'a mut Tables,
    pub rng: &'a mut Rng,
    pub meter: Meter<'a>,
    pub listener: Listener<'a>,
    pub solve_number: u64,
    pub version: u64,
    pub threads: usize,
    /// Whether nogoods prune in this search.
    pub uses_nogoods: bool,
    /// The current values that [`Search::shift`] replaced, oldest first.
    pub shifts: ArenaVec<'a, (VarSlot, Option<Value>)>,
    /// The variables that the last broken constraint blamed.
    pub blamed: ArenaVec<'a, VarSlot>,
    /// The length of the trail at which to look for a cycle of precedences.
    next_look: usize,
    /// Where the price changes along a wide domain.
    steps: ArenaVec<'a, Step>,
}

impl<'a, C: Constraint> Search<'a, C> {
    #[inline]
    pub fn new(state: &'a mut SolverState<C>, arena: &'a Bump, meter: Meter<'a>) -> Self {
        Self {
            arena,
            network: &mut state.network,
            vars: &mut state.vars,
            costs: &mut state.costs,
            suspects: &state.suspects,
            store: Store::new(&mut state.cells, arena),
            nogoods: &mut state.nogoods,
            tables: &mut state.tables,
            rng: &mut state.rng,
            meter,
            listener: Listener::default(),
            solve_number: state.solves,
            version: state.version,
            threads: state.threads,
            uses_nogoods: false,
            shifts: ArenaVec::with_capacity_in(SMALL_REPAIR, arena),
            blamed: ArenaVec::with_capacity_in(SMALL_REPAIR, arena),
            next_look: FIRST_LOOK,
            steps: ArenaVec::new_in(arena),
        }
    }

    /// Ends the search. Current values stay.
    #[inline]
    pub fn finish(mut self) -> Tally {
        self.reset();
        self.meter.tally()
    }

    /// The whole domain of a variable. A search that narrows none reads this, and spares the
    /// store's cache line.
    #[inline]
    pub fn declared(&self, var: VarSlot) -> Live<'_> {
        self.network.declared(var).live()
    }

    /// An empty list in the arena, with the room that a small repair needs.
    #[inline]
    pub fn list<T>(&self) -> ArenaVec<'a, T> {
        ArenaVec::with_capacity_in(SMALL_REPAIR, self.arena)
    }

    /// Lets the nogoods prune from now on.
    pub fn use_nogoods(&mut self) {
        self.nogoods.purge();
        self.uses_nogoods = true;
    }

    /// Makes every domain whole and empties the work lists. Current values stay.
    #[inline]
    pub fn reset(&mut self) {
        self.store.reset(|var| self.network.declared(var));
        self.next_look = FIRST_LOOK;
        self.tables.agenda.clear();
        self.tables.woken.clear();
        self.tables.analysis.forget_root();
    }
}
