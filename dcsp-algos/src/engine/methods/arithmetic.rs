//! Arithmetic shows that there is no plan, or once there is one, what any must cost.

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

#[derive(Default)]
pub struct LinearBound(Arithmetic);

impl Method<AnyWorkspace<'_, '_>> for LinearBound {
    fn profile(&self) -> Profile {
        Profile {
            name: "linear_bound",
            share: 0.125,
            delay: 1e7,
            pace: Pace::Restarts(4),
            refutes: false,
        }
    }

    fn applies(&self, board: &Blackboard) -> bool {
        board.best.is_some() && !board.goal.costs.is_empty() && !self.0.is_done
    }

    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        workspace: &mut AnyWorkspace<'_, '_>,
    ) -> Result<Turn, Interrupt> {
        let ((source, meter), best) = (workspace.split(), board.cost().unwrap_or_default());
        board.raise_floor(self.0.lower_bound(&board.goal, best, work, &source, meter)?);
        Ok(Turn::Paused)
    }
}
