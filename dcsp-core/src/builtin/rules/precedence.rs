//! Values that first occur in a given order. Each pair of neighbours prunes alone (Law and Lee,
//! "Global constraints for integer and set value precedence", 2004).

use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::describe::{MAX_SIZE, all, any, prefixes};
use crate::builtin::parts::refute::{Evidence, Refute, by_refuting};
use crate::constraint::{Assignment, Constraint, Domains, Scope, View, Wipeout, by_cloning};
use crate::expression::Term;
use crate::saved::saved;
use crate::values::{Span, Value};
use itertools::Itertools;

#[derive(Clone, Debug)]
pub struct Precedence {
    pub atoms: Vec<Atom>,
    /// No two are equal.
    pub values: Vec<Value>,
}

impl Precedence {
    fn pairs(&self) -> impl Iterator<Item = (Value, Value)> + '_ {
        self.values.iter().copied().tuple_windows()
    }

    /// The atoms before the first that must take `late`, if one must.
    fn before(&self, late: Value, view: &(impl View + ?Sized)) -> Option<&[Atom]> {
        let first = self.atoms.iter().position(|atom| atom.domain(view).fixed() == Some(late))?;
        Some(&self.atoms[..first])
    }
}

impl Constraint for Precedence {
    by_cloning!();
    by_refuting!(explain, blame);

    fn scope(&self, scope: &mut impl Scope) {
        self.atoms.iter().for_each(|atom| atom.list(scope));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.pairs().all(|(early, late)| {
            let mut taken = self.atoms.iter().map(|atom| atom.value(values));
            taken.find(|&value| value == early || value == late) != Some(late)
        })
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        for (early, late) in self.pairs() {
            domains.spend(self.atoms.len() as u64)?;
            for atom in &self.atoms {
                atom.remove(Span::one(late), domains)?;
                if atom.domain(domains).contains(early) {
                    break;
                }
            }
            let before = self.before(late, domains).into_iter().flatten();
            let able = before.filter(|atom| atom.domain(domains).contains(early));
            if let Ok(only) = able.exactly_one().map_err(drop) {
                only.remove(Span::below(early), domains)?;
                only.remove(Span::above(early), domains)?;
            }
        }
        Ok(())
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        let takes =
            |value| self.atoms.iter().map(move |atom| atom.lies_in(&Span::one(value).into()));
        let clauses = self.pairs().flat_map(|(early, late)| {
            let seen =
                prefixes(takes(early).collect(), &|a: &Term, b| Term::any([a.clone(), b.clone()]));
            let seen_before = std::iter::once(Term::FALSE).chain(seen);
            takes(late).zip(seen_before).map(|(is_late, seen)| any([is_late.negated(), seen]))
        });
        (self.atoms.len().saturating_mul(8 * self.values.len()) <= MAX_SIZE).then(|| all(clauses))
    }
}

impl Refute for Precedence {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        self.pairs().any(|(early, late)| {
            let Some(before) = self.before(late, evidence) else { return false };
            let broken = !before.iter().any(|atom| atom.domain(evidence).contains(early));
            if broken {
                before.iter().for_each(|atom| atom.cite(Span::one(early), evidence));
                self.atoms[before.len()].cite(Span::ALL, evidence);
            }
            broken
        })
    }
}

saved!(Precedence { atoms, values });
