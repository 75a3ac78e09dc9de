//! Rust's operators on integers and truths.

use super::scalar::ScalarType::{self, Truth};
use super::{Describer, Part};
use crate::builtin::Comparison;
use crate::expression::{Bounds, Op, Term};
use smallvec::SmallVec;

/// An operator or a method that evaluates all its operands.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "each has the name of its trait or method")]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Neg,
    Not,
    BitAnd,
    BitOr,
    BitXor,
    Abs,
    AbsDiff,
    Min,
    Max,
    Pow,
    SaturatingAdd,
    SaturatingSub,
    Compare(Comparison),
    /// `as`, `from` or `into`, with the type of the result if that is a scalar.
    Convert(Option<ScalarType>),
}

/// Describes what Rust evaluates only under a guard.
type Guarded<'a> = &'a dyn Fn(&Describer<'_>) -> Option<Part>;

impl Describer<'_> {
    /// `operator` on `operands`.
    pub fn apply(&self, operator: Operator, operands: &[Option<Part>]) -> Option<Part> {
        let operands: SmallVec<[_; 2]> = operands.iter().cloned().collect::<Option<_>>()?;
        let (first, last) = (operands.first()?, operands.last()?);
        let of_type = first.of_type;
        let op = match operator {
            Operator::Add => sum([1, 1]),
            Operator::Sub => sum([1, -1]),
            Operator::Neg => sum([-1]),
            Operator::Mul => Op::Product,
            Operator::Div | Operator::Rem => {
                let is_safe = !last.bounds.contains(0) || self.guards.say_is_not_zero(&last.term);
                // The least integer has no remainder by -1 either.
                self.within(of_type, Op::Quotient, &operands).filter(|_| is_safe)?;
                if matches!(operator, Operator::Div) { Op::Quotient } else { Op::Remainder }
            }
            Operator::Not if of_type == Truth => Op::Not,
            Operator::BitAnd if of_type == Truth => Op::And,
            Operator::BitOr if of_type == Truth => Op::Or,
            Operator::BitXor if of_type == Truth => Op::Compare(Comparison::DiffersFrom),
            Operator::Not | Operator::BitAnd | Operator::BitOr | Operator::BitXor => return None,
            Operator::Min | Operator::Max if of_type == Truth => return None,
            Operator::Min => Op::Min,
            Operator::Max => Op::Max,
            Operator::Abs => Op::Abs,
            Operator::Pow => Op::Power,
            Operator::AbsDiff => {
                let difference = self.within(WIDEST, sum([1, -1]), &operands)?;
                return self.within(of_type.unsigned(), Op::Abs, &[difference]);
            }
            Operator::SaturatingAdd => return self.saturating(sum([1, 1]), &operands),
            Operator::SaturatingSub => return self.saturating(sum([1, -1]), &operands),
            Operator::Compare(how) => return self.within(Truth, Op::Compare(how), &operands),
            Operator::Convert(to) => return self.part(first.term.clone(), first.bounds, to?),
        };
        self.within(of_type, op, &operands)
    }

    /// `left && right`.
    pub fn and(&self, left: Option<Part>, right: Guarded<'_>) -> Option<Part> {
        self.choose(left, right, &|_| Some(Part::constant((0, Truth))))
    }

    /// `left || right`.
    pub fn or(&self, left: Option<Part>, right: Guarded<'_>) -> Option<Part> {
        self.choose(left, &|_| Some(Part::constant((1, Truth))), right)
    }

    /// `if test { then } else { otherwise }`.
    pub fn choose(
        &self,
        test: Option<Part>,
        then: Guarded<'_>,
        otherwise: Guarded<'_>,
    ) -> Option<Part> {
        let test = test?;
        let branch = |holds: bool| {
            let mut guards = self.guards.clone();
            guards.assume(&test.term, holds);
            (if holds { then } else { otherwise })(&Describer { guards, ..*self })
        };
        if let Some(truth) = test.bounds.fixed() {
            return branch(truth == 1);
        }
        let (then, otherwise, test) = (branch(true)?, branch(false)?, test.term.clone());
        let term = match (then.term, otherwise.term) {
            (a, b) if then.of_type != Truth => test.pick([b, a]),
            (a, Term::Constant(0)) => Term::all([test, a]),
            (Term::Constant(1), b) => Term::any([test, b]),
            (a, b) => Term::all([Term::any([test.clone().negated(), a]), Term::any([test, b])]),
        };
        self.part(term.flattened(), then.bounds.hull(otherwise.bounds), then.of_type)
    }

    fn saturating(&self, op: Op, operands: &[Part]) -> Option<Part> {
        let of_type = operands[0].of_type;
        let (mut result, range) = (self.within(WIDEST, op, operands)?, of_type.range());
        for (op, end) in [(Op::Max, range.low), (Op::Min, range.high)] {
            if op.bounds(&[result.bounds, Bounds::one(end)]) != result.bounds {
                result = self.within(
                    WIDEST,
                    op,
                    &[result, Part::constant((end.try_into().ok()?, WIDEST))],
                )?;
            }
        }
        Some(Part { of_type, ..result })
    }

    /// `op` on `operands`, if the result always fits its type.
    fn within(&self, of_type: ScalarType, op: Op, operands: &[Part]) -> Option<Part> {
        let bounds =
            op.bounds(&SmallVec::<[_; 2]>::from_iter(operands.iter().map(|part| part.bounds)));
        let terms = operands.iter().map(|part| part.term.clone());
        let term = match (op, operands) {
            (Op::Product, [a, b]) => a.term.clone().times(b.term.clone()),
            (Op::Not, [truth]) => truth.term.clone().negated(),
            (Op::And, _) => Term::all(terms),
            (Op::Or, _) => Term::any(terms),
            (op, _) => Term::apply(op, terms),
        };
        self.part(term.flattened(), bounds, of_type)
    }
}

const WIDEST: ScalarType = ScalarType::Signed(i128::BITS);

fn sum<const N: usize>(coefficients: [i64; N]) -> Op {
    Op::Sum { coefficients: coefficients.into(), constant: 0 }
}
