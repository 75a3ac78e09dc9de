//! The right-hand side of a rule on a quantity, such as a sum.

use super::atom::Atom;
use super::comparison::Comparison;
use super::describe::when_placed;
use super::refute::Evidence;
use crate::constraint::{Assignment, Domains, View, Wipeout};
use crate::expression::Term;
use crate::limits::{MAX_VALUE, MIN_VALUE};
use crate::saved::saved;
use crate::values::{Bounds, ENDLESS, Live, Span, UNPLACED, Value};

/// The quantity compares so with `atom`, or `atom` is unplaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    pub comparison: Comparison,
    pub atom: Atom,
    /// For an equality with a constant, or its opposite: how many numbers above the constant count
    /// as equal too. It is -1 for an empty range.
    pub spread: i128,
}

impl Limit {
    pub fn new(comparison: Comparison, atom: Atom) -> Self {
        Self { comparison, atom, spread: 0 }
    }

    /// The quantity lies in `range`, whose ends are values, one step beyond, or endless on one side.
    pub fn within(range: Bounds) -> Self {
        let with = |comparison, end: i128| Self::new(comparison, Atom::Constant(end as Value));
        match (range.low, range.high) {
            _ if range.is_empty() => Self { spread: -1, ..with(Comparison::Equals, 0) },
            (low, ENDLESS) if low > MAX_VALUE.into() => with(Comparison::GreaterThan, low - 1),
            (low, ENDLESS) => with(Comparison::AtLeast, low),
            (low, high) if low != -ENDLESS => {
                Self { spread: high - low, ..with(Comparison::Equals, low) }
            }
            (_, high) if high < MIN_VALUE.into() => with(Comparison::LessThan, high + 1),
            (_, high) => with(Comparison::AtMost, high),
        }
    }

    /// The least and the greatest number that count as equal to the atom.
    pub fn ends(self) -> [Atom; 2] {
        match self.atom {
            Atom::Constant(low) => {
                [self.atom, Atom::Constant((i128::from(low) + self.spread) as Value)]
            }
            Atom::Var(_) => [self.atom; 2],
        }
    }

    /// The ranges of the quantity minus the atom that break the limit.
    #[inline]
    fn wrong_differences(self) -> impl Iterator<Item = Bounds> {
        self.comparison.negated().lefts(0).map(move |Bounds { low, high }| {
            Bounds::new(
                if low == 1 { 1 + self.spread } else { low },
                if high == 0 { self.spread } else { high },
            )
        })
    }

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
        let nearest = quantity.min(i128::from(right) + self.spread).max(right.into());
        right == UNPLACED
            || match self.spread {
                -1 => self.comparison == Comparison::DiffersFrom,
                _ => self.comparison.holds(quantity, nearest),
            }
    }

    pub fn describe(self, quantity: Term, declared: &dyn View) -> Term {
        match self.ends() {
            [Atom::Constant(low), Atom::Constant(high)] if low != high => {
                let is_inside = quantity.is_in(Span::new(low, high).into());
                if self.comparison == Comparison::Equals { is_inside } else { is_inside.negated() }
            }
            _ => when_placed(
                [self.atom],
                quantity.compare(self.comparison, self.atom.term()),
                declared,
            ),
        }
    }

    /// The ranges of the quantity that none of `rights`, the atom's values, admits.
    #[inline]
    pub fn banned_by(self, rights: Live<'_>) -> impl Iterator<Item = Bounds> + use<> {
        let hull = Bounds::from(rights);
        let placed = rights.min() != UNPLACED;
        let banned = self.wrong_differences().map(move |range| range.plus_every(hull));
        banned.filter(move |range| placed && !range.is_empty())
    }

    /// The ranges of the quantity that are ruled out in `view`.
    #[inline]
    pub fn banned<V: View + ?Sized>(self, view: &V) -> impl Iterator<Item = Bounds> + use<V> {
        self.banned_by(self.atom.domain(view))
    }

    /// Removes the values of the atom that admit no quantity in `range`.
    #[inline]
    pub fn narrow(self, range: Bounds, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let mut differences = self.wrong_differences().map(|wrong| wrong.negated());
        differences.try_for_each(|wrong| {
            self.atom.remove(wrong.plus_every(range).placed_values(), domains)
        })
    }

    /// A banned range that holds all of `range`, if there is one. If so, cites why it is banned.
    pub fn refute(self, range: Bounds, evidence: &mut dyn Evidence) -> Option<Bounds> {
        let banned = self.banned(evidence).find(|banned| banned.covers(range))?;
        let hull = Bounds::from(self.atom.domain(evidence));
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

saved!(Limit { comparison, atom, spread });
