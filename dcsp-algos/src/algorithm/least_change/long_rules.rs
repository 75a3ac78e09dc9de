//! Sets long rules aside while many variables are placed. To ask such a rule about each of its
//! variables can take quadratic work, where one check at the end takes linear work.

use crate::search::repair::Repair;
use crate::state::var_state::ScopeChange;
use dcsp_core::{Constraint, ConstraintSlot};

/// A rule on more variables than this is long.
pub const LONG: usize = 128;

/// The long rules on open variables.
pub fn long_rules<C: Constraint>(repair: &Repair<'_, C>) -> Vec<ConstraintSlot> {
    let watches = repair.vars.open.keys().flat_map(|var| repair.network.watches(var));
    let rules = watches.map(|watch| watch.constraint);
    ConstraintSlot::distinct(
        rules.filter(|&rule| repair.network.members(rule).len() > LONG).collect(),
    )
}

/// Runs `place` as if `rules` were not there. It may leave them broken.
pub fn without<'a, C: Constraint, T>(
    repair: &mut Repair<'a, C>,
    rules: &[ConstraintSlot],
    place: impl FnOnce(&mut Repair<'a, C>) -> T,
) -> T {
    for &rule in rules {
        repair.meter.work += 40 * repair.network.members(rule).len() as u64;
        repair.vars.notify(repair.network, rule, ScopeChange::Leaving);
        repair.network.detach(rule);
    }
    let result = place(repair);
    for &rule in rules {
        repair.network.attach(rule);
        repair.vars.notify(repair.network, rule, ScopeChange::Entering);
    }
    result
}
