//! The local search on orders, for problems with tasks.

use crate::engine::blackboard::Blackboard;
use crate::engine::goal::Goal;
use crate::engine::local_search::orders::{has_places, suggests_tasks};
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::regional_search::Space;
use crate::engine::source::ProblemSource;
use crate::engine::workspace::AnyWorkspace;
use dcsp_core::{ConstraintSlot, Interrupt, UNPLACED, VarSlot};
use itertools::Itertools;

pub const ORDERS: Profile =
    Profile { name: "orders", share: 1.0, delay: 4e5, pace: Pace::Resumes, refutes: false };

/// After a success it has this share, until it has worked this many times as long in all. An
/// annealing shows no other until it is cold.
const LEADING_SHARE: f64 = 40.0;
const CREDIT: u64 = 30;
/// It gives that up while the floor is within this part of the best cost, since a proof may then be near.
const NEARLY_PROVED: f64 = 0.04;
/// How many seeds are looked at for a sign of tasks, and how many rules on each.
const PROBED_SEEDS: usize = 16;
const PROBED_RULES: usize = 16;

/// Nothing proves routes best, unless they have fewer variables than this.
const PROVABLE: usize = 18;
/// So the other methods wait until it has done this much work for each variable.
const HEAD_START: u64 = 200_000;
/// And a repair of routes is one annealing with this part of the effort, and a few more if it leaves
/// out a visit that had a place. While the moves count alone, it gets less still.
const HASTE: u64 = 128;
const MAX_ANNEALINGS: usize = 4;
const PRELIMINARY: u64 = 8;

pub struct Orders {
    /// The variables of the routes, if there are any. No other method is of much use on them.
    routes: Vec<VarSlot>,
    /// Whether it goes first: where any plan will do, or a small window has little time.
    is_first: bool,
    /// Whether it saw no sign of tasks, and leaves it to another method to take in the region.
    waits: bool,
    spent: u64,
    credit: u64,
}

impl Orders {
    pub fn new(goal: &Goal, source: &ProblemSource<'_>) -> Self {
        Self {
            routes: routes_on(&goal.seeds, source).unwrap_or_default(),
            is_first: !goal.counts_moves
                && (goal.costs.is_empty()
                    || goal.window.as_ref().is_some_and(|it| it.has_excerpts())),
            waits: false,
            spent: 0,
            credit: 0,
        }
    }

    /// The work of an annealing, if this is a quick repair of routes under wishes.
    fn allowance(&self, goal: &Goal, workspace: &mut AnyWorkspace<'_, '_>) -> Option<u64> {
        let (source, meter) = workspace.split();
        let known = self.routes.iter().filter(|&&var| source.vars.origin(var).is_some());
        let is_quick = !meter.budget.is_thorough() && !source.costs.is_empty();
        let haste = HASTE * if goal.counts_moves { PRELIMINARY } else { 1 };
        (is_quick && 2 * known.count() > self.routes.len())
            .then_some(meter.budget.repair_effort / haste)
    }

    /// Whether the best plan leaves out a visit that is new, or had a place.
    fn leaves_out(&self, board: &Blackboard, source: &ProblemSource<'_>) -> bool {
        let changes = board.best.iter().flat_map(|best| best.0.iter().copied()).collect();
        let best = ProblemSource { overlay: Some(&changes), ..*source };
        let is_lost =
            |var| best.current(var) == Some(UNPLACED) && source.vars.origin(var) != Some(UNPLACED);
        self.routes.iter().copied().any(is_lost)
    }

    /// Returns whether it has found a better plan.
    fn search(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        workspace: &mut AnyWorkspace<'_, '_>,
    ) -> Result<bool, Interrupt> {
        let (Blackboard { goal, best, floor, local_search, .. }, before) =
            (&mut *board, workspace.meter().work);
        let found =
            local_search.run(Space::Orders, goal, (best.as_ref(), *floor), work, workspace)?;
        self.spent += 1 + workspace.meter().work - before;
        Ok(found.is_some_and(|found| board.offer(found)))
    }

    /// `None` if the routes turn out to be none.
    fn repair_routes(
        &mut self,
        allowance: u64,
        board: &mut Blackboard,
        workspace: &mut AnyWorkspace<'_, '_>,
    ) -> Result<Option<Turn>, Interrupt> {
        for _ in 0..if board.goal.counts_moves { 1 } else { MAX_ANNEALINGS } {
            let search = board.local_search.orders(&board.goal, workspace)?;
            let Some(search) = search.filter(|it| it.is_on_routes()) else { return Ok(None) };
            search.fit_into(allowance);
            self.search(allowance, board, workspace)?;
            if !self.leaves_out(board, &workspace.split().0) {
                break;
            }
        }
        Ok(Some(if board.best.is_some() { Turn::Settled } else { Turn::Paused }))
    }
}

impl Method<AnyWorkspace<'_, '_>> for Orders {
    fn profile(&self) -> Profile {
        let has_routes = !self.routes.is_empty();
        let share = if self.spent < self.credit { LEADING_SHARE } else { ORDERS.share };
        Profile {
            share,
            delay: if self.is_first || has_routes { 0.0 } else { ORDERS.delay },
            ..ORDERS
        }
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
        if self.spent == 0
            && self.routes.is_empty()
            && !has_tasks(&board.goal.seeds, &workspace.split().0)
        {
            (self.spent, self.waits) = (1, true);
            return Ok(Turn::Paused);
        }
        if let Some(allowance) = self.allowance(&board.goal, workspace)
            && let Some(turn) = self.repair_routes(allowance, board, workspace)?
        {
            return Ok(turn);
        }
        // A search for the fewest moves mostly ends with a proof, which this must not hold up.
        if self.search(work, board, workspace)? && !board.goal.counts_moves {
            self.credit = self.spent.saturating_mul(CREDIT);
        }
        let is_near =
            |(cost, floor): (i128, i128)| (cost - floor) as f64 <= NEARLY_PROVED * cost as f64;
        if self.routes.is_empty() && board.cost().zip(board.floor).is_some_and(is_near) {
            self.credit = 0;
        }
        let is_ahead = self.spent >= HEAD_START * self.routes.len() as u64;
        let has_plan = board.best.is_some() && !board.local_search.lacks_orders();
        Ok(if has_plan && !is_ahead && !board.goal.is_only_for_moves() {
            Turn::Insists
        } else {
            Turn::Paused
        })
    }
}

/// The variables of a sequence with places that one of a few seeds is in.
pub fn routes_on(seeds: &[VarSlot], source: &ProblemSource<'_>) -> Option<Vec<VarSlot>> {
    let probed = seeds.iter().step_by((seeds.len() / 4) | 1);
    let rules = probed.flat_map(|&seed| source.network.watches(seed)).filter(|it| it.incremental);
    let long = rules.map(|it| it.constraint).filter(|&rule| source.scope(rule).len() >= PROVABLE);
    let rule = long.unique().take(PROBED_RULES).find(|&rule| has_places(&source.rule(rule)))?;
    Some(source.scope(rule).collect())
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
