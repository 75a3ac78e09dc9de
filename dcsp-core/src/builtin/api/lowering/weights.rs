//! Terms on one variable each, as the members of a built-in sum.

use super::operand;
use crate::VarId;
use crate::builtin::Operand;
use crate::builtin::api::sum::Addends;
use crate::builtin::rules::sum::Weight;
use crate::constraint::View;
use crate::expression::{Bounds, Evaluation, Op, Opaque, Term};
use crate::values::{Span, UNPLACED, ValueSet};
use itertools::Itertools;

/// The most values of a variable for which the weights of a term are listed.
const MAX_LISTED: u64 = 256;
/// The deepest term whose weights are worked out.
const MAX_DEPTH: u32 = 6;

/// The sum of `multiples`, if each depends on one variable at most.
pub fn addends(multiples: &[(i64, Term)], declared: &dyn View) -> Option<Addends> {
    let mut members = Vec::with_capacity(multiples.len());
    let by_value =
        |var, weight| (Operand::variable(var, declared.domain(var).min() == UNPLACED), weight);
    for &(times, ref term) in multiples {
        let indicator =
            |set: &ValueSet| Weight::by_value(set.spans().iter().map(|&span| (span, times)));
        match (term.op(), term.operands()) {
            (None, _) => members.push((operand(term)?, Weight::Times(times.into()))),
            (Some(Op::Count(set)), counted) => {
                let weight = indicator(set);
                for member in counted {
                    members.push(match member.as_variable() {
                        Some(var) => by_value(var, weight.clone()),
                        None => (operand(member)?, weight.clone()),
                    });
                }
            }
            (Some(Op::Lookup(pieces)), &[Term::Variable(var)]) => {
                let scaled =
                    pieces.iter().map(|&(span, number)| Some((span, number.checked_mul(times)?)));
                members.push(by_value(var, Weight::by_value(scaled.collect::<Option<Vec<_>>>()?)));
            }
            (
                Some(Op::Element),
                [_, Term::Variable(var), Term::Constant(0)]
                | [_, Term::Constant(0), Term::Variable(var)],
            ) if picks_if_placed(term, *var) => {
                members.push((Operand::variable(*var, true), Weight::Times(times.into())));
            }
            _ if term.depth() > MAX_DEPTH => return None,
            _ => {
                let known = as_set(term).map(|(var, set)| (var, indicator(&set)));
                let (var, weight) = known.or_else(|| listed(term, times, declared))?;
                members.push(by_value(var, weight));
            }
        }
    }
    members.dedup_by(|next, kept| added(kept, next).map(|weight| kept.1 = weight).is_some());
    Addends::new::<i64>(members.into_iter().map(Ok)).ok()
}

/// Whether a sum is only a long table, which a formula shares with other rules and a sum would copy.
pub fn is_long_lookup(multiples: &[(i64, Term)]) -> bool {
    let is_long = |op: &Op| match op {
        Op::Lookup(pieces) => pieces.len() as u64 > MAX_LISTED,
        Op::In(set) => set.spans().len() as u64 > MAX_LISTED,
        _ => false,
    };
    multiples.len() <= 2 && multiples.iter().filter_map(|it| it.1.op()).any(is_long)
}

/// One weight for two of the same variable, which bounds their sum better.
fn added(a: &(Operand<i64>, Weight), b: &(Operand<i64>, Weight)) -> Option<Weight> {
    let (Weight::ByValue(first), Weight::ByValue(second)) = (&a.1, &b.1) else { return None };
    (a.0.atom() == b.0.atom() && first.len() + second.len() <= MAX_LISTED as usize).then_some(())?;
    let highs =
        first.iter().chain(second.iter()).map(|piece| piece.0.high).sorted_unstable().dedup();
    let mut rest = Span::ALL;
    let pieces = highs.map(|high| {
        let span = Span::new(std::mem::replace(&mut rest, Span::above(high)).low, high);
        Some((span, i64::try_from(a.1.of(high) + b.1.of(high)).ok()?))
    });
    Some(Weight::by_value(joined(pieces.collect::<Option<Vec<_>>>()?)))
}

/// The ascending pieces that weigh something, with neighbours of one weight as one.
pub fn joined(pieces: impl IntoIterator<Item = (Span, i64)>) -> impl Iterator<Item = (Span, i64)> {
    pieces.into_iter().filter(|piece| piece.1 != 0).coalesce(|a, b| {
        let touch = a.1 == b.1 && a.0.high + 1 == b.0.low;
        if touch { Ok((Span::new(a.0.low, b.0.high), a.1)) } else { Err((a, b)) }
    })
}

/// Whether a choice between `var` and 0 takes the variable just when it is placed.
fn picks_if_placed(choice: &Term, var: VarId) -> bool {
    let [test, first, _] = choice.operands() else { return false };
    let is_placed = || Term::Variable(var).is_in(Span::above(UNPLACED + 1).into());
    *test == if first.as_variable().is_some() { Term::unplaced(var) } else { is_placed() }
}

/// The values for which a truth on one variable holds.
fn as_set(truth: &Term) -> Option<(VarId, ValueSet)> {
    match (truth.op()?, truth.operands()) {
        (Op::In(set), &[Term::Variable(var)]) => Some((var, set.clone())),
        (Op::Compare(how), &[Term::Variable(var), Term::Constant(right)]) => {
            Some((var, how.lefts(right.into()).map(|range| range.placed_values()).collect()))
        }
        (Op::Not, [inner]) => as_set(inner).map(|(var, set)| (var, set.complement())),
        (op @ (Op::And | Op::Or), [first, others @ ..]) => {
            let join = if *op == Op::And { ValueSet::intersection } else { ValueSet::union };
            others.iter().try_fold(as_set(first)?, |(var, all), part| {
                as_set(part).filter(|part| part.0 == var).map(|(_, set)| (var, join(&all, &set)))
            })
        }
        _ => None,
    }
}

/// What `times * term` comes to for each value of its one variable, if there are few.
fn listed(term: &Term, times: i64, declared: &dyn View) -> Option<(VarId, Weight)> {
    let var = term.variables().into_iter().exactly_one().ok()?;
    let domain = Some(declared.domain(var)).filter(|domain| domain.size() <= MAX_LISTED)?;
    let is_sound = |term: &Term, operands: &[bool]| {
        let fits =
            |op: &Op| op.takes(operands.len()) && !matches!(op, Op::Holds(Opaque::Posted(_)));
        term.op().is_none_or(fits) && !operands.contains(&false)
    };
    term.fold(is_sound).then_some(())?;
    let pieces = domain.iter().map(|value| {
        let number = term.value(Evaluation { values: &|_| value, posted: &|_| false });
        Some((Span::one(value), i64::try_from(Bounds::one(number).scaled(times).low).ok()?))
    });
    Some((var, Weight::by_value(joined(pieces.collect::<Option<Vec<_>>>()?))))
}
