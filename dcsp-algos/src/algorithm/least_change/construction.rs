//! Each open variable in turn takes a value that displaces nobody, or else
//! ejects a few neighbours, who then have their turn.

use super::long_rules::LONG;
use crate::search::repair::clashes::Opponent;
use crate::search::repair::{Displace, Repair};
use crate::state::price::{Candidate, Surcharge};
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::values::{Span, ValueSet, ones};
use dcsp_core::{Constraint, ConstraintSlot, Interrupt, UNPLACED, Value, VarSlot};
use rustc_hash::FxHashMap;

/// A long constraint that is read anew for each of its variables takes quadratic work, where the
/// engines take linear work. So each variable brings an allowance, and more for each of its values.
const WORK_PER_VARIABLE: u64 = 20_000;
const WORK_PER_VALUE: u64 = 16;
const SPARE_WORK: u64 = 1_000_000;
/// The work that ejections usually get, and one in how many ignores the prices.
pub const EJECTING: u64 = 300_000;
const NOISE: usize = 50;
/// The price of breaking a rule that does not tell how many would have to make way. One variable in
/// so many may do that: where more need to, the engines do better.
const LAST_RESORT: u64 = 1 << 20;
const VARIABLES_PER_LAST_RESORT: usize = 64;
/// Of very many values, a variable first tries this many.
const WINDOW: Value = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construction {
    /// Every variable has had its turn.
    Done,
    /// Too many have found no place.
    Stuck,
    TooDear,
}

/// For each long rule that is dear to ask about all values, how far they have been handed out.
type Frontiers = FxHashMap<ConstraintSlot, Value>;

/// Chooses a blamed variable at random.
pub fn any_blamed<C: Constraint>() -> impl Displace<C> {
    |repair: &mut Repair<'_, C>| repair.blamed.get(repair.rng.below(repair.blamed.len())).copied()
}

/// Places the open variables that it can, with about `ejecting` work for making room. It gives up
/// after more than `failures` that it cannot place, or when they are too dear.
pub fn construct<C: Constraint>(
    repair: &mut Repair<'_, C>,
    failures: usize,
    mut ejecting: u64,
) -> Result<Construction, Interrupt> {
    let (mut candidates, mut failures, mut pending) = (repair.list(), 0..failures, repair.list());
    let (mut end, mut setbacks) = (repair.meter.after(SPARE_WORK), FxHashMap::default());
    pending.extend(repair.vars.open.keys());
    let (mut fewest, mut frontiers) = (pending.len(), Frontiers::default());
    let mut last_resorts = pending.len() / VARIABLES_PER_LAST_RESORT;
    while let Some(var) = pending.pop() {
        repair.meter.spend(0)?;
        repair.meter.nodes += 1;
        let before = repair.meter.work;
        if before > end {
            return Ok(Construction::TooDear);
        }
        let values = repair.declared(var).size().min(1 << 16);
        end = end.saturating_add(WORK_PER_VARIABLE + WORK_PER_VALUE * values);
        let unplaced = (repair.declared(var).min() == UNPLACED).then_some(UNPLACED);
        let mut values =
            next_fit(repair, var, &mut frontiers, &mut candidates).into_iter().chain(unplaced);
        let others = repair.vars.open.len() - 1;
        if values.any(|value| fits(repair, var, value))
            || ejecting > 0 && eject(repair, var, &mut setbacks, &mut last_resorts, &mut candidates)
        {
            pending.extend((others..repair.vars.open.len()).map(|at| repair.vars.open.key(at)));
        } else if failures.next().is_none() {
            return Ok(Construction::Stuck);
        }
        // Progress earns more, so that a large problem may eject as often as a small one.
        let work = repair.meter.work - before;
        ejecting = match pending.len() < fewest && ejecting > 0 {
            true => ejecting + 2 * work,
            false => ejecting.saturating_sub(work),
        };
        fewest = fewest.min(pending.len());
    }
    Ok(Construction::Done)
}

