//! Why there is no plan.

use crate::problem::Problem;
use crate::search::Refutation;
use dcsp_core::model::Registry;
use dcsp_core::{Constraint, ConstraintId, ConstraintSlot, EntityId, VarId};
use itertools::Itertools;
use std::borrow::Cow;
use std::fmt;

/// Constraints and pins that cannot hold together within the variables' domains.
///
/// It displays as their names, separated by commas.
///
/// ```
/// use dcsp::{Outcome, Solver};
///
/// let mut solver: Solver = Solver::new();
/// let hour = solver.add_var(9..17)?;
/// let early = solver.add("before lunch", hour.less_than(12))?;
/// solver.add("not at ten", hour.differs_from(10))?;
/// solver.add("after the flight", hour.at_least(14))?;
///
/// let Outcome::Infeasible(conflict) = solver.solve() else { unreachable!() };
/// assert_eq!(conflict.to_string(), "before lunch, after the flight");
/// assert!(conflict.is_minimal() && conflict.constraints().any(|id| id == early));
///
/// solver.remove(early)?;
/// assert!(solver.solve().is_solved());
/// # Ok::<(), dcsp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Conflict {
    culprits: Vec<Culprit>,
    minimal: bool,
}

impl Conflict {
    /// What cannot hold together.
    pub fn culprits(&self) -> &[Culprit] {
        &self.culprits
    }

    /// The constraints among the culprits.
    pub fn constraints(&self) -> impl Iterator<Item = ConstraintId> {
        self.culprits.iter().filter_map(|culprit| match culprit.cause {
            Cause::Constraint(id) => Some(id),
            _ => None,
        })
    }

    /// Whether it is proved that the others can hold as soon as any one culprit goes.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }

    pub(super) fn of_refutation<C: Constraint>(
        problem: &Problem<C>,
        entities: &Registry,
        refutation: &Refutation,
    ) -> Self {
        let culprits =
            refutation.constraints.iter().map(|&slot| Culprit::of(problem, entities, slot));
        Self { culprits: culprits.collect(), minimal: refutation.minimal }
    }

    pub(super) fn of_empty_domain<C: Constraint>(
        problem: &Problem<C>,
        entities: &Registry,
        var: VarId,
    ) -> Self {
        let culprit =
            Culprit::of_var(problem, entities, var, Cause::EmptyDomain, "has no possible value");
        Self::of_one(culprit)
    }

    pub(super) fn of_one(culprit: Culprit) -> Self {
        Self { culprits: vec![culprit], minimal: true }
    }

    /// What cannot hold together if `premise` is taken for granted.
    pub(super) fn given(mut self, premise: ConstraintId) -> Self {
        let count = self.culprits.len();
        self.culprits.retain(|culprit| culprit.cause != Cause::Constraint(premise));
        // A conflict that does not need the premise might be smaller with it.
        self.minimal &= self.culprits.len() < count || count == 1;
        self
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.culprits.iter().format(", "))
    }
}

/// One member of a [`Conflict`]. It displays as its name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Culprit {
    cause: Cause,
    name: Cow<'static, str>,
    entities: Vec<EntityId>,
}

impl Culprit {
    /// What it is, by its handle.
    pub fn cause(&self) -> Cause {
        self.cause
    }

    /// What it is, for people to read.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The entities that it is about: those of a declared rule, or the one whose variable it is.
    pub fn entities(&self) -> &[EntityId] {
        &self.entities
    }

    pub(super) fn of_domain<C: Constraint>(
        problem: &Problem<C>,
        entities: &Registry,
        var: VarId,
    ) -> Self {
        Self::of_var(problem, entities, var, Cause::Domain, "cannot take that value")
    }

    pub(super) fn of<C: Constraint>(
        problem: &Problem<C>,
        entities: &Registry,
        constraint: ConstraintSlot,
    ) -> Self {
        let constraint = problem.breaches.rule_of(constraint);
        if let Some(var) = problem.pinned_by(constraint) {
            return Self::of_var(problem, entities, var, Cause::Pin, "is pinned");
        } else if let Some(var) = problem.held_by(constraint) {
            return match problem.past(var.slot()) {
                Some(_) => Self::of_var(problem, entities, var, Cause::History, "is history"),
                None => Self::of_var(
                    problem,
                    entities,
                    var,
                    Cause::Clock,
                    "cannot be planned in the past",
                ),
            };
        }
        Self {
            cause: Cause::Constraint(problem.network().id(constraint)),
            name: problem.constraint_name(entities, constraint),
            entities: entities.subjects(constraint).collect(),
        }
    }

    fn of_var<C: Constraint>(
        problem: &Problem<C>,
        entities: &Registry,
        var: VarId,
        cause: fn(VarId) -> Cause,
        trouble: &str,
    ) -> Self {
        let name = problem.var_name(entities, var);
        Self {
            cause: cause(var),
            name: format!("{name} {trouble}").into(),
            entities: entities.owners(var.slot()).take(1).map(|owner| owner.id()).collect(),
        }
    }
}

impl fmt::Display for Culprit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// The kinds of [`Culprit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Cause {
    /// A constraint.
    Constraint(ConstraintId),
    /// The pin on a variable.
    Pin(VarId),
    /// A variable whose domain is empty.
    EmptyDomain(VarId),
    /// The domain of a variable, which lacks the value that a [question](crate::question) is about.
    Domain(VarId),
    /// A variable that has happened, and so keeps its value.
    History(VarId),
    /// A variable that has not happened, and so cannot lie in the past.
    Clock(VarId),
}
