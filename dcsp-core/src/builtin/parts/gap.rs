//! How two values may differ. Its pruning is arc consistent, at a cost that follows the number of
//! ranges in the domains.

use super::atom::Atom;
use super::comparison::Comparison;
use super::describe::{all, any, plus, prefixes};
use super::refute::Evidence;
use crate::constraint::{Domains, View, Wake, Wipeout};
use crate::expression::{Op, Term};
use crate::saved::saved;
use crate::values::{Bounds, ENDLESS, Live, Span, UNPLACED, Universe, Value};

/// `x + constant` compared with `y`, or `|x - y|` compared with `constant`. It allows any pair
/// of which one is unplaced. A `side` is 0 for `x` and 1 for `y`.
// Packed, so that a `Builtin` holds it, two variables and a tag in 40 bytes.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed(4))]
pub struct Gap {
    constant: Value,
    comparison: Comparison,
    is_distance: bool,
}

impl Gap {
    #[inline]
    pub const fn offset(constant: Value, comparison: Comparison) -> Self {
        Self { constant, comparison, is_distance: false }
    }

    #[inline]
    pub fn distance(comparison: Comparison, constant: Value) -> Self {
        Self { constant, comparison, is_distance: true }
    }

    pub fn negated(self) -> Self {
        Self { comparison: self.comparison.negated(), ..self }
    }

    /// Two numbers that no other gap has.
    #[inline]
    pub fn key(self) -> [Value; 2] {
        [2 * self.comparison as Value + Value::from(self.is_distance), self.constant]
    }

    fn from_key([form, constant]: [Value; 2]) -> Self {
        Self {
            constant,
            comparison: Comparison::ALL[form as usize / 2],
            is_distance: form % 2 == 1,
        }
    }

    /// Writes, for each value of `x`, the values of `y` that the gap with this key rules out.
    pub fn compile(key: [Value; 2], [xs, ys]: [&Universe; 2], rows: &mut [u64]) {
        for difference in Self::from_key(key).negated().differences(1) {
            for (row, &x) in rows.iter_mut().zip(xs.values()).filter(|(_, x)| **x != UNPLACED) {
                *row |= ys.bits(difference.plus_some(Bounds::one(x.into())).placed_values());
            }
        }
    }

    /// What wakes it, on variables that are always placed.
    pub fn wake(self) -> Wake {
        match (self.is_distance, self.comparison) {
            (false, Comparison::DiffersFrom) => Wake::Fixed,
            (false, Comparison::Equals) => Wake::Narrowed,
            (false, _) | (true, Comparison::GreaterThan | Comparison::AtLeast) => Wake::Bounds,
            (true, _) => Wake::Narrowed,
        }
    }

    #[inline]
    pub fn allows(self, x: Value, y: Value) -> bool {
        let (difference, constant) = (i128::from(x) - i128::from(y), i128::from(self.constant));
        let (left, right) =
            if self.is_distance { (difference.abs(), constant) } else { (difference, -constant) };
        x == UNPLACED || y == UNPLACED || self.comparison.holds(left, right)
    }

    /// The truth that it allows two values which are placed.
    pub fn describe(self, x: Term, y: Term) -> Term {
        if !self.is_distance {
            return plus(x, self.constant).compare(self.comparison, y);
        }
        let distance = Term::apply(Op::Abs, [Term::sum([(1, x), (-1, y)], 0)]);
        distance.compare(self.comparison, Term::Constant(self.constant))
    }

    /// The allowed values of one side minus the other.
    #[inline]
    fn differences(self, side: usize) -> impl Iterator<Item = Bounds> {
        let (constant, is_distance) = (i128::from(self.constant), self.is_distance);
        let ranges = self.comparison.lefts(if is_distance { constant } else { -constant });
        let both_signs = ranges.flat_map(move |range| {
            if !is_distance {
                [if side == 0 { range } else { range.negated() }, Bounds::EMPTY]
            } else if range.low <= 0 {
                [Bounds::new(-range.high, range.high), Bounds::EMPTY]
            } else {
                [range, range.negated()]
            }
        });
        both_signs.filter(|range| !range.is_empty())
    }

    /// The first run of values of `side`, from `floor` on, that the placed `others` support.
    #[inline]
    pub fn next_supported(self, side: usize, floor: Value, others: Live<'_>) -> Option<Span> {
        let runs = self.differences(side).filter_map(|difference| {
            let supporters = if difference.low == -ENDLESS {
                Span::one(others.max())
            } else {
                let least = i128::from(floor).saturating_sub(difference.high);
                others.spans_within(Bounds::new(least, ENDLESS).placed_values()).next()?
            };
            let run = difference.plus_some(supporters.into());
            Some(Bounds::new(run.low.max(floor.into()), run.high).placed_values())
        });
        runs.filter(|run| !run.is_empty()).min_by_key(|run| (run.low, !run.high))
    }

