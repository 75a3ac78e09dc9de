//! Atoms that point at each other by name.

use super::atom::Atom;
use crate::Error;
use crate::constraint::Scope;
use crate::saved::saved;
use crate::values::{Live, Value};
use itertools::Itertools;

#[derive(Clone, Debug)]
pub struct Named {
    /// Ascending, and each once.
    pub names: Vec<Value>,
    pub atoms: Vec<Atom>,
}

impl Named {
    pub fn new(mut pairs: Vec<(Value, Atom)>) -> Result<Self, Error> {
        pairs.sort_unstable();
        if pairs.iter().tuple_windows().any(|(a, b)| a.0 == b.0) {
            return Err(Error::InvalidConstraint("two members have one name"));
        }
        let (names, atoms) = pairs.into_iter().unzip();
        Ok(Self { names, atoms })
    }

    pub fn iter(&self) -> impl Iterator<Item = (Value, Atom)> + '_ {
        self.names.iter().copied().zip(self.atoms.iter().copied())
    }

    pub fn list(&self, scope: &mut impl Scope) {
        self.atoms.iter().for_each(|atom| atom.list(scope));
    }

    pub fn position(&self, name: Value) -> Option<usize> {
        self.names.binary_search(&name).ok()
    }

    /// The positions whose names are among `values`, ascending.
    pub fn among<'a>(&'a self, values: Live<'a>) -> impl Iterator<Item = usize> + 'a {
        values.spans().flat_map(move |span| {
            let first = self.names.partition_point(|&name| name < span.low);
            (first..self.names.len()).take_while(move |&at| self.names[at] <= span.high)
        })
    }
}

saved!(Named { names, atoms });
