//! The placed members of a list ascend or descend.

use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::gap::{Gap, chain};
use crate::builtin::parts::refute::{Evidence, Refute, by_refuting};
use crate::constraint::{Assignment, Constraint, Domains, Scope, View, Wake, Wipeout, by_cloning};
use crate::expression::Term;
use crate::saved::saved;
use crate::values::PLACED;
use crate::{UNPLACED, VarId};
use itertools::Itertools;

/// The gap is an order, so it holds between any two members and not only between neighbours.
#[derive(Clone, Debug)]
pub struct Ordered {
    atoms: Vec<Atom>,
    gap: Gap,
    /// The variables that a strict order lists twice. Their bounds would close in value by value.
    repeated: Vec<VarId>,
}

impl Ordered {
    pub fn new(atoms: Vec<Atom>, gap: Gap) -> Self {
        let vars = atoms.iter().filter_map(|atom| atom.var());
        let repeated = vars.filter(|_| !gap.allows(0, 0)).duplicates().collect();
        Self { atoms, gap, repeated }
    }

    /// Prunes each atom, as `side` of the gap, by the last placed one before it.
    fn pass<'a>(
        &self,
        atoms: impl Iterator<Item = &'a Atom>,
        side: usize,
        domains: &mut impl Domains,
    ) -> Result<(), Wipeout> {
        let mut last = None;
        for &atom in atoms {
            if let Some(last) = last {
                let mut pair = [last; 2];
                pair[side] = atom;
                self.gap.prune(pair, side, domains)?;
            }
            last = Some(atom).filter(|atom| atom.is_placed(domains)).or(last);
        }
        Ok(())
    }
}

impl Constraint for Ordered {
    by_cloning!();
    by_refuting!(explain, blame);

    fn scope(&self, scope: &mut impl Scope) {
        self.atoms.iter().for_each(|atom| atom.list(scope));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let placed = self.atoms.iter().map(|atom| atom.value(values)).filter(|&at| at != UNPLACED);
        placed.tuple_windows().all(|(earlier, later)| self.gap.allows(earlier, later))
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        self.repeated.iter().try_for_each(|&var| domains.remove_span(var, PLACED))?;
        self.pass(self.atoms.iter(), 1, domains)?;
        self.pass(self.atoms.iter().rev(), 0, domains)
    }

    fn wake(&self) -> Wake {
        Wake::Bounds
    }

    fn implies_all_different(&self) -> bool {
        !self.gap.allows(0, 0)
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        Some(chain(&self.atoms, self.gap, declared))
    }
}

impl Refute for Ordered {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let placed = self.atoms.iter().copied().filter(|atom| atom.is_placed(evidence));
        let mut pairs = placed.tuple_windows().map(|(earlier, later)| [earlier, later]);
        let broken = pairs.find(|&pair| !self.gap.is_possible(pair, evidence));
        broken.is_some_and(|pair| self.gap.refute(pair, evidence))
    }
}

saved!(Ordered, |it| { atoms: it.atoms, gap: it.gap } => Self::new(atoms, gap));
