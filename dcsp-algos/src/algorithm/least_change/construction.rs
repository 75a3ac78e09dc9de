//! A greedy start: each open variable in turn takes a value that displaces nobody, or else
//! ejects a few neighbours, who then have their turn.

use super::dispatching::dispatch;
use crate::search::repair::clashes::Opponent;
use crate::search::repair::{Displace, Repair};
use crate::state::price::{Candidate, Surcharge};
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::values::{Span, ValueSet, ones};
use dcsp_core::{Constraint, Interrupt, UNPLACED, Value, VarSlot};
use rustc_hash::FxHashMap;

/// A long constraint that is read anew for each of its variables takes quadratic work, where the
/// engines take linear work. So each variable brings an allowance, and more for each of its values.
const WORK_PER_VARIABLE: u64 = 20_000;
const WORK_PER_VALUE: u64 = 16;
const SPARE_WORK: u64 = 1_000_000;
/// The work that ejections usually get, and one in how many ignores the prices.
pub const EJECTING: u64 = 300_000;
const NOISE: usize = 50;
/// Of very many bins, an item first tries this many.
const OPEN_BINS: Value = 64;
/// A greedy plan that fails on at most one variable in this many is kept, and completed.
const RARE_FAILURES: usize = 200;
/// Below this many open variables the engines do better from nothing.
const MANY_OPEN: usize = 20_000;

/// How much of a plan a greedy start has made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Built {
    Whole,
    /// A few variables are still open.
    Most,
    /// What it has placed is not worth keeping.
    Nothing,
}

/// Places the open variables: tasks in the order of their precedences, and then the others.
pub fn greedy_start<C: Constraint>(repair: &mut Repair<'_, C>) -> Result<Built, Interrupt> {
    let open = repair.vars.open.len();
    let failures = if open > MANY_OPEN { open / RARE_FAILURES } else { 0 };
    dispatch(repair)?;
    Ok(match construct(repair, failures, EJECTING.min(EJECTING / 256 * (16 + open as u64)))? {
        true if repair.vars.open.is_empty() => Built::Whole,
        true => Built::Most,
        false => Built::Nothing,
    })
}

/// Chooses a blamed variable at random.
pub fn any_blamed<C: Constraint>() -> impl Displace<C> {
    |repair: &mut Repair<'_, C>| repair.blamed.get(repair.rng.below(repair.blamed.len())).copied()
}

/// Places the open variables that it can, with about `ejecting` work for making room. It gives up
/// after more than `failures` that it cannot place, or when they are too dear. Returns whether it
/// got to the end.
pub fn construct<C: Constraint>(
    repair: &mut Repair<'_, C>,
    failures: usize,
    mut ejecting: u64,
) -> Result<bool, Interrupt> {
    let (mut candidates, mut failures, mut pending) = (repair.list(), 0..failures, repair.list());
    let (mut end, mut setbacks) = (repair.meter.after(SPARE_WORK), FxHashMap::default());
    pending.extend(repair.vars.open.keys());
    let (mut fewest, mut latest) = (pending.len(), None);
    while let Some(var) = pending.pop() {
        repair.meter.spend(0)?;
        repair.meter.nodes += 1;
        let before = repair.meter.work;
        if before > end {
            return Ok(false);
        }
        let values = repair.declared(var).size().min(1 << 16);
        end = end.saturating_add(WORK_PER_VARIABLE + WORK_PER_VALUE * values);
        let unplaced = (repair.declared(var).min() == UNPLACED).then_some(UNPLACED);
        let near = next_fit(repair, var, &mut latest, &mut candidates);
        let mut values =
            near.or_else(|| free_value(repair, var, &mut candidates)).into_iter().chain(unplaced);
        let others = repair.vars.open.len() - 1;
        if values.any(|value| fits(repair, var, value))
            || ejecting > 0 && eject(repair, var, &mut setbacks, &mut candidates)
        {
            pending.extend((others..repair.vars.open.len()).map(|at| repair.vars.open.key(at)));
        } else if failures.next().is_none() {
            return Ok(false);
        }
        // Progress earns more, so that a large problem may eject as often as a small one.
        let work = repair.meter.work - before;
        ejecting = match pending.len() < fewest && ejecting > 0 {
            true => ejecting + 2 * work,
            false => ejecting.saturating_sub(work),
        };
        fewest = fewest.min(pending.len());
    }
    Ok(true)
}

