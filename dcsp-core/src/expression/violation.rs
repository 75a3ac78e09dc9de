//! How far a rule is from holding.

use super::{Op, Term};
use crate::builtin::Comparison;
use crate::limits::{MAX_VALUE, MIN_VALUE};
use crate::values::{Span, UNPLACED};

impl Term {
    /// The degree to which this truth is false: 0 if it holds, and else at least 1.
    ///
    /// A comparison or a range is off by the least change of its left side that would mend it. A
    /// conjunction adds up its parts, and a disjunction takes the least. Anything else is off by 1,
    /// and so is a variable outside a set that is no mere limit, since its values may be labels.
    #[must_use]
    pub fn violation(&self) -> Self {
        let parts = self.operands().iter().map(Self::violation);
        match (self.op(), self.operands()) {
            (Some(Op::And), _) => Self::sum(parts.map(|part| (1, part)), 0),
            (Some(Op::Or), [_, ..]) => Self::apply(Op::Min, parts),
            (Some(Op::Compare(how)), [left, right]) => match how {
                Comparison::AtMost => surplus(left, right, 0),
                Comparison::LessThan => surplus(left, right, 1),
                Comparison::AtLeast => surplus(right, left, 0),
                Comparison::GreaterThan => surplus(right, left, 1),
                Comparison::Equals => Self::apply(Op::Abs, [difference(left, right, 0)]),
                Comparison::DiffersFrom => self.clone().negated(),
            },
            (Some(Op::In(set)), [quantity @ Self::Apply(_)]) => match *set.spans() {
                [Span { low, high }] if high != UNPLACED => {
                    let short =
                        (low > MIN_VALUE).then(|| surplus(&Self::Constant(low), quantity, 0));
                    let over =
                        (high < MAX_VALUE).then(|| surplus(quantity, &Self::Constant(high), 0));
                    Self::sum(short.into_iter().chain(over).map(|part| (1, part)), 0)
                }
                _ => self.clone().negated(),
            },
            (Some(Op::In(set)), [var @ Self::Variable(_)]) => {
                let past = match *set.intersection(&Span::new(MIN_VALUE, MAX_VALUE).into()).spans()
                {
                    [Span { low: MIN_VALUE, high }] => surplus(var, &Self::Constant(high), 0),
                    [Span { low, high: MAX_VALUE }] => surplus(&Self::Constant(low), var, 0),
                    _ => return self.clone().negated(),
                };
                let if_unplaced = Self::Constant((set.live().min() != UNPLACED).into());
                var.clone().is_in(Span::one(UNPLACED).into()).pick([past, if_unplaced])
            }
            _ => self.clone().negated(),
        }
    }
}

fn difference(left: &Term, right: &Term, offset: i64) -> Term {
    Term::sum([(1, left.clone()), (-1, right.clone())], offset)
}

fn surplus(left: &Term, right: &Term, offset: i64) -> Term {
    Term::apply(Op::Max, [Term::Constant(0), difference(left, right, offset)])
}
