//! Arithmetic as linear expressions.

use super::Encoder;
use super::truths::Truth;
use crate::engine::arithmetic::linear::Linear;
use crate::engine::linear::{HIGH, LOW};
use dcsp_core::expression::{Op, Term};
use dcsp_core::values::{Span, ValueSet};
use itertools::{Itertools, iproduct};

impl Encoder<'_, '_> {
    pub fn number(&mut self, term: &Term) -> Option<Linear> {
        let op = match term {
            Term::Constant(value) => return Some(Linear::constant(*value)),
            Term::Variable(var) => return self.variable(*var),
            Term::Apply(_) => term.op()?,
        };
        if let Some(known) = self.numbers.get(term) {
            return Some(known.clone());
        }
        if let Some(number) = (!op.is_truth()).then(|| self.tabulated(term)).flatten() {
            return self.range(&number).map(|_| number);
        }
        let number = match (op, term.operands()) {
            _ if op.is_truth() => self.truth(term).and_then(|truth| self.indicator(truth))?,
            (Op::Count(set), members) => {
                self.weigh(members.iter().map(|member| (member, set.clone(), 1)))?
            }
            (Op::Lookup(pieces), [key]) => {
                self.weigh(pieces.iter().map(|&(span, weight)| (key, span.into(), weight)))?
            }
            (Op::Element, [index, entries @ ..]) => self.element(index, entries)?,
            _ if op.global().is_some() => return self.global_value(term),
            (_, operands) => {
                let operands: Vec<_> =
                    operands.iter().map(|it| self.number(it)).collect::<Option<_>>()?;
                self.arithmetic(op, &operands)?
            }
        };
        self.range(&number)?;
        self.grow(1 + number.entries.len())?;
        self.name(&number, term);
        self.numbers.insert(term.clone(), number.clone());
        Some(number)
    }

    fn arithmetic(&mut self, op: &Op, operands: &[Linear]) -> Option<Linear> {
        let negated =
            |all: &[Linear]| all.iter().map(|it| it.times(-1, 0)).collect::<Option<Vec<_>>>();
        match (op, operands) {
            (Op::Sum { coefficients, constant }, _) => Linear::sum(
                coefficients.iter().map(|&times| times.into()).zip(operands),
                (*constant).into(),
            ),
            (Op::Max, _) => self.maximum(operands),
            (Op::Min, _) => self.maximum(&negated(operands)?)?.times(-1, 0),
            (Op::Abs, [inner]) => {
                self.maximum(&[inner.clone(), inner.times(-1, 0)?, Linear::constant(0)])
            }
            (Op::Product, [a, b]) => self.product(a, b),
            (Op::Quotient, [a, b]) => self.divide(a, b.fixed()?).map(|[quotient, _]| quotient),
            (Op::Remainder, [a, b]) => self.divide(a, b.fixed()?).map(|[_, remainder]| remainder),
            _ => None,
        }
    }

    /// The sum of the weights of those terms that lie in their sets.
    pub fn weigh<'t>(
        &mut self,
        parts: impl Iterator<Item = (&'t Term, ValueSet, i64)>,
    ) -> Option<Linear> {
        let weighty = parts.filter(|part| part.2 != 0);
        let bits = weighty
            .map(|(term, set, weight)| Some((weight, self.number(&term.clone().is_in(set))?)));
        let bits: Vec<_> = bits.collect::<Option<_>>()?;
        Linear::sum(bits.iter().map(|(weight, bit)| ((*weight).into(), bit)), 0)
    }

    fn maximum(&mut self, parts: &[Linear]) -> Option<Linear> {
        let ranges: Vec<_> = parts.iter().map(|part| self.range(part)).collect::<Option<_>>()?;
        let range =
            ranges.iter().copied().reduce(|a, b| [LOW, HIGH].map(|side| a[side].max(b[side])))?;
        let guess = parts.iter().map(|part| self.relaxation.guess(part)).max()?;
        let maximum = self.relaxation.add_column(range, guess);
        parts.iter().try_for_each(|part| self.not_negative(&maximum.minus(part, 0)?, None))?;
        if ranges.iter().all(|it| it[HIGH] <= range[LOW] + 1 && it[LOW] == range[LOW]) {
            // Of bits, it is at most their sum.
            let all = parts.iter().map(|it| (1, it)).chain([(-1, &maximum)]);
            let lows = range[LOW].checked_mul(1 - parts.len() as i128)?;
            return self.not_negative(&Linear::sum(all, lows)?, None).map(|()| maximum);
        }
        let reached: Vec<_> =
            parts.iter().map(|part| self.at_most(&maximum, part)).collect::<Option<_>>()?;
        self.clause(&reached, None).map(|()| maximum)
    }

