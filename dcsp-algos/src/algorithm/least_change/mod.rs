//! The default algorithm: local changes with a bound on the moves, and the engines when that fails.
//!
//! 1. [`deepening`] looks for a repair of cost 0, 1, 2, … Most solves end here, with a proof.
//! 2. Otherwise it tries a [`greedy`] plan, and the [engines](crate::engine) take over,
//!    with turns for more deepening and for counting cliques.
//! 3. [`comparing`] small repairs and then the engines lower what soft rules cost, or [`shrinking`]
//!    makes a refutation minimal.

mod bounding;
mod comparing;
mod construction;
mod counting;
mod deepening;
mod dispatching;
mod filtered;
mod greedy;
mod long_rules;
mod shrinking;
mod windows;

pub use filtered::Filtered;

use super::Solve;
use crate::engine::cliques::Cliques;
use crate::engine::goal::Goal;
use crate::engine::method::Method;
use crate::engine::methods::routes_on;
use crate::engine::nearby::Stakes;
use crate::engine::repair::{Memory, Repaired, Start};
use crate::engine::rivals::are_in_long_rules;
use crate::engine::team::Team;
use crate::engine::workspace::{Workspace, take_plan};
use crate::search::repair::Snapshot;
use crate::search::{Proof, Refutation, Search, Verdict};
use comparing::Comparing;
use construction::any_blamed;
use dcsp_core::{Constraint, Interrupt};
use deepening::{Deepening, Outcome};
use greedy::{Built, greedy_start};
use itertools::Itertools;
use windows::repair_in_windows;

/// The most work of the first deepening, and what a small budget leaves it.
const FIRST_DEEPENING: u64 = 100_000;
const LEAST_DEEPENING: u64 = 30_000;
/// The most of that work that it can lose by failing again and again.
const MAX_SETBACK: u64 = 85_000;
/// Beyond this many open variables, a greedy plan is the quicker one, and so goes first.
const MANY_OPEN: usize = 64;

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
    comparing: Comparing,
    /// The work that the first deepening has lost. Each success wins some back.
    setback: u64,
}

/// A clone has learned nothing yet.
impl Clone for LeastChange {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Solve for LeastChange {
    fn first_method(&self) -> &'static str {
        Deepening::NAME
    }