    /// Removes the values of `atoms[side]` that the other does not support.
    #[inline]
    pub fn prune(
        self,
        atoms: [Atom; 2],
        side: usize,
        domains: &mut impl Domains,
    ) -> Result<(), Wipeout> {
        let other = atoms[1 - side];
        if !other.is_placed(domains) {
            return Ok(());
        }
        atoms[side]
            .restrict(domains, |view, floor| self.next_supported(side, floor, other.domain(view)))
    }

    /// Whether some pair of their values is allowed.
    pub fn is_possible(self, atoms: [Atom; 2], view: &(impl View + ?Sized)) -> bool {
        let [xs, ys] = atoms.map(|atom| atom.domain(view));
        xs.min() == UNPLACED
            || ys.min() == UNPLACED
            || xs.spans().any(|span| {
                self.next_supported(0, span.low, ys).is_some_and(|run| run.low <= span.high)
            })
    }

    /// Whether no pair is allowed. If so, cites why.
    pub fn refute(self, atoms: [Atom; 2], evidence: &mut dyn Evidence) -> bool {
        if self.is_possible(atoms, evidence) {
            return false;
        }
        // The values of one side are taken as given, and their lost supports are cited.
        let side = usize::from(atoms[1].var().is_none() || atoms[1].var() == evidence.assumed());
        let (given, other) = (atoms[side], atoms[1 - side]);
        let hull = Bounds::from(given.domain(evidence));
        atoms.iter().for_each(|atom| atom.cite(Span::one(UNPLACED), evidence));
        for difference in self.differences(1 - side) {
            // Supports on a half-line nest, so one bound stands for all the given values.
            if difference.low == -ENDLESS {
                given.cite_at_most(hull.high, evidence);
            } else if difference.high == ENDLESS {
                given.cite_at_least(hull.low, evidence);
            } else {
                given.cite(Span::ALL, evidence);
                let mut unvisited = Span::ALL;
                while let Some(span) = { given.domain(evidence).spans_within(unvisited).next() } {
                    other.cite(difference.plus_some(span.into()).placed_values(), evidence);
                    unvisited = Span::above(span.high);
                }
                continue;
            }
            other.cite(difference.plus_some(hull).placed_values(), evidence);
        }
        true
    }
}

/// The truth that `gap` holds from each placed atom to the next placed one.
pub fn chain(atoms: &[Atom], gap: Gap, declared: &dyn View) -> Term {
    let own = atoms.iter().map(|atom| (atom.unplaced(declared), atom.term())).collect();
    let last_placed = prefixes(own, &|early: &(Term, Term), late| {
        let value = late.0.clone().pick([late.1.clone(), early.1.clone()]);
        (Term::all([early.0.clone(), late.0.clone()]), value)
    });
    all(last_placed.into_iter().zip(atoms.iter().skip(1)).map(|((is_none, last), next)| {
        any([is_none, next.unplaced(declared), gap.describe(last, next.term())])
    }))
}

saved!(Gap, |it| { constant: { it.constant }, comparison: { it.comparison }, is_distance: it.is_distance } => Self { constant, comparison, is_distance });

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::{MAX_VALUE, MIN_VALUE};
    use itertools::iproduct;

    const XS: [Value; 8] = [UNPLACED, MIN_VALUE, -3, -1, 0, 2, MAX_VALUE - 1, MAX_VALUE];
    const YS: [Value; 8] = [UNPLACED, MIN_VALUE, MIN_VALUE + 1, -2, 0, 1, 2, MAX_VALUE];

    fn gaps() -> impl Iterator<Item = Gap> {
        let constants = [Value::MIN, MIN_VALUE, -2, -1, 0, 1, 3, MAX_VALUE];
        iproduct!(constants, Comparison::ALL, [false, true])
            .map(|(constant, comparison, is_distance)| Gap { constant, comparison, is_distance })
    }

    #[test]
    fn the_compiled_rows_are_the_pairs_not_allowed() {
        let [xs, ys] = [XS, YS].map(|values| Universe::new(values.into_iter()).unwrap());
        for gap in gaps() {
            let mut rows = [0; XS.len()];
            Gap::compile(gap.key(), [&xs, &ys], &mut rows);
            for (i, j) in iproduct!(0..XS.len(), 0..YS.len()) {
                assert_eq!(rows[i] >> j & 1 == 0, gap.allows(XS[i], YS[j]), "{gap:?} at {i}, {j}");
            }
        }
    }
}
