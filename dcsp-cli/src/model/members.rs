//! What the name of a collection stands for.

use super::names::{Entry, Item, Names};
use super::variable::Variable;
use crate::fault::{Fault, Result};
use dcsp::ConstraintId;

impl Names {
    /// The member `name` of `collection`, if it is still one. A name that was given out again is no
    /// member of a group, but still a cell of an array.
    pub(super) fn member(&self, name: &str, collection: &Entry) -> Option<&Entry> {
        let is_array =
            matches!(&collection.item, Item::Collection(array) if !array.sizes.is_empty());
        self.get(name).filter(|found| match found.item {
            Item::Variable(_) => is_array,
            _ => found.serial < collection.serial,
        })
    }

    /// Visits the variable `name`, or each cell of that array.
    pub fn each_variable(
        &self,
        name: &str,
        mut visit: impl FnMut(&Variable) -> Result<()>,
    ) -> Result<()> {
        match self.get(name).map(|entry| &entry.item) {
            Some(Item::Variable(variable)) => visit(variable),
            Some(Item::Collection(array)) if !array.sizes.is_empty() => {
                array.members.iter().filter_map(|cell| self.variable(cell)).try_for_each(visit)
            }
            _ => Err(Fault::of_word(name, "names no variable")),
        }
    }

    /// The constraint `name`, or the members of that group, slide or block.
    pub fn constraints_named(&self, name: &str) -> Result<Vec<ConstraintId>> {
        let entry = self.get(name).filter(|_| !self.is_variable_or_array(name));
        let mut open = vec![entry.ok_or_else(|| Fault::of_word(name, "names no constraint"))?];
        let mut found = Vec::new();
        while let Some(entry) = open.pop() {
            match &entry.item {
                &Item::Constraint(id) => found.push(id),
                Item::Collection(group) => {
                    open.extend(group.members.iter().filter_map(|name| self.member(name, entry)));
                }
                Item::Variable(_) => {}
            }
        }
        Ok(found)
    }
}
