//! What the members that choose one resource come to.

use super::expr::{Form, IntoExpr, IntoNumber, Parts};
use crate::builtin::rules::grouped::aggregate::Aggregate;
use crate::expression::{Evaluation, Op, Term};
use crate::limits::MIN_VALUE;
use crate::{Domain, Error, Value};
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

/// An amount that each resource has, by the members whose key of type `K` is that resource. A member
/// counts for none while its key or its value is unplaced. [`groups`](super::groups) makes rules and
/// numbers of it.
#[must_use = "use it in `groups`"]
pub struct ByKey<K> {
    pub(super) members: Arc<Result<Members, Error>>,
    of_type: PhantomData<fn() -> K>,
}

#[derive(Debug)]
pub(super) struct Members {
    pub aggregate: Aggregate,
    pub keys: Vec<Term>,
    /// The key and the value of each that can count, which are below all others while they are unplaced.
    pub operands: Vec<Term>,
    pub definedness: Term,
}

impl<K: Domain> ByKey<K> {
    fn new(aggregate: Aggregate, members: impl Iterator<Item = (Form, Form)>) -> Self {
        let operand = |parts: Parts| match parts.term.op() {
            None => parts.term,
            Some(_) => parts.or(Term::Constant(MIN_VALUE - 1)),
        };
        let gather = || {
            let (mut keys, mut operands, mut defined) = (Vec::new(), Vec::new(), Vec::new());
            for (key, value) in members {
                let (key, value) = (key.parts()?, value.parts()?);
                defined.extend([key.definedness_as_member(), value.definedness_as_member()]);
                keys.push(key.term.clone().flattened());
                let value = if aggregate == Aggregate::Sum {
                    folded(value.or_zero().flattened())
                } else {
                    operand(value)
                };
                if aggregate != Aggregate::Sum || value != Term::Constant(0) {
                    operands.extend([operand(key), value]);
                }
            }
            Ok(Members { aggregate, keys, operands, definedness: Term::all(defined) })
        };
        Self { members: Arc::new(gather()), of_type: PhantomData }
    }

    fn of_numbers(
        aggregate: Aggregate,
        members: impl IntoIterator<Item = (impl IntoExpr<K>, impl IntoNumber)>,
    ) -> Self {
        let forms =
            members.into_iter().map(|(key, it)| (key.into_expr().form, it.into_number().form));
        Self::new(aggregate, forms)
    }
}

/// A sum or a count of constants as one constant.
fn folded(term: Term) -> Term {
    let is_fixed = term.depth() <= 2 && term.operands().iter().all(|it| it.variables().is_empty());
    let at = Evaluation { values: &|_| 0, posted: &|_| false };
    let is_sum = matches!(term.op(), Some(Op::Sum { .. } | Op::Count(_)));
    let value = (is_sum && is_fixed).then(|| Value::try_from(term.value(at)).ok()).flatten();
    value.map_or(term, Term::Constant)
}

impl<K> Clone for ByKey<K> {
    fn clone(&self) -> Self {
        Self { members: self.members.clone(), of_type: PhantomData }
    }
}

impl<K> fmt::Debug for ByKey<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.members.fmt(f)
    }
}

/// For each resource, the sum of the values of its members, which are each a `(key, value)`. To count
/// them, give each a 1, or a rule.
pub fn sum_by<K: Domain>(
    members: impl IntoIterator<Item = (impl IntoExpr<K>, impl IntoNumber)>,
) -> ByKey<K> {
    ByKey::of_numbers(Aggregate::Sum, members)
}

/// For each resource, how many different values its members have.
pub fn n_values_by<K: Domain, T: Domain>(
    members: impl IntoIterator<Item = (impl IntoExpr<K>, impl IntoExpr<T>)>,
) -> ByKey<K> {
    let forms = members.into_iter().map(|(key, it)| (key.into_expr().form, it.into_expr().form));
    ByKey::new(Aggregate::Distinct, forms)
}

/// For each resource, the least value of its members. It is unplaced if there are none.
pub fn minimum_by<K: Domain>(
    members: impl IntoIterator<Item = (impl IntoExpr<K>, impl IntoNumber)>,
) -> ByKey<K> {
    ByKey::of_numbers(Aggregate::Minimum, members)
}

/// For each resource, the greatest value of its members. It is unplaced if there are none.
pub fn maximum_by<K: Domain>(
    members: impl IntoIterator<Item = (impl IntoExpr<K>, impl IntoNumber)>,
) -> ByKey<K> {
    ByKey::of_numbers(Aggregate::Maximum, members)
}

/// For each resource, the most values of its members that follow each other, such as days in a row.
pub fn longest_run_by<K: Domain>(
    members: impl IntoIterator<Item = (impl IntoExpr<K>, impl IntoNumber)>,
) -> ByKey<K> {
    ByKey::of_numbers(Aggregate::LongestRun, members)
}

/// For each resource, the fewest values in such a run. It is unplaced if there are none.
pub fn shortest_run_by<K: Domain>(
    members: impl IntoIterator<Item = (impl IntoExpr<K>, impl IntoNumber)>,
) -> ByKey<K> {
    ByKey::of_numbers(Aggregate::ShortestRun, members)
}
