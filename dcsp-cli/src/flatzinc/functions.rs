//! The constraints in which one argument, the result, follows from the others.

use super::program::{Constraint, Value, ensure_same_length, range};
use super::relations;
use super::sets;
use super::store::Store;
use crate::fault::{Fault, Result};
use dcsp::builtin::Comparison::{AtLeast, DiffersFrom, Equals};
use dcsp::constraint::Span;
use dcsp::expression::{Op, Term};

pub struct Function {
    pub value: Term,
    /// What must hold for it to have a value.
    pub guard: Term,
}

/// The result and the other arguments, supposing that the constraint is a function.
pub fn split<'a>(constraint: &'a Constraint) -> Option<(&'a Value<'a>, &'a [Value<'a>])> {
    match constraint.predicate {
        "array_int_maximum" | "array_int_minimum" | "fzn_among" | "fzn_nvalue" => {
            constraint.arguments.split_first()
        }
        _ => constraint.arguments.split_last(),
    }
}

/// What `predicate` makes of `inputs`, if it is a function of that many.
pub fn apply(store: &Store, predicate: &str, inputs: &[Value]) -> Result<Option<Function>> {
    if let Some(relation) = predicate.strip_suffix("_reif") {
        return Ok(relations::truth(store, relation, inputs)?.map(total));
    }
    let numbers = || inputs.iter().map(|input| store.number(input)).collect::<Result<Vec<_>>>();
    let value = match (predicate, inputs) {
        ("int_eq" | "bool_eq" | "bool2int", [input]) => store.number(input)?,
        ("int_abs", [_]) => Term::apply(Op::Abs, numbers()?),
        ("int_plus", [_, _]) => Term::sum(numbers()?.into_iter().map(|term| (1, term)), 0),
        ("int_times", [_, _]) => Term::apply(Op::Product, numbers()?),
        ("int_min", [_, _]) => Term::apply(Op::Min, numbers()?),
        ("int_max", [_, _]) => Term::apply(Op::Max, numbers()?),
        ("int_div", [_, _]) => return Ok(Some(division(Op::Quotient, numbers()?))),
        ("int_mod", [_, _]) => return Ok(Some(division(Op::Remainder, numbers()?))),
        ("int_pow" | "int_pow_fixed", [_, _]) => return Ok(Some(power(numbers()?))),
        ("bool_not", [input]) => store.truth(input)?.negated(),
        ("bool_and", [a, b]) => Term::all([store.truth(a)?, store.truth(b)?]),
        ("bool_or", [a, b]) => Term::any([store.truth(a)?, store.truth(b)?]),
        ("bool_xor", [a, b]) => store.number(a)?.compare(DiffersFrom, store.number(b)?),
        ("array_bool_and", [items]) => Term::all(store.truths(items)?),
        ("array_bool_or", [items]) => Term::any(store.truths(items)?),
        ("array_int_minimum", [items]) => extremum(Op::Min, store.numbers(items)?)?,
        ("array_int_maximum", [items]) => extremum(Op::Max, store.numbers(items)?)?,
        (
            "array_int_element"
            | "array_var_int_element"
            | "array_bool_element"
            | "array_var_bool_element",
            [index, items],
        ) => return element(store, store.number(index)?, items).map(Some),
        ("set_card", [set]) => {
            Term::sum(sets::members(store, set)?.into_iter().map(|(_, is_in)| (1, is_in)), 0)
        }
        ("fzn_nvalue", [items]) => Term::apply(Op::Distinct, store.numbers(items)?),
        ("fzn_among", [items, set]) => Term::apply(Op::Count(set.set()?), store.numbers(items)?),
        ("fzn_count_eq", [items, wanted]) => count(store.numbers(items)?, &store.number(wanted)?),
        _ => return Ok(None),
    };
    Ok(Some(total(value)))
}

/// The truth of a half-reified constraint, whose last argument implies the rest.
pub fn implication(store: &Store, predicate: &str, arguments: &[Value]) -> Result<Option<Term>> {
    let (Some(name), Some((condition, inputs))) =
        (predicate.strip_suffix("_imp"), arguments.split_last())
    else {
        return Ok(None);
    };
    let implied = match relations::truth(store, name, inputs)? {
        None if name.starts_with("bool_") || name.starts_with("array_bool_") => {
            apply(store, name, inputs)?
                .map(|function| Term::all([function.guard, function.value.truth()]))
        }
        truth => truth,
    };
    implied.map(|implied| Ok(Term::any([store.truth(condition)?.negated(), implied]))).transpose()
}

/// What an `int_lin_eq` says of the variable `unknown`, if its coefficient is 1 or -1.
pub fn isolate(store: &Store, arguments: &[Value], unknown: usize) -> Result<Option<Function>> {
    let [coefficients, items, limit] = arguments else { return Ok(None) };
    let (coefficients, items) = (coefficients.constants()?, items.array()?);
    ensure_same_length(&[coefficients.len(), items.len()])?;
    let position = items.iter().position(|item| item.variable() == Some(unknown));
    let Some(sign @ (1 | -1)) = position.map(|position| coefficients[position]) else {
        return Ok(None);
    };
    let others =
        coefficients.iter().zip(items).filter(|(_, item)| item.variable() != Some(unknown));
    let addends = others.map(|(times, item)| Ok((-sign * times, store.number(item)?)));
    Ok(Some(total(Term::sum(addends.collect::<Result<Vec<_>>>()?, sign * limit.constant()?))))
}

fn total(value: Term) -> Function {
    Function { value, guard: Term::TRUE }
}

fn division(op: Op, operands: Vec<Term>) -> Function {
    let guard = operands[1].clone().compare(DiffersFrom, Term::Constant(0));
    Function { value: Term::apply(op, operands), guard }
}

/// A negative exponent divides by the base.
fn power(operands: Vec<Term>) -> Function {
    let against_zero =
        |position: usize, how| operands[position].clone().compare(how, Term::Constant(0));
    let guard = Term::any([against_zero(0, DiffersFrom), against_zero(1, AtLeast)]);
    Function { value: Term::apply(Op::Power, operands), guard }
}

fn extremum(op: Op, items: Vec<Term>) -> Result<Term> {
    if items.is_empty() {
        Err(Fault::invalid("its array is empty"))
    } else {
        Ok(Term::apply(op, items))
    }
}

/// FlatZinc counts from 1.
fn element(store: &Store, index: Term, array: &Value) -> Result<Function> {
    let items = array.array()?;
    let guard = index.clone().is_in(range(1, items.len() as i64));
    let pieces = (1..).zip(items).map(|(at, item)| Some((Span::one(at), item.constant().ok()?)));
    let value =
        match store.lookups.of(items, 1, || Ok(pieces.collect::<Option<_>>().map(Op::Lookup)))? {
            Some(lookup) => Term::apply(lookup, [index]),
            None => {
                let items = store.numbers(array)?;
                Term::apply(Op::Element, [index, items[0].clone()].into_iter().chain(items))
            }
        };
    Ok(Function { value, guard })
}

fn count(items: Vec<Term>, wanted: &Term) -> Term {
    match *wanted {
        Term::Constant(value) => Term::apply(Op::Count(range(value, value)), items),
        _ => Term::sum(items.into_iter().map(|item| (1, item.compare(Equals, wanted.clone()))), 0),
    }
}
