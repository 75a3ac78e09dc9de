//! How two plans differ.

use super::Edit;
use crate::solver::{Change, Charge, Penalties, Plan};
use dcsp_core::{Model, Value, VarId};
use std::collections::BTreeMap;

/// A copy of a plan's values and penalties, to compare a later plan with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot {
    /// Ascending.
    values: Vec<(VarId, Value)>,
    penalties: Penalties,
}

/// The answer of [`Plan::difference`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Difference {
    /// Each variable that is new, or has another value than in the snapshot.
    pub changes: Vec<Edit>,
    /// How much more each soft rule costs than in the snapshot; less is negative. Rules are
    /// matched by name, since an entity that is edited gets new ones.
    pub penalties: Penalties,
}

/// Comparing plans.
impl<M: Model> Plan<'_, M> {
    /// Copies the plan, so that it can be compared after the solver has moved on.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { values: self.values().collect(), penalties: self.penalties() }
    }

    /// What leads from an earlier plan of the same solver to this one.
    pub fn difference(&self, earlier: &Snapshot) -> Difference {
        let changes = self.values().filter_map(|(var, to)| {
            let position = earlier.values.binary_search_by_key(&var, |&(var, _)| var).ok();
            let from = position.map(|position| earlier.values[position].1);
            (from != Some(to))
                .then(|| Edit::new(self.problem, self.entities, Change { var, from, to }))
        });
        Difference {
            changes: changes.collect(),
            penalties: rises(&earlier.penalties, &self.penalties()),
        }
    }

    fn values(&self) -> impl Iterator<Item = (VarId, Value)> {
        let vars = self.problem.network().vars();
        vars.filter_map(|var| Some((var, self.problem.state.vars.current(var.slot())?)))
    }
}

fn rises(earlier: &Penalties, now: &Penalties) -> Penalties {
    let mut rises = BTreeMap::new();
    for (penalties, sign) in [(now, 1), (earlier, -1)] {
        for charge in penalties {
            let key = (&charge.name, charge.level);
            let rise = rises.entry(key).or_insert_with(|| Charge { amount: 0, ..charge.clone() });
            rise.amount += sign * charge.amount;
        }
    }
    Penalties::sorted(rises.into_values().filter(|charge| charge.amount != 0).collect())
}
