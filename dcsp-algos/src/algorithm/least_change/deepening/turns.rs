//! The deepening as a method of the portfolio. It goes on from the limit that it has reached.

use super::{Deepening, Outcome};
use crate::engine::blackboard::Blackboard;
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::workspace::take_plan;
use crate::search::Search;
use crate::search::repair::Snapshot;
use dcsp_core::{Constraint, Interrupt};

impl<'a, C: Constraint> Method<Search<'a, C>> for Deepening<'a> {
    fn profile(&self) -> Profile {
        Profile {
            name: Self::NAME,
            share: 0.25,
            delay: if self.has_searched { 4e5 } else { 0.0 },
            pace: Pace::Restarts(2),
            refutes: false,
        }
    }

    fn applies(&self, board: &Blackboard) -> bool {
        board.goal.counts_moves && board.goal.is_only_for_moves()
    }

    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        search: &mut Search<'a, C>,
    ) -> Result<Turn, Interrupt> {
        let (start, mut best) = (Snapshot::of(search), Snapshot::new(search));
        let ceiling = board.cost().and_then(|cost| cost.try_into().ok()).unwrap_or(u64::MAX);
        best.cost = ceiling;
        let outcome = self.run(search, &mut best, work);
        if let Outcome::AtMinimum = outcome {
            search.save(&mut best);
        }
        if best.cost < ceiling {
            search.restore(&best);
            board.offer(take_plan(search, &start));
        } else {
            search.restore(&start);
        }
        board.raise_floor(Some(self.floor().into()));
        Ok(if let Outcome::Paused = outcome { Turn::Paused } else { Turn::Retired })
    }
}
