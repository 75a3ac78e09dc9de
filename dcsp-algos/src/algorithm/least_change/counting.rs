//! The search for cliques as a method of the portfolio. It begins where a greedy plan gets stuck.

use super::construction::{any_blamed, construct};
use super::long_rules::{dear_rules, without};
use crate::engine::blackboard::Blackboard;
use crate::engine::cliques::{Cliques, has_differences};
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::source::Changes;
use crate::engine::workspace::Workspace;
use crate::search::Search;
use crate::search::repair::Snapshot;
use dcsp_core::{Constraint, ConstraintSlot, Interrupt};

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

/// Leaves values that break no rule but those that are dear to ask, as far as possible those of `attempt`.
fn place_most<C: Constraint>(
    search: &mut Search<'_, C>,
    suspects: &[ConstraintSlot],
    attempt: &Changes,
) -> Result<(), Interrupt> {
    for &suspect in suspects {
        // A rule that nobody can make way for was found before the portfolio began.
        search.clear(suspect, &mut any_blamed()).or_else(|_| search.meter.running())?;
    }
    let rules = dear_rules(search);
    without(search, &rules, |repair| {
        for &(var, value) in attempt {
            let shifts = repair.shifts.len();
            if repair.place(var, value, &mut any_blamed()).is_err() {
                repair.unshift(shifts);
            }
        }
        construct(repair, usize::MAX, 0).map(drop)
    })
}
