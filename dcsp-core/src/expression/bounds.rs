//! Interval arithmetic: what a term can be worth, from what its operands can.

use super::op::{power, product};
use super::{Op, Term};
use crate::builtin::Comparison;
use crate::constraint::View;
use crate::values::{Bounds, HUGE, Live, Span, ValueSet};
use itertools::{Itertools, iproduct};

impl Bounds {
    #[inline]
    pub(crate) fn scaled(self, factor: i64) -> Self {
        match factor {
            1 => self,
            -1 => self.negated(),
            _ => Self::around([self.low, self.high].map(|end| product(end, factor.into()))),
        }
    }

    pub(crate) fn times(self, other: Self) -> Self {
        if self.low >= 0 && other.low >= 0 {
            return Self::new(product(self.low, other.low), product(self.high, other.high));
        }
        Self::around(self.corners(other).map(|(a, b)| product(a, b)))
    }

    pub(crate) fn corners(self, other: Self) -> [(i128, i128); 4] {
        let Self { low, high } = self;
        [(low, other.low), (low, other.high), (high, other.low), (high, other.high)]
    }

    /// The negative numbers and the positive ones, where there are any.
    pub(crate) fn without_zero(self) -> impl Iterator<Item = Self> {
        let sides = [self.intersection(Self::at_most(-1)), self.intersection(Self::at_least(1))];
        sides.into_iter().filter(|side| !side.is_empty())
    }

    /// Whether some number compares so with some number of `other`.
    fn can_be(self, how: Comparison, other: Self) -> bool {
        match how {
            Comparison::Equals => !self.intersection(other).is_empty(),
            _ => how.holds(self.low, other.high) || how.holds(self.high, other.low),
        }
    }

    fn divided(self, divisor: Self) -> Self {
        let corners = divisor.without_zero().flat_map(|side| self.corners(side));
        Self::around(corners.map(|(a, b)| a / b).chain(divisor.contains(0).then_some(0)))
    }

    fn modulo(self, divisor: Self) -> Self {
        match divisor.fixed() {
            Some(0) => Self::one(0),
            Some(by) if self.low / by == self.high / by => Self::new(self.low % by, self.high % by),
            _ => {
                let most = divisor.magnitude() - 1;
                Self::new(self.low.clamp(-most, 0), self.high.clamp(0, most))
            }
        }
    }

    /// A power is extreme at the ends of its operands, next to them, or around zero.
    fn to_the(self, exponent: Self) -> Self {
        let within = |bounds: Self, points: [i128; 5]| {
            points.map(|point| point.clamp(bounds.low, bounds.high)).into_iter().dedup()
        };
        let Self { low, high } = exponent;
        let bases = within(self, [self.low, -1, 0, 1, self.high]);
        let pairs = iproduct!(bases, within(exponent, [low, low + 1, 0, high - 1, high]));
        Self::around(pairs.map(|(base, exponent)| power(base, exponent)))
    }

    fn lies_in(self, set: Live<'_>) -> Self {
        let first = set.spans_within(self.values()).next();
        Self::truth(first.is_some(), first.map(Self::from) != Some(self))
    }

    /// Of a lookup whose operand may lie in the spans that `can_be` accepts.
    pub(crate) fn looked_up(self, pieces: &[(Span, i64)], can_be: impl Fn(Span) -> bool) -> Self {
        let mut rest = self.values();
        let mut found = if Self::from(rest) == self { Self::EMPTY } else { Self::one(0) };
        let mut reach = |span: Span, number: i64| {
            if !span.is_empty() && can_be(span) {
                found = found.hull(Self::one(number.into()));
            }
        };
        let reached = &pieces[pieces.partition_point(|(span, _)| span.high < rest.low)..];
        for &(span, number) in reached.iter().take_while(|(span, _)| self.high >= span.low.into()) {
            reach(rest.intersection(Span::below(span.low)), 0);
            reach(rest.intersection(span), number);
            rest = rest.intersection(Span::above(span.high));
        }
        reach(rest, 0);
        found
    }
}

impl Op {
    /// Encloses every [`value`](Self::value) on such operands, and is exact if they are fixed.
    pub fn bounds(&self, operands: &[Bounds]) -> Bounds {
        let (all, at) = (operands.iter().copied(), |position: usize| operands[position]);
        match self {
            Self::Sum { coefficients, constant } => {
                let addends = all.zip(coefficients).map(|(bounds, &times)| bounds.scaled(times));
                let total = each_end(addends, (*constant).into(), i128::saturating_add);
                Bounds::new(total.low.clamp(-HUGE, HUGE), total.high.clamp(-HUGE, HUGE))
            }
            Self::Product => at(0).times(at(1)),
            Self::Quotient => at(0).divided(at(1)),
            Self::Remainder => at(0).modulo(at(1)),
            Self::Power => at(0).to_the(at(1)),
            Self::Abs => Bounds::new(at(0).low.max(-at(0).high).max(0), at(0).magnitude()),
            Self::Min | Self::Max if operands.is_empty() => Bounds::one(0),
            Self::Min => each_end(all, HUGE, i128::min),
            Self::Max => each_end(all, -HUGE, i128::max),
            Self::Element => {
                let listed = at(0).intersection(Bounds::new(0, operands.len() as i128 - 2));
                let outside = if listed == at(0) { Bounds::EMPTY } else { Bounds::one(0) };
                (listed.low..=listed.high).map(|i| at(i as usize + 1)).fold(outside, Bounds::hull)
            }
            Self::Lookup(pieces) => at(0).looked_up(pieces, |_| true),
            Self::Count(set) => each_end(all.map(|x| x.lies_in(set.live())), 0, |a, b| a + b),
            Self::In(set) => at(0).lies_in(set.live()),
            Self::Compare(how) => {
                Bounds::truth(at(0).can_be(*how, at(1)), at(0).can_be(how.negated(), at(1)))
            }
            Self::Not => Bounds::truth(at(0).contains(0), at(0) != Bounds::one(0)),
            Self::And => each_end(all, 1, i128::min),
            Self::Or => each_end(all, 0, i128::max),
            _ => self.global().map_or(Bounds::TRUTHS, |global| global.bounds(operands)),
        }
    }
}

#[inline]
fn each_end(
    operands: impl Iterator<Item = Bounds>,
    start: i128,
    combine: impl Fn(i128, i128) -> i128,
) -> Bounds {
    operands.fold(Bounds::one(start), |all, next| {
        Bounds::new(combine(all.low, next.low), combine(all.high, next.high))
    })
}

impl Term {
    /// Encloses all that it can be worth within these domains.
    pub fn bounds(&self, domains: &dyn View) -> Bounds {
        self.fold(|term, operands| match term {
            Self::Constant(value) => Span::one(*value).into(),
            Self::Variable(var) => domains.domain(*var).into(),
            Self::Apply(node) => node.op.bounds(operands),
        })
    }

    /// A set that holds all that it can be worth, as far as that fits a value.
    pub fn domain(&self, domains: &dyn View) -> ValueSet {
        match *self {
            Self::Variable(var) => domains.domain(var).spans().collect(),
            _ => self.bounds(domains).values().into(),
        }
    }
}
