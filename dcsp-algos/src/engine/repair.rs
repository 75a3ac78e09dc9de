//! What the default algorithm asks of the engines, and what they keep between solves.

use super::among_long_rules;
use super::goal::Goal;
use super::levels::{self, Scope};
use super::nearby::{self, Stakes};
use super::portfolio::{Effort, Ending, Portfolio};
use super::shares::Merits;
use super::source::{Changes, Priced};
use super::team::AnyTeam;
use super::window::Window;
use crate::score::Score;
use crate::search::{Proof, Verdict};
use dcsp_core::Interrupt;
use std::any::Any;
use std::sync::Arc;

/// While a wish is not met, the most work that goes into fewer moves before penalties count too.
const FEW_MOVES_FIRST: u64 = 5_000_000;

/// What the search for the fewest moves came to.
pub enum Repaired {
    Verdict(Verdict),
    /// The variables rest on a plan whose wishes may do better. No plan's moves cost less than this.
    Unmet(i128),
}

/// Where the search for the fewest moves begins.
#[derive(Debug)]
pub struct Start {
    pub goal: Goal,
    pub plan: Option<Priced>,
    pub floor: i128,
    /// Whether the current values are a plan too, which only one with a lower score may replace.
    pub is_valid: bool,
    /// The version of the problem, if a later solve of it would begin from the same values.
    pub version: Option<u64>,
}

#[derive(Debug, Default)]
pub struct Memory {
    for_moves: Merits,
    pub for_windows: Merits,
    for_penalties: Merits,
    /// The window in which this solve has found its first plan, while all else is as it was.
    pub window: Option<Arc<Window>>,
    /// A portfolio that was stopped before it had an answer, unless for lack of memory, and the
    /// version of its problem. With its type in sight, every program would compile the code that
    /// drops it.
    unfinished: Option<(Box<dyn Any + Send>, u64)>,
    /// Whether clause learning or the search on pairs found the last refutation.
    pub was_refuted_by_search: bool,
}

impl Memory {
    #[inline]
    pub fn forget_start(&mut self) {
        (self.unfinished, self.window) = (None, None);
    }

    /// Leaves the variables on the best plan that it finds.
    pub fn repair(
        &mut self,
        team: &mut dyn AnyTeam<'_>,
        start: Start,
    ) -> Result<Repaired, Interrupt> {
        let (source, meter) = team.workspace().split();
        let (level, budget) = (source.costs.move_level, meter.budget);
        let kept = self.unfinished.take().filter(|kept| Some(kept.1) == start.version);
        let mut portfolio =
            match kept.and_then(|(portfolio, _)| portfolio.downcast::<Portfolio>().ok()) {
                Some(kept) => *kept,
                None => {
                    let is_first = start.goal.seeds.len() == source.network.var_count();
                    let costs_nothing =
                        is_first && start.goal.seeds.iter().all(|&var| source.is_free_of_cost(var));
                    let goal = Goal { counts_moves: !costs_nothing, ..start.goal };
                    Portfolio::new(
                        goal,
                        if is_first { Merits::default() } else { self.for_moves.clone() },
                        &source,
                    )
                }
            };
        portfolio.board.floor = portfolio.board.floor.max(Some(start.floor));
        start.plan.into_iter().for_each(|plan| _ = portfolio.board.offer(plan));
        // The moves alone are a relaxation, whose best plan need not have the best score.
        let mut best =
            start.is_valid.then(|| (team.workspace().score(&Changes::new()), Changes::new()));
        let mut are_wishes_met = false;
        let ending = portfolio.run(team, u64::MAX, &mut |workspace, (plan, cost), floor| {
            let (score, least) = (workspace.score(plan), workspace.least_penalties());
            are_wishes_met = score <= least.clone() + Score::of(level, *cost);
            if best.as_ref().is_none_or(|(best, _)| score < *best) {
                workspace.announce(plan, &(least + Score::of(level, floor.unwrap_or(0))));
                best = Some((score, plan.clone()));
            }
            let most = if are_wishes_met { u64::MAX } else { FEW_MOVES_FIRST };
            // A search for fewer moves mostly ends with a proof, so it is given longer than one on wishes.
            Effort {
                work: budget.repair_effort.min(most),
                patience: budget.stagnation().saturating_mul(2),
            }
        });
        portfolio.finish(team.workspace(), &mut self.for_moves);
        let Some(((_, plan), cost)) = best.zip(portfolio.board.cost()) else {
            self.was_refuted_by_search = portfolio.was_won_by_search();
            self.unfinished = start
                .version
                .filter(|_| matches!(ending, Err(why) if why != Interrupt::Memory))
                .map(|version| (Box::new(portfolio) as _, version));
            return match ending? {
                Ending::Refuted(rules) => Ok(Repaired::Verdict(Verdict::refuted_by(rules))),
                Ending::Optimal | Ending::Unfinished => Err(Interrupt::Work),
            };
        };
        team.workspace().apply(&plan);
        let floor = portfolio.board.floor.map_or(0, |floor| floor.min(cost));
        let bound = team.workspace().least_penalties() + Score::of(level, floor);
        Ok(match are_wishes_met {
            true => Repaired::Verdict(Verdict::Solved(Proof::Bound(bound))),
            false => Repaired::Unmet(floor),
        })
    }

    /// Improves the valid plan that the variables rest on, near the change if there are `stakes`.
    /// No plan scores less than `bound`.
    pub fn lower_score(
        &mut self,
        team: &mut dyn AnyTeam<'_>,
        stakes: Option<Stakes>,
        bound: Score,
    ) -> Proof {
        let meter = team.workspace().meter();
        if let Some(stakes) = stakes {
            // The meter remembers an interrupt.
            let _ = match &stakes.among_long_rules {
                Some(disturbed) => among_long_rules::improve(
                    team,
                    (disturbed, self.window.take()),
                    &bound,
                    &mut self.for_penalties,
                ),
                None => nearby::improve(team, &stakes, &bound, &mut self.for_penalties),
            };
            return Proof::Bound(bound);
        }
        let budget = meter.budget;
        let patience = &|_, _| budget.stagnation();
        let scope = Scope { window: None, end: meter.after(budget.repair_effort), patience };
        let outcome = levels::improve(team, scope, &bound, &mut self.for_penalties);
        if outcome.is_optimal { Proof::Minimal } else { Proof::Bound(outcome.bound) }
    }
}