    fn lowers_cost(&self) -> bool {
        true
    }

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
        let is_valid = !search.vars.away.is_empty() && search.is_solved()?;
        if is_valid {
            if !search.are_wishes_met() {
                return Ok(self.lower_score(search, 0, None, filtered));
            }
            search.save(&mut best);
        }
        // A small budget must leave room to find any plan at all.
        let share = (search.meter.left() / 2).clamp(LEAST_DEEPENING, FIRST_DEEPENING);
        let work = share.min(search.meter.budget.repair_effort).min(FIRST_DEEPENING - self.setback);
        let mut deepening = Deepening::new(search);
        if search.vars.open.len() <= MANY_OPEN {
            let outcome = deepening.run(search, &mut best, work);
            self.setback = match outcome {
                Outcome::Paused => self.setback.midpoint(MAX_SETBACK),
                _ => self.setback - self.setback / 32,
            };
            if let Outcome::AtMinimum = outcome {
                if search.are_wishes_met() {
                    return Ok(Verdict::Solved(Proof::Minimal));
                }
                let floor = search.vars.cost.into();
                if is_valid {
                    prefer(search, &start);
                }
                return Ok(self.lower_score(search, floor, Some(&start), filtered));
            }
        } else if search.vars.open.len() < search.network.var_count() {
            // With no work it still finds a floor, which may prove the greedy plan minimal.
            deepening.run(search, &mut best, 0);
        }
        let mut filtered = filtered;
        let reborrowed = filtered.as_deref_mut().map(|method| method as &mut dyn Method<_>);
        Ok(match self.use_engines(search, deepening, reborrowed, &start, &best, is_valid)? {
            Repaired::Verdict(verdict) => verdict,
            Repaired::Unmet(floor) => self.lower_score(search, floor, None, filtered),
        })
    }

    /// Improves a plan whose wishes are not met. No plan's moves cost less than `floor`.
    #[inline(never)]
    fn lower_score<'a, C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        floor: i128,
        start: Option<&Snapshot<'a>>,
        filtered: Option<&mut dyn Method<Search<'a, C>>>,
    ) -> Verdict {
        search.enter(SETUP);
        let (score, bound) = search.score_and_bound(floor);
        search.report(&score, Some(&bound));
        if search.meter.budget.repair_effort == 0 || search.meter.running().is_err() {
            return Verdict::Solved(Proof::Bound(bound));
        }
        let stakes = Stakes::of(search, floor);
        if stakes.as_ref().is_some_and(|stakes| stakes.are_real(search) != Ok(true)) {
            return Verdict::Solved(Proof::Bound(bound));
        }
        let compared = start.map(|start| {
            self.comparing.take_best_repair(search, start);
            let score = search.score();
            search.report(&score, Some(&bound));
            score
        });
        let methods = filtered.into_iter().map(|method| method as &mut dyn Method<_>).collect();
        let proof =
            self.memory.lower_score(&mut Team { workspace: search, methods }, stakes, bound);
        compared.into_iter().for_each(|score| self.comparing.note(search.score() < score));
        Verdict::Solved(proof)
    }

    #[inline(never)]
    fn use_engines<'a, C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        mut deepening: Deepening<'a>,
        filtered: Option<&mut dyn Method<Search<'a, C>>>,
        start: &Snapshot<'a>,
        best: &Snapshot<'a>,
        is_valid: bool,
    ) -> Result<Repaired, Interrupt> {
        let floor = deepening.floor().into();
        let mut plan = (best.cost < u64::MAX).then(|| {
            search.restore(best);
            take_plan(search, start)
        });
        search.restore(start);
        match search.clear_suspects(0, &mut any_blamed()) {
            Ok(Some(hopeless)) => {
                return Ok(Repaired::Verdict(Verdict::refuted_by(vec![hopeless])));
            }
            Err(interrupt) if plan.is_none() => return Err(interrupt),
            _ => {}
        }
        let mut seeds = search.vars.open.keys().collect_vec();
        search.enter(SETUP);
        if !is_valid && are_in_long_rules(&seeds, search) {
            let mut window = None;
            if plan.is_none() {
                (plan, window) =
                    repair_in_windows(search, &mut self.memory, &seeds, start)?.unzip();
            }
            if let Some((changes, _)) = &plan {
                search.restore(start);
                search.apply(changes);
                // A proof of the fewest moves would take in those rules, and settle nothing under wishes.
                if !search.are_wishes_met() {
                    self.memory.window = window;
                    return Ok(Repaired::Unmet(floor));
                }
            }
        }
        search.enter(GREEDY_START);
        // The search on orders builds routes far faster, and better.
        let has_routes = seeds.len() > MANY_OPEN && routes_on(&seeds, &search.split().0).is_some();
        let built =
            if plan.is_none() && !has_routes { greedy_start(search)? } else { Built::Nothing };
        if built == Built::Whole {
            search.ledger.credit(GREEDY_START);
        }
        search.enter(SETUP);
        match built {
            Built::Whole if search.vars.cost == 0 && search.are_wishes_met() => {
                return Ok(Repaired::Verdict(Verdict::Solved(Proof::Minimal)));
            }
            Built::Whole => plan = Some(take_plan(search, start)),
            Built::Most => seeds = search.vars.open.keys().collect(),
            Built::Nothing => search.restore(start),
        }
        let is_partial = built == Built::Most;
        seeds.extend(search.vars.origins.keys().filter(|&var| search.vars.get(var).cost() > 0));
        let suspects = if is_partial { Vec::new() } else { search.suspects.keys().collect() };
        let goal = Goal { seeds, suspects, counts_moves: true, ..Goal::default() };
        let start =
            Start { goal, plan, floor, is_valid, version: (!is_partial).then_some(search.version) };
        let mut cliques = Cliques::default();
        let mut methods: Vec<&mut dyn Method<_>> = Vec::new();
        methods.extend(filtered.map(|method| method as &mut dyn Method<_>));
        methods.push(&mut cliques);
        methods.push(&mut deepening);
        self.memory.repair(&mut Team { workspace: search, methods }, start)
    }
}

/// Goes back to `other`, unless the plan that the variables rest on scores less.
#[inline(never)]
fn prefer<'a, C: Constraint>(search: &mut Search<'a, C>, other: &Snapshot<'a>) {
    let (own, score) = (Snapshot::of(search), search.score());
    search.restore(other);
    if score < search.score() {
        search.restore(&own);
    }
}
