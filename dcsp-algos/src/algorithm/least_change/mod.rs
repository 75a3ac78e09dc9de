//! The default algorithm: local changes with a bound on the moves, and the engines when that fails.
//!
//! 1. [`deepening`] looks for a repair of cost 0, 1, 2, … Most solves end here, with a proof.
//! 2. Otherwise it tries a [`greedy`] plan, and the [engines](crate::engine) take over,
//!    with turns for more deepening and for counting cliques.
//! 3. [`comparing`] small repairs and then the engines lower what soft rules cost, or [`shrinking`]
//!    makes a refutation minimal.

mod comparing;
mod construction;
mod counting;
mod deepening;
mod dispatching;
mod filtered;
mod greedy;
mod long_rules;
mod shrinking;

pub use filtered::Filtered;

use super::Solve;
use crate::engine::cliques::Cliques;
use crate::engine::goal::Goal;
use crate::engine::method::Method;
use crate::engine::repair::{Memory, Start};
use crate::engine::team::Team;
use crate::engine::workspace::take_plan;
use crate::search::repair::Snapshot;
use crate::search::{Proof, Refutation, Search, Verdict};
use construction::any_blamed;
use dcsp_core::{Constraint, Interrupt};
use deepening::{Deepening, Outcome};
use greedy::{Built, greedy_start};
use itertools::Itertools;

/// The most work of the first deepening, and what a small budget leaves it.
const FIRST_DEEPENING: u64 = 100_000;
const LEAST_DEEPENING: u64 = 30_000;
/// The most of that work that it can lose by failing again and again.
const MAX_SETBACK: u64 = 85_000;
/// With more open variables than this, deepening would not reach a plan in that much work.
const MAX_OPEN_TO_DEEPEN: usize = 64;

/// Stages, as the statistics name them. The last is what the engines do between their turns.
const GREEDY_START: &str = "greedy_start";
const SETUP: &str = "setup";

/// The default algorithm. It finds a repair fast, lowers its cost, and says whether that cost is
/// proved minimal. If there is no plan, it shrinks the conflict to a minimal one.
///
/// It is complete. What it learns outlives a solve: nogoods, and which of its methods succeed.
#[derive(Debug, Default)]
pub struct LeastChange {
    memory: Memory,
    /// The work that the first deepening has lost. Each success wins some back.
    setback: u64,
}

impl Solve for LeastChange {
    const METHOD: &'static str = Deepening::NAME;
    const LOWERS_COST: bool = true;

    #[inline]
    fn solve<C: Constraint>(&mut self, search: &mut Search<'_, C>) -> Result<Verdict, Interrupt> {
        self.solve_beside(search, None)
    }

    fn shrink<C: Constraint>(&mut self, search: &mut Search<'_, C>, refutation: &mut Refutation) {
        search.enter("shrinking");
        // The methods that test parts of the conflict are not the ones that found it.
        let ledger = std::mem::take(search.ledger);
        shrinking::shrink(search, self.memory.was_refuted_by_search, refutation);
        *search.ledger = ledger;
    }

    #[inline]
    fn forget_start(&mut self) {
        self.memory.forget_start();
    }
}

impl LeastChange {
    #[inline]
    fn solve_beside<'a, C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        filtered: Option<&mut dyn Method<Search<'a, C>>>,
    ) -> Result<Verdict, Interrupt> {
        search.vars.count_away_as_shifted();
        let start = Snapshot::of(search);
        let mut best = Snapshot::new(search);
        // A valid plan that is not all at its reference values gives way only to a cheaper one.
        if !search.vars.away.is_empty() && search.is_solved()? {
            if !search.has_only_move_costs() {
                return Ok(self.lower_penalties(search, 0));
            }
            search.save(&mut best);
        }
        if search.vars.origins.len() + search.vars.open.len() > MAX_OPEN_TO_DEEPEN {
            return self.use_engines(search, None, filtered, &start, &best);
        }
        // A small budget must leave room to find any plan at all.
        let share = (search.meter.left() / 2).clamp(LEAST_DEEPENING, FIRST_DEEPENING);
        let work = share.min(search.meter.budget.repair_effort).min(FIRST_DEEPENING - self.setback);
        let mut deepening = Deepening::new(search);
        let outcome = deepening.run(search, &mut best, work);
        self.setback = match outcome {
            Outcome::Paused => self.setback.midpoint(MAX_SETBACK),
            _ => self.setback - self.setback / 32,
        };
        match outcome {
            Outcome::AtMinimum if search.has_only_move_costs() => {
                Ok(Verdict::Solved(Proof::Minimal))
            }
            Outcome::AtMinimum => {
                let floor = search.vars.cost.into();
                comparing::take_best_repair(search, &start);
                Ok(self.lower_penalties(search, floor))
            }
            Outcome::Exhausted | Outcome::Paused => {
                self.use_engines(search, Some(deepening), filtered, &start, &best)
            }
        }
    }

    /// No plan's moves cost less than `floor`.
    #[inline(never)]
    fn lower_penalties<C: Constraint>(
        &mut self,
        search: &mut Search<'_, C>,
        floor: i128,
    ) -> Verdict {
        search.enter(SETUP);
        self.memory.lower_penalties(&mut Team { workspace: search, methods: Vec::new() }, floor)
    }

    #[inline(never)]
    fn use_engines<'a, C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        mut deepening: Option<Deepening<'a>>,
        filtered: Option<&mut dyn Method<Search<'a, C>>>,
        start: &Snapshot<'a>,
        best: &Snapshot<'a>,
    ) -> Result<Verdict, Interrupt> {
        let floor = deepening.as_ref().map_or(0, |deepening| deepening.floor().into());
        let mut plan = (best.cost < u64::MAX).then(|| {
            search.restore(best);
            take_plan(search, start)
        });
        search.restore(start);
        match search.clear_suspects(0, &mut any_blamed()) {
            Ok(Some(hopeless)) => return Ok(Verdict::refuted_by(vec![hopeless])),
            Err(interrupt) if plan.is_none() => return Err(interrupt),
            _ => {}
        }
        let mut seeds = search.vars.open.keys().collect_vec();
        search.enter(GREEDY_START);
        let built = if plan.is_none() { greedy_start(search)? } else { Built::Nothing };
        if built == Built::Whole {
            search.ledger.credit(GREEDY_START);
        }
        search.enter(SETUP);
        match built {
            Built::Whole if search.vars.cost == 0 && search.has_only_move_costs() => {
                return Ok(Verdict::Solved(Proof::Minimal));
            }
            Built::Whole => plan = Some(take_plan(search, start)),
            Built::Most => seeds = search.vars.open.keys().collect(),
            Built::Nothing => search.restore(start),
        }
        let is_partial = built == Built::Most;
        seeds.extend(search.vars.origins.keys().filter(|&var| search.vars.get(var).cost() > 0));
        let suspects = if is_partial { Vec::new() } else { search.suspects.keys().collect() };
        let goal = Goal { seeds, suspects, counts_moves: true, ..Goal::default() };
        let start = Start { goal, plan, floor, version: (!is_partial).then_some(search.version) };
        let mut cliques = Cliques::default();
        let mut methods: Vec<&mut dyn Method<_>> = Vec::new();
        methods.extend(filtered.map(|method| method as &mut dyn Method<_>));
        methods.push(&mut cliques);
        methods.extend(deepening.as_mut().map(|method| method as &mut dyn Method<_>));
        self.memory.repair(&mut Team { workspace: search, methods }, start)
    }
}
