//! How a solve ends, and the plan that it shows.

use super::Conflict;
use crate::problem::{Change, Problem};
use crate::score::Score;
use dcsp_core::builtin::{Route, Routes};
use dcsp_core::model::Registry;
use dcsp_core::{Domain, Error, Interrupt, Model, Var, VarId, VarType};
use std::fmt;

/// How a solve ended.
pub enum Outcome<'s, M: Model = ()> {
    /// Every constraint holds.
    Solved(Plan<'s, M>),
    /// There is no plan, for this reason. Moves are still counted from the last plan.
    Infeasible(Conflict),
    /// The solve was stopped before it knew. Moves are still counted from the last plan.
    Unknown(Interrupt),
}

impl<'s, M: Model> Outcome<'s, M> {
    /// Whether there is a plan.
    pub fn is_solved(&self) -> bool {
        matches!(self, Self::Solved(_))
    }

    /// The plan, for use with `?`.
    ///
    /// # Errors
    /// The conflict, or why the solve was stopped.
    pub fn into_plan(self) -> Result<Plan<'s, M>, NoPlan> {
        match self {
            Self::Solved(plan) => Ok(plan),
            Self::Infeasible(conflict) => Err(NoPlan::Infeasible(conflict)),
            Self::Unknown(why) => Err(NoPlan::Unknown(why)),
        }
    }
}

impl<M: Model> fmt::Debug for Outcome<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Solved(plan) => f.debug_tuple("Solved").field(plan).finish(),
            Self::Infeasible(conflict) => f.debug_tuple("Infeasible").field(conflict).finish(),
            Self::Unknown(why) => f.debug_tuple("Unknown").field(why).finish(),
        }
    }
}

/// An [`Outcome`] other than a plan, as an error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoPlan {
    /// There is none, for this reason.
    Infeasible(Conflict),
    /// The solve was stopped before it knew.
    Unknown(Interrupt),
}

impl fmt::Display for NoPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Infeasible(conflict) => write!(f, "these cannot hold together: {conflict}"),
            Self::Unknown(why) => write!(f, "no plan was found: {why}"),
        }
    }
}

impl std::error::Error for NoPlan {}

/// A solution of the problem as it is now. It borrows the solver, so it cannot go out of date.
///
/// ```
/// let mut solver: dcsp::Solver = dcsp::Solver::new();
/// let lunch = solver.add_var(12..14)?;
/// solver.set_var_name(lunch, "lunch")?;
/// solver.start_from(lunch, 12)?;
/// solver.add("a call at noon", lunch.differs_from(12))?;
///
/// let plan = solver.solve().into_plan()?;
/// assert_eq!((plan.value(lunch)?, plan.cost(), plan.is_minimal()), (13, 1, true));
/// let moved = plan.moves().next().unwrap();
/// assert_eq!(plan.var_name(moved.var)?, "lunch");
/// assert_eq!(moved.of(lunch), Some((Some(12), 13)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Plan<'s, M: Model = ()> {
    pub(super) problem: &'s Problem<M::Constraint>,
    pub(super) entities: &'s Registry,
}

impl<'s, M: Model> Plan<'s, M> {
    /// The value of a variable.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    #[inline]
    pub fn value<T: VarType>(&self, var: Var<T>) -> Result<T, Error> {
        self.problem.value(var)
    }

    /// What each vehicle does that has a task, ascending by vehicle.
    ///
    /// # Errors
    /// If a handle is stale or foreign, a task has bad data, or a vehicle is no `V`.
    pub fn routes<V: Domain>(&self, routes: &Routes) -> Result<Vec<Route<V>>, Error> {
        let (network, vars) = (self.problem.network(), &self.problem.state.vars);
        routes.read(|var| vars.current(network.find_var(var)?).ok_or(Error::NoValue))
    }

    /// The [name](crate::Solver::var_name) of a variable, such as one that moved.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn var_name(&self, var: impl Into<VarId>) -> Result<String, Error> {
        let var = var.into();
        self.problem.network().find_var(var)?;
        Ok(self.problem.var_name(self.entities, var))
    }

    /// The variables that left the value they had in the last plan, or in the published one.
    /// Placing a variable that was new or unplaced is no move, nor is a change of a defined one.
    pub fn moves(&self) -> impl ExactSizeIterator<Item = Change> + use<'s, M> {
        self.problem.report.moves.iter().copied()
    }

    /// Every variable whose value is not the one it had before this solve, new variables included:
    /// what to write to a stored copy of the plan.
    pub fn changes(&self) -> impl ExactSizeIterator<Item = Change> + use<'s, M> {
        self.problem.report.changes.iter().copied()
    }

    /// The cost of the moves, plus that of the variables left unplaced. It stops at `u64::MAX`,
    /// which only shift costs can reach; the [`score`](Self::score) is exact.
    pub fn cost(&self) -> u64 {
        self.problem.report.cost
    }

    /// The part of its [`cost`](Self::cost) that is for the variables left unplaced.
    pub fn unplaced_cost(&self) -> u64 {
        self.problem.report.unplaced_cost
    }

    /// All that the plan costs: its [`cost`](Self::cost), its penalties and its objectives.
    pub fn score(&self) -> Score {
        self.problem.report.score.clone()
    }

    /// A score that no plan is below. Only with an objective may none be known.
    pub fn lower_bound(&self) -> Option<Score> {
        self.problem.report.lower_bound().cloned()
    }

    /// Whether it is proved that no plan has a lower score.
    pub fn is_minimal(&self) -> bool {
        self.problem.report.minimal
    }
}

impl<M: Model> Clone for Plan<'_, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M: Model> Copy for Plan<'_, M> {}

impl<M: Model> fmt::Debug for Plan<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan")
            .field("moves", &self.moves().collect::<Vec<_>>())
            .field("cost", &self.cost())
            .field("score", &self.score())
            .field("minimal", &self.is_minimal())
            .finish_non_exhaustive()
    }
}
