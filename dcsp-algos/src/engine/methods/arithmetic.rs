//! Arithmetic shows that there is no plan.

use crate::engine::arithmetic::Arithmetic;
use crate::engine::blackboard::Blackboard;
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::workspace::AnyWorkspace;
use dcsp_core::Interrupt;

#[derive(Default)]
pub struct Contradiction(Arithmetic);

impl Method<AnyWorkspace<'_, '_>> for Contradiction {
    fn profile(&self) -> Profile {
        Profile {
            name: "arithmetic",
            share: 0.25,
            delay: 2e6,
            pace: Pace::Restarts(4),
            refutes: true,
        }
    }

    fn applies(&self, board: &Blackboard) -> bool {
        board.best.is_none() && !self.0.is_done
    }

    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        workspace: &mut AnyWorkspace<'_, '_>,
    ) -> Result<Turn, Interrupt> {
        let (source, meter) = workspace.split();
        Ok(self.0.refute(&board.goal, work, &source, meter)?.map_or(Turn::Paused, Turn::Refuted))
    }
}
