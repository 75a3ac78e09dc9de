//! The default algorithm: local changes with a bound on the moves, and learning when that fails.
//!
//! 1. [`deepening`] looks for a repair of cost 0, 1, 2, … Most solves end here, with a proof.
//! 2. Otherwise [`feasibility`] finds any plan or a refutation, whatever it costs.
//! 3. [`rehearsal`], [`annealing`] and more deepening lower a plan's cost, and [`shrinking`] a
//!    refutation's size.

mod annealing;
mod answer;
mod clique;
mod deepening;
mod feasibility;
mod learning;
mod rehearsal;
mod shrinking;
mod walk;

use super::{Proof, Refutation, Solve, Verdict};
use crate::score::Score;
use crate::search::Search;
use crate::search::resting::Snapshot;
use dcsp_core::{Constraint, Interrupt, UNPLACED};
use deepening::{Deepening, Outcome};
use feasibility::Feasibility;

/// The work of the first deepening, before any plan is known.
const FIRST_DEEPENING: u64 = 100_000;
/// The work of the first turn at improving a plan.
const FIRST_TURN: u64 = 30_000;
/// With more open variables than this, deepening would not reach a plan in that much work.
const MAX_OPEN_TO_DEEPEN: usize = 64;

/// The default algorithm. It finds a repair fast, lowers its cost, and says whether that cost is
/// proved minimal. If there is no plan, it shrinks the conflict to a minimal one.
///
/// It is complete. What it learns, nogoods and conflict weights, outlives a solve.
#[derive(Debug, Default)]
pub struct LeastChange {
    feasibility: Feasibility,
    rehearsal: rehearsal::Rehearsal,
}

impl Solve for LeastChange {
    const LOWERS_COST: bool = true;

    #[inline]
    fn solve<C: Constraint>(&mut self, search: &mut Search<'_, C>) -> Result<Verdict, Interrupt> {
        search.vars.count_away_as_shifted();
        let start = Snapshot::of(search);
        let mut best = Snapshot::new(search);
        // A valid plan that is not all at its reference value gives way only to a cheaper one.
        if !search.vars.away.is_empty() && search.is_solved()? {
            search.save(&mut best);
        }
        let mut deepening = Deepening::new(search);
        if search.vars.origins.len() + search.vars.open.len() <= MAX_OPEN_TO_DEEPEN {
            // A small budget must leave room to find any plan at all.
            let share = (search.meter.left() / 2).clamp(FIRST_TURN, FIRST_DEEPENING);
            let work = share.min(search.meter.budget.repair_effort);
            match deepening.run(search, &mut best, work) {
                Outcome::AtMinimum => return Ok(solved(search, search.vars.cost)),
                Outcome::Exhausted | Outcome::Paused => search.restore(&start),
            }
        }
        if best.cost == u64::MAX {
            if let Some(hopeless) = search.clear_suspects(0, &mut walk::any_blamed(None))? {
                return Ok(Verdict::refuted_by(vec![hopeless]));
            }
            if let Some(constraints) = self.feasibility.decide(search, u64::MAX)?.refutation() {
                return Ok(Verdict::refuted_by(constraints));
            } else if search.vars.cost <= deepening.floor() {
                return Ok(solved(search, search.vars.cost));
            }
            search.save(&mut best);
        }
        self.improve(search, &mut deepening, &start, &mut best);
        search.restore(&best);
        Ok(solved(search, deepening.floor().min(best.cost)))
    }

    fn shrink<C: Constraint>(&mut self, search: &mut Search<'_, C>, refutation: &mut Refutation) {
        shrinking::shrink(search, &mut self.feasibility, refutation);
    }
}

/// The verdict on the current values, if no plan's moves cost less than `floor`.
#[inline]
fn solved<C: Constraint>(search: &Search<'_, C>, floor: u64) -> Verdict {
    Verdict::Solved(if search.has_only_move_costs() && search.vars.cost <= floor {
        Proof::Minimal
    } else if search.costs.has_objectives() {
        Proof::None
    } else {
        Proof::Bound(Score::of(search.costs.move_level, floor.into()))
    })
}

impl LeastChange {
    /// Takes turns at lowering the cost of `best` and at raising the bound under it, with more
    /// work each turn.
    fn improve<'a, C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        deepening: &mut Deepening<'a>,
        start: &Snapshot<'a>,
        best: &mut Snapshot<'a>,
    ) {
        let end = search.meter.after(search.meter.budget.repair_effort);
        let left = |search: &Search<'_, C>| end.saturating_sub(search.meter.work);
        // What is left out or away from a published plan is for annealing to bring back.
        let is_repair =
            search.vars.origins.keys().all(|var| search.vars.current(var) != Some(UNPLACED))
                && search.vars.away.is_empty();
        let mut turn = FIRST_TURN;
        self.rehearsal.forget();
        search.meter.renew_patience();
        while best.cost > deepening.floor() && left(search) > 0 && search.meter.running().is_ok() {
            let (main, side) = (turn.min(left(search) / 2), (turn / 8).min(left(search) / 8));
            let [repairing, annealing] = if is_repair { [main, side] } else { [side, main] };
            self.rehearsal.run(search, start, best, deepening.floor(), repairing / 2);
            annealing::run(search, best, deepening.floor(), annealing);
            match deepening.run(search, best, repairing) {
                Outcome::AtMinimum => search.save(best),
                Outcome::Exhausted => break,
                Outcome::Paused => {}
            }
            turn = turn.saturating_mul(2);
        }
    }
}
