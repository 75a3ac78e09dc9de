//! Sums by group, written out with a test of each member for each group, while those are few.

use super::across::Across;
use super::aggregate::Aggregate;
use super::grouping::Grouping;
use crate::Value;
use crate::expression::{Op, Term};
use crate::values::Span;
use itertools::Itertools;

const MAX_PLACES: usize = 1 << 15;

/// Each of `terms`, which are one for each group, over the operands themselves.
pub fn written_out(grouping: &Grouping, terms: &[Term], operands: &[Term]) -> Option<Vec<Term>> {
    let are_sums = grouping.aggregates.iter().all(|it| it.0 == Aggregate::Sum);
    (are_sums && grouping.members() * terms.len() <= MAX_PLACES).then_some(())?;
    let (members, extras) = operands.split_at(2 * grouping.members());
    let members: &[[Term; 2]] = members.as_chunks().0;
    let total = |members: &[[Term; 2]], resource: Value| {
        let addends = members.iter().map(|[key, value]| {
            let is_here = key.clone().is_in(Span::one(resource).into());
            match *value {
                Term::Constant(value) => (value, is_here),
                _ => (1, is_here.pick([Term::Constant(0), value.clone()])),
            }
        });
        Term::sum(addends, 0)
    };
    let each = terms.iter().zip(&grouping.resources.values).map(|(term, &resource)| {
        let totals = grouping.aggregates.iter().map(|it| total(&members[it.1.clone()], resource));
        let inputs = totals.chain(extras.iter().cloned()).collect_vec();
        term.with_variables(|var| inputs[grouping.input(var)].clone())
    });
    Some(each.collect())
}

/// What the `amounts` come to.
pub fn combined(across: Across, amounts: Vec<Term>) -> Option<Term> {
    let extreme = |op| Term::apply(op, amounts.iter().cloned());
    Some(match across {
        Across::Sum => Term::sum(amounts.into_iter().map(|amount| (1, amount)), 0),
        Across::Greatest => extreme(Op::Max),
        Across::Least => extreme(Op::Min),
        Across::Spread => Term::sum([(1, extreme(Op::Max)), (-1, extreme(Op::Min))], 0),
        Across::Deviation => return None,
    })
}
