//! The built-ins of FlatZinc on sets. A set variable has a Boolean for each possible member.

use super::program::{Value, range};
use super::store::Store;
use crate::fault::Result;
use crate::limits::{self, MAX_ITEMS};
use dcsp::builtin::Comparison::{DiffersFrom, Equals};
use dcsp::expression::Term;
use itertools::Itertools;
use std::collections::BTreeMap;

/// The truth that `predicate` states, if it is one of them and has as many arguments as it takes.
pub fn truth(store: &Store, predicate: &str, arguments: &[Value]) -> Result<Option<Term>> {
    let combined = |join: fn(Term, Term) -> Term, sets: [&Value; 3]| -> Result<_> {
        let rows = columns(store, sets)?.into_iter();
        Ok(Term::all(rows.map(|[a, b, result]| join(a, b).compare(Equals, result))))
    };
    Ok(Some(match (predicate, arguments) {
        ("set_in", [item, set @ Value::Members(_)]) => {
            let (item, members) = (store.number(item)?, members(store, set)?.into_iter());
            let is = |member| item.clone().compare(Equals, Term::Constant(member));
            Term::any(members.map(|(member, is_in)| Term::all([is(member), is_in])))
        }
        ("set_in", [item, set]) => store.number(item)?.is_in(set.set()?),
        ("set_subset", [part, whole]) | ("set_superset", [whole, part]) => {
            let rows = columns(store, [part, whole])?.into_iter();
            Term::all(rows.map(|[part, whole]| Term::any([part.negated(), whole])))
        }
        ("set_eq", [a, b]) => are_equal(store, [a, b])?,
        ("set_ne", [a, b]) => are_equal(store, [a, b])?.negated(),
        ("set_lt", [a, b]) => comes_before(columns(store, [a, b])?),
        ("set_le", [a, b]) => comes_before(columns(store, [b, a])?).negated(),
        ("set_union", [a, b, c]) => combined(|a, b| Term::any([a, b]), [a, b, c])?,
        ("set_intersect", [a, b, c]) => combined(|a, b| Term::all([a, b]), [a, b, c])?,
        ("set_diff", [a, b, c]) => combined(|a, b| Term::all([a, b.negated()]), [a, b, c])?,
        ("set_symdiff", [a, b, c]) => combined(|a, b| a.compare(DiffersFrom, b), [a, b, c])?,
        ("array_set_element" | "array_var_set_element", [index, sets, picked]) => {
            let (index, sets) = (store.number(index)?, sets.array()?);
            let cases = (1..).zip(sets).map(|(at, set)| {
                let is_another = index.clone().compare(DiffersFrom, Term::Constant(at));
                Ok(Term::any([is_another, are_equal(store, [set, picked])?]))
            });
            let is_listed = index.clone().is_in(range(1, sets.len() as i64));
            Term::all(cases.chain([Ok(is_listed)]).collect::<Result<Vec<_>>>()?)
        }
        _ => return Ok(None),
    }))
}

/// Each possible member, with the truth that it is one.
pub fn members(store: &Store, set: &Value) -> Result<Vec<(i64, Term)>> {
    if let Value::Members(members) = set {
        let truth = |&(member, index)| Ok((member, store.truth(&Value::Variable(index))?));
        return members.iter().map(truth).collect();
    }
    let set = set.set()?;
    limits::ensure(
        "members of a set",
        set.live().size().try_into().unwrap_or(usize::MAX),
        MAX_ITEMS,
    )?;
    Ok(set.live().iter().map(|member| (member, Term::TRUE)).collect())
}

/// For each number that any of `sets` may have, ascending, whether each of them does.
fn columns<const N: usize>(store: &Store, sets: [&Value; N]) -> Result<Vec<[Term; N]>> {
    let mut rows = BTreeMap::new();
    for (column, set) in sets.into_iter().enumerate() {
        for (member, is_in) in members(store, set)? {
            rows.entry(member).or_insert([Term::FALSE; N])[column] = is_in;
        }
    }
    Ok(rows.into_values().collect_vec())
}

fn are_equal(store: &Store, sets: [&Value; 2]) -> Result<Term> {
    Ok(Term::all(columns(store, sets)?.into_iter().map(|[a, b]| a.compare(Equals, b))))
}

/// Sets are ordered as the sorted lists of their members are.
fn comes_before(rows: Vec<[Term; 2]>) -> Term {
    let (mut is_less, mut a_goes_on, mut b_goes_on) = (Term::FALSE, Term::FALSE, Term::FALSE);
    for [a, b] in rows.into_iter().rev() {
        is_less = Term::any([
            Term::all([a.clone().compare(Equals, b.clone()), is_less]),
            Term::all([a.clone(), b.clone().negated(), b_goes_on.clone()]),
            Term::all([a.clone().negated(), b.clone(), a_goes_on.clone().negated()]),
        ]);
        (a_goes_on, b_goes_on) = (Term::any([a, a_goes_on]), Term::any([b, b_goes_on]));
    }
    is_less
}
