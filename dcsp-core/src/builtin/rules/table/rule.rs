//! The rule for a tree search. Pruning works on sets of rows as bits, after Demeulenaere and others,
//! "Compact-Table" (2016).

use super::columns::Rows;
use super::grid::Grid;
use super::scratch::Scratch;
use super::{allowed, compact, forbidden};
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::describe::{all, any, truth};
use crate::builtin::parts::refute::{self, Evidence, Refute, by_refuting};
use crate::constraint::{
    Assignment, Constraint, Domains, Relation, Resting, Scope, View, Wipeout, by_cloning,
};
use crate::expression::{Op, Term};
use crate::saved::saved;
use crate::values::Span;
use smallvec::SmallVec;
use std::cell::RefCell;
use std::sync::Arc;

/// A description is taken apart in one go, which no time limit can stop. A larger table prunes for itself.
const MAX_DESCRIBED_CELLS: usize = 1 << 16;

#[derive(Clone, Debug)]
pub struct Extension {
    grid: Grid,
    pub allowed: bool,
    scratch: RefCell<Scratch>,
    layers: RefCell<compact::Layers>,
}

impl Extension {
    pub fn new(atoms: SmallVec<[Atom; 4]>, rows: Arc<Rows>, allowed: bool) -> Self {
        let grid = Grid { atoms, rows };
        Self { grid, allowed, scratch: RefCell::default(), layers: RefCell::default() }
    }
}

impl Constraint for Extension {
    by_cloning!();
    by_refuting!(explain);

    fn scope(&self, scope: &mut impl Scope) {
        self.grid.atoms.iter().for_each(|atom| atom.list(scope));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.grid.rows.find(|at| Some(self.grid.atoms[at].value(values))).is_some() == self.allowed
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        if self.allowed && compact::Layers::suit(&self.grid, domains) {
            return self.layers.borrow_mut().prune(&self.grid, domains);
        }
        let scratch = &mut *self.scratch.borrow_mut();
        match (self.allowed, scratch.find_valid(&self.grid, domains, Domains::spend)?) {
            (true, true) => allowed::prune(&self.grid, &scratch.valid, domains),
            (true, false) => Err(Wipeout),
            (false, true) => forbidden::prune(&self.grid, scratch, domains),
            (false, false) => Ok(()),
        }
    }

    fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
        refute::blame_once_broken(self, resting, blamed)
    }

    fn relation(&self) -> Option<Relation> {
        (self.grid.atoms.iter().filter_map(|atom| atom.var()).count() == 2).then(Relation::unkeyed)
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        let Grid { atoms, rows } = &self.grid;
        if rows.columns.is_empty() {
            return Some(truth((rows.count > 0) == self.allowed));
        } else if rows.count * rows.columns.len() > MAX_DESCRIBED_CELLS {
            return None;
        }
        let matches = match rows.described() {
            // Two columns become bits either way.
            (_, Some(boxes)) if atoms.len() > 2 => any(boxes.iter().map(|sets| {
                let columns = atoms.iter().zip(sets).filter(|(_, set)| set.spans() != [Span::ALL]);
                all(columns.map(|(atom, set)| atom.lies_in(set)))
            })),
            (rows, _) => Term::apply(Op::Table(rows.clone()), atoms.iter().map(|atom| atom.term())),
        };
        Some(if self.allowed { matches } else { matches.negated() })
    }
}

impl Refute for Extension {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        match self.allowed {
            true if self.grid.rows.words() > refute::MAX_STEPS => refute::by_check(self, evidence),
            true => allowed::refute(&self.grid, &mut self.scratch.borrow_mut(), evidence),
            false => forbidden::refute(&self.grid, evidence),
        }
    }
}

saved!(Extension, |it| { atoms: it.grid.atoms, rows: it.grid.rows, allowed: it.allowed } => Self::new(atoms, rows, allowed));
