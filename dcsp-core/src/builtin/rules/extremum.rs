//! The greatest or the least of the placed members. It prunes bounds.

use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::describe::{all, any, when_placed};
use crate::builtin::parts::limit::Limit;
use crate::builtin::parts::members::{Members, has_parts};
use crate::builtin::parts::refute::{Evidence, Refute, by_refuting};
use crate::constraint::{Assignment, Constraint, Domains, Scope, View, Wipeout, by_cloning};
use crate::expression::{Op, Term};
use crate::saved::saved;
use crate::values::{Bounds, ENDLESS, Span, UNPLACED};

/// It holds if no member is placed. A minimum is worked out as the maximum of the negated values.
#[derive(Clone, Debug)]
pub struct Extremum {
    members: Members<()>,
    is_maximum: bool,
    pub limit: Limit,
}

impl Extremum {
    pub fn new(atoms: Vec<Atom>, is_maximum: bool, limit: Limit) -> Self {
        Self { members: Members::of(atoms), is_maximum, limit }
    }

    fn facing(&self, range: Bounds) -> Bounds {
        if self.is_maximum { range } else { range.negated() }
    }

    /// The bounds of an atom. The lower one is endless if it may be unplaced, and both if it is.
    fn bounds(&self, atom: Atom, view: &(impl View + ?Sized)) -> Bounds {
        let placed = atom.domain(view).placed();
        if placed.is_empty() {
            return Bounds::one(-ENDLESS);
        }
        let hull = self.facing(Bounds::from(placed));
        Bounds::new(if atom.is_placed(view) { hull.low } else { -ENDLESS }, hull.high)
    }

    /// The truth that no member is placed, or the extremum stands in `order` to `right`.
    fn describe_order(&self, order: Comparison, right: Term, declared: &dyn View) -> Term {
        let compared =
            self.members.atoms().map(|atom| (atom, atom.term().compare(order, right.clone())));
        let one_suffices = order.holds(1, 0) == self.is_maximum;
        if !one_suffices {
            return all(compared.map(|(atom, holds)| when_placed([atom], holds, declared)));
        }
        let is_empty = all(self.members.atoms().map(|atom| atom.unplaced(declared)));
        any(compared.map(|(atom, holds)| all([atom.placed(declared), holds])).chain([is_empty]))
    }

    /// The bounds of the maximum, and the second greatest upper bound of an atom.
    fn range(&self, view: &(impl View + ?Sized)) -> (Bounds, i128) {
        let all = self.members.atoms().map(|atom| self.bounds(atom, view));
        all.fold((Bounds::one(-ENDLESS), -ENDLESS), |(range, second), own| {
            let wider = Bounds::new(range.low.max(own.low), range.high.max(own.high));
            (wider, second.max(range.high.min(own.high)))
        })
    }
}

impl Constraint for Extremum {
    by_cloning!();
    by_refuting!(explain, blame);
    has_parts!(
        |whole, part| whole.is_maximum == part.is_maximum && whole.limit.is_shared_by(part.limit)
    );

    fn scope(&self, scope: &mut impl Scope) {
        self.members.atoms().chain([self.limit.atom]).for_each(|atom| atom.list(scope));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let placed =
            self.members.atoms().map(|atom| atom.value(values)).filter(|&at| at != UNPLACED);
        let extremum = if self.is_maximum { placed.max() } else { placed.min() };
        extremum.is_none_or(|extremum| self.limit.admits(extremum.into(), values))
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        domains.spend(self.members.all().len() as u64)?;
        let (range, second) = self.range(domains);
        let some_placed = range.low != -ENDLESS;
        if some_placed {
            self.limit.narrow(self.facing(range), domains)?;
        }
        for banned in self.limit.banned(domains).map(|banned| self.facing(banned)) {
            for atom in self.members.atoms() {
                domains.spend(1)?;
                let is_highest = self.bounds(atom, domains).high == range.high;
                if (if is_highest { second } else { range.high }) > banned.high {
                    continue;
                }
                // No other atom can lift the maximum above the banned range.
                if some_placed && range.low >= banned.low {
                    atom.remove(Span::one(UNPLACED), domains)?;
                    atom.remove(
                        self.facing(Bounds::new(-ENDLESS, banned.high)).placed_values(),
                        domains,
                    )?;
                } else {
                    atom.remove(self.facing(banned).placed_values(), domains)?;
                }
            }
        }
        Ok(())
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        if !self.members.all().is_empty()
            && self.members.atoms().all(|atom| atom.is_placed(declared))
        {
            let op = if self.is_maximum { Op::Max } else { Op::Min };
            let extremum = Term::apply(op, self.members.atoms().map(|atom| atom.term()));
            return Some(self.limit.describe(extremum, declared));
        }
        let [low, high] = self.limit.ends();
        let side = |order, end: Atom| self.describe_order(order, end.term(), declared);
        let rule = match self.limit.comparison {
            Comparison::Equals => {
                all([side(Comparison::AtLeast, low), side(Comparison::AtMost, high)])
            }
            Comparison::DiffersFrom => {
                any([side(Comparison::LessThan, low), side(Comparison::GreaterThan, high)])
            }
            order => side(order, low),
        };
        Some(when_placed([self.limit.atom], rule, declared))
    }
}

impl Refute for Extremum {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let (range, _) = self.range(evidence);
        let is_witness = |&atom: &Atom| self.bounds(atom, evidence).low == range.low;
        let Some(witness) = self.members.atoms().find(is_witness).filter(|_| range.low != -ENDLESS)
        else {
            return false;
        };
        let Some(banned) = self.limit.refute(self.facing(range), evidence) else { return false };
        let banned = self.facing(banned);
        witness.cite(Span::one(UNPLACED), evidence);
        if banned.low != -ENDLESS {
            witness
                .cite(self.facing(Bounds::new(-ENDLESS, banned.low - 1)).placed_values(), evidence);
        }
        if banned.high != ENDLESS {
            let beyond = self.facing(Bounds::new(banned.high + 1, ENDLESS)).placed_values();
            self.members.atoms().for_each(|atom| atom.cite(beyond, evidence));
        }
        true
    }
}

saved!(Extremum, |it| { atoms: Vec::from_iter(it.members.atoms()), is_maximum: it.is_maximum, limit: it.limit } => Self::new(atoms, is_maximum, limit));
