//! The local search that runs on the solver's own thread.

use crate::engine::blackboard::Blackboard;
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::regional_search::Space;
use crate::engine::workspace::AnyWorkspace;
use dcsp_core::Interrupt;

pub const LOCAL_SEARCH: Profile =
    Profile { name: "local_search", share: 1.0, delay: 4e5, pace: Pace::Anneals, refutes: false };

pub struct LocalSearch;

impl Method<AnyWorkspace<'_, '_>> for LocalSearch {
    fn profile(&self) -> Profile {
        LOCAL_SEARCH
    }

    fn applies(&self, _: &Blackboard) -> bool {
        true
    }

    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        workspace: &mut AnyWorkspace<'_, '_>,
    ) -> Result<Turn, Interrupt> {
        let Blackboard { goal, best, floor, local_search, .. } = board;
        if let Some(found) =
            local_search.run(Space::Values, goal, (best.as_ref(), *floor), work, workspace)?
        {
            board.offer(found);
        }
        Ok(Turn::Paused)
    }
}
