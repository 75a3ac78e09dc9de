//! Branch and cut: clause learning of its own, which follows a linear relaxation. A large one is first
//! solved roughly, which gives a bound soon and tells whether the rest will pay.

use crate::engine::arithmetic::IntegerProgram;
use crate::engine::blackboard::Blackboard;
use crate::engine::learning::{Learner, Strategy};
use crate::engine::linear::PrimalDual;
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::region::{Outside, Region};
use crate::engine::source::{Finding, ProblemSource};
use crate::engine::workspace::AnyWorkspace;
use crate::state::meter::Meter;
use dcsp_core::{Interrupt, VarSlot};

/// Its share of the work until the relaxation is solved: in a repair, and on the whole problem.
const FIRST_SHARES: [f64; 2] = [1.0, 4.0];
const LEAST_SHARE: f64 = 0.1;
/// With more rows than this, it is first solved roughly.
const MANY_ROWS: usize = 4000;
/// The work that writing the program takes, at the least, for each variable and each cost.
const WORK_PER_ITEM: u64 = 3000;

#[derive(Default)]
pub struct BranchAndCut {
    rough: Option<(PrimalDual, IntegerProgram)>,
    /// The floor that this has given, and that of the learner.
    rough_floor: Option<i128>,
    own_floor: Option<i128>,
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
        if self.rough.is_some() {
            return self.solve_roughly(end, board, meter).map(|()| Turn::Paused);
        }
        let Some(mut learner) = self.learner.take() else {
            return self.start(work, board, &source, meter);
        };
        if let Some((plan, cost)) = board.best.as_ref().filter(|it| Some(it.1) != self.ceiling) {
            learner.beat(*cost, Some(plan));
        }
        let turn = loop {
            self.ceiling = board.cost();
            let finding = learner.run(Strategy::BranchAndBound, &source, meter, end);
            self.own_floor = learner.floor();
            board.raise_floor(self.own_floor);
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
        self.share = self.earned_share(
            learner.relaxed_floor().max(self.rough_floor.map(|it| (it, true))),
            board,
        );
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
        let (vars, outside) = match &goal.window {
            Some(window) => (VarSlot::distinct(window.vars().to_vec()), Outside::Held),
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
        self.first_floor = board.floor;
        if program.rows.len() > MANY_ROWS {
            meter.work += 10 * program.rows.iter().map(|it| it.entries.len() as u64).sum::<u64>();
            self.rough = Some((PrimalDual::new(program.with_all_rows()), program));
        } else {
            self.learner = Some(Learner::following(goal, program));
        }
        Ok(Turn::Paused)
    }

    fn solve_roughly(
        &mut self,
        end: u64,
        board: &mut Blackboard,
        meter: &mut Meter<'_>,
    ) -> Result<(), Interrupt> {
        let Some((method, program)) = &mut self.rough else { return Ok(()) };
        let mut work = 0;
        while meter.work < end {
            work = method.step();
            meter.spend(work)?;
        }
        meter.work += 5 * work;
        self.rough_floor = method.floor().and_then(|it| program.cost_scale.problem_cost(it));
        board.raise_floor(self.rough_floor);
        let is_done = method.is_done;
        self.share = self.earned_share(self.rough_floor.map(|it| (it, is_done)), board);
        let done = self.rough.take_if(|it| it.0.is_done);
        self.learner = done.map(|(_, program)| Learner::following(&board.goal, program));
        Ok(())
    }

    /// It grows with the part of the gap that the relaxation has closed, given its floor and whether that is final.
    fn earned_share(&self, relaxed: Option<(i128, bool)>, board: &Blackboard) -> Option<f64> {
        let ((floor, is_solved), first) = (relaxed?, self.first_floor?);
        // It is of little use beside a method whose floor is much better.
        let is_outdone =
            board.floor? as f64 - floor as f64 > board.cost()? as f64 - board.floor? as f64;
        if is_outdone && self.own_floor < board.floor {
            return Some(LEAST_SHARE);
        }
        let closed = (floor as f64 - first as f64) / (board.cost()? as f64 - first as f64);
        let first = FIRST_SHARES[usize::from(board.goal.window.is_none())];
        let (least, closed) = (if is_solved { LEAST_SHARE } else { first }, closed.clamp(0.0, 1.0));
        Some(least + closed * closed / (1.02 - closed))
    }
}
