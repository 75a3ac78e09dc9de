//! What the default algorithm asks of the engines, and what they keep between solves.

use super::goal::Goal;
use super::levels;
use super::portfolio::{Effort, Ending, Portfolio};
use super::shares::Merits;
use super::source::{Changes, Priced};
use super::team::AnyTeam;
use super::workspace::Workspace;
use crate::score::Score;
use crate::search::{Proof, Verdict};
use dcsp_core::Interrupt;
use std::any::Any;

/// Under soft rules, the most work that goes into fewer moves before penalties count too.
const FEW_MOVES_FIRST: u64 = 5_000_000;

/// Where the search for the fewest moves begins.
#[derive(Debug)]
pub struct Start {
    pub goal: Goal,
    pub plan: Option<Priced>,
    pub floor: i128,
    /// The version of the problem, if a later solve of it would begin from the same values.
    pub version: Option<u64>,
}

#[derive(Debug, Default)]
pub struct Memory {
    for_moves: Merits,
    for_penalties: Merits,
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
        self.unfinished = None;
    }

    /// Leaves the variables on the best plan that it finds.
    pub fn repair(
        &mut self,
        team: &mut dyn AnyTeam<'_>,
        start: Start,
    ) -> Result<Verdict, Interrupt> {
        let (source, meter) = team.workspace().split();
        let (level, is_whole_score) = (source.costs.move_level, source.has_only_move_costs());
        let most = if is_whole_score { u64::MAX } else { FEW_MOVES_FIRST };
        let after_plan = meter.budget.repair_effort.min(most);
        // A search for fewer moves mostly ends with a proof, so it is given longer than one on wishes.
        let patience = meter.budget.stagnation().saturating_mul(2);
        let effort = Effort { end: u64::MAX, after_plan, patience };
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
                    )
                }
            };
        portfolio.board.floor = portfolio.board.floor.max(Some(start.floor));
        let mut observe =
            |workspace: &mut dyn Workspace<'_>, plan: &Changes, floor: Option<i128>| {
                if is_whole_score {
                    workspace.announce(plan, floor.map(|floor| Score::of(level, floor)).as_ref());
                }
            };
        if let Some((plan, cost)) = start.plan {
            if cost > start.floor {
                observe(team.workspace(), &plan, Some(start.floor));
            }
            portfolio.board.offer((plan, cost));
        }
        let ending = portfolio.run(team, effort, &mut observe);
        portfolio.finish(team.workspace(), &mut self.for_moves);
        let Some((plan, cost)) = portfolio.board.best.take() else {
            self.was_refuted_by_search = portfolio.was_won_by_search();
            self.unfinished = start
                .version
                .filter(|_| matches!(ending, Err(why) if why != Interrupt::Memory))
                .map(|version| (Box::new(portfolio) as _, version));
            return match ending? {
                Ending::Refuted(rules) => Ok(Verdict::refuted_by(rules)),
                Ending::Optimal | Ending::Unfinished => Err(Interrupt::Work),
            };
        };
        team.workspace().apply(&plan);
        let floor = portfolio.board.floor.map_or(0, |floor| floor.min(cost));
        drop(portfolio);
        Ok(match is_whole_score {
            true => Verdict::Solved(Proof::Bound(Score::of(level, floor))),
            false => self.lower_penalties(team, floor),
        })
    }

    /// Improves the valid plan that the variables rest on. No plan's moves cost less than `floor`.
    pub fn lower_penalties(&mut self, team: &mut dyn AnyTeam<'_>, floor: i128) -> Verdict {
        let workspace = team.workspace();
        let costs = workspace.split().0.costs;
        let least = (!costs.has_objectives()).then(|| Score::of(costs.move_level, floor));
        workspace.announce(&Changes::new(), least.as_ref());
        let proof = workspace
            .meter()
            .running()
            .and_then(|()| levels::improve(team, &mut self.for_penalties));
        Verdict::Solved(match proof.unwrap_or(Proof::None) {
            Proof::Minimal => Proof::Minimal,
            Proof::Bound(bound) => {
                least.into_iter().chain([bound]).max().map_or(Proof::None, Proof::Bound)
            }
            Proof::None => least.map_or(Proof::None, Proof::Bound),
        })
    }
}
