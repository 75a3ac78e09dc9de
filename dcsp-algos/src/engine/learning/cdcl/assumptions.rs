//! Literals that a search takes for true, and which of them are to blame if it fails.

use super::{Cdcl, Status};
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::Reason;
use dcsp_core::global::Literal;

/// How assumptions are made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Assuming {
    /// Each on a level of its own, which tends to blame the earliest.
    #[default]
    InTurn,
    /// All on the first level, so that a backjump seldom has to make them again (Hickey and
    /// Bacchus, 2019).
    AtOnce,
}

#[derive(Debug, Default)]
pub struct Assumptions {
    literals: Vec<Literal>,
    how: Assuming,
    /// Whether the search stops once it has made them.
    pub are_enough: bool,
}

impl Assumptions {
    /// The lowest levels, which they take up.
    pub fn levels(&self) -> usize {
        match self.how {
            Assuming::InTurn => self.literals.len(),
            Assuming::AtOnce => self.literals.len().min(1),
        }
    }

    /// Whether a conflict on this level has several decisions behind it, and so teaches no clause.
    pub fn share_level(&self, level: usize) -> bool {
        level <= self.levels() && self.levels() < self.literals.len()
    }
}

impl Cdcl {
    /// Replaces the assumptions. A search in progress is kept if all stay.
    pub fn assume(&mut self, literals: &[Literal], how: Assuming) {
        let old = &mut self.assumptions;
        old.are_enough = false;
        if old.literals != literals || old.how != how {
            let are_apart = [old.how, how] == [Assuming::InTurn; 2];
            let pairs = old.literals.iter().zip(literals);
            let kept = pairs.take_while(|(old, new)| are_apart && old == new).count();
            literals.clone_into(&mut old.literals);
            old.how = how;
            self.backtrack(kept);
            self.trail.work += literals.len() as u64;
        }
    }

    /// Has the search stop once it has made the present assumptions.
    pub fn stop_at_assumptions(&mut self) {
        self.assumptions.are_enough = true;
    }

    /// Opens the next level of assumptions. Returns a core if one of them is false.
    pub(super) fn make_assumptions(&mut self) -> Option<Status> {
        let first = self.trail.level();
        let count = match self.assumptions.how {
            Assuming::InTurn => 1,
            Assuming::AtOnce => self.assumptions.literals.len(),
        };
        self.trail.open_level();
        self.trail.work += 4 * count as u64;
        for number in first..first + count {
            let literal = self.assumptions.literals[number];
            if self.trail.set(literal, Reason::Assumed(number as u32)).is_err() {
                let (mut core, origin) = self.assumptions_behind([!literal], Origin::DEFINITION);
                core.insert(0, number);
                self.backtrack(first);
                return Some(Status::Core(core, origin));
            }
        }
        None
    }
}
