//! Where a struct's fields become variables and entities.

use super::any_record::Shared;
use super::facts::Facts;
use super::timing::{Timing, When};
use crate::values::ValueSet;
use crate::{EntityId, Error, Stepped, Value, Values, VarId, VarType};

/// What the attributes of a field say about each of its variables.
#[derive(Debug)]
pub struct VarSpec {
    /// The solver values that it may take.
    pub values: ValueSet,
    /// What a move costs, if they say.
    pub move_cost: Option<u32>,
    /// What staying unplaced costs.
    pub unplaced_cost: u32,
    /// What each unit of a move's distance costs, if they say.
    pub shift_cost: Option<u32>,
    /// Whether other fields determine it.
    pub is_defined: bool,
}

impl VarSpec {
    /// The spec of a variable of type `T` that is placed on one of `values`.
    pub fn new<T: VarType>(
        values: impl Into<Values<T::Placed>>,
        move_cost: Option<u32>,
        unplaced_cost: u32,
    ) -> Result<Self, Error> {
        Ok(Self {
            values: values.into().codes_as::<T>()?,
            move_cost,
            unplaced_cost,
            shift_cost: None,
            is_defined: false,
        })
    }

    /// Charges for each unit of a move's distance, which only numbers and times have.
    #[must_use]
    pub fn with_shift_cost<T: VarType<Placed: Stepped>>(self, cost: u32) -> Self {
        Self { shift_cost: Some(cost), ..self }
    }

    /// Makes it follow from other fields.
    #[must_use]
    pub fn defined(self) -> Self {
        Self { is_defined: true, ..self }
    }
}

/// Where entities and their variables are made. Entities nest as `open` and `close` do.
pub trait EntityBuilder {
    /// Begins an entity, or a new version of `old`.
    fn open(&mut self, old: Option<EntityId>) -> Result<EntityId, Error>;

    /// Gives the open entity a variable, or a new spec to `old`. Its field holds `value`.
    fn var(
        &mut self,
        old: Option<VarId>,
        spec: &VarSpec,
        value: Option<Value>,
    ) -> Result<VarId, Error>;

    /// Ends the open entity. What it had before and lacks now is removed.
    fn close(&mut self, record: Shared) -> Result<(), Error>;

    /// The facts that the solver holds.
    fn facts(&self) -> &Facts;

    /// Whether an entity is to be made anew even from the same data, since facts have changed.
    fn is_outdated(&self, entity: EntityId) -> bool;

    /// The latest record of an entity.
    fn record(&self, entity: EntityId) -> Result<&Shared, Error>;

    /// Says when a variable happens.
    fn set_time(&mut self, var: VarId, timing: Timing) -> Result<(), Error>;

    /// When it does, if that was said.
    fn time_of(&self, var: VarId) -> Option<When>;
}
