//! The search on pairs, for as long as other kinds of rule matter little.

use crate::engine::blackboard::Blackboard;
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::pairwise::Pairwise;
use crate::engine::source::Finding;
use crate::engine::workspace::AnyWorkspace;
use dcsp_core::Interrupt;

impl Method<AnyWorkspace<'_, '_>> for Pairwise {
    fn profile(&self) -> Profile {
        Profile { name: "pairs", share: 0.5, delay: 0.0, pace: Pace::Resumes, refutes: true }
    }

    fn applies(&self, board: &Blackboard) -> bool {
        board.goal.is_only_for_moves()
    }

    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        workspace: &mut AnyWorkspace<'_, '_>,
    ) -> Result<Turn, Interrupt> {
        let ((source, meter), best) = (workspace.split(), board.cost());
        Ok(match self.run(&board.goal, best, &source, meter, meter.after(work))? {
            Some(Finding::Plan(plan)) => match board.price_and_offer(plan, &source, meter) {
                true => Turn::Paused,
                // It does not see what unplaced variables cost.
                false => Turn::Retired,
            },
            Some(Finding::Exhausted) if best.is_none() => Turn::Refuted(self.refutation(&source)),
            Some(Finding::Exhausted) => {
                board.raise_floor(best);
                Turn::Retired
            }
            Some(Finding::Paused) => Turn::Paused,
            None => Turn::Retired,
        })
    }
}
