//! The right-hand side of a rule on a quantity, such as a sum.

use super::atom::Atom;
use super::comparison::Comparison;
use super::describe::when_placed;
use super::interval::{ENDLESS, Interval};
use super::refute::Evidence;
use crate::constraint::{Assignment, Domains, View, Wipeout};
use crate::expression::Term;
use crate::values::{Live, Span, UNPLACED};

/// The quantity compares so with `atom`, or `atom` is unplaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    pub comparison: Comparison,
    pub atom: Atom,
}

impl Limit {
    /// Whether a part with the limit `other` can join or leave. It cannot if that is a variable,
    /// which would be in the scopes of both.
    pub fn is_shared_by(self, other: Self) -> bool {
        self == other && self.atom.var().is_none()
    }

    pub fn negate(&mut self) {
        self.comparison = self.comparison.negated();
    }

    #[inline]
    pub fn admits(self, quantity: i128, values: &impl Assignment) -> bool {
        let right = self.atom.value(values);
        right == UNPLACED || self.comparison.holds(quantity, right.into())
    }

    pub fn describe(self, quantity: Term, declared: &dyn View) -> Term {
        when_placed([self.atom], quantity.compare(self.comparison, self.atom.term()), declared)
    }

    /// The ranges of the quantity that none of `rights`, the atom's values, admits.
    #[inline]
    pub fn banned_by(self, rights: Live<'_>) -> impl Iterator<Item = Interval> + use<> {
        let hull = Interval::hull(rights);
        let placed = rights.min() != UNPLACED;
        let banned = self.comparison.negated().lefts(0).map(move |range| range.plus_every(hull));
        banned.filter(move |range| placed && !range.is_empty())
    }

    /// The ranges of the quantity that are ruled out in `view`.
    #[inline]
    pub fn banned<V: View + ?Sized>(self, view: &V) -> impl Iterator<Item = Interval> + use<V> {
        self.banned_by(self.atom.domain(view))
    }

    /// Removes the values of the atom that admit no quantity in `range`.
    #[inline]
    pub fn narrow(self, range: Interval, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let mut differences = self.comparison.negated().mirrored().lefts(0);
        differences.try_for_each(|wrong| self.atom.remove(wrong.plus_every(range).span(), domains))
    }

    /// A banned range that holds all of `range`, if there is one. If so, cites why it is banned.
    pub fn refute(self, range: Interval, evidence: &mut dyn Evidence) -> Option<Interval> {
        let banned = self.banned(evidence).find(|banned| banned.covers(range))?;
        let hull = Interval::hull(self.atom.domain(evidence));
        self.atom.cite(Span::one(UNPLACED), evidence);
        if banned.low != -ENDLESS {
            self.atom.cite_at_most(hull.high, evidence);
        }
        if banned.high != ENDLESS {
            self.atom.cite_at_least(hull.low, evidence);
        }
        Some(banned)
    }
}
