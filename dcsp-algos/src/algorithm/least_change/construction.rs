//! A greedy start: each open variable in turn takes a value that displaces nobody.

use crate::search::repair::Displace;
use crate::search::repair::Repair;
use crate::state::price::{Candidate, Surcharge};
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::values::{Span, ones};
use dcsp_core::{Constraint, Interrupt, UNPLACED, Value, VarSlot};

/// A long constraint that is read anew for each of its variables takes quadratic work, where the
/// engines take linear work. So each variable brings an allowance, and more for each of its values.
const WORK_PER_VARIABLE: u64 = 20_000;
const WORK_PER_VALUE: u64 = 16;
const SPARE_WORK: u64 = 1_000_000;

/// Chooses a blamed variable at random.
pub fn any_blamed<C: Constraint>() -> impl Displace<C> {
    |repair: &mut Repair<'_, C>| repair.blamed.get(repair.rng.below(repair.blamed.len())).copied()
}

/// Places the open variables that it can, and gives up after more than `failures` that it cannot,
/// or when they are too dear. Returns whether it got to the end.
pub fn construct<C: Constraint>(
    repair: &mut Repair<'_, C>,
    failures: usize,
) -> Result<bool, Interrupt> {
    let (mut candidates, mut failures) = (repair.list(), 0..failures);
    let mut end = repair.meter.after(SPARE_WORK);
    // Placing one swaps the last into its position, and those behind it have had their turn.
    for position in (0..repair.vars.open.len()).rev() {
        repair.meter.spend(0)?;
        repair.meter.nodes += 1;
        let var = repair.vars.open.key(position);
        if repair.meter.work > end {
            return Ok(false);
        }
        let values = repair.declared(var).size().min(1 << 16);
        end = end.saturating_add(WORK_PER_VARIABLE + WORK_PER_VALUE * values);
        let unplaced = (repair.declared(var).min() == UNPLACED).then_some(UNPLACED);
        let mut values = free_value(repair, var, &mut candidates).into_iter().chain(unplaced);
        if !values.any(|value| fits(repair, var, value)) && failures.next().is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Puts `var` on `value`, unless that breaks a constraint.
fn fits<C: Constraint>(repair: &mut Repair<'_, C>, var: VarSlot, value: Value) -> bool {
    repair.shifts.clear();
    let fits = repair.place(var, value, &mut |_: &mut Repair<'_, C>| None).is_ok();
    if !fits {
        repair.unshift(0);
    }
    fits
}

/// A placed value that seems to displace nobody: the reference value or the hint, else the least.
fn free_value<'a, C: Constraint>(
    repair: &mut Repair<'a, C>,
    var: VarSlot,
    candidates: &mut ArenaVec<'a, Candidate>,
) -> Option<Value> {
    let Some((_, bits)) = repair.declared(var).placed().word() else {
        candidates.clear();
        repair.candidates(var, candidates, |_, _| Surcharge::Bar);
        let placed = candidates.iter().map(|candidate| candidate.value);
        return placed
            .filter(|&value| value != UNPLACED)
            .min_by_key(|&value| repair.reluctance(var, value));
    };
    let free = repair.survey(var, bits).free;
    let ((universe, _), state) = (repair.declared(var).word()?, repair.vars.get(var));
    let mut wishes = [state.reference, state.hint].into_iter().flatten();
    let wished = wishes.find(|&value| free & universe.bits(Span::one(value)) != 0);
    wished.or_else(|| ones(free).next().map(|index| universe.values()[index]))
}
