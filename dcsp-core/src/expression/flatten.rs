//! Sums within sums, and their like, written out as one.

use super::{Op, Term};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::sync::Arc;

/// A constant, plus multiples of terms.
#[derive(Debug, Default)]
pub(crate) struct FlatSum {
    pub addends: SmallVec<[(i64, Term); 4]>,
    pub constant: i64,
}

/// The shared parts that have been written out. To do so again could double the size at each level.
#[derive(Default)]
struct Opened(FxHashSet<usize>);

impl Opened {
    fn is_new(&mut self, term: &Term) -> bool {
        let Term::Apply(node) = term else { return true };
        term.depth() == 1 || Arc::strong_count(node) == 1 || self.0.insert(Arc::as_ptr(node).addr())
    }
}

impl FlatSum {
    /// The sum of these multiples, with sums and constant factors written out as far as the
    /// coefficients fit.
    pub fn new<const N: usize>(multiples: [(i64, &Term); N]) -> Self {
        let (mut sum, mut opened) = (Self::default(), Opened::default());
        let mut pending: SmallVec<[_; 8]> = multiples.into_iter().rev().collect();
        while let Some((times, term)) = pending.pop() {
            let fits = |factor: &i64| times.checked_mul(*factor).is_some();
            let plus = |value: &i64| sum.constant.checked_add(times.checked_mul(*value)?);
            match (term, term.op(), term.operands()) {
                (Term::Constant(value), ..) if plus(value).is_some() => {
                    sum.constant += times * value
                }
                (_, Some(Op::Sum { coefficients, constant }), operands)
                    if coefficients.iter().all(fits)
                        && plus(constant).is_some()
                        && opened.is_new(term) =>
                {
                    sum.constant += times * constant;
                    pending.extend(coefficients.iter().map(|c| times * c).zip(operands).rev());
                }
                (
                    _,
                    Some(Op::Product),
                    [Term::Constant(factor), other] | [other, Term::Constant(factor)],
                ) if fits(factor) => {
                    pending.push((times * factor, other));
                }
                _ => sum.addends.push((times, term.clone())),
            }
        }
        sum
    }
}

impl From<FlatSum> for Term {
    fn from(FlatSum { addends, constant }: FlatSum) -> Self {
        match (&addends[..], constant) {
            ([], _) => Self::Constant(constant),
            ([(1, only)], 0) => only.clone(),
            _ => Self::sum(addends, constant),
        }
    }
}

impl Term {
    /// The same, with a sum of sums written as one sum, and likewise for `And`, `Or`, `Min` and
    /// `Max`. It looks no deeper than that operator reaches.
    #[must_use]
    pub fn flattened(self) -> Self {
        match self.op() {
            Some(Op::Sum { .. }) if self.is_sum_of_variables() => self,
            Some(Op::Sum { .. }) => FlatSum::new([(1, &self)]).into(),
            Some(op @ (Op::And | Op::Or | Op::Min | Op::Max))
                if self.operands().iter().any(|operand| operand.op() == Some(op)) =>
            {
                Self::apply(op.clone(), self.joined_by(op).into_iter().cloned())
            }
            _ => self,
        }
    }

    fn is_sum_of_variables(&self) -> bool {
        self.operands().len() > 1 && self.operands().iter().all(|term| term.as_variable().is_some())
    }

    /// The operands of `op`, at any depth of it. Each is there at least once.
    pub(crate) fn joined_by(&self, op: &Op) -> Vec<&Self> {
        let (mut parts, mut pending, mut opened) = (Vec::new(), vec![self], Opened::default());
        while let Some(term) = pending.pop() {
            if term.op() != Some(op) || term.operands().is_empty() {
                parts.push(term);
            } else if opened.is_new(term) {
                pending.extend(term.operands().iter().rev());
            }
        }
        parts
    }
}