/// Puts `var` where it ejects least. A variable gets dearer to eject each time that it finds no
/// room, which breaks cycles (Nagata and Bräysy, 2009).
fn eject<'a, C: Constraint>(
    repair: &mut Repair<'a, C>,
    var: VarSlot,
    setbacks: &mut FxHashMap<VarSlot, u64>,
    last_resorts: &mut usize,
    candidates: &mut ArenaVec<'a, Candidate>,
) -> bool {
    let mut watches = repair.network.watches(var).iter();
    let must_differ =
        watches.any(|watch| repair.network.constraint(watch.constraint).implies_all_different());
    if repair.network.links(var).is_empty() && !must_differ && *last_resorts == 0 {
        return false;
    }
    *setbacks.entry(var).or_default() += 1;
    candidates.clear();
    repair.candidates(var, candidates, &mut |_, clash| match clash.with {
        Opponent::Var(other) => Surcharge::Add(1 + setbacks.get(&other).unwrap_or(&0)),
        Opponent::Unknown if must_differ => Surcharge::Add(1),
        Opponent::Unknown if *last_resorts > 0 => Surcharge::Add(LAST_RESORT),
        Opponent::Unknown | Opponent::Nobody => Surcharge::Bar,
    });
    let is_noisy = repair.rng.one_in(NOISE);
    let least = candidates.iter().map(|candidate| candidate.price).min();
    candidates.retain(|candidate| is_noisy || Some(candidate.price) == least);
    let Some(&Candidate { value, price }) = candidates.get(repair.rng.below(candidates.len()))
    else {
        return false;
    };
    *last_resorts = last_resorts.saturating_sub((price >= LAST_RESORT).into());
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

/// A free value. In a long rule it looks first at the wish of the variable, or else among the last
/// few values that have been taken and the next few. To look at all each time would take quadratic work.
fn next_fit<'a, C: Constraint>(
    repair: &mut Repair<'a, C>,
    var: VarSlot,
    frontiers: &mut Frontiers,
    candidates: &mut ArenaVec<'a, Candidate>,
) -> Option<Value> {
    let (network, domain, state) = (&*repair.network, repair.declared(var), repair.vars.get(var));
    let rules = network.watches(var).iter().filter(|watch| watch.incremental);
    let longest =
        rules.map(|watch| (network.members(watch.constraint).len(), watch.constraint)).max();
    let Some((_, rule)) =
        longest.filter(|&(length, _)| length > LONG && domain.size() > LONG as u64)
    else {
        return free_value(repair, var, Span::ALL, candidates);
    };
    let wish = state.reference.or(state.hint).map(Span::one);
    let near = frontiers.get(&rule).map(|&last| {
        let next = domain.at_least(last.saturating_add(1)).unwrap_or(last);
        [Span::new(last.saturating_sub(WINDOW), next), Span::new(next, next.saturating_add(WINDOW))]
    });
    if let Some(value) = wish.and_then(|wish| free_value(repair, var, wish, candidates)) {
        return Some(value);
    } else if let Some(value) =
        near.into_iter().flatten().find_map(|near| free_value(repair, var, near, candidates))
    {
        frontiers.entry(rule).and_modify(|last| *last = value.max(*last));
        return Some(value);
    }
    let before = repair.meter.checks;
    let value = free_value(repair, var, Span::ALL, candidates)?;
    frontiers.extend((repair.meter.checks - before > LONG as u64).then_some((rule, value)));
    Some(value)
}

/// A placed value `within` a span that seems to displace nobody: the reference value or the hint,
/// else the least.
pub fn free_value<'a, C: Constraint>(
    repair: &mut Repair<'a, C>,
    var: VarSlot,
    within: Span,
    candidates: &mut ArenaVec<'a, Candidate>,
) -> Option<Value> {
    let domain = repair.declared(var).placed();
    let Some((universe, bits)) = domain.word() else {
        let values: ValueSet = domain.spans_within(within).collect();
        let values = Some(values.live()).filter(|values| !values.is_empty())?;
        candidates.clear();
        repair.candidates_within(var, Some(values), candidates, &mut |_, _| Surcharge::Bar);
        let free = candidates.iter().map(|candidate| candidate.value);
        return free.min_by_key(|&value| repair.vars.get(var).reluctance(value));
    };
    let free = repair.survey(var, bits & universe.bits(within)).free;
    let ((universe, _), state) = (repair.declared(var).word()?, repair.vars.get(var));
    let mut wishes = [state.reference, state.hint].into_iter().flatten();
    let wished = wishes.find(|&value| free & universe.bits(Span::one(value)) != 0);
    wished.or_else(|| ones(free).next().map(|index| universe.values()[index]))
}
