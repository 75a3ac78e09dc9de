//! Conflict-driven clause learning on bounds, with propagators that explain themselves.
//!
//! Variables and constraints are added at the root, between searches.

mod analysis;
mod assumptions;
#[cfg(feature = "conformance")]
mod audit;
mod backlog;
mod branching;
mod chase;
mod clauses;
mod decomposition;
mod explanation;
mod first_fail;
mod guide;
mod propagation;
mod search;

pub use assumptions::Assuming;
pub use backlog::Priority;
pub use guide::Guided;
pub use search::Status;

use super::proof::{Origin, Proof};
use super::propagators::Propagators;
use super::relaxed::Relaxed;
use super::trail::Trail;
use analysis::Analysis;
use assumptions::Assumptions;
use branching::Branching;
use clauses::Clauses;
use dcsp_core::global::{Literal, Signed};
use search::Schedule;

#[derive(Debug)]
pub struct Cdcl {
    pub trail: Trail,
    pub branching: Branching,
    pub proof: Proof,
    pub clauses: Clauses,
    /// What justifies the constraints that are added now.
    pub origin: Origin,
    pub relaxed: Option<Box<Relaxed>>,
    propagators: Propagators,
    analysis: Analysis,
    schedule: Schedule,
    /// The first event that has not been propagated.
    head: usize,
    /// The length of the trail at which to look for a cycle.
    next_look: usize,
    assumptions: Assumptions,
    /// Why there is no solution, once that is known.
    refutation: Option<Origin>,
    scratch: Vec<Literal>,
}

impl Cdcl {
    pub fn new() -> Self {
        let mut cdcl = Self {
            trail: Trail::default(),
            branching: Branching::default(),
            proof: Proof::default(),
            clauses: Clauses::default(),
            origin: Origin::DEFINITION,
            relaxed: None,
            propagators: Propagators::default(),
            analysis: Analysis::default(),
            schedule: Schedule::default(),
            head: 0,
            next_look: chase::FIRST_LOOK,
            assumptions: Assumptions::default(),
            refutation: None,
            scratch: Vec::new(),
        };
        let zero = cdcl.add_integer(0, 0);
        debug_assert_eq!(zero, Signed::ZERO);
        cdcl
    }

    pub fn add_integer(&mut self, low: i64, high: i64) -> Signed {
        let var = self.trail.add_variable(low, high);
        self.clauses.add_variable(low, high);
        self.propagators.add_variable();
        self.branching.add_variable(var, high.abs_diff(low) == 1);
        self.trail.work += 60;
        var
    }

    pub fn add_boolean(&mut self) -> Literal {
        Literal { var: self.add_integer(0, 1), bound: 1 }
    }

    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        debug_assert_eq!(self.trail.level(), 0);
        let mut clause = std::mem::take(&mut self.scratch);
        clause.clear();
        clause.extend(literals.into_iter().filter(|&literal| literal != Literal::FALSE));
        self.trail.work += 10 + 8 * clause.len() as u64;
        if !clause.iter().any(|&literal| self.trail.is_true(literal)) {
            // Of two literals on one bound the weaker is enough.
            clause.sort_unstable();
            clause.dedup_by_key(|literal| literal.var);
            let open = itertools::partition(&mut clause, |&literal| !self.trail.is_false(literal));
            if open >= 2 {
                self.clauses.add(&clause, self.origin, 0);
            } else {
                let reason = self.trail.because(self.origin, clause[open..].iter().map(|&l| !l));
                let implied = if open == 1 { clause[0] } else { Literal::FALSE };
                if let Err(conflict) = self.trail.set(implied, reason) {
                    self.refute(conflict);
                }
            }
        }
        self.scratch = clause;
    }

    /// The propagators and the trail that they start from, to add one.
    pub fn propagators(&mut self) -> (&mut Propagators, &mut Trail) {
        debug_assert_eq!(self.trail.level(), 0);
        self.propagators.catch_up(&mut self.trail);
        (&mut self.propagators, &mut self.trail)
    }

    /// Why there is no solution, if that is known.
    pub fn refutation(&self) -> Option<Origin> {
        self.refutation
    }

    pub fn conflicts(&self) -> u64 {
        self.schedule.conflicts
    }

    fn backtrack(&mut self, level: usize) {
        if level >= self.trail.level() {
            return;
        }
        let kept = self.trail.end_of_level(level);
        self.branching.guide.rewind();
        for event in &self.trail.events[kept..] {
            self.branching.undo(event, &self.trail);
        }
        self.trail.work += 10 * (self.trail.events.len() - kept) as u64;
        if let Some(relaxed) = &mut self.relaxed {
            relaxed.backtrack(kept, &self.trail.events[kept..]);
        }
        self.propagators.backtrack(kept, &mut self.trail);
        self.trail.backtrack(level);
        self.head = self.head.min(kept);
    }
}
