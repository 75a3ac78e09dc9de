//! What one member adds to a sum.

use crate::builtin::parts::atom::Atom;
use crate::expression::{Op, Term};
use crate::values::{Bounds, ENDLESS, Live, PLACED, Span, UNPLACED, Value, ValueSet};
use itertools::{Either, Itertools};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Weight {
    /// Its value times a coefficient, and nothing while it is unplaced.
    Times(i128),
    /// The weight of the piece that its value lies in. The pieces ascend and cover every value.
    ByValue(Arc<[(Span, i64)]>),
}

impl Weight {
    /// From ascending, disjoint pieces. Other values weigh nothing.
    pub fn by_value(pieces: impl IntoIterator<Item = (Span, i64)>) -> Self {
        let mut all = Vec::new();
        let mut rest = Span::ALL;
        for (span, weight) in pieces {
            all.extend([(rest.intersection(Span::below(span.low)), 0), (span, weight)]);
            rest = Span::above(span.high);
        }
        all.push((rest, 0));
        Self::ByValue(all.into_iter().filter(|(span, _)| !span.is_empty()).collect())
    }

    /// It wraps only for a value outside the member's type.
    #[inline]
    pub fn of(&self, value: Value) -> i128 {
        match self {
            Self::Times(_) if value == UNPLACED => 0,
            Self::Times(coefficient) => coefficient.wrapping_mul(value.into()),
            Self::ByValue(pieces) => {
                pieces[pieces.partition_point(|(span, _)| span.high < value)].1.into()
            }
        }
    }

    /// The least and the most that one of `values` adds.
    #[inline]
    pub fn range(&self, values: Live<'_>) -> Bounds {
        let (least, greatest) = (values.min(), values.max());
        if least == greatest {
            return Bounds::one(self.of(least));
        }
        match self {
            Self::Times(_) => {
                let ends = Bounds::one(self.of(least)).including(self.of(greatest));
                if least == UNPLACED {
                    ends.including(self.of(values.placed().min()))
                } else {
                    ends
                }
            }
            Self::ByValue(pieces) => {
                let met = pieces.iter().filter(|&&(span, _)| values.intersects(span));
                met.fold(Bounds::EMPTY, |range, &(_, weight)| range.including(weight.into()))
            }
        }
    }

    /// The values that add an amount in `amounts`.
    #[inline]
    pub fn values_adding(&self, amounts: Bounds) -> impl Iterator<Item = Span> + '_ {
        let is_wanted = move |amount: i128| amounts.covers(Bounds::one(amount));
        match self {
            &Self::Times(coefficient) => {
                let placed = match coefficient.signum() {
                    0 => is_wanted(0).then_some(PLACED),
                    1 => Some(divide(amounts, coefficient)),
                    _ => Some(divide(amounts.negated(), -coefficient)),
                };
                Either::Left(placed.into_iter().chain(is_wanted(0).then_some(Span::one(UNPLACED))))
            }
            Self::ByValue(pieces) => Either::Right(
                pieces.iter().filter(move |piece| is_wanted(piece.1.into())).map(|piece| piece.0),
            ),
        }
    }

    /// The values that weigh 1, if all others weigh nothing.
    fn counted(&self) -> Option<ValueSet> {
        let Self::ByValue(pieces) = self else { return None };
        let weighty = pieces.iter().filter(|piece| piece.1 != 0);
        weighty.map(|&(span, weight)| (weight == 1).then_some(span)).collect()
    }

    /// How much work [`range`](Self::range) is.
    #[inline]
    pub fn cost(&self) -> u64 {
        match self {
            Self::Times(_) => 1,
            Self::ByValue(pieces) => pieces.len() as u64,
        }
    }
}

/// The sum of atoms, each with its weight and the truth that it is placed. It is `None` if a
/// coefficient passes 64 bits.
pub fn total(addends: Vec<(Atom, &Weight, Term)>) -> Option<Term> {
    if let Ok(weight) = addends.iter().map(|addend| addend.1).all_equal_value()
        && let Some(set) = weight.counted()
    {
        return Some(Term::apply(Op::Count(set), addends.iter().map(|addend| addend.0.term())));
    }
    let multiples = addends.into_iter().map(|(atom, weight, is_placed)| match weight {
        &Weight::Times(times) => {
            Some((times.try_into().ok()?, is_placed.pick([Term::Constant(0), atom.term()])))
        }
        Weight::ByValue(pieces) => {
            let op = weight.counted().map_or_else(|| Op::Lookup(pieces.clone()), Op::In);
            Some((1, Term::apply(op, [atom.term()])))
        }
    });
    Some(Term::sum(multiples.collect::<Option<Vec<_>>>()?, 0))
}

/// The values whose multiple by a positive `factor` lies in `amounts`.
#[inline]
fn divide(amounts: Bounds, factor: i128) -> Span {
    let floor = |end: i128| match (i64::try_from(end), i64::try_from(factor)) {
        _ if factor == 1 || end.abs() == ENDLESS => end,
        (Ok(end), Ok(factor)) => end.div_euclid(factor).into(),
        _ => end.div_euclid(factor),
    };
    Bounds::new(-floor(-amounts.low), floor(amounts.high)).placed_values()
}