    fn element(&mut self, index: &Term, entries: &[Term]) -> Option<Linear> {
        let entries: Vec<_> =
            entries.iter().map(|entry| self.number(entry)).collect::<Option<_>>()?;
        let weights: Option<Vec<i64>> =
            entries.iter().map(|entry| entry.fixed()?.try_into().ok()).collect();
        if let Some(weights) = weights {
            return self.weigh(
                (0..).zip(weights).map(|(at, weight)| (index, Span::one(at).into(), weight)),
            );
        }
        let is_at = |span: Span| index.clone().is_in(span.into());
        let is_outside = self.truth(&is_at(Span::new(0, entries.len() as i64 - 1)))?.negated()?;
        let mut cases = vec![(is_outside, Linear::constant(0))];
        for (at, entry) in (0..).zip(entries) {
            cases.push((self.truth(&is_at(Span::one(at)))?, entry));
        }
        cases.retain(|it| it.0.as_bit().and_then(Linear::fixed) != Some(0));
        let ends: Vec<_> = cases.iter().map(|case| self.range(&case.1)).collect::<Option<_>>()?;
        let (low, high) = ends.iter().flatten().copied().minmax().into_option()?;
        let picked = self.relaxation.add_column([low, high], low);
        if let Some(bits) = cases.iter().map(|it| it.0.as_bit()).collect::<Option<Vec<_>>>() {
            for (side, sign) in [(LOW, 1), (HIGH, -1)] {
                let end = Linear::sum(ends.iter().map(|it| -sign * it[side]).zip(bits.clone()), 0);
                let beyond = end.and_then(|end| Linear::sum([(sign, &picked), (1, &end)], 0));
                beyond.and_then(|it| self.not_negative(&it, None));
            }
        }
        for (is_picked, entry) in cases {
            let sides: [Truth; 2] =
                [self.at_most(&picked, &entry)?, self.at_most(&entry, &picked)?];
            sides
                .into_iter()
                .try_for_each(|side| self.clause(&[is_picked.negated()?, side], None))?;
        }
        Some(picked)
    }

    /// Bounds a product by the planes through its corners (McCormick). They are exact if a factor
    /// has two values.
    pub fn product(&mut self, a: &Linear, b: &Linear) -> Option<Linear> {
        if let Some((factor, other)) = a.fixed().map(|a| (a, b)).or(b.fixed().map(|b| (b, a))) {
            return other.times(factor, 0);
        }
        let (xs, ys) = (self.range(a)?, self.range(b)?);
        let corners: Vec<_> =
            iproduct!(xs, ys).map(|(x, y)| x.checked_mul(y)).collect::<Option<_>>()?;
        let (low, high) = corners.into_iter().minmax().into_option()?;
        self.range(&Linear::constant(low)).and(self.range(&Linear::constant(high)))?;
        let guess = self.relaxation.guess(a) * self.relaxation.guess(b);
        let product = self.relaxation.add_column([low, high], guess);
        for (i, j) in iproduct!([LOW, HIGH], [LOW, HIGH]) {
            let plane = Linear::sum([(1, &product), (-ys[j], a), (-xs[i], b)], xs[i] * ys[j])?;
            self.not_negative(&plane.times(if i == j { 1 } else { -1 }, 0)?, None)?;
        }
        Some(product)
    }

    /// The quotient and the remainder.
    fn divide(&mut self, dividend: &Linear, divisor: i128) -> Option<[Linear; 2]> {
        let ([low, high], guess) = (self.range(dividend)?, self.relaxation.guess(dividend));
        let (ends, most) = ([low.checked_div(divisor)?, high / divisor], divisor.abs() - 1);
        let quotient = self
            .relaxation
            .add_column([ends[0].min(ends[1]), ends[0].max(ends[1])], guess / divisor);
        let remainder =
            self.relaxation.add_column([low.clamp(-most, 0), high.clamp(0, most)], guess % divisor);
        self.equate(dividend, &Linear::sum([(divisor, &quotient), (1, &remainder)], 0)?)?;
        let zero = Linear::constant(0);
        for sign in [1, -1] {
            let [dividend, remainder] = [dividend.times(sign, 0)?, remainder.times(sign, 0)?];
            self.clause(
                &[self.at_most(&dividend, &zero)?.negated()?, self.at_most(&remainder, &zero)?],
                None,
            )?;
        }
        Some([quotient, remainder])
    }
}
