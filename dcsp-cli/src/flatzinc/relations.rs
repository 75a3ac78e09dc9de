//! The built-ins of FlatZinc that test their arguments.

use super::program::{Value, ensure_same_length};
use super::sets;
use super::store::Store;
use crate::fault::Result;
use crate::xcsp::comparison;
use dcsp::builtin::Comparison;
use dcsp::expression::{Op, Term};

/// The truth that `predicate` states, if it is one of them and has as many arguments as it takes.
pub fn truth(store: &Store, predicate: &str, arguments: &[Value]) -> Result<Option<Term>> {
    let (family, ending) = predicate.rsplit_once('_').unwrap_or_default();
    Ok(Some(match (family, comparison(ending), arguments) {
        ("int" | "bool", Some(how), [left, right]) => {
            store.number(left)?.compare(how, store.number(right)?)
        }
        ("int_lin" | "bool_lin", Some(how), [coefficients, items, limit]) => {
            let (coefficients, items) = (coefficients.constants()?, store.numbers(items)?);
            ensure_same_length(&[coefficients.len(), items.len()])?;
            Term::sum(coefficients.into_iter().zip(items), 0).compare(how, store.number(limit)?)
        }
        _ => match (predicate, arguments) {
            ("bool_xor", [left, right]) => {
                store.number(left)?.compare(Comparison::DiffersFrom, store.number(right)?)
            }
            ("bool_clause", [positive, negative]) => {
                let negative = store.truths(negative)?.into_iter().map(Term::negated);
                Term::any(store.truths(positive)?.into_iter().chain(negative))
            }
            ("array_bool_xor", [items]) => {
                let count = Term::sum(store.truths(items)?.into_iter().map(|item| (1, item)), 0);
                let parity = Term::apply(Op::Remainder, [count, Term::Constant(2)]);
                parity.compare(Comparison::Equals, Term::Constant(1))
            }
            _ => return sets::truth(store, predicate, arguments),
        },
    }))
}
