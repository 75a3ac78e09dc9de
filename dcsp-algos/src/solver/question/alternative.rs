//! A plan other than the one in force, as the changes that lead to it.

use crate::problem::Problem;
use crate::score::Score;
use crate::solver::{Change, Plan};
use dcsp_core::model::Registry;
use dcsp_core::{Constraint, EntityId, Model, Value, Var, VarId, VarType};

/// A plan that a question found. To take it, [`apply`](crate::Solver::apply) its
/// [`edits`](Self::edits).
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Alternative {
    /// Its moves, penalties and objectives together.
    pub score: Score,
    /// What its moves and its unplaced variables cost.
    pub cost: u64,
    /// Each variable that has another value than in the plan in force, ascending.
    pub changes: Vec<Edit>,
    /// Whether it is proved that no plan which answers the question has a lower score.
    pub proved: bool,
}

impl Alternative {
    pub(super) fn of<M: Model>(plan: Plan<'_, M>) -> Self {
        let edit = |change| Edit::new(plan.problem, plan.entities, change);
        let changes = ascending(plan.changes().collect()).into_iter().map(edit).collect();
        Self { score: plan.score(), cost: plan.cost(), changes, proved: plan.is_minimal() }
    }
}

fn ascending(mut changes: Vec<Change>) -> Vec<Change> {
    changes.sort_unstable_by_key(|change| change.var);
    changes
}

/// A [`Change`], with the names that people know it by.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Edit {
    /// The variable.
    pub var: VarId,
    /// Its [name](crate::Solver::var_name).
    pub name: String,
    /// The entity that it belongs to.
    pub entity: Option<EntityId>,
    /// Its earlier solver value, if it had one. [`of`](Self::of) gives Rust values.
    pub from: Option<Value>,
    /// Its new solver value.
    pub to: Value,
}

impl Edit {
    /// The earlier and the new value as Rust values, if this is a change of `var`.
    pub fn of<T: VarType>(&self, var: Var<T>) -> Option<(Option<T>, T)> {
        Change { var: self.var, from: self.from, to: self.to }.of(var)
    }

    pub(super) fn new<C: Constraint>(
        problem: &Problem<C>,
        entities: &Registry,
        Change { var, from, to }: Change,
    ) -> Self {
        let entity = entities.owners(var.slot()).next().map(|owner| owner.id());
        Self { var, name: problem.var_name(entities, var), entity, from, to }
    }
}
