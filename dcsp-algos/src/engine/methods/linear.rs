//! Branch and cut: clause learning of its own, which follows a linear relaxation.

use crate::engine::arithmetic::IntegerProgram;
use crate::engine::blackboard::Blackboard;
use crate::engine::learning::{Learner, Strategy};
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::region::{Outside, Region};
use crate::engine::source::{Finding, ProblemSource};
use crate::engine::workspace::AnyWorkspace;
use crate::state::meter::Meter;
use dcsp_core::{Interrupt, VarSlot};

/// Its share of the work until the relaxation is solved: in a repair, and on the whole problem.
const FIRST_SHARES: [f64; 2] = [1.0, 4.0];
const LEAST_SHARE: f64 = 0.1;
/// The work that writing the program takes, at the least, for each variable and each cost.
const WORK_PER_ITEM: u64 = 3000;

#[derive(Default)]
pub struct BranchAndCut {
    learner: Option<Learner>,
    /// The work that the last attempt to write the program was allowed.
    allowance: u64,
    /// The cost that its learner has to beat.
    ceiling: Option<i128>,
    /// The floor that the other methods had reached when it began.
    first_floor: Option<i128>,
    share: Option<f64>,
}

impl Method<AnyWorkspace<'_, '_>> for BranchAndCut {
    fn profile(&self) -> Profile {
        let share = self.share.unwrap_or(FIRST_SHARES[0]);
        Profile { name: "linear", share, delay: 1e7, pace: Pace::Resumes, refutes: false }
    }

    fn applies(&self, board: &Blackboard) -> bool {
        board.best.is_some() && !board.goal.costs.is_empty()
    }

    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        workspace: &mut AnyWorkspace<'_, '_>,
    ) -> Result<Turn, Interrupt> {
        let (source, meter) = workspace.split();
        let end = meter.after(work);
        let Some(mut learner) = self.learner.take() else {
            return self.start(work, board, &source, meter);
        };
        if let Some((plan, cost)) = board.best.as_ref().filter(|it| Some(it.1) != self.ceiling) {
            learner.beat(*cost, Some(plan));
        }
        let turn = loop {
            self.ceiling = board.cost();
            let finding = learner.run(Strategy::BranchAndBound, &source, meter, end);
            board.raise_floor(learner.floor());
            match finding {
                Ok(Finding::Plan(plan)) => {
                    if board.price_and_offer(plan, &source, meter) {
                        board.cost().into_iter().for_each(|cost| learner.beat(cost, None));
                    }
                    if meter.work >= end {
                        break Turn::Paused;
                    }
                }
                Ok(Finding::Paused) if learner.is_swamped() => return Ok(Turn::Retired),
                Ok(Finding::Paused) => break Turn::Paused,
                Ok(Finding::Exhausted) => {
                    board.raise_floor(board.cost().filter(|_| learner.sees_all_costs()));
                    return Ok(Turn::Retired);
                }
                Err(Interrupt::Memory) => return Ok(Turn::Retired),
                Err(interrupt) => return Err(interrupt),
            }
        };
        let doubted = board.best.as_ref().map(|(plan, _)| learner.doubted(plan));
        doubted.into_iter().filter(|it| !it.is_empty()).for_each(|it| board.doubted = it);
        self.share = self.earned_share(&learner, board);
        self.learner = Some(learner);
        Ok(turn)
    }
}

impl BranchAndCut {
    /// Writing the program cannot be paused, so it is tried with twice the work each time.
    fn start(
        &mut self,
        work: u64,
        board: &Blackboard,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Turn, Interrupt> {
        let goal = &board.goal;
        self.allowance = 2 * self.allowance.max(2 * work);
        if self.allowance < WORK_PER_ITEM * (goal.seeds.len() + goal.costs.len()) as u64 {
            meter.spend(0)?;
            return Ok(Turn::Waits(self.allowance / 2));
        }
        let (vars, outside) = match &goal.free {
            Some(free) => (VarSlot::distinct(free.iter().copied().collect()), Outside::Held),
            None => (goal.seeds.clone(), Outside::Loose),
        };
        let (problem, _) =
            Region { vars, is_closed: true }.subproblem(goal, outside, source, meter)?;
        let before = meter.work;
        let Some(program) = IntegerProgram::of(&problem, self.allowance, meter) else {
            meter.running()?;
            return Ok(if meter.work - before < self.allowance / 2 {
                Turn::Retired
            } else {
                Turn::Paused
            });
        };
        (self.learner, self.first_floor) = (Some(Learner::following(goal, program)), board.floor);
        Ok(Turn::Paused)
    }

    /// It grows with the part of the gap that the relaxation has closed.
    fn earned_share(&self, learner: &Learner, board: &Blackboard) -> Option<f64> {
        let ((floor, is_solved), first) = (learner.relaxed_floor()?, self.first_floor?);
        let closed = (floor as f64 - first as f64) / (board.cost()? as f64 - first as f64);
        let first = FIRST_SHARES[usize::from(board.goal.free.is_none())];
        let (least, closed) = (if is_solved { LEAST_SHARE } else { first }, closed.clamp(0.0, 1.0));
        Some(least + closed * closed / (1.02 - closed))
    }
}
