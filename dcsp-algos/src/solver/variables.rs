//! Adding, changing and reading variables.

use super::Solver;
use crate::algorithm::Algorithm;
use crate::state::var_state::{Setting, VarState};
use dcsp_core::{Domain, Error, Model, UNPLACED, Values, Var, VarId, VarType};
use std::any::type_name;
use std::borrow::Cow;

/// Variables.
impl<M: Model, A: Algorithm> Solver<M, A> {
    /// Adds a variable that takes one of `values`. If there are none, the problem is infeasible.
    ///
    /// # Errors
    /// If a value is out of range or a [limit](dcsp_core::limits) is passed.
    pub fn add_var<T: Domain>(&mut self, values: impl Into<Values<T>>) -> Result<Var<T>, Error> {
        let codes = values.into().codes_as::<T>()?;
        self.change(|problem| problem.add_var(&codes, VarState::default())).map(Var::from_id)
    }

    /// Adds a variable that takes one of `values`, or stays unplaced at `unplaced_cost`.
    ///
    /// # Errors
    /// As [`add_var`](Self::add_var).
    pub fn add_optional_var<T: Domain>(
        &mut self,
        values: impl Into<Values<T>>,
        unplaced_cost: u32,
    ) -> Result<Var<Option<T>>, Error> {
        let codes = values.into().codes_as::<Option<T>>()?;
        let state = VarState { unplaced_cost, ..VarState::default() };
        self.change(|problem| problem.add_var(&codes, state)).map(Var::from_id)
    }

    /// Removes a variable, and every constraint on it. To keep a constraint on its other
    /// variables, let this one [`leave`](Self::leave) it first.
    ///
    /// # Errors
    /// If the handle is stale or foreign, [`Error::OwnedByEntity`] if it is an entity's, or
    /// [`Error::InUse`] if an entity has a rule on it.
    pub fn remove_var(&mut self, var: impl Into<VarId>) -> Result<(), Error> {
        let (network, var) = (self.intact()?.network(), var.into());
        if self.entities.owners(network.find_var(var)?).next().is_some() {
            return Err(Error::OwnedByEntity);
        }
        self.entities.ensure_unused(network, var)?;
        self.change(|problem| problem.remove_var(var))
    }

    /// Replaces the values that a variable may take. An optional one may still stay unplaced.
    /// An entity's variable gets its declared values back when the entity is next edited.
    ///
    /// # Errors
    /// If the handle is stale or foreign, or as [`add_var`](Self::add_var).
    pub fn set_domain<T: VarType>(
        &mut self,
        var: Var<T>,
        values: impl Into<Values<T::Placed>>,
    ) -> Result<(), Error> {
        let codes = values.into().codes_as::<T>()?;
        self.replace_domain(var.id(), &codes)?;
        self.problem.note_override(var.id().slot(), Setting::Domain);
        Ok(())
    }

    /// The values that a variable may take, whatever the constraints say.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn domain<T: VarType>(&self, var: Var<T>) -> Result<Values<T::Placed>, Error> {
        let network = self.intact()?.network();
        let declared = network.declared(network.find_var(var.id())?);
        Ok(Values::from_codes(declared.values().live().placed().spans()))
    }

    /// Gives a variable the [name](Self::var_name) that conflicts show.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn set_var_name(
        &mut self,
        var: impl Into<VarId>,
        name: impl Into<Cow<'static, str>>,
    ) -> Result<(), Error> {
        self.change(|problem| problem.set_var_name(var.into(), name.into()))
    }

    /// A variable's name for people to read: the one that you set, or else its entity's label and
    /// field, as in `Ann.days[2]`, or else a number.
    ///
    /// # Errors
    /// If the handle is stale or foreign.
    pub fn var_name(&self, var: impl Into<VarId>) -> Result<String, Error> {
        let (problem, var) = (self.intact()?, var.into());
        problem.network().find_var(var)?;
        Ok(problem.var_name(&self.entities, var))
    }

    /// A variable that has this [name](Self::var_name). It looks through them all, so for an entity's
    /// variable, [`find`](Self::find) is much faster.
    ///
    /// # Errors
    /// [`Error::BadName`] if there is none, or if its values are not those of a `T`.
    pub fn find_var<T: VarType>(&self, name: &str) -> Result<Var<T>, Error> {
        let problem = self.intact()?;
        let given = problem.var_names.iter().filter(|(_, own)| *own == name).map(|(&var, _)| var);
        let mut all = problem.network().vars();
        let var = (given.filter(|&var| problem.network().find_var(var).is_ok()).min())
            .or_else(|| all.find(|&var| problem.var_name(&self.entities, var) == name))
            .ok_or_else(|| Error::bad_name(name, "names no variable"))?;
        let values = problem.network().declared(var.slot()).values();
        let fits = values.is_subset(&T::Placed::all().codes_as::<T>()?)
            && T::OPTIONAL == values.live().contains(UNPLACED);
        let misfit =
            || Error::bad_name(name, format_args!("is no variable of `{}`", type_name::<T>()));
        fits.then(|| Var::from_id(var)).ok_or_else(misfit)
    }

    /// The value of `var` in the last plan, or its start value. Changes since then may have made
    /// it invalid; [`plan`](Self::plan) shows only values that are current.
    ///
    /// # Errors
    /// If the handle is stale or foreign, or [`Error::NoValue`] if it has none yet.
    pub fn last_value<T: VarType>(&self, var: Var<T>) -> Result<T, Error> {
        self.intact()?.value(var)
    }

    /// The number of variables.
    pub fn var_count(&self) -> usize {
        self.problem.network().var_count()
    }
}
