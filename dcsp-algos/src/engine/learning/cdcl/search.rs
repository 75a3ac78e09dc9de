//! Decides, propagates and learns, under assumptions.

use super::propagation::Propagation;
use super::{Cdcl, chase};
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::Reason;
use crate::engine::source::ProblemSource;
use crate::state::meter::Meter;
use dcsp_core::Interrupt;
use dcsp_core::global::Literal;

/// Conflicts between restarts, times the Luby sequence. The small problems of tests restart too.
const RESTART_UNIT: u64 = if cfg!(test) { 2 } else { 50 };
/// Conflicts after which the two ways of branching take turns.
const PHASE: u64 = 30 * RESTART_UNIT;
/// Conflicts before the learned clauses are first halved, and how many more each time after.
const FIRST_REDUCTION: u64 = 2000;
const REDUCTION_STEP: u64 = 150;

#[derive(Debug)]
pub enum Status {
    /// The trail shows a solution.
    Solved,
    /// There is none.
    Refuted,
    /// The assumptions with these numbers cannot all hold.
    Core(Vec<usize>, Origin),
    /// All assumptions are made, and no more was asked.
    Assumed,
    Paused,
}

/// When to restart, and when to forget.
#[derive(Debug)]
pub struct Schedule {
    pub conflicts: u64,
    /// Knuth's reluctant doubling, whose second number is the Luby sequence.
    luby: (u64, u64),
    next_restart: u64,
    reductions: u64,
    next_reduction: u64,
}

impl Default for Schedule {
    fn default() -> Self {
        Self {
            conflicts: 0,
            luby: (1, 1),
            next_restart: RESTART_UNIT,
            reductions: 0,
            next_reduction: FIRST_REDUCTION,
        }
    }
}

impl Schedule {
    fn take_restart(&mut self) -> bool {
        let is_due = self.conflicts >= self.next_restart;
        if is_due {
            let (u, v) = self.luby;
            self.luby = if u & u.wrapping_neg() == v { (u + 1, 1) } else { (u, 2 * v) };
            self.next_restart = self.conflicts + RESTART_UNIT * self.luby.1;
        }
        is_due
    }

    fn take_reduction(&mut self) -> bool {
        let is_due = self.conflicts >= self.next_reduction;
        if is_due {
            self.reductions += 1;
            self.next_reduction += FIRST_REDUCTION + REDUCTION_STEP * self.reductions;
        }
        is_due
    }
}

impl Cdcl {
    /// Undoes all decisions, so that constraints can be added.
    pub fn return_to_root(&mut self) {
        self.backtrack(0);
    }

    /// Searches until it has an answer or the work count is `end`.
    pub fn solve(
        &mut self,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
        end: u64,
    ) -> Result<Status, Interrupt> {
        while self.refutation.is_none() {
            match self.propagate_with_relaxation(source, meter, end)? {
                Propagation::Paused => return Ok(Status::Paused),
                Propagation::Failed(conflict) => {
                    self.schedule.conflicts += 1;
                    let core = self.learn(conflict);
                    self.next_look = self.trail.events.len() + chase::FIRST_LOOK;
                    if let Some((core, origin)) = core {
                        return Ok(Status::Core(core, origin));
                    }
                }
                Propagation::Fixpoint => {
                    if let Some(answer) = self.decide(meter) {
                        return Ok(answer);
                    }
                }
            }
        }
        Ok(Status::Refuted)
    }

    /// Propagates at the root, and returns whether that got to its end in time.
    pub fn settle(
        &mut self,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
        end: u64,
    ) -> Result<bool, Interrupt> {
        self.return_to_root();
        if self.refutation.is_none() {
            match self.propagate(source, meter, end)? {
                Propagation::Paused => return Ok(false),
                Propagation::Failed(conflict) => self.refute(conflict),
                Propagation::Fixpoint => {}
            }
        }
        Ok(true)
    }

    fn decide(&mut self, meter: &mut Meter<'_>) -> Option<Status> {
        if self.schedule.take_restart() {
            self.backtrack(self.assumptions.levels());
            self.branching.first_fail.is_in_use = self.schedule.conflicts / PHASE % 2 == 1;
            if self.schedule.take_reduction() {
                self.clauses.reduce(&mut self.trail);
            }
            if self.decompose_busy_sums() {
                return None;
            }
        }
        if self.trail.level() < self.assumptions.levels() {
            return self.make_assumptions();
        } else if self.assumptions.are_enough {
            return Some(Status::Assumed);
        }
        let Some(decision) = self.decision() else { return Some(Status::Solved) };
        meter.nodes += 1;
        self.trail.open_level();
        let decided = self.trail.set(decision, Reason::Decision);
        debug_assert!(decided.is_ok(), "a decision is not false");
        None
    }

    fn decision(&mut self) -> Option<Literal> {
        let Some(relaxed) = &mut self.relaxed else {
            return self.branching.decision(&mut self.trail);
        };
        // Ever fewer runs are dives.
        let is_diving = self.schedule.luby.1 == 1 && self.schedule.luby.0.is_power_of_two();
        let rounding = relaxed.decision(is_diving, &mut self.trail);
        rounding.or_else(|| Some(relaxed.agreeing(self.branching.decision(&mut self.trail)?)))
    }
}
