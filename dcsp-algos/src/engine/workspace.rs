//! The running search, without the type of its constraints.

use super::posted::BorrowedRules;
use super::source::{Changes, Priced, ProblemSource};
use crate::score::Score;
use crate::search::Search;
use crate::search::repair::{Repair, Snapshot};
use crate::state::justification::Justification;
use crate::state::meter::Meter;
use crate::state::nogoods::Literal;
use crate::stats::Ledger;
use dcsp_core::values::ValueSet;
use dcsp_core::{Constraint, ConstraintSlot, VarSlot};
use itertools::Itertools;

/// Every method but `apply` leaves the current values as they were.
pub trait Workspace<'m> {
    fn split(&mut self) -> (ProblemSource<'_>, &mut Meter<'m>);

    fn meter(&mut self) -> &mut Meter<'m> {
        self.split().1
    }

    fn lend_rules(&mut self) -> (BorrowedRules<'_>, &mut Meter<'m>);

    fn ledger(&mut self) -> &mut Ledger;

    fn seed(&mut self) -> u64;

    fn threads(&self) -> usize;

    fn apply(&mut self, changes: &Changes);

    /// Appends the variables that `rules` blame after these changes.
    fn list_blamed(&mut self, changes: &Changes, rules: &[ConstraintSlot], out: &mut Vec<VarSlot>);

    /// Of the plan that these changes make.
    fn score(&mut self, changes: &Changes) -> Score;

    /// As [`Costs`](crate::state::costs::Costs) has them, once the score of a plan has been taken.
    fn least_penalties(&mut self) -> Score;
    fn unharmed_penalties(&self) -> Score;

    /// Keeps for later solves that the penalties of no plan are lower.
    fn keep_bound(&mut self, bound: Score);

    /// Tells the caller of the plan that these changes make.
    fn announce(&mut self, changes: &Changes, bound: &Score);

    /// Keeps the nogood that some variable takes one of the values beside it.
    fn remember(&mut self, nogood: &[(VarSlot, ValueSet)], justification: &[ConstraintSlot]);
}

pub type AnyWorkspace<'w, 'm> = dyn Workspace<'m> + 'w;

impl<'m, C: Constraint> Workspace<'m> for Search<'m, C> {
    fn split(&mut self) -> (ProblemSource<'_>, &mut Meter<'m>) {
        let Search { repair: Repair { network, vars, meter, .. }, costs, nogoods, .. } = self;
        nogoods.purge();
        (ProblemSource { network: &**network, vars, costs, nogoods, overlay: None }, meter)
    }

    fn lend_rules(&mut self) -> (BorrowedRules<'_>, &mut Meter<'m>) {
        let Repair { network, vars, meter, .. } = &mut self.repair;
        (BorrowedRules::new(&mut **network, vars), meter)
    }

    fn ledger(&mut self) -> &mut Ledger {
        self.ledger
    }

    fn seed(&mut self) -> u64 {
        self.rng.bits()
    }

    fn threads(&self) -> usize {
        self.threads
    }

    fn apply(&mut self, changes: &Changes) {
        changes.iter().for_each(|&(var, value)| self.shift(var, Some(value)));
        self.shifts.clear();
    }

    fn list_blamed(&mut self, changes: &Changes, rules: &[ConstraintSlot], out: &mut Vec<VarSlot>) {
        let kept = self.shifts.len();
        changes.iter().for_each(|&(var, value)| self.shift(var, Some(value)));
        for &rule in rules {
            if self.is_broken(rule) {
                out.extend(&self.blamed);
            }
        }
        self.unshift(kept);
    }

    fn score(&mut self, changes: &Changes) -> Score {
        let kept = self.shifts.len();
        changes.iter().for_each(|&(var, value)| self.shift(var, Some(value)));
        let score = self.score();
        self.unshift(kept);
        score
    }

    fn least_penalties(&mut self) -> Score {
        self.costs.least_penalties(self.repair.network)
    }

    fn unharmed_penalties(&self) -> Score {
        self.costs.unharmed_penalties(self.network, self.vars)
    }

    fn keep_bound(&mut self, bound: Score) {
        self.costs.proved.raise(bound);
    }

    fn announce(&mut self, changes: &Changes, bound: &Score) {
        if self.listener.0.is_none() {
            return self.meter.note_better_plan();
        }
        // Whether someone listens must not change the result.
        let (work, kept) = (self.meter.work, self.shifts.len());
        changes.iter().for_each(|&(var, value)| self.shift(var, Some(value)));
        let score = self.score();
        self.report(&score, Some(bound));
        self.unshift(kept);
        self.meter.work = work;
    }

    fn remember(&mut self, nogood: &[(VarSlot, ValueSet)], rules: &[ConstraintSlot]) {
        let literal = |(var, values): &(VarSlot, ValueSet)| {
            Literal::among(*var, self.network.declared(*var), values)
        };
        let (literals, mut justification) =
            (nogood.iter().map(literal).collect_vec(), Justification::default());
        rules.iter().for_each(|&rule| justification.insert(rule));
        self.nogoods.learn(&literals, &justification, &self.store);
    }
}

/// The plan that the variables rest on, as changes to `start`, to which it goes back.
pub fn take_plan<C: Constraint>(repair: &mut Repair<'_, C>, start: &Snapshot<'_>) -> Priced {
    let values =
        repair.vars.origins.keys().filter_map(|var| Some((var, repair.vars.current(var)?)));
    let (mut plan, cost) = (values.collect_vec(), repair.vars.cost);
    repair.restore(start);
    plan.retain(|&(var, value)| repair.vars.current(var) != Some(value));
    (plan, cost.into())
}
