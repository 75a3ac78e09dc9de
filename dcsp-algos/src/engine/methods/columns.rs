//! Column generation, for problems in rows.

use crate::engine::blackboard::Blackboard;
use crate::engine::columns::{ColumnGeneration, Layout};
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::workspace::AnyWorkspace;
use dcsp_core::Interrupt;

/// It has this share until its first dives have ended, and after a success until it has worked this many times as long in all.
const LEADING_SHARE: f64 = 200.0;
const FIRST_DIVES: u64 = 4;
const CREDIT: u64 = 8;
/// The most values of all variables.
const MAX_LETTERS: u64 = 1 << 19;
/// It has no plan to show before about this much work for each.
const WORK_PER_LETTER: u64 = 20_000;
/// Setting it up cannot be paused, so it first waits this long for each.
const WAIT_PER_LETTER: u64 = 50;

#[derive(Default)]
pub struct Columns {
    layout: Option<Layout>,
    search: Option<ColumnGeneration>,
    spent: u64,
    credit: u64,
}

impl Method<AnyWorkspace<'_, '_>> for Columns {
    fn profile(&self) -> Profile {
        let is_new = self.search.as_ref().is_some_and(|it| it.dives < FIRST_DIVES);
        let share = if is_new || self.spent < self.credit { LEADING_SHARE } else { 1.0 };
        Profile { name: "columns", share, delay: 2e6, pace: Pace::Resumes, refutes: false }
    }

    fn applies(&self, board: &Blackboard) -> bool {
        board.has_neighbourhoods() && !board.goal.costs.is_empty() && board.local_search.is_closed()
    }

    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        workspace: &mut AnyWorkspace<'_, '_>,
    ) -> Result<Turn, Interrupt> {
        let Some(search) = &mut self.search else {
            let turn = self.set_up(board, workspace);
            return workspace.meter().running().map(|()| turn.unwrap_or(Turn::Retired));
        };
        if let Some((plan, cost)) = board.best.as_ref().filter(|it| it.1 < search.best.1)
            && let Some(values) = board.local_search.values_of(plan)
        {
            search.best = (values, *cost);
        }
        let (rules, meter) = workspace.lend_rules();
        let (before, known, mut outcome) = (meter.work, (search.best.1, search.floor), Ok(()));
        while outcome.is_ok()
            && meter.work - before < work
            && (search.best.1, search.floor) == known
        {
            outcome = search.step(&rules, meter);
        }
        self.spent += meter.work - before;
        let (values, cost) = &search.best;
        if board.offer((search.layout().verifier.problem().changes(values.iter().copied()), *cost))
        {
            self.credit = self.spent.saturating_mul(CREDIT);
        }
        board.raise_floor(search.floor);
        outcome.map(|()| Turn::Paused)
    }
}

impl Columns {
    /// `None` if the problem is not one for this method.
    fn set_up(&mut self, board: &Blackboard, workspace: &mut AnyWorkspace<'_, '_>) -> Option<Turn> {
        let Some(layout) = self.layout.take() else {
            let layout = Layout::of(board.local_search.problem()?, workspace.meter())?;
            let meter = workspace.meter();
            let affordable =
                meter.expected_left().min(meter.budget.repair_effort) / WORK_PER_LETTER;
            let letters =
                Some(layout.letters() as u64).filter(|&it| it <= MAX_LETTERS.min(affordable))?;
            self.layout = Some(layout);
            return Some(Turn::Waits(WAIT_PER_LETTER * letters));
        };
        let (plan, cost) = board.best.as_ref()?;
        let (best, seed) = ((board.local_search.values_of(plan)?, *cost), workspace.seed());
        let (rules, meter) = workspace.lend_rules();
        self.search =
            Some(ColumnGeneration::new(layout, &board.goal.limits, best, seed, &rules, meter)?);
        Some(Turn::Paused)
    }
}
