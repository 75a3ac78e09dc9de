//! The operators, and what each is worth.

use super::{Bins, Opaque, Rows, Shared, Transitions};
use crate::Value;
use crate::builtin::Comparison;
use crate::values::{HUGE, Span, ValueSet};
use smallvec::SmallVec;
use std::sync::Arc;

/// What a [`Term`](super::Term) does with its operands.
///
/// Every operator has a value for all operands. Truth is 1 and falsehood 0.
///
/// An unplaced variable may be a direct operand of `In`, `Lookup`, `Count` and `Table`, which see
/// it as [`UNPLACED`](crate::UNPLACED), and of `Distinct` and `Excess`, which skip it. Anywhere else it reads as an
/// arbitrary number, so a test for it must make that part of the term irrelevant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The constant, plus each operand times its coefficient.
    Sum {
        /// One for each operand.
        coefficients: Box<[i64]>,
        /// What is added.
        constant: i64,
    },
    /// The product of two operands.
    Product,
    /// The first operand divided by the second, rounded toward zero; 0 for a divisor of 0.
    Quotient,
    /// What that division leaves, with the sign of the first operand; 0 for a divisor of 0.
    Remainder,
    /// The first operand to the power of the second. A negative one divides, as `Quotient` does.
    Power,
    /// The magnitude of the operand.
    Abs,
    /// The least of one or more operands.
    Min,
    /// The greatest of one or more operands.
    Max,
    /// How many different values the operands have.
    Distinct,
    /// The first operand picks one of the others, counted from 0; 0 if there is no such.
    Element,
    /// The number of the range that holds the operand, else 0. The ranges ascend and are disjoint.
    Lookup(Arc<[(Span, i64)]>),
    /// How many operands lie in the set.
    Count(ValueSet),
    /// By how much the items overfill their bins, in all.
    Excess(Shared<Bins>),
    /// Whether the operand lies in the set.
    In(ValueSet),
    /// Whether the first operand compares so with the second.
    Compare(Comparison),
    /// Whether the operand, a truth, is false.
    Not,
    /// Whether all operands, which are truths, are true.
    And,
    /// Whether some operand is.
    Or,
    /// Whether the operands match a row.
    Table(Shared<Rows>),
    /// Whether the automaton accepts the operands.
    Regular(Shared<Transitions>),
    /// Whether tasks never load a resource past its capacity. The operands are the capacity, and
    /// then each task's start, length and height. A length or height of 0 or less takes nothing,
    /// and a capacity below 0 is always passed.
    Cumulative,
    /// Whether a constraint holds. The operands are the distinct variables of its scope.
    ///
    /// A [`Global`](crate::global::Global) of your own has this variant too, with any operands, and
    /// may be a number. [`global`](Self::global) and [`opaque`](Self::opaque) tell the two apart.
    Holds(Opaque),
}

impl Op {
    /// Whether its value is always 0 or 1.
    pub fn is_truth(&self) -> bool {
        use Op::{And, Compare, Holds, In, Not, Or};
        let is_plain_truth = matches!(self, In(_) | Compare(_) | Not | And | Or | Holds(_));
        self.global().map_or(is_plain_truth, |global| global.is_truth())
    }

    /// Whether it takes that many operands.
    pub fn takes(&self, count: usize) -> bool {
        match self {
            Self::Sum { coefficients, .. } => count == coefficients.len(),
            Self::Abs | Self::Lookup(_) | Self::In(_) | Self::Not => count == 1,
            Self::Product | Self::Quotient | Self::Remainder | Self::Power => count == 2,
            Self::Compare(_) => count == 2,
            Self::Element => count > 0,
            _ => self.global().is_none_or(|global| global.takes(count)),
        }
    }

    /// Its value on these operands, or `None` if it is [`opaque`](Self::opaque), and needs more.
    pub fn value(&self, operands: &[i128]) -> Option<i128> {
        self.evaluate(operands.len(), |position| operands[position])
    }

    /// The same, for operands that take work. It asks for each at most once, and only if needed.
    #[inline]
    pub(super) fn evaluate(&self, count: usize, at: impl Fn(usize) -> i128) -> Option<i128> {
        let mut all = (0..count).map(&at);
        let is_in = |set: &ValueSet, x| Value::try_from(x).is_ok_and(|x| set.live().contains(x));
        Some(match self {
            Self::Sum { coefficients, constant } => {
                let addends = all.zip(coefficients).map(|(x, &times)| product(x, times.into()));
                addends.fold((*constant).into(), i128::saturating_add).clamp(-HUGE, HUGE)
            }
            Self::Product => product(at(0), at(1)),
            Self::Quotient => at(0).checked_div(at(1)).unwrap_or(0),
            Self::Remainder => at(0).checked_rem(at(1)).unwrap_or(0),
            Self::Power => power(at(0), at(1)),
            Self::Abs => at(0).abs(),
            Self::Min => all.min().unwrap_or(0),
            Self::Max => all.max().unwrap_or(0),
            Self::Element => usize::try_from(at(0))
                .ok()
                .filter(|&index| index < count - 1)
                .map_or(0, |index| at(1 + index)),
            Self::Lookup(pieces) => Value::try_from(at(0)).map_or(0, |x| look_up(pieces, x)).into(),
            Self::Count(set) => all.filter(|&x| is_in(set, x)).count() as i128,
            Self::In(set) => is_in(set, at(0)).into(),
            Self::Compare(how) => how.holds(at(0), at(1)).into(),
            Self::Not => (at(0) == 0).into(),
            Self::And => all.all(|truth| truth != 0).into(),
            Self::Or => all.any(|truth| truth != 0).into(),
            _ => self.global()?.value(&all.collect::<SmallVec<[i128; 16]>>()),
        })
    }
}

#[inline]
pub(crate) fn product(a: i128, b: i128) -> i128 {
    // Nearly all values fit the machine's own arithmetic, which is several times faster.
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => i128::from(a) * i128::from(b),
        _ => a.saturating_mul(b).clamp(-HUGE, HUGE),
    }
}

pub(super) fn power(base: i128, exponent: i128) -> i128 {
    // Beyond this only the parity counts.
    let times = exponent.abs().min(128 + (exponent & 1)) as u32;
    let power = base.saturating_pow(times).clamp(-HUGE, HUGE);
    if exponent < 0 { 1_i128.checked_div(power).unwrap_or(0) } else { power }
}

#[inline]
pub(super) fn look_up(pieces: &[(Span, i64)], value: Value) -> i64 {
    let piece = pieces.get(pieces.partition_point(|(span, _)| span.high < value));
    piece.filter(|(span, _)| span.contains(value)).map_or(0, |&(_, number)| number)
}
