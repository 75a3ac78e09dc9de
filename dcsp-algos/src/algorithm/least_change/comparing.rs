//! Under wishes, the first repair with the fewest moves is seldom the best small one. This prices
//! the others, which takes less than it does to start the engines.

use super::deepening::Deepening;
use crate::score::Score;
use crate::search::Search;
use crate::search::repair::{Repair, Snapshot};
use dcsp_core::Constraint;
use std::ops::ControlFlow;

const NAME: &str = "small_repairs";
const LEAST_WORK: u64 = 125_000;
const MOST_WORK: u64 = 4_000_000;

/// The work that it gets: more where the engines seldom beat it, and less where they often do.
#[derive(Debug)]
pub struct Comparing {
    work: u64,
}

impl Default for Comparing {
    fn default() -> Self {
        Self { work: MOST_WORK / 4 }
    }
}

impl Comparing {
    /// Goes from the plan that the variables rest on to the repair of `start` with the least score
    /// that it finds.
    pub fn take_best_repair<'a, C: Constraint>(
        &self,
        search: &mut Search<'a, C>,
        start: &Snapshot<'a>,
    ) {
        let work =
            self.work.min(search.meter.budget.repair_effort / 2).min(search.meter.left() / 16);
        let stage = search.enter(NAME);
        let (mut best, first) = (Snapshot::of(search), search.score());
        search.restore(start);
        let penalties = search.score() - search.costs.score_of_moves(search.vars);
        let (mut least, fewest) = (first.clone() - penalties, best.cost);
        let Search { repair, costs, ledger, .. } = search;
        Deepening::new(repair).enumerate(repair, work, &mut |repair| {
            let Repair { network, vars, meter, .. } = repair;
            if let Some(rise) = costs.rise_below(&least, network, vars, &mut meter.work) {
                least = rise;
                repair.save(&mut best);
                ledger.credit(NAME);
            }
            // Dearer moves would only pay if the wishes did better than before the change.
            let moves = Score::of(costs.move_level, repair.vars.cost.into());
            if repair.vars.cost > fewest && moves >= least {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        search.restore(&best);
        search.enter(stage);
    }

    pub fn note(&mut self, was_beaten: bool) {
        self.work = if was_beaten { self.work / 2 } else { self.work + self.work / 2 }
            .clamp(LEAST_WORK, MOST_WORK);
    }
}
