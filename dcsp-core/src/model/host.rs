//! What entities need of the problem that they live in.

use super::builder::VarSpec;
use super::timing::{Timing, When};
use crate::expression::Term;
use crate::network::{Name, Network};
use crate::{ConstraintId, Error, Penalty, Value, VarId};

/// The problem that entities live in.
pub trait Host<C> {
    /// Its variables and constraints.
    fn network(&self) -> &Network<C>;

    /// Adds a variable, or gives `old` a new spec. Its field holds `value`, if that has a code.
    fn put_var(
        &mut self,
        old: Option<VarId>,
        spec: &VarSpec,
        value: Option<Value>,
    ) -> Result<VarId, Error>;

    /// Removes a variable and every constraint on it.
    fn remove_var(&mut self, var: VarId) -> Result<(), Error>;

    /// Adds a constraint.
    fn add(&mut self, name: Name, constraint: C) -> Result<ConstraintId, Error>;

    /// Adds a constraint that may be broken, or an objective.
    fn add_soft(
        &mut self,
        name: Name,
        constraint: C,
        penalty: Penalty,
    ) -> Result<ConstraintId, Error>;

    /// Notes that `rule` says `var == term`.
    fn note_definition(&mut self, rule: ConstraintId, var: VarId, term: Term);

    /// Removes a constraint.
    fn remove(&mut self, constraint: ConstraintId) -> Result<(), Error>;

    /// Widens a constraint by the members of `part`.
    fn join(&mut self, whole: ConstraintId, part: C) -> Result<(), Error>;

    /// Takes the members of `part` out of a constraint.
    fn leave(&mut self, whole: ConstraintId, part: C) -> Result<(), Error>;

    /// Says when a variable happens.
    fn set_time(&mut self, var: VarId, timing: Timing) -> Result<(), Error>;

    /// When it does, if that was said.
    fn time_of(&self, var: VarId) -> Option<When>;
}
