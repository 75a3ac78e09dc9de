//! A solver whose variables and constraints go by names.
//!
//! Each XCSP3 variable is one variable of the solver, and each XCSP3 constraint is one constraint.
//! So the solver's moves, conflicts, proofs and counts are the user's, as they stand.

mod members;
mod names;
mod symbols;
mod variable;

pub use names::{Item, Names};
pub use symbols::{NO_SYMBOL, Symbol, Symbols};
pub use variable::{Domain, Shown, Variable};

use crate::fault::{Fault, Result};
use crate::limits::{self, MAX_VARIABLES};
use crate::memory::PER_VARIABLE;
use crate::solver::AnySolver;
use dcsp::Builtin;
use names::Collection;
use smol_str::SmolStr;
use std::rc::Rc;

/// Changes the solver and the names in step. A change that fails may be left half made, so it
/// belongs in [`all_or_nothing`](Self::all_or_nothing) unless the model is then given up.
pub struct Model<'a> {
    pub solver: &'a mut dyn AnySolver,
    pub names: &'a mut Names,
}

impl Model<'_> {
    /// A model that is never dropped: the end of the program frees it much faster.
    pub fn for_good(solver: Box<dyn AnySolver>) -> Self {
        Self { solver: Box::leak(solver), names: Box::leak(Box::default()) }
    }

    pub fn declare(&mut self, name: &SmolStr, domain: &Domain) -> Result<()> {
        let var = self.solver.add_var(&domain.typed)?;
        self.names.growth.add(1, PER_VARIABLE)?;
        limits::ensure("variables", var.id().index() + 1, MAX_VARIABLES)?;
        let variable = Variable {
            name: name.clone(),
            var,
            values: domain.values.clone(),
            symbols: domain.symbols.clone(),
        };
        self.names.insert(name, Item::Variable(Rc::new(variable)))
    }

    pub fn post(&mut self, name: &SmolStr, constraint: Builtin) -> Result<()> {
        let id = self.solver.add(name, constraint)?;
        self.names.insert(name, Item::Constraint(id))
    }

    /// Gives one name to `members`, which exist already. Only an array has `sizes`.
    pub fn collect(
        &mut self,
        name: &SmolStr,
        members: Vec<SmolStr>,
        sizes: &[usize],
    ) -> Result<()> {
        let collection = Collection { members, sizes: sizes.into() };
        self.names.insert(name, Item::Collection(Rc::new(collection)))
    }

    /// Removes a constraint, a variable with the constraints on it, or a collection of either.
    pub fn remove(&mut self, name: &str) -> Result<()> {
        let unknown = || Fault::of_word(name, "names no variable or constraint");
        let entry = self.names.remove(name).ok_or_else(unknown)?;
        match &entry.item {
            Item::Constraint(id) => self.solver.remove(*id),
            Item::Variable(variable) => {
                for id in self.solver.constraints_on(variable.var)? {
                    self.names.remove(self.solver.name(id)?);
                }
                self.solver.remove_var(variable.var)
            }
            Item::Collection(collection) => collection.members.iter().try_for_each(|member| {
                let belongs = self.names.member(member, &entry).is_some();
                if belongs { self.remove(member) } else { Ok(()) }
            }),
        }
    }

    pub fn all_or_nothing<T>(&mut self, edit: impl FnMut(&mut Model) -> Result<T>) -> Result<T> {
        self.trial(edit, Result::is_ok)
    }

    /// Takes back all that `run` does.
    pub fn what_if<T>(&mut self, run: impl FnMut(&mut Model) -> T) -> T {
        self.trial(run, |_| false)
    }

    fn trial<T>(&mut self, mut run: impl FnMut(&mut Model) -> T, is_kept: fn(&T) -> bool) -> T {
        let (names, mut ending) = (&mut *self.names, None);
        names.begin();
        self.solver.trial(&mut |solver| is_kept(ending.insert(run(&mut Model { solver, names }))));
        let ending = ending.expect("the trial has run");
        if is_kept(&ending) {
            names.keep()
        } else {
            names.roll_back()
        }
        ending
    }
}
