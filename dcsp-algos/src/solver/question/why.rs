//! Why a variable does not have some value, and why it left the one that it had.

use super::inquiry::Inquiry;
use super::{Alternative, Edits};
use crate::algorithm::Algorithm;
use crate::solver::{Conflict, Culprit, NoPlan, Solver};
use dcsp_core::{Error, Model, Value, Var, VarId, VarType};

/// The answer of [`Solver::why_not`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum WhyNot {
    /// It can be done, by this plan.
    Possible(Alternative),
    /// These rules and pins forbid it, or the variable's domain does.
    Forbidden(Conflict),
}

/// The answer of [`Solver::why_moved`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum WhyMoved {
    /// The variable is not among the last plan's moves.
    NotMoved,
    /// No plan leaves it where it was, because of these rules and pins or its domain.
    Forced(Conflict),
    /// It was one choice among others.
    Chosen {
        /// The hard rules that would break if this variable alone went back. If there are none,
        /// it moved for the sake of a soft rule.
        in_the_way: Vec<Culprit>,
        /// A plan that leaves it where it was. Its score counts moves from where the last plan's
        /// does, so that the two can be compared.
        instead: Alternative,
    },
}

/// Reasons.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// What it would take for `var` to have `value`, or what forbids it.
    ///
    /// ```
    /// use dcsp::{Solver, question::WhyNot};
    ///
    /// let mut solver: Solver = Solver::new();
    /// let [ann, bob] = [solver.add_var(9..12)?, solver.add_var(9..12)?];
    /// solver.add("Ann is first", ann.less_than(bob))?;
    ///
    /// let WhyNot::Forbidden(conflict) = solver.why_not(ann, 11)? else { unreachable!() };
    /// assert_eq!(conflict.to_string(), "Ann is first");
    /// # Ok::<(), dcsp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the handle is stale or foreign, the value is out of range, or [`Error::Interrupted`] if
    /// the budget ends before there is an answer.
    pub fn why_not<T: VarType>(&mut self, var: Var<T>, value: T) -> Result<WhyNot, Error> {
        Inquiry::begin(self)?.suppose(var.id(), value.to_value().ok_or(Error::ValueOutOfRange)?)
    }

    /// Whether the last plan had to move `var`, and if not, what leaving it would have taken.
    ///
    /// # Errors
    /// If the handle is stale or foreign, or [`Error::Interrupted`] if the budget ends before there
    /// is an answer.
    pub fn why_moved(&mut self, var: impl Into<VarId>) -> Result<WhyMoved, Error> {
        let (problem, var) = (self.intact()?, var.into());
        problem.network().find_var(var)?;
        let moved = problem.report.moves.iter().find(|change| change.var == var);
        let Some(from) = moved.and_then(|change| change.from) else {
            return Ok(WhyMoved::NotMoved);
        };
        let mut inquiry = Inquiry::begin(self)?;
        inquiry.trial.change(|problem| problem.count_moves_as_the_last_solve_did())?;
        let answer = inquiry.suppose(var, from)?;
        Ok(match answer {
            WhyNot::Forbidden(conflict) => WhyMoved::Forced(conflict),
            WhyNot::Possible(instead) => {
                let in_the_way = self.check(&Edits::new().set_code(var, Some(from)))?.broken;
                WhyMoved::Chosen { in_the_way, instead }
            }
        })
    }
}

impl<M: Model, A: Algorithm> Inquiry<'_, M, A> {
    fn suppose(mut self, var: VarId, value: Value) -> Result<WhyNot, Error> {
        let network = self.problem().network();
        if !network.declared(network.find_var(var)?).live().contains(value) {
            let domain = Culprit::of_domain(self.problem(), &self.trial.entities, var);
            return Ok(WhyNot::Forbidden(Conflict::of_one(domain)));
        }
        let question = self.require(var, value)?;
        match self.solve(&[], 1, Alternative::of)? {
            Ok(plan) => Ok(WhyNot::Possible(plan)),
            Err(NoPlan::Infeasible(conflict)) => Ok(WhyNot::Forbidden(conflict.given(question))),
            Err(NoPlan::Unknown(why)) => Err(Error::Interrupted(why)),
        }
    }
}
