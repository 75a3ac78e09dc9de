//! What the engines are asked for.

use super::source::{Changes, ProblemSource};
use super::window::Window;
use crate::state::meter::Meter;
use dcsp_core::constraint::View;
use dcsp_core::expression::Term;
use dcsp_core::{ConstraintSlot, Value, VarSlot};
use std::sync::Arc;

/// The cheapest plan that keeps all hard rules.
#[derive(Clone, Debug, Default)]
pub struct Goal {
    /// Where to begin: all variables that have no value or cost something, at the least.
    pub seeds: Vec<VarSlot>,
    /// The rules that the current values may break.
    pub suspects: Vec<ConstraintSlot>,
    /// The variables that may change, unless all may.
    pub window: Option<Arc<Window>>,
    /// Whether the cost includes the moves of whatever variables the engines take in.
    pub counts_moves: bool,
    /// The other costs, with their weights. They mention no free variable but seeds.
    pub costs: Vec<(i64, Term)>,
    /// Further truths that must hold, of which the same is true.
    pub limits: Vec<Term>,
}

impl Goal {
    pub fn is_free(&self, var: VarSlot) -> bool {
        self.window.as_ref().is_none_or(|window| window.contains(var))
    }

    /// Whether nothing counts but the hard rules and the moves.
    pub fn is_only_for_moves(&self) -> bool {
        self.window.is_none() && self.costs.is_empty() && self.limits.is_empty()
    }

    /// What the plan with these changes costs.
    pub fn price(&self, plan: &Changes, source: &ProblemSource<'_>, meter: &mut Meter<'_>) -> i128 {
        let overlay = plan.iter().copied().collect();
        let penalties = ProblemSource { overlay: Some(&overlay), ..*source }.price(&self.costs);
        meter.work += 100 * self.costs.len() as u64 + 20 * plan.len() as u64;
        let rise = |&(var, value): &(VarSlot, Value)| {
            let state = source.vars.get(var);
            i128::from(state.cost_at(value)) - i128::from(state.cost())
        };
        let moves = i128::from(source.vars.cost) + plan.iter().map(rise).sum::<i128>();
        penalties.saturating_add(if self.counts_moves { moves } else { 0 })
    }
}

/// A bound on the costs from the domains alone.
pub fn least_cost(costs: &[(i64, Term)], domains: &dyn View) -> i128 {
    let least = |(weight, term): &(i64, Term)| {
        let bounds = term.bounds(domains);
        i128::from(*weight).saturating_mul(if *weight > 0 { bounds.low } else { bounds.high })
    };
    costs.iter().map(least).fold(0, i128::saturating_add)
}
