//! The local search on orders, for problems with tasks.

use crate::engine::blackboard::Blackboard;
use crate::engine::goal::Goal;
use crate::engine::local_search::orders::suggests_tasks;
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::regional_search::Space;
use crate::engine::source::ProblemSource;
use crate::engine::workspace::AnyWorkspace;
use dcsp_core::{ConstraintSlot, Interrupt, VarSlot};

pub const ORDERS: Profile =
    Profile { name: "orders", share: 1.0, delay: 4e5, pace: Pace::Resumes, refutes: false };

/// After a success it has this share, until it has worked this many times as long in all. An
/// annealing shows no other until it is cold.
const LEADING_SHARE: f64 = 40.0;
const CREDIT: u64 = 30;
/// How many seeds are looked at for a sign of tasks, and how many rules on each.
const PROBED_SEEDS: usize = 16;
const PROBED_RULES: usize = 16;

pub struct Orders {
    /// Whether any plan will do. Building a schedule is then far quicker than searching for one.
    is_first: bool,
    /// Whether it saw no sign of tasks, and leaves it to another method to take in the region.
    waits: bool,
    spent: u64,
    credit: u64,
}

impl Orders {
    pub fn new(goal: &Goal) -> Self {
        Self {
            is_first: !goal.counts_moves && goal.costs.is_empty(),
            waits: false,
            spent: 0,
            credit: 0,
        }
    }
}

impl Method<AnyWorkspace<'_, '_>> for Orders {
    fn profile(&self) -> Profile {
        let share = if self.spent < self.credit { LEADING_SHARE } else { ORDERS.share };
        Profile { share, delay: if self.is_first { 0.0 } else { ORDERS.delay }, ..ORDERS }
    }

    fn applies(&self, board: &Blackboard) -> bool {
        !board.local_search.lacks_orders()
            && (!self.waits || board.local_search.problem().is_some())
    }

    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        workspace: &mut AnyWorkspace<'_, '_>,
    ) -> Result<Turn, Interrupt> {
        if self.spent == 0 && !has_tasks(&board.goal.seeds, &workspace.split().0) {
            (self.spent, self.waits) = (1, true);
            return Ok(Turn::Paused);
        }
        let (Blackboard { goal, best, floor, local_search, .. }, before) =
            (&mut *board, workspace.meter().work);
        let found =
            local_search.run(Space::Orders, goal, (best.as_ref(), *floor), work, workspace)?;
        self.spent += 1 + workspace.meter().work - before;
        // A search for the fewest moves mostly ends with a proof, which this must not hold up.
        if found.is_some_and(|found| board.offer(found)) && !board.goal.counts_moves {
            self.credit = self.spent.saturating_mul(CREDIT);
        }
        Ok(Turn::Paused)
    }
}

/// A look at a few rules, so that other problems pay next to nothing.
fn has_tasks(seeds: &[VarSlot], source: &ProblemSource<'_>) -> bool {
    let (mut rules, mut probed) = (Vec::new(), Vec::new());
    // An odd step comes to each field of entities in turn.
    for &seed in seeds.iter().step_by((seeds.len() / PROBED_SEEDS) | 1) {
        source.network.rules_on(seed, &mut rules);
        let step = 1 + rules.len() / PROBED_RULES;
        let longest = rules.iter().copied().max_by_key(|&rule| source.scope(rule).len());
        probed.extend(longest.into_iter().chain(rules.drain(..).step_by(step)));
    }
    ConstraintSlot::distinct(probed).into_iter().any(|rule| suggests_tasks(&source.rule(rule)))
}
