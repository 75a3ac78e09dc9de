//! The quantities of lists whose members are expressions.

use super::{Form, Parts};
use crate::builtin::{Comparison, Operand};
use crate::expression::{Op, Term};
use crate::limits::{MAX_VALUE, MIN_VALUE};
use crate::values::{Span, ValueSet};
use crate::{Error, Value};
use itertools::Itertools;

impl Form {
    /// The members as the built-in rules take them, if they are all variables and constants.
    pub fn operands<'a, T>(members: impl IntoIterator<Item = &'a Self>) -> Option<Vec<Operand<T>>> {
        members.into_iter().map(Self::operand).collect()
    }

    #[inline]
    pub fn operand<T>(&self) -> Option<Operand<T>> {
        if let Self::Plain(operand) = self { Some(operand.cast()) } else { None }
    }
}

impl Parts {
    /// A quantity that `total` works out from `members`, and that is never unplaced.
    fn of_list(members: Vec<Form>, total: impl FnOnce(Vec<Self>) -> Term) -> Result<Self, Error> {
        let members: Vec<_> = members.into_iter().map(Form::parts).try_collect()?;
        let definedness = Term::all(members.iter().map(Self::definedness_as_member));
        Ok(Self { definedness, ..total(members).into() })
    }

    pub fn sum(coefficients: Vec<i64>, members: Vec<Form>) -> Result<Self, Error> {
        Self::of_list(members, |members| {
            Term::sum(coefficients.into_iter().zip(members.into_iter().map(Self::or_zero)), 0)
        })
    }

    pub fn count(members: Vec<Form>, set: &ValueSet) -> Result<Self, Error> {
        let is_counted = |member: Form| member.map(|term| term.flattened().is_in(set.clone()));
        Self::sum(vec![1; members.len()], members.into_iter().map(is_counted).collect())
    }

    pub fn distinct(members: Vec<Form>) -> Result<Self, Error> {
        Self::of_list(members, |members| {
            // Members that are skipped stand for a value that no variable has, which counts once.
            let nothing = Term::Constant(MIN_VALUE - 1);
            let skips = members.iter().any(|member| member.unplacement != Term::FALSE);
            let terms = members.into_iter().map(|member| member.or(nothing.clone()));
            let distinct = Term::apply(Op::Distinct, terms.chain(skips.then(|| nothing.clone())));
            Term::sum([(1, distinct)], -Value::from(skips)).flattened()
        })
    }

    pub fn extremum(members: Vec<Form>, is_maximum: bool) -> Result<Self, Error> {
        let (op, neutral) = if is_maximum { (Op::Max, MIN_VALUE) } else { (Op::Min, MAX_VALUE) };
        let mut unplacement = Term::FALSE;
        let extremum = Self::of_list(members, |members| {
            unplacement = Term::all(members.iter().map(|member| member.unplacement.clone()));
            Term::apply(op, members.into_iter().map(|member| member.or(Term::Constant(neutral))))
        });
        Ok(Self { unplacement, ..extremum? })
    }

    /// The entry at `index`, counted from 0. The others may be unplaced or undefined.
    pub fn element(entries: Vec<Form>, index: Form, is_in_range: bool) -> Result<Self, Error> {
        let entries: Vec<_> = entries.into_iter().map(Form::parts).try_collect()?;
        let listed = Span::new(0, entries.len() as Value - 1);
        let index =
            if is_in_range { index } else { index.provided(|index| lies_in(index, listed)) };
        let index = index.parts()?;
        let picked = |part: fn(&Self) -> &Term| {
            index.term.clone().pick(entries.iter().map(|entry| part(entry).clone().flattened()))
        };
        let picked_truth = |part: fn(&Self) -> &Term, usual: Term| {
            let is_usual = entries.iter().all(|entry| *part(entry) == usual);
            if is_usual { usual } else { picked(part).compare(Comparison::Equals, Term::TRUE) }
        };
        Ok(Self {
            term: picked(|entry| &entry.term),
            unplacement: Term::any([
                index.unplacement.clone(),
                picked_truth(|entry| &entry.unplacement, Term::FALSE),
            ]),
            definedness: Term::all([
                index.definedness.clone(),
                picked_truth(|entry| &entry.definedness, Term::TRUE),
            ]),
        })
    }
}

/// A variable plus a constant is held to a range of the variable, where the lowering sees it.
fn lies_in(index: Term, listed: Span) -> Term {
    if let (Some(&Op::Sum { ref coefficients, constant }), [inner]) = (index.op(), index.operands())
        && **coefficients == [1]
        && let Some((low, high)) =
            listed.low.checked_sub(constant).zip(listed.high.checked_sub(constant))
    {
        return inner.clone().is_in(Span::new(low, high).into());
    }
    index.is_in(listed.into())
}
