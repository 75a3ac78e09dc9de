//! Truths that only say which values a variable may take.

use dcsp_core::VarId;
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Op, Term};
use dcsp_core::values::{Span, ValueSet};

/// The parts of a truth that does nothing but narrow domains.
pub fn memberships(truth: &Term) -> Option<Vec<(VarId, ValueSet)>> {
    let is_conjunction = truth.op() == Some(&Op::And);
    let parts = if is_conjunction { truth.operands() } else { std::slice::from_ref(truth) };
    parts.iter().map(membership).collect()
}

/// The variable and the values, if `truth` plainly says that one takes one of the others.
pub fn membership(truth: &Term) -> Option<(VarId, ValueSet)> {
    let (how, var, value) = match (truth.op()?, truth.operands()) {
        (Op::In(set), &[Term::Variable(var)]) => return Some((var, set.clone())),
        (Op::Not, [inner]) => return membership(inner).map(|(var, set)| (var, set.complement())),
        (Op::And, [first, rest @ ..]) => {
            return rest.iter().try_fold(membership(first)?, |(var, set), part| {
                let (other, more) = membership(part)?;
                (other == var).then(|| (var, set.intersection(&more)))
            });
        }
        (&Op::Compare(how), &[Term::Variable(var), Term::Constant(value)]) => (how, var, value),
        (&Op::Compare(how), &[Term::Constant(value), Term::Variable(var)]) => {
            (how.mirrored(), var, value)
        }
        _ => return None,
    };
    Some((var, satisfying(how, value)))
}

/// The values that compare so with `value`.
pub fn satisfying(how: Comparison, value: i64) -> ValueSet {
    let spans = [(Span::below(value), -1), (Span::one(value), 0), (Span::above(value), 1)];
    spans.into_iter().filter(|&(_, sign)| how.holds(sign, 0)).map(|(span, _)| span).collect()
}
