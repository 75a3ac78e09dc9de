//! The search for cliques as a method of the portfolio. It begins where a greedy plan gets stuck.

use super::construction::{any_blamed, construct};
use crate::engine::blackboard::Blackboard;
use crate::engine::cliques::{Cliques, has_differences};
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::source::Changes;
use crate::engine::workspace::Workspace;
use crate::search::Search;
use crate::search::repair::Snapshot;
use dcsp_core::{Constraint, ConstraintSlot, Interrupt};

/// To take over an attempt may cost this much, and this much for each value. Asking a rule on
/// thousands of members about each of them would hold up the other methods.
const SPARE_WORK: u64 = 1_000_000;
const WORK_PER_VALUE: u64 = 2000;

impl<C: Constraint> Method<Search<'_, C>> for Cliques {
    fn profile(&self) -> Profile {
        Profile { name: "cliques", share: 1.0, delay: 0.0, pace: Pace::Samples, refutes: false }
    }

    fn applies(&self, board: &Blackboard) -> bool {
        board.best.is_none()
    }

    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        search: &mut Search<'_, C>,
    ) -> Result<Turn, Interrupt> {
        let source = search.split().0;
        if !board.goal.seeds.iter().any(|&var| has_differences(&source, var)) {
            return Ok(Turn::Retired);
        }
        let attempt = board.local_search.attempt().filter(|_| !search.rng.one_in(4));
        let start = Snapshot::of(search);
        let clique = place_most(search, &board.goal.suspects, &attempt.unwrap_or_default())
            .and_then(|()| {
                let (source, meter) = search.split();
                self.find_overfull(&source, meter, meter.after(work))
            });
        search.restore(&start);
        Ok(clique?.map_or(Turn::Paused, Turn::Refuted))
    }
}

/// Leaves values that break no rule, as far as possible those of `attempt`.
fn place_most<C: Constraint>(
    search: &mut Search<'_, C>,
    suspects: &[ConstraintSlot],
    attempt: &Changes,
) -> Result<(), Interrupt> {
    for &suspect in suspects {
        // A rule that nobody can make way for was found before the portfolio began.
        search.clear(suspect, &mut any_blamed()).or_else(|_| search.meter.running())?;
    }
    let end = search.meter.after(SPARE_WORK + WORK_PER_VALUE * attempt.len() as u64);
    for &(var, value) in attempt {
        if search.meter.work > end {
            break;
        }
        let shifts = search.shifts.len();
        if search.place(var, value, &mut any_blamed()).is_err() {
            search.unshift(shifts);
        }
    }
    construct(search, usize::MAX, 0).map(drop)
}
