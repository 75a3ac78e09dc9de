//! What a plan should stay close to: start values, costs, pins and the published plan.

use super::Solver;
use crate::algorithm::Algorithm;
use crate::problem::Definition;
use crate::state::var_state::{Setting, VarState};
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Comparand, Term};
use dcsp_core::values::Span;
use dcsp_core::{Builtin, ConstraintId, Domain, Error, Model, Stepped, Value, Var, VarId, VarType};
use itertools::Itertools;

/// Stability.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Takes `value` as the variable's value in the plan in force, such as one that you stored.
    /// The next solve keeps it if it can. If it is outside the domain or breaks a constraint, the
    /// variable is repaired like any other, and that counts as a move.
    ///
    /// # Errors
    /// If the handle is stale or foreign, or the value is out of range.
    pub fn start_from<T: VarType>(&mut self, var: Var<T>, value: T) -> Result<(), Error> {
        let current = Some(value.to_value().ok_or(Error::ValueOutOfRange)?);
        let edit = |state: &mut VarState| *state = VarState { current, ..*state }.rebased();
        self.change(|problem| problem.edit_state(var.id(), edit))
    }

    /// Suggests a value for when the variable has to be placed. Ignoring it costs nothing.
    ///
    /// # Errors
    /// If the handle is stale or foreign, or the value is out of range.
    pub fn hint<T: VarType>(&mut self, var: Var<T>, value: T::Placed) -> Result<(), Error> {
        let hint = Some(value.to_value().ok_or(Error::ValueOutOfRange)?);
        self.set(var.id(), Setting::Hint, |state| state.hint = hint)
    }

    /// Sets what it costs to move the variable; 1 by default.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn set_move_cost(&mut self, var: impl Into<VarId>, cost: u32) -> Result<(), Error> {
        let var = var.into();
        self.set(var, Setting::MoveCost, |_| {})?;
        self.change(|problem| problem.set_own_move_cost(var.slot(), cost))
    }

    /// Sets what each unit of distance costs when the variable moves, on top of its move cost;
    /// 0 by default. Ten minutes later is then cheaper than tomorrow.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn set_shift_cost<T: VarType<Placed: Stepped>>(
        &mut self,
        var: Var<T>,
        cost: u32,
    ) -> Result<(), Error> {
        self.set(var.id(), Setting::ShiftCost, |state| state.shift_cost = cost)
    }

    /// Adds the rule that `var` equals `value`, and makes it a *defined* variable: one that follows
    /// the others, as an end follows a start and a length. Its changes cost nothing and are no
    /// moves. Its domain still counts as a limit on the value. Without the rule it is a decision
    /// again, with a move cost of 1 and no shift cost.
    ///
    /// # Errors
    /// As [`add`](Self::add).
    pub fn define<T: Domain>(
        &mut self,
        var: Var<T>,
        value: impl Comparand<T>,
    ) -> Result<ConstraintId, Error> {
        let (name, term) =
            (format!("{} is defined", self.var_name(var)?), value.into_comparand().into_term()?);
        let rule = Term::Variable(var.id()).compare(Comparison::Equals, term.clone());
        let rule = self.add(name, Builtin::from(rule))?;
        self.problem.note_definition(Definition { rule, var: var.id(), term, is_added: true });
        self.set_defined(var).map(|()| rule)
    }

    /// As [`define`](Self::define), for a variable that rules of your own determine. The solver
    /// cannot work out its value from an [edit by hand](Self::check).
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn set_defined(&mut self, var: impl Into<VarId>) -> Result<(), Error> {
        self.set(var.into(), Setting::Defined, |state| state.is_defined = true)
    }

    /// Sets what it costs to leave the variable unplaced. Dropping one that was placed costs its
    /// move too; placing one that was not is no move.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn set_unplaced_cost<T: Domain>(
        &mut self,
        var: Var<Option<T>>,
        cost: u32,
    ) -> Result<(), Error> {
        self.set(var.id(), Setting::UnplacedCost, |state| state.unplaced_cost = cost)
    }

    /// Holds the variable at its [last value](Self::last_value) until it is unpinned. A conflict
    /// names the pin if that is part of the trouble.
    ///
    /// # Errors
    /// If the handle is stale or foreign, or [`Error::NoValue`] if it has none yet.
    pub fn pin(&mut self, var: impl Into<VarId>) -> Result<(), Error> {
        let (problem, var) = (self.intact()?, var.into());
        let current = problem.state.vars.current(problem.network().find_var(var)?);
        self.replace_pin(var, Some(current.ok_or(Error::NoValue)?))
    }

    /// Holds the variable at `value` until it is unpinned, in place of any earlier pin.
    ///
    /// # Errors
    /// If the handle is stale or foreign, or the value is out of range.
    pub fn pin_to<T: VarType>(&mut self, var: Var<T>, value: T) -> Result<(), Error> {
        self.replace_pin(var.id(), Some(value.to_value().ok_or(Error::ValueOutOfRange)?))
    }

    /// Lets the variable move again. It is no error if it was not pinned.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn unpin(&mut self, var: impl Into<VarId>) -> Result<(), Error> {
        self.replace_pin(var.into(), None)
    }

    /// The pinned variables, ascending.
    pub fn pins(&self) -> impl ExactSizeIterator<Item = VarId> + use<M, A> {
        self.problem.pins.keys().copied().sorted_unstable()
    }

    /// The value that a variable is pinned to, if it is pinned.
    pub fn pinned_value<T: VarType>(&self, var: Var<T>) -> Option<T> {
        T::from_value(self.problem.pins.get(&var.id())?.1)
    }

    /// Counts moves from the last plan from now on, whatever plans follow it. The default
    /// algorithm then also takes variables back to their published values when it can.
    pub fn publish(&mut self) {
        self.problem.rebase(true);
    }

    /// Goes back to counting moves from whichever plan is the last.
    pub fn unpublish(&mut self) {
        self.problem.rebase(false);
    }

    /// Edits the state of a variable, and notes that the user has made this `setting`.
    pub(super) fn set(
        &mut self,
        var: VarId,
        setting: Setting,
        edit: impl FnOnce(&mut VarState),
    ) -> Result<(), Error> {
        self.change(|problem| problem.edit_state(var, edit))?;
        self.problem.note_override(var.slot(), setting);
        Ok(())
    }

    pub(super) fn replace_pin(&mut self, var: VarId, value: Option<Value>) -> Result<(), Error> {
        self.change(|problem| {
            problem.network().find_var(var)?;
            let pin = value.map(|value| {
                problem
                    .restrict("pinned".into(), var, Span::one(value).into())
                    .map(|id| (id, value))
            });
            problem.set_pin(var, pin.transpose()?).map_or(Ok(()), |(old, _)| problem.remove(old))
        })
    }
}
