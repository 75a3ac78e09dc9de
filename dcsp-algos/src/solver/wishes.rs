//! Rules that may be broken at a cost, and quantities to lower or raise.

use super::Solver;
use crate::algorithm::Algorithm;
use dcsp_core::expression::IntoNumber;
use dcsp_core::{ConstraintId, Error, Model, Penalty};
use std::borrow::Cow;

/// Soft rules and objectives. The default algorithm lowers what they cost together with the moves;
/// the paper's four only count it.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Adds a rule that may be broken at the cost of `penalty`. It is removed, joined and left like
    /// any other, and is never part of a conflict.
    ///
    /// ```
    /// use dcsp::{Penalty, Solver};
    ///
    /// let mut solver: Solver = Solver::new();
    /// let hour = solver.add_var(11..12)?;
    /// solver.add_soft("before ten", hour.at_most(9), Penalty::once(5))?;
    /// assert_eq!(solver.solve().into_plan()?.score().total(), 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`add`](Self::add).
    pub fn add_soft(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        constraint: impl Into<M::Constraint>,
        penalty: Penalty,
    ) -> Result<ConstraintId, Error> {
        let (name, constraint) = (name.into(), constraint.into());
        self.change(|problem| problem.add_soft(name, constraint, penalty))
    }

    /// Gives a soft rule or an objective another weight and level, or makes a hard rule soft.
    /// An entity's rule is as declared again when it is next posted.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn set_penalty(&mut self, constraint: ConstraintId, penalty: Penalty) -> Result<(), Error> {
        self.reweigh_rule(constraint, Some(penalty))
    }

    /// Makes a soft rule one that must hold.
    ///
    /// # Errors
    /// If the handle is stale or foreign, or [`Error::InvalidConstraint`] for an objective.
    pub fn make_hard(&mut self, constraint: ConstraintId) -> Result<(), Error> {
        self.reweigh_rule(constraint, None)
    }

    /// Counts the value of `objective` in the score, with weight 1 on level 0 until
    /// [`set_penalty`](Self::set_penalty) says otherwise. [`remove`](Self::remove) takes it out.
    /// It counts as 0 while a variable in it is unplaced, but a sum or a count just skips that member.
    ///
    /// # Errors
    /// As [`add`](Self::add).
    pub fn minimize(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        objective: impl IntoNumber,
    ) -> Result<ConstraintId, Error> {
        let (rule, penalty) =
            Penalty::per_unit(1).on_objective(objective.into_number().into_objective()?);
        self.add_soft(name, rule, penalty)
    }

    /// [Minimizes](Self::minimize) the negative of `objective`.
    ///
    /// # Errors
    /// As [`add`](Self::add).
    pub fn maximize(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        objective: impl IntoNumber,
    ) -> Result<ConstraintId, Error> {
        self.minimize(name, -objective.into_number())
    }

    /// Sets the level on which moves and unplaced variables count; 0 by default. Nothing moves for
    /// the sake of a wish on a lower level, and anything does for one on a higher level.
    pub fn set_move_level(&mut self, level: u8) {
        self.problem.set_move_level(level);
    }

    pub(super) fn reweigh_rule(
        &mut self,
        rule: ConstraintId,
        penalty: Option<Penalty>,
    ) -> Result<(), Error> {
        self.change(|problem| problem.set_penalty(rule, penalty))?;
        if self.entities.is_rule(rule.slot()) {
            self.problem.reweighted.insert(rule.slot(), rule);
        }
        Ok(())
    }
}
