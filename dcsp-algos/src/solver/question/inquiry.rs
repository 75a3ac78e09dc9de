//! The solves of one question, which share a trial and a budget.

use crate::algorithm::Algorithm;
use crate::budget::Budget;
use crate::problem::Problem;
use crate::solver::{NoPlan, Plan, Solver, Trial};
use crate::stats::Stats;
use crate::system::Stopwatch;
use dcsp_core::expression::Term;
use dcsp_core::values::Span;
use dcsp_core::{Builtin, ConstraintId, Error, Interrupt, Model, Value, VarId};

/// Suggestions are for someone who waits with the mouse down, so under wishes each gets only this
/// part of the effort of a repair.
const HASTE: u64 = 256;

/// Whatever is done through it is undone when it is dropped.
pub(super) struct Inquiry<'s, M: Model, A: Algorithm> {
    pub trial: Trial<'s, M, A>,
    /// The work of its solves so far.
    pub work: u64,
    /// Whether the last solve ended without an answer.
    pub is_stuck: bool,
    started: Stopwatch,
    is_cancelled: bool,
    repair_effort: u64,
}

impl<'s, M: Model, A: Algorithm> Inquiry<'s, M, A> {
    pub fn begin(solver: &'s mut Solver<M, A>) -> Result<Self, Error> {
        solver.intact()?;
        Ok(Self {
            repair_effort: solver.budget.repair_effort,
            trial: solver.trial(),
            work: 0,
            is_stuck: false,
            started: Stopwatch::start(),
            is_cancelled: false,
        })
    }

    /// Under wishes it then looks only around `vars`, and not for long.
    pub fn in_haste(mut self, vars: &[VarId]) -> Self {
        if !self.trial.budget.is_thorough() && !self.problem().state.costs.is_empty() {
            self.repair_effort /= HASTE;
            self.trial.problem.state.costs.disturb(vars.iter().map(|var| var.slot()));
        }
        self
    }

    pub fn problem(&self) -> &Problem<M::Constraint> {
        &self.trial.problem
    }

    /// Solves without the rules `dropped`, reads the plan, and puts the plan in force back.
    /// Improving that plan gets an equal share of the budget among the `solves` still to come.
    pub fn solve<T>(
        &mut self,
        dropped: &[ConstraintId],
        solves: usize,
        read: impl FnOnce(Plan<'_, M>) -> T,
    ) -> Result<Result<T, NoPlan>, Error> {
        if let Err(why) = self.running() {
            self.is_stuck = true;
            return Ok(Err(NoPlan::Unknown(why)));
        }
        let (budget, stats) = (self.budget_left().shared_among(solves), self.trial.stats);
        let mut trial = self.trial.trial();
        trial.change(|problem| dropped.iter().try_for_each(|&rule| problem.remove(rule)))?;
        let answer = trial.solve_within(budget).into_plan().map(read);
        let Stats { work, .. } = std::mem::replace(&mut trial.stats, stats);
        self.work = self.work.saturating_add(work);
        self.is_cancelled = trial.was_cancelled;
        self.is_stuck = matches!(answer, Err(NoPlan::Unknown(_)));
        Ok(answer)
    }

    /// Fails once the budget is spent or the question is cancelled.
    pub fn running(&mut self) -> Result<(), Interrupt> {
        let left = self.budget_left();
        self.is_cancelled = self.is_cancelled || self.trial.cancel.take_request();
        if self.is_cancelled {
            Err(Interrupt::Cancelled)
        } else if left.time.is_some_and(|time| time.is_zero()) {
            Err(Interrupt::Time)
        } else if left.work == 0 {
            Err(Interrupt::Work)
        } else {
            Ok(())
        }
    }

    /// Adds the rule that a variable has this value.
    pub fn require(&mut self, var: VarId, value: Value) -> Result<ConstraintId, Error> {
        self.assume("the question", has(var, value))
    }

    pub fn assume(&mut self, name: &'static str, truth: Term) -> Result<ConstraintId, Error> {
        let premise = self.trial.add(name, Builtin::from(truth))?;
        self.trial.problem.note_premise(premise);
        Ok(premise)
    }

    fn budget_left(&self) -> Budget {
        let whole = self.trial.budget.repair_effort(self.repair_effort);
        whole.less(self.started.elapsed(), self.work)
    }
}

pub(super) fn has(var: VarId, value: Value) -> Term {
    Term::Variable(var).is_in(Span::one(value).into())
}
