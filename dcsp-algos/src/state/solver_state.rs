//! All that outlives a solve.

use super::agenda::Agenda;
use super::analysis::Analysis;
use super::cells::Cells;
use super::costs::Costs;
use super::nogoods::Nogoods;
use super::var_state::VarStates;
use crate::sparse::{SparseMap, SparseQueue};
use crate::stats::Ledger;
use dcsp_core::network::Network;
use dcsp_core::values::Span;
use dcsp_core::{Constraint, ConstraintSlot, Rng};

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
    pub woken: SparseQueue<ConstraintSlot>,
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
    /// Room in which a constraint narrows one wide domain.
    pub spans: Vec<Span>,
    pub rng: Rng,
    pub ledger: Ledger,
    /// The number of solves begun.
    pub solves: u64,
    /// It grows with every change to the problem, and stays when only the plan changes.
    pub version: u64,
    /// How many threads a search may use, its own included.
    pub threads: usize,
}

impl<C: Constraint> SolverState<C> {
    /// A copy, or else a constraint that has none.
    pub fn fork(&self) -> Result<Self, ConstraintSlot> {
        Ok(Self {
            vars: self.vars.clone(),
            costs: self.costs.clone(),
            suspects: self.suspects.clone(),
            cells: self.cells.clone(),
            nogoods: self.nogoods.clone(),
            rng: self.rng.clone(),
            solves: self.solves,
            version: self.version,
            threads: self.threads,
            ..Self::on(self.network.fork()?)
        })
    }

    /// The state in which nothing is known of the variables of `network`.
    pub fn on(network: Network<C>) -> Self {
        Self {
            network,
            vars: VarStates::default(),
            costs: Costs::default(),
            suspects: Suspects::default(),
            cells: Cells::default(),
            nogoods: Nogoods::default(),
            tables: Tables::default(),
            spans: Vec::new(),
            rng: Rng::new(0),
            ledger: Ledger::default(),
            solves: 0,
            version: 0,
            threads: 1,
        }
    }
}
