//! The strategies of clause learning, which share their clauses.

use crate::engine::blackboard::Blackboard;
use crate::engine::learning::Strategy;
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::source::Finding;
use crate::engine::workspace::AnyWorkspace;
use dcsp_core::Interrupt;

pub const CORES: Learning =
    Learning { name: "cores", delay: 0.0, strategy: Strategy::Cores, has_plan: false };
pub const BRANCH_AND_BOUND: Learning = Learning {
    name: "branch_and_bound",
    delay: 4e5,
    strategy: Strategy::BranchAndBound,
    has_plan: false,
};

pub const GUIDED: Learning =
    Learning { name: "search_order", delay: 2e5, strategy: Strategy::Guided, has_plan: false };

/// A suggested order is mostly meant to lead to a first plan, so until then it has this share.
const GUIDED_SHARE: f64 = 5.0;

pub struct Learning {
    name: &'static str,
    delay: f64,
    strategy: Strategy,
    has_plan: bool,
}

impl Method<AnyWorkspace<'_, '_>> for Learning {
    fn profile(&self) -> Profile {
        let Self { name, delay, .. } = *self;
        let share =
            if self.strategy == Strategy::Guided && !self.has_plan { GUIDED_SHARE } else { 1.0 };
        Profile { name, share, delay, pace: Pace::Resumes, refutes: true }
    }

    fn applies(&self, board: &Blackboard) -> bool {
        let has_costs = board.goal.counts_moves || !board.goal.costs.is_empty();
        board.learner.is_some() && (has_costs || self.strategy != Strategy::Cores)
    }

    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        workspace: &mut AnyWorkspace<'_, '_>,
    ) -> Result<Turn, Interrupt> {
        let (source, meter) = workspace.split();
        let (end, had_plan) = (meter.after(work), board.best.is_some());
        self.has_plan = had_plan;
        let Some(mut learner) = board.learner.take() else { return Ok(Turn::Retired) };
        let turn = loop {
            let finding = learner.run(self.strategy, &source, meter, end);
            board.raise_floor(learner.floor());
            match finding {
                Ok(Finding::Plan(plan)) => {
                    let cost = board.goal.price(&plan, &source, meter);
                    if board.offer((plan, cost)) {
                        learner.beat(cost, None);
                    }
                    if !had_plan || meter.work >= end {
                        break Ok(Turn::Paused);
                    }
                }
                Ok(Finding::Paused) if learner.is_swamped() => {
                    break Ok(Turn::Postponed(if had_plan { 50 } else { 4 }));
                }
                Ok(Finding::Paused) => break Ok(Turn::Paused),
                Ok(Finding::Exhausted) if board.best.is_none() => {
                    break Ok(Turn::Refuted(learner.refutation(&source)));
                }
                Ok(Finding::Exhausted) if learner.sees_all_costs() => {
                    board.raise_floor(board.cost());
                    break Ok(Turn::Retired);
                }
                // The clauses go with it.
                Ok(Finding::Exhausted) | Err(Interrupt::Memory) => return Ok(Turn::Retired),
                Err(interrupt) => break Err(interrupt),
            }
        };
        board.learner = Some(learner);
        turn
    }
}
