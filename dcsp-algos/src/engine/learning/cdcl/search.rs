//! Decides, propagates and learns, under assumptions.

use super::propagation::Propagation;
use super::{Cdcl, cycles};
use crate::engine::learning::literal::Literal;
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::Reason;
use crate::engine::source::Source;
use crate::state::meter::Meter;
use dcsp_core::Interrupt;

/// Conflicts between restarts, times the Luby sequence.
const RESTART_UNIT: u64 = 50;
/// Conflicts before the learned clauses are first halved, and how many more each time after.
const FIRST_REDUCTION: u64 = 2000;
const REDUCTION_STEP: u64 = 150;

#[derive(Debug)]
pub enum Answer {
    /// The trail shows a solution.
    Solved,
    /// There is none.
    Refuted,
    /// The assumptions with these numbers cannot all hold.
    Core(Vec<usize>, Origin),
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
    /// Replaces the assumptions. What follows from those that stay in front is kept, and so is a
    /// search in progress if all stay.
    pub fn assume(&mut self, assumptions: &[Literal]) {
        if self.assumptions != assumptions {
            let pairs = self.assumptions.iter().zip(assumptions);
            self.backtrack(pairs.take_while(|(old, new)| old == new).count());
            assumptions.clone_into(&mut self.assumptions);
            self.trail.work += assumptions.len() as u64;
        }
    }

    /// Undoes all decisions, so that constraints can be added.
    pub fn return_to_root(&mut self) {
        self.backtrack(0);
    }

    /// Searches until it has an answer or the work count is `end`.
    pub fn solve(
        &mut self,
        source: &Source<'_>,
        meter: &mut Meter<'_>,
        end: u64,
    ) -> Result<Answer, Interrupt> {
        while self.refutation.is_none() {
            match self.propagate(source, meter, end)? {
                Propagation::Paused => return Ok(Answer::Paused),
                Propagation::Failed(conflict) => {
                    self.schedule.conflicts += 1;
                    self.learn(conflict);
                    self.next_look = self.trail.events.len() + cycles::FIRST_LOOK;
                }
                Propagation::Fixpoint => {
                    if let Some(answer) = self.decide(meter) {
                        return Ok(answer);
                    }
                }
            }
        }
        Ok(Answer::Refuted)
    }

    /// Propagates at the root, and returns whether that got to its end in time.
    pub fn settle(
        &mut self,
        source: &Source<'_>,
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

    fn decide(&mut self, meter: &mut Meter<'_>) -> Option<Answer> {
        if self.schedule.take_restart() {
            self.backtrack(self.assumptions.len());
            if self.schedule.take_reduction() {
                self.clauses.reduce(&mut self.trail);
            }
        }
        let decision = match self.assumptions.get(self.trail.level()) {
            Some(&assumption) if self.trail.is_false(assumption) => {
                let (mut core, origin) = self.assumptions_behind(!assumption);
                core.insert(0, self.trail.level());
                return Some(Answer::Core(core, origin));
            }
            Some(&assumption) => assumption,
            None => match self.branching.decision(&mut self.trail) {
                Some(decision) => decision,
                None => return Some(Answer::Solved),
            },
        };
        meter.nodes += 1;
        self.trail.open_level();
        let decided = self.trail.set(decision, Reason::Decision);
        debug_assert!(decided.is_ok(), "a decision is not false");
        None
    }
}
