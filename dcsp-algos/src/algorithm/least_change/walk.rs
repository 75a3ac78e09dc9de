//! Local changes with no backtracking: an open variable takes the value that is cheapest to make
//! room for, and those it ejects do the same.
//!
//! A variable gets dearer to eject each time it finds no free value, which breaks cycles and
//! steers the walk towards variables that are easy to place (Nagata and Bräysy, 2009).

use crate::search::Search;
use crate::search::clashes::{Clash, Opponent};
use crate::search::resting::Displace;
use crate::sparse::SparseMap;
use crate::state::price::{Candidate, Surcharge};
use crate::state::var_state::VarStates;
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::values::{Span, ones};
use dcsp_core::{Constraint, Interrupt, UNPLACED, Value, VarSlot};

/// One ejection in this many ignores the prices.
const NOISE: usize = 50;

/// Chooses a blamed variable at random, and `spared` only if there is no other.
pub fn any_blamed<C: Constraint>(spared: Option<VarSlot>) -> impl Displace<C> {
    move |search: &mut Search<'_, C>| {
        let count = search.blamed.len();
        let first = search.rng.below(count);
        let mut round = (0..count).map(|offset| search.blamed[(first + offset) % count]);
        round.find(|&var| Some(var) != spared).or(search.blamed.first().copied())
    }
}

/// A value for `var` that displaces nobody and leaves it placed: its reference value or its hint if those
/// do, else the least or, with `at_random`, any.
pub fn free_value<'a, C: Constraint>(
    search: &mut Search<'a, C>,
    var: VarSlot,
    candidates: &mut ArenaVec<'a, Candidate>,
    at_random: bool,
) -> Option<Value> {
    let Some((_, bits)) = search.store.domain(var).placed().word() else {
        candidates.clear();
        search.candidates(var, candidates, |_, _| Surcharge::Bar);
        let placed =
            candidates.iter().map(|candidate| candidate.value).filter(|&value| value != UNPLACED);
        let luck = if at_random { search.rng.bits() } else { 0 };
        let order = |value: Value| (value as u64).wrapping_mul(luck);
        return placed.min_by_key(|&value| (search.reluctance(var, value), order(value)));
    };
    let free = search.survey(var, bits).free;
    let (universe, _) = search.store.domain(var).word()?;
    let state = search.vars.get(var);
    let mut wishes = [state.reference, state.hint].into_iter().flatten();
    wishes.find(|&value| free & universe.bits(Span::one(value)) != 0).or_else(|| {
        let skipped = if at_random { search.rng.below(free.count_ones() as usize) } else { 0 };
        ones(free).nth(skipped).map(|index| universe.values()[index])
    })
}

/// The value of `var` whose clashes weigh least, ties broken at random. `weight` is asked about
/// each variable that is known to be in the way.
pub fn lightest_value<'a, C: Constraint>(
    search: &mut Search<'a, C>,
    var: VarSlot,
    candidates: &mut ArenaVec<'a, Candidate>,
    weight: impl Fn(&VarStates, Option<VarSlot>) -> u64,
) -> Option<Value> {
    candidates.clear();
    search.candidates(var, candidates, |vars, clash: Clash| match clash.with {
        Opponent::Var(other) => Surcharge::Add(weight(vars, Some(other))),
        Opponent::Unknown => Surcharge::Add(weight(vars, None)),
        Opponent::Nobody => Surcharge::Bar,
    });
    let reference = search.vars.get(var).reference;
    let placed = candidates.iter().filter(|candidate| candidate.value != UNPLACED);
    let Some(least) = placed.clone().map(|candidate| candidate.price).min() else {
        return candidates.first().map(|candidate| candidate.value);
    };
    let mut lightest =
        placed.filter(|candidate| candidate.price == least).map(|candidate| candidate.value);
    let rebased = reference.filter(|&reference| lightest.clone().any(|value| value == reference));
    rebased.or_else(|| lightest.nth(search.rng.below(lightest.clone().count())))
}

#[derive(Debug, Default)]
pub struct Walk {
    /// How often each variable has found no free value.
    setbacks: SparseMap<VarSlot, u64>,
}

impl Walk {
    /// Walks until no variable is open, and then returns true, or until the work count is `end`.
    pub fn run<'a, C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        candidates: &mut ArenaVec<'a, Candidate>,
        mut end: u64,
    ) -> Result<bool, Interrupt> {
        self.setbacks.clear();
        let mut fewest_open = search.vars.open.len();
        while let Some(var) = search.vars.open.last() {
            search.meter.spend(0)?;
            let before = search.meter.work;
            if before >= end {
                return Ok(false);
            }
            search.meter.nodes += 1;
            let placed = match free_value(search, var, candidates, false) {
                Some(value) => {
                    search.shift(var, Some(value));
                    search.clear_watches(var, &mut any_blamed(Some(var)))
                }
                None => {
                    let Some(value) = self.value_to_eject_for(search, var, candidates) else {
                        return Ok(false);
                    };
                    search.place(var, value, &mut any_blamed(Some(var)))
                }
            };
            if placed.is_err() {
                search.unshift(0);
                return Ok(false);
            }
            search.shifts.clear();
            // Progress is free of charge, so that a large first solve is not cut short.
            if search.vars.open.len() < fewest_open {
                fewest_open = search.vars.open.len();
                end = end.saturating_add(2 * (search.meter.work - before));
            }
        }
        Ok(true)
    }

    fn value_to_eject_for<'a, C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        var: VarSlot,
        candidates: &mut ArenaVec<'a, Candidate>,
    ) -> Option<Value> {
        *self.setbacks.or_insert(var, 0) += 1;
        let weight = |_: &VarStates, other: Option<VarSlot>| {
            1 + other.and_then(|other| self.setbacks.get(other)).copied().unwrap_or(0)
        };
        let lightest = lightest_value(search, var, candidates, weight)?;
        Some(match candidates[0] {
            Candidate { value: UNPLACED, price: 0 } => UNPLACED,
            _ if search.rng.one_in(NOISE) => candidates[search.rng.below(candidates.len())].value,
            _ => lightest,
        })
    }
}
