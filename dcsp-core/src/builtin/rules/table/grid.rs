//! The rows of a table under the atoms that head its columns.

use super::columns::{Column, Rows};
use crate::builtin::parts::atom::Atom;
use smallvec::SmallVec;
use std::sync::Arc;

/// There is an atom for each column, unless there are no rows.
#[derive(Clone, Debug)]
pub struct Grid {
    pub atoms: SmallVec<[Atom; 4]>,
    pub rows: Arc<Rows>,
}

impl Grid {
    pub fn columns(&self) -> impl DoubleEndedIterator<Item = (Atom, &Column)> + ExactSizeIterator {
        self.atoms.iter().copied().zip(&self.rows.columns)
    }
}
