//! Under wishes, the first repair with the fewest moves is seldom the best small one. This prices
//! the others, which takes less than it does to start the engines.

use super::deepening::Deepening;
use crate::score::Score;
use crate::search::Search;
use crate::search::repair::{Repair, Snapshot};
use crate::state::costs::Costs;
use dcsp_core::Constraint;

const NAME: &str = "small_repairs";
const MAX_WORK: u64 = 1_000_000;

/// Goes from the repair that the variables rest on to the one with the least score that it finds.
pub fn take_best_repair<'a, C: Constraint>(search: &mut Search<'a, C>, start: &Snapshot<'a>) {
    let work = MAX_WORK.min(search.meter.budget.repair_effort / 2).min(search.meter.left() / 16);
    if work == 0 {
        return;
    }
    search.enter(NAME);
    let mut best = Snapshot::of(search);
    search.restore(start);
    search.score();
    search.restore(&best);
    let Search { repair, costs, ledger, .. } = search;
    let mut least = rise(repair, costs);
    Deepening::new(repair).enumerate(repair, work, &mut |repair| {
        let score = rise(repair, costs);
        if score < least {
            least = score;
            repair.save(&mut best);
            ledger.credit(NAME);
        }
    });
    search.restore(&best);
}

/// The score of the current values, less the penalties that were last noted.
fn rise<C: Constraint>(repair: &mut Repair<'_, C>, costs: &Costs) -> Score {
    let (network, vars) = (&*repair.network, &*repair.vars);
    let mut score = costs.score_of_moves(vars);
    let rules = vars.shifted().map(|(var, _)| network.soft_constraints_on(var).count());
    repair.meter.work += (vars.origins.len() + 3 * rules.sum::<usize>()) as u64;
    for (rule, price) in costs.repriced(network, vars) {
        repair.meter.work += 20 + 4 * network.members(rule).len() as u64;
        costs
            .penalty(rule)
            .into_iter()
            .for_each(|penalty| score.charge(penalty.level(), price - costs.paid(rule)));
    }
    score
}
