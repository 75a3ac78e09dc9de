//! Finds cheap repairs that lie too deep for a proof, by making the repair over and over.
//!
//! Each rehearsal ejects the variables that seem cheapest to place again, and corrects that
//! estimate whenever it has to place one (after Korf's learning real-time A*, 1990). Estimates
//! add up, so independent troubles cost a sum of efforts where a tree search pays their product.

use super::walk::{free_value, lightest_value};
use crate::search::Search;
use crate::search::resting::Snapshot;
use crate::sparse::SparseMap;
use crate::state::price::Candidate;
use crate::state::var_state::VarStates;
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::{Constraint, UNPLACED, VarSlot};

/// Estimates are in these parts of a unit of cost.
const SCALE: u64 = 16;
/// Keeps sums of estimates far from overflow.
const MAX_ESTIMATE: u64 = 1 << 36;

/// What it costs to place each variable again, with all that this displaces.
#[derive(Debug, Default)]
pub struct Rehearsal {
    estimates: SparseMap<VarSlot, u64>,
}

impl Rehearsal {
    pub fn forget(&mut self) {
        self.estimates.clear();
    }

    /// Repairs `start` until `work` is done, and saves what beats `best`. Stops at `floor`.
    pub fn run<'a, C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        start: &Snapshot<'a>,
        best: &mut Snapshot<'a>,
        floor: u64,
        work: u64,
    ) {
        let (end, mut candidates) = (search.meter.after(work), search.list());
        search.restore(start);
        while search.meter.work < end && best.cost > floor && search.meter.spend(16).is_ok() {
            if self.rehearse(search, &mut candidates, best.cost, end).is_some() {
                search.save(best);
            }
            search.unshift(0);
        }
    }

    /// Succeeds at a solution that costs less than `to_beat`.
    fn rehearse<'a, C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        candidates: &mut ArenaVec<'a, Candidate>,
        to_beat: u64,
        end: u64,
    ) -> Option<()> {
        if search
            .clear_suspects(0, &mut |search: &mut Search<'_, C>| self.cheapest_blamed(search, None))
            != Ok(None)
        {
            return None;
        }
        let mut placements = 0..4 * (search.vars.open.len() as u64 + to_beat.min(1 << 16));
        while let Some(var) = search.vars.open.last() {
            placements.next()?;
            if search.vars.cost >= to_beat
                || search.meter.work >= end
                || search.meter.spend(0).is_err()
            {
                return None;
            }
            let (value, price) = match free_value(search, var, candidates, true) {
                Some(value) => (value, 0),
                None => {
                    let weight = |vars: &VarStates, other| self.estimate(vars, other);
                    let lightest = lightest_value(search, var, candidates, weight)?;
                    let own = |candidate: &Candidate| {
                        candidate.price + SCALE * search.vars.get(var).cost_at(candidate.value)
                    };
                    let chosen =
                        candidates.iter().filter(|o| o.value == lightest || o.value == UNPLACED);
                    chosen
                        .min_by_key(|candidate| own(candidate))
                        .map(|candidate| (candidate.value, candidate.price))?
                }
            };
            let found = (price + SCALE * search.vars.get(var).cost_at(value)).min(MAX_ESTIMATE);
            let estimate = self.estimates.or_insert(var, found);
            *estimate = (2 * *estimate + found) / 3;
            search.meter.nodes += 1;
            let mut cheapest = |search: &mut Search<'_, C>| self.cheapest_blamed(search, Some(var));
            search.place(var, value, &mut cheapest).ok()?;
        }
        (search.vars.cost < to_beat).then_some(())
    }

    /// A variable that this rehearsal has placed is dearer, or two would take turns for ever.
    fn estimate(&self, vars: &VarStates, var: Option<VarSlot>) -> u64 {
        let Some(var) = var else { return SCALE };
        let state = vars.get(var);
        let first_guess =
            SCALE * (3 * state.leaving_cost().max(1) + u64::from(state.unplaced_cost)) / 2;
        let estimate = self.estimates.get(var).copied().unwrap_or(first_guess);
        if state.current == state.reference { estimate } else { 2 * estimate + 4 * SCALE }
    }

    fn cheapest_blamed<C: Constraint>(
        &self,
        search: &mut Search<'_, C>,
        spared: Option<VarSlot>,
    ) -> Option<VarSlot> {
        let rank = |&var: &VarSlot| {
            (Some(var) == spared, self.estimate(search.vars, Some(var)), search.rng.bits())
        };
        search.blamed.iter().copied().min_by_key(rank)
    }
}
