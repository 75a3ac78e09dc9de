//! The rows that the domains can match, found afresh in buffers that a table keeps.

use super::columns::{Column, insert_all, intersect};
use super::grid::Grid;
use crate::builtin::parts::atom::Atom;
use crate::constraint::{View, Wipeout};

/// Sets of rows, as one bit each.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    /// The rows that the domains can match.
    pub valid: Vec<u64>,
    pub matched: Vec<u64>,
    pub spare: Vec<u64>,
    pub sizes: Vec<u64>,
}

impl Scratch {
    /// Keeps the valid rows that `atom` can match in `column`.
    pub fn filter<V: View + ?Sized>(
        &mut self,
        (atom, column): (Atom, &Column),
        view: &mut V,
        spend: impl Fn(&mut V, u64) -> Result<(), Wipeout>,
    ) -> Result<(), Wipeout> {
        self.matched.clear();
        self.matched.resize(self.valid.len(), 0);
        insert_all(&mut self.matched, column.wild());
        spend(view, self.valid.len() as u64)?;
        let mut start = 0;
        while let Some(position) = column.next_in(atom.domain(view), start) {
            insert_all(&mut self.matched, column.set(position));
            spend(view, column.set(position).len() as u64)?;
            start = position + 1;
        }
        intersect(&mut self.valid, &self.matched);
        Ok(())
    }

    /// Finds the valid rows, and returns whether there is one.
    pub fn find_valid<V: View + ?Sized>(
        &mut self,
        table: &Grid,
        view: &mut V,
        spend: impl Fn(&mut V, u64) -> Result<(), Wipeout> + Copy,
    ) -> Result<bool, Wipeout> {
        table.rows.fill(&mut self.valid);
        table.columns().try_for_each(|column| self.filter(column, view, spend))?;
        Ok(self.valid.iter().any(|&bits| bits != 0))
    }
}
