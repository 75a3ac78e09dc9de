//! Lowers the cost of a plan by simulated annealing.
//!
//! A step sends a moved variable to its reference value, or places an unplaced one, and then finds room for those
//! that this ejects. Each step goes from a solution to a solution.

use super::walk::{any_blamed, free_value, lightest_value};
use crate::search::Search;
use crate::search::resting::Snapshot;
use crate::state::price::Candidate;
use crate::state::var_state::VarStates;
use bumpalo::collections::Vec as ArenaVec;
use dcsp_core::{Constraint, UNPLACED, Value, VarSlot};
use itertools::Itertools;

/// The most variables that one step may place, and how many of them by ejecting others.
const MAX_PLACEMENTS: usize = 128;
const MAX_EJECTIONS: usize = 4;
/// Each stage is this much cooler than the one before.
const COOLING: f64 = 0.75;

/// Cools once, from the scale of the dearest variable to that of the cheapest, and saves what
/// beats `best`. Stops at `floor`.
pub fn run<'a, C: Constraint>(
    search: &mut Search<'a, C>,
    best: &mut Snapshot<'a>,
    floor: u64,
    work: u64,
) {
    search.restore(best);
    let costs = search.vars.origins.keys().map(|var| search.vars.get(var).cost());
    let Some((least, most)) = costs.filter(|&cost| cost > 0).minmax().into_option() else { return };
    let temperatures = std::iter::successors(Some(most as f64 * 0.4), |t| Some(t * COOLING))
        .take_while(|&temperature| temperature > least as f64 * 0.1);
    let stage_work = work / temperatures.clone().count() as u64;
    let mut annealing = Annealing { candidates: search.list() };
    for temperature in temperatures {
        let end = search.meter.after(stage_work);
        while search.meter.work < end {
            if best.cost <= floor || search.meter.spend(8).is_err() {
                return;
            }
            annealing.step(search, temperature);
            if search.vars.cost < best.cost {
                search.save(best);
            }
        }
    }
}

struct Annealing<'a> {
    candidates: ArenaVec<'a, Candidate>,
}

impl<'a> Annealing<'a> {
    fn step<C: Constraint>(&mut self, search: &mut Search<'a, C>, temperature: f64) {
        let var = search.vars.origins.key(search.rng.below(search.vars.origins.len()));
        if search.vars.get(var).cost() == 0 {
            return;
        }
        // Close to an exponential variate, in arithmetic that is the same on every machine.
        let bits = search.rng.bits();
        let luck = f64::from(bits.trailing_zeros()) + (bits >> 48) as f64 / 65536.0;
        let ceiling = search.vars.cost + (temperature * luck * 0.7) as u64;
        if self.rearrange(search, var, ceiling).is_none() {
            search.unshift(0);
        }
        search.shifts.clear();
    }

    /// Fails, with variables left open, if it cannot reach a solution within `ceiling`.
    fn rearrange<C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        first: VarSlot,
        ceiling: u64,
    ) -> Option<()> {
        let reference =
            search.vars.get(first).reference.filter(|&v| search.store.domain(first).contains(v));
        search.shift(first, None);
        let value = match reference {
            Some(reference) if !search.rng.one_in(4) => reference,
            _ => self.any_value(search, first)?,
        };
        place(search, first, value)?;
        let mut ejections = 0..MAX_EJECTIONS;
        for _ in 0..MAX_PLACEMENTS {
            let Some(var) = search.vars.open.last() else {
                return (search.vars.cost <= ceiling).then_some(());
            };
            search.meter.spend(0).ok()?;
            let state = *search.vars.get(var);
            let may_drop = search.store.domain(var).min() == UNPLACED;
            let drop_fits = may_drop && search.vars.cost + state.cost_at(UNPLACED) <= ceiling;
            match free_value(search, var, &mut self.candidates, true) {
                Some(value) => {
                    search.shift(var, Some(value));
                    search.clear_watches(var, &mut any_blamed(Some(var))).ok()?;
                }
                None if drop_fits => place(search, var, UNPLACED)?,
                None => {
                    ejections.next()?;
                    let weight = |vars: &VarStates, other: Option<VarSlot>| match other {
                        Some(other) if other == first => 1 << 40,
                        Some(other) => {
                            let state = vars.get(other);
                            1 + u64::from(state.unplaced_cost) + u64::from(state.cost() == 0)
                        }
                        None => 2,
                    };
                    let value = lightest_value(search, var, &mut self.candidates, weight)?;
                    place(search, var, value)?;
                }
            }
            if search.vars.cost > ceiling {
                return None;
            }
        }
        None
    }

    fn any_value<C: Constraint>(
        &mut self,
        search: &mut Search<'a, C>,
        var: VarSlot,
    ) -> Option<Value> {
        if let Some(value) = free_value(search, var, &mut self.candidates, true) {
            return Some(value);
        }
        let lightest = lightest_value(search, var, &mut self.candidates, |_, _| 1)?;
        let any = self.candidates[search.rng.below(self.candidates.len())].value;
        Some(if any == UNPLACED || search.rng.one_in(2) { lightest } else { any })
    }
}

fn place<C: Constraint>(search: &mut Search<'_, C>, var: VarSlot, value: Value) -> Option<()> {
    search.meter.nodes += 1;
    search.place(var, value, &mut any_blamed(Some(var))).ok()
}
