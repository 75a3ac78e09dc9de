//! What the name of an array or a group stands for.

use super::names::{Entry, Item, Names};
use super::variable::Variable;
use crate::solver::Cause;
use dcsp_core::{ConstraintId, Error};

impl Names {
    /// The member `name` of `collection`, if it is still one. A name that was given out again is no
    /// member of a group, but still a cell of an array.
    pub(super) fn member(&self, name: &str, collection: &Entry) -> Option<&Entry> {
        let is_array =
            matches!(&collection.item, Item::Collection(array) if !array.sizes.is_empty());
        self.entries.get(name).filter(|found| match found.item {
            Item::Variable(_) if is_array => true,
            _ => found.serial < collection.serial,
        })
    }

    /// The variable `name`, or the cells of that array.
    ///
    /// # Errors
    /// [`Error::BadName`] if it is neither.
    pub fn variables_named(&self, name: &str) -> Result<Vec<&Variable>, Error> {
        match self.item(name) {
            Some(Item::Collection(array)) if !array.sizes.is_empty() => {
                Ok(array.members.iter().filter_map(|cell| self.variable(cell)).collect())
            }
            _ => self.known_variable(name).map(|variable| vec![variable]),
        }
    }

    /// The pins on the variables that `name` stands for, or else its constraints.
    ///
    /// # Errors
    /// [`Error::BadName`] if it has neither.
    pub fn causes_named(&self, name: &str) -> Result<Vec<Cause>, Error> {
        Ok(match self.variables_named(name) {
            Ok(variables) => variables.iter().map(|it| Cause::Pin(it.id())).collect(),
            Err(_) => self.constraints_named(name)?.into_iter().map(Cause::Constraint).collect(),
        })
    }

    /// The constraint `name`, or the members of that group.
    ///
    /// # Errors
    /// [`Error::BadName`] if it is neither.
    pub(super) fn constraints_named(&self, name: &str) -> Result<Vec<ConstraintId>, Error> {
        let entry = self.entries.get(name).filter(|entry| match &entry.item {
            Item::Collection(group) => group.sizes.is_empty(),
            item => matches!(item, Item::Constraint(_) | Item::TaskRule(..)),
        });
        let mut open = vec![entry.ok_or_else(|| Error::bad_name(name, "names no constraint"))?];
        let mut found = Vec::new();
        while let Some(entry) = open.pop() {
            match &entry.item {
                &Item::Constraint(id) | &Item::TaskRule(_, Some(id)) => found.push(id),
                Item::Collection(group) => {
                    open.extend(group.members.iter().filter_map(|name| self.member(name, entry)));
                }
                _ => {}
            }
        }
        Ok(found)
    }
}
