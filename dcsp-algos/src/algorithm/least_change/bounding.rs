//! Branch and bound in one neighbourhood, with a user's filter after each assignment.

use crate::engine::goal::least_cost;
use crate::engine::neighbourhoods::Neighbourhood;
use crate::engine::workspace::Workspace;
use crate::filter::Filter;
use crate::search::Search;
use crate::state::store::Store;
use crate::state::var_state::VarStates;
use dcsp_core::constraint::{View, Wipeout};
use dcsp_core::expression::Term;
use dcsp_core::values::Live;
use dcsp_core::{Constraint, ConstraintSlot, UNPLACED, Value, VarId, VarSlot};
use itertools::Itertools;
use std::cmp::Reverse;

/// Of a wide domain it tries this many of the least values, beside a few that stand out.
const MAX_VALUES: usize = 64;

/// Offers its plans to `part`, and leaves the domains narrowed. Returns whether it got to the end.
pub fn branch_and_bound<C: Constraint>(
    search: &mut Search<'_, C>,
    filter: &mut impl Filter,
    part: &mut Neighbourhood,
) -> bool {
    let (end, mut choices) = (search.meter.after(part.work), Vec::new());
    let mut step = hold_the_rest(search, part).and_then(|()| search.run_filter(filter));
    while search.meter.spend(0).is_ok() && search.meter.work < end {
        let Search { store, repair, .. } = &mut *search;
        let node = Node { part, store, vars: repair.vars, trial: None };
        if step.is_ok() && node.has_hope(&mut repair.meter.work) {
            match node.branch(&mut repair.meter.work) {
                Some((var, values)) => choices.push((store.mark(), var, values)),
                None => {
                    let values = part.goal.seeds.iter().map(|&var| (var, store.domain(var).min()));
                    let (changes, (source, meter)) = (values.collect(), search.split());
                    part.offer(changes, &source, meter);
                }
            }
        }
        while choices.pop_if(|(_, _, values)| values.is_empty()).is_some() {}
        let Some((mark, var, values)) = choices.last_mut() else { return true };
        search.store.rewind(*mark);
        step = values.pop().map_or(Err(Wipeout), |value| search.assign(*var, value, filter));
    }
    false
}

/// Assigns the variables that stay and share a rule with a free one, and opens the free ones.
fn hold_the_rest<C: Constraint>(
    search: &mut Search<'_, C>,
    part: &Neighbourhood,
) -> Result<(), Wipeout> {
    let (network, free) = (&*search.repair.network, &part.goal.seeds);
    let rules = ConstraintSlot::distinct(
        free.iter().flat_map(|&var| network.constraints_on(var)).collect(),
    );
    for member in rules.into_iter().flat_map(|rule| network.members(rule)) {
        search.repair.meter.work += 20;
        if !part.goal.is_free(member.var) && !search.store.is_assigned(member.var) {
            search.store.decide(member.var, planned(part, search.repair.vars, member.var));
        }
    }
    free.iter().try_for_each(|&var| search.open(var))
}

fn planned(part: &Neighbourhood, vars: &VarStates, var: VarSlot) -> Value {
    part.values.get(&var).copied().or(vars.current(var)).unwrap_or(UNPLACED)
}

/// The values that are left at one point of the search.
#[derive(Clone, Copy)]
struct Node<'n, 'a> {
    part: &'n Neighbourhood,
    store: &'n Store<'a>,
    vars: &'n VarStates,
    /// A value whose cost is being estimated.
    trial: Option<(VarSlot, Value)>,
}

impl Node<'_, '_> {
    fn has_hope(&self, work: &mut u64) -> bool {
        let goal = &self.part.goal;
        *work += 100 * goal.costs.len() as u64 + 1000 * goal.limits.len() as u64;
        least_cost(&goal.costs, self) < self.part.best.1
            && goal.limits.iter().all(|limit| limit.bounds(self).high > 0)
    }

    /// The variable with the fewest values, and those values with the cheapest last.
    fn branch(&self, work: &mut u64) -> Option<(VarSlot, Vec<Value>)> {
        let goal = &self.part.goal;
        let open = goal.seeds.iter().copied().filter(|&var| !self.store.is_assigned(var));
        let var = open.min_by_key(|&var| self.store.domain(var).size())?;
        let (domain, own) = (self.store.domain(var), planned(self.part, self.vars, var));
        let outstanding = [own, domain.max()].into_iter().chain(self.vars.get(var).reference);
        let values = domain
            .iter()
            .take(MAX_VALUES)
            .chain(outstanding.filter(|&value| domain.contains(value)));
        let mut values = values.unique().collect_vec();
        if values.len() > 1 {
            let mentions = |term: &Term| term.variables().iter().any(|other| other.slot() == var);
            let costs = goal.costs.iter().filter(|(_, term)| mentions(term)).cloned().collect_vec();
            *work += 100 * (goal.costs.len() + costs.len() * values.len()) as u64;
            values.sort_by_cached_key(|&value| {
                (
                    Reverse(least_cost(&costs, &Self { trial: Some((var, value)), ..*self })),
                    value == own,
                )
            });
        }
        Some((var, values))
    }
}

impl View for Node<'_, '_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        match (var.slot(), self.trial) {
            (var, Some((tried, value))) if var == tried => Live::one(value),
            (var, _) if self.part.goal.is_free(var) => self.store.domain(var),
            (var, _) => Live::one(planned(self.part, self.vars, var)),
        }
    }
}
