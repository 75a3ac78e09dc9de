//! Small terms on one small variable, by working them out on all values.

use super::numbers::is_plain;
use super::truths::is_inequality;
use super::{Encoder, Integer};
use crate::engine::tabulation::Unfixed;
use dcsp_core::expression::{Evaluation, Op, Term};
use dcsp_core::global::Literal;
use dcsp_core::limits::MIN_VALUE;
use dcsp_core::values::Span;
use dcsp_core::{ConstraintId, UNPLACED, Value, VarId};

/// The most values of the only variable of a term that is worked out.
const MAX_VALUES: u64 = 256;
/// The most effort of a global in it that has more than two operands.
const MAX_EFFORT: u64 = 48;

impl Encoder<'_> {
    /// The only variable of a small term, if it has few values.
    pub(super) fn sole_variable(&mut self, term: &Term) -> Option<Integer> {
        let Unfixed::One((_, id)) = self.unfixed(term)? else { return None };
        (self.known[id].size <= MAX_VALUES).then_some(id)
    }

    /// The sum of `addends` at each value of their only variable, if all fit in a value.
    pub(super) fn tabulate(
        &mut self,
        id: Integer,
        addends: &[(i128, &Term)],
    ) -> Option<Vec<(Value, Span)>> {
        self.cdcl.trail.work += 30 * self.known[id].size * addends.len() as u64;
        let at = |value| {
            let addend = |sum: i128, &(coefficient, term): &(i128, &Term)| {
                let tame = (value == UNPLACED).then(|| self.with_unplaced_as_zero(term));
                let result = self.evaluate(tame.as_ref().unwrap_or(term), &|_| value);
                sum.checked_add(coefficient.checked_mul(result)?)
            };
            let sum = Value::try_from(addends.iter().try_fold(0, addend)?).ok()?;
            (sum >= MIN_VALUE).then_some((sum, Span::one(value)))
        };
        self.known[id].domain.live().iter().map(at).collect()
    }

    /// To arithmetic an unplaced variable is any number, and its own would make results too wide.
    /// The term's only unfixed variable is taken to be unplaced.
    fn with_unplaced_as_zero(&self, term: &Term) -> Term {
        use Op::{Abs, Element, Max, Min, Power, Product, Quotient, Remainder, Sum};
        let tame = |operand: &Term| match *operand {
            Term::Variable(var) if self.fixed_value(var).is_none_or(|value| value == UNPLACED) => {
                Term::Constant(0)
            }
            _ => operand.clone(),
        };
        term.fold(|part, operands| match part.op() {
            Some(
                op @ (Sum { .. }
                | Product
                | Quotient
                | Remainder
                | Power
                | Abs
                | Min
                | Max
                | Element),
            ) => Term::apply(op.clone(), operands.iter().map(tame)),
            Some(op) => Term::apply(op.clone(), operands.iter().cloned()),
            None => part.clone(),
        })
    }

    /// The literal of a small truth on at most one variable.
    pub(super) fn tabulated_literal(&mut self, term: &Term) -> Option<Literal> {
        match self.unfixed(term)? {
            Unfixed::None => Some(Literal::constant(self.evaluate(term, &|_| 0) != 0)),
            Unfixed::One((_, id))
                if self.known[id].size <= MAX_VALUES && !is_plain_inequality(term) =>
            {
                let results = self.tabulate(id, &[(1, term)])?.into_iter();
                let set = results.filter(|&(truth, _)| truth != 0).map(|(_, span)| span).collect();
                Some(self.is_in(id, &set))
            }
            _ => None,
        }
    }

    pub(super) fn fixed_value(&self, var: VarId) -> Option<Value> {
        self.known[self.known.integer_of(var.slot())?].domain.live().fixed()
    }

    pub(super) fn evaluate(&self, term: &Term, unfixed: &dyn Fn(VarId) -> Value) -> i128 {
        let values = &|var| self.fixed_value(var).unwrap_or_else(|| unfixed(var));
        let posted =
            &|id: ConstraintId| self.source.network.constraint(id.slot()).dyn_check(values);
        term.value(Evaluation { values, posted })
    }

    /// `None` if there are more than two, or the term is not small.
    pub(super) fn unfixed(&mut self, term: &Term) -> Option<Unfixed<(VarId, Integer)>> {
        Unfixed::of(term, |part| {
            self.cdcl.trail.work += 5;
            match *part {
                Term::Variable(var) => {
                    let id = self.variable(var.slot());
                    Some((self.known[id].size > 1).then_some((var, id)))
                }
                _ => is_quick(part).then_some(None),
            }
        })
    }
}

/// Whether its operator is worked out on all values sooner than it is encoded.
fn is_quick(term: &Term) -> bool {
    let count = term.operands().len();
    match term.op() {
        Some(Op::Count(_)) => false,
        op => op.and_then(Op::global).is_none_or(|it| count <= 2 || it.effort(count) <= MAX_EFFORT),
    }
}

pub(super) fn is_plain_inequality(term: &Term) -> bool {
    matches!(term.op(), Some(&Op::Compare(how)) if is_inequality(how))
        && term.operands().iter().all(is_plain)
}
