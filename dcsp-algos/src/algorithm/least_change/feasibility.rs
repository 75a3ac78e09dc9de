//! Finds any solution or a refutation, by giving three methods ever longer turns.
//!
//! Counting settles one task too many at once. The walk is best at tight problems that have a
//! solution. Learning is the one that always ends, which makes the whole complete.

use super::answer::Answer;
use super::clique::Cliques;
use super::learning::{self, Weights};
use super::walk::Walk;
use crate::search::Search;
use crate::search::resting::Snapshot;
use dcsp_core::{Constraint, Interrupt};

const FIRST_TURN: u64 = 10_000;
/// The head start is at most 64 first turns, which keeps the wait for the others to milliseconds.
const MAX_LEAD: u32 = 6;

#[derive(Debug, Default)]
pub struct Feasibility {
    cliques: Cliques,
    walk: Walk,
    weights: Weights,
    /// Whether learning gave the last answer. It then has the first turn.
    learning_won: bool,
    /// How far learning leads in recent answers. Each doubles that first turn.
    lead: u32,
}

impl Feasibility {
    /// Completes current values that break no constraint. Gives up when the work count is `end`.
    pub fn decide<C: Constraint>(
        &mut self,
        search: &mut Search<'_, C>,
        end: u64,
    ) -> Result<Answer, Interrupt> {
        let start = Snapshot::of(search);
        let mut candidates = search.list();
        let first_turn = FIRST_TURN + 50 * search.vars.open.len() as u64;
        let mut turn = first_turn;
        search.shifts.clear();
        // Taken, so that a search that is stopped does not begin the same way again.
        let mut head_start = std::mem::take(&mut self.learning_won)
            .then_some((first_turn << self.lead).min(search.meter.left() / 4));
        while search.meter.work < end {
            let until = |search: &Search<'_, C>, work| search.meter.after(work).min(end);
            if head_start.is_none() {
                // What a few short walks do not solve, learning more often does.
                if self.walk.run(
                    search,
                    &mut candidates,
                    until(search, (turn / 3).max(first_turn)),
                )? {
                    self.lead /= 2;
                    return Ok(Answer::Solved);
                }
                let mut overfull = self.cliques.find_overfull(search, until(search, turn))?;
                search.restore(&start);
                if overfull.is_none() {
                    overfull = self.cliques.find_overfull(search, until(search, turn))?;
                }
                if let Some(constraints) = overfull {
                    self.lead = 0;
                    return Ok(Answer::Refuted(constraints));
                }
            }
            search.use_nogoods();
            let end_of_turn = until(search, head_start.take().unwrap_or(turn));
            match learning::run(search, &mut self.weights, &mut candidates, end_of_turn)? {
                Answer::Undecided => search.restore(&start),
                answer => {
                    (self.learning_won, self.lead) = (true, MAX_LEAD.min(self.lead + 1));
                    return Ok(answer);
                }
            }
            turn = turn.saturating_mul(2);
        }
        Ok(Answer::Undecided)
    }
}