/// Puts `var` where it ejects least, if it has rules on pairs or differences. A variable gets
/// dearer to eject each time that it finds no room, which breaks cycles (Nagata and Bräysy, 2009).
fn eject<'a, C: Constraint>(
    repair: &mut Repair<'a, C>,
    var: VarSlot,
    setbacks: &mut FxHashMap<VarSlot, u64>,
    candidates: &mut ArenaVec<'a, Candidate>,
) -> bool {
    let mut watches = repair.network.watches(var).iter();
    let must_differ =
        watches.any(|watch| repair.network.constraint(watch.constraint).implies_all_different());
    if repair.network.links(var).is_empty() && !must_differ {
        return false;
    }
    *setbacks.entry(var).or_default() += 1;
    candidates.clear();
    repair.candidates(var, candidates, &mut |_, clash| match clash.with {
        Opponent::Var(other) => Surcharge::Add(1 + setbacks.get(&other).unwrap_or(&0)),
        Opponent::Unknown if must_differ => Surcharge::Add(1),
        Opponent::Unknown | Opponent::Nobody => Surcharge::Bar,
    });
    let is_noisy = repair.rng.one_in(NOISE);
    let least = candidates.iter().map(|candidate| candidate.price).min();
    candidates.retain(|candidate| is_noisy || Some(candidate.price) == least);
    let Some(&Candidate { value, .. }) = candidates.get(repair.rng.below(candidates.len())) else {
        return false;
    };
    let mut cheapest = |repair: &mut Repair<'_, C>| {
        let others = repair.blamed.iter().copied().filter(|&other| other != var);
        others.min_by_key(|other| setbacks.get(other))
    };
    try_to_place(repair, var, value, &mut cheapest)
}

/// Puts `var` on `value`, unless that breaks a constraint.
pub fn fits<C: Constraint>(repair: &mut Repair<'_, C>, var: VarSlot, value: Value) -> bool {
    try_to_place(repair, var, value, &mut |_| None)
}

fn try_to_place<C: Constraint>(
    repair: &mut Repair<'_, C>,
    var: VarSlot,
    value: Value,
    mut eject: &mut dyn FnMut(&mut Repair<'_, C>) -> Option<VarSlot>,
) -> bool {
    repair.shifts.clear();
    let is_placed = repair.place(var, value, &mut eject).is_ok();
    if !is_placed {
        repair.unshift(0);
    }
    is_placed
}

/// The least free label among the last few that have been taken, or else the next one. To look at
/// all for each item would take quadratic time.
fn next_fit<'a, C: Constraint>(
    repair: &mut Repair<'a, C>,
    var: VarSlot,
    latest: &mut Option<Value>,
    candidates: &mut ArenaVec<'a, Candidate>,
) -> Option<Value> {
    let (domain, state) = (repair.declared(var).placed(), repair.vars.get(var));
    if domain.size() <= 2 * OPEN_BINS as u64
        || state.reference.or(state.hint).is_some()
        || !repair.takes_labels(var)
    {
        return None;
    }
    let last = *latest.get_or_insert(domain.min());
    let window: ValueSet = domain
        .spans_within(Span::new(last.saturating_sub(OPEN_BINS), last.saturating_add(1)))
        .collect();
    candidates.clear();
    (!window.live().is_empty()).then(|| {
        repair.candidates_within(var, Some(window.live()), candidates, &mut |_, _| Surcharge::Bar)
    })?;
    candidates
        .first()
        .map(|candidate| candidate.value)
        .inspect(|&value| *latest = Some(value.max(last)))
}

/// A placed value that seems to displace nobody: the reference value or the hint, else the least.
pub fn free_value<'a, C: Constraint>(
    repair: &mut Repair<'a, C>,
    var: VarSlot,
    candidates: &mut ArenaVec<'a, Candidate>,
) -> Option<Value> {
    let Some((_, bits)) = repair.declared(var).placed().word() else {
        candidates.clear();
        repair.candidates(var, candidates, &mut |_, _| Surcharge::Bar);
        let placed = candidates.iter().map(|candidate| candidate.value);
        return placed
            .filter(|&value| value != UNPLACED)
            .min_by_key(|&value| repair.vars.get(var).reluctance(value));
    };
    let free = repair.survey(var, bits).free;
    let ((universe, _), state) = (repair.declared(var).word()?, repair.vars.get(var));
    let mut wishes = [state.reference, state.hint].into_iter().flatten();
    let wished = wishes.find(|&value| free & universe.bits(Span::one(value)) != 0);
    wished.or_else(|| ones(free).next().map(|index| universe.values()[index]))
}
