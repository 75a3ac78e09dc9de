//! A greedy start: each open variable in turn takes a value that displaces nobody.

use crate::search::Search;
use crate::search::resting::Displace;
use crate::state::price::{Candidate, Surcharge};
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::values::{Span, ones};
use dcsp_core::{Constraint, Interrupt, UNPLACED, Value, VarSlot};

/// The work that it may do for each variable and for each constraint on one. Beyond that it is going
/// over wide constraints again and again, and the engines are faster.
const WORK_PER_VARIABLE: u64 = 500;
const WORK_PER_CONSTRAINT: u64 = 100;
const SPARE_WORK: u64 = 100_000;

/// Chooses a blamed variable at random.
pub fn any_blamed<C: Constraint>() -> impl Displace<C> {
    |search: &mut Search<'_, C>| search.blamed.get(search.rng.below(search.blamed.len())).copied()
}

/// Places the open variables that it can, and gives up after more than `failures` that it cannot.
/// Returns whether it got to the end.
pub fn construct<C: Constraint>(
    search: &mut Search<'_, C>,
    failures: usize,
) -> Result<bool, Interrupt> {
    let (mut candidates, mut failures) = (search.list(), 0..failures);
    let mut end = search.meter.after(SPARE_WORK);
    // Placing one swaps the last into its position, and those behind it have had their turn.
    for position in (0..search.vars.open.len()).rev() {
        search.meter.spend(0)?;
        search.meter.nodes += 1;
        let var = search.vars.open.key(position);
        let degree = search.network.links(var).len() + search.network.watches(var).len();
        end = end.saturating_add(WORK_PER_VARIABLE + WORK_PER_CONSTRAINT * degree as u64);
        if search.meter.work > end {
            return Ok(false);
        }
        let unplaced = (search.declared(var).min() == UNPLACED).then_some(UNPLACED);
        let mut values = free_value(search, var, &mut candidates).into_iter().chain(unplaced);
        if !values.any(|value| fits(search, var, value)) && failures.next().is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Puts `var` on `value`, unless that breaks a constraint.
fn fits<C: Constraint>(search: &mut Search<'_, C>, var: VarSlot, value: Value) -> bool {
    search.shifts.clear();
    let fits = search.place(var, value, &mut |_: &mut Search<'_, C>| None).is_ok();
    if !fits {
        search.unshift(0);
    }
    fits
}

/// A placed value that seems to displace nobody: the reference value or the hint, else the least.
fn free_value<'a, C: Constraint>(
    search: &mut Search<'a, C>,
    var: VarSlot,
    candidates: &mut ArenaVec<'a, Candidate>,
) -> Option<Value> {
    let Some((_, bits)) = search.declared(var).placed().word() else {
        candidates.clear();
        search.candidates(var, candidates, |_, _| Surcharge::Bar);
        let placed = candidates.iter().map(|candidate| candidate.value);
        return placed
            .filter(|&value| value != UNPLACED)
            .min_by_key(|&value| search.reluctance(var, value));
    };
    let free = search.survey(var, bits).free;
    let ((universe, _), state) = (search.declared(var).word()?, search.vars.get(var));
    let mut wishes = [state.reference, state.hint].into_iter().flatten();
    let wished = wishes.find(|&value| free & universe.bits(Span::one(value)) != 0);
    wished.or_else(|| ones(free).next().map(|index| universe.values()[index]))
}
