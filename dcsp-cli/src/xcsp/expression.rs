//! Formulas in functional notation, such as `le(add(x,2),y)`.

use super::references::{Slice, is_reference, unknown_variable};
use super::terms::{Id, Terms};
use super::values::{integer, is_numeric};
use super::words::first_word;
use crate::fault::{Fault, Quoted, Result};
use crate::limits::{self, MAX_ITEMS};
use dcsp::builtin::Comparison;
use dcsp::expression::Op;
use dcsp::named::Names;
use itertools::Itertools;
use smallvec::SmallVec;

/// A call whose closing bracket is still to come.
struct Call<'a> {
    name: &'a str,
    /// How many operands belong to the calls around it.
    start: usize,
}

pub fn expression(text: &str, names: &Names, terms: &mut Terms) -> Result<Id> {
    let (mut calls, mut operands) = (SmallVec::<[Call; 8]>::new(), SmallVec::<[Id; 16]>::new());
    let mut rest = text.trim();
    loop {
        limits::ensure("operands in a constraint", calls.len() + operands.len(), MAX_ITEMS)?;
        let end = rest.bytes().position(|byte| matches!(byte, b'(' | b')' | b','));
        let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
        let word = word.trim();
        if let Some(inside) = after.strip_prefix('(') {
            calls.push(Call { name: word, start: operands.len() });
            rest = inside;
            continue;
        } else if !word.is_empty() {
            operands.push(atom(word, names, terms)?);
        } else if calls
            .last()
            .is_none_or(|call| call.start < operands.len() || !after.starts_with(')'))
        {
            return Err(unexpected(after, "an operand"));
        }
        rest = after;
        while let Some(after) = rest.strip_prefix(')') {
            let call = calls.pop().ok_or_else(|| unexpected(rest, "the end"))?;
            rest = after.trim_start();
            let closed = if call.name == "set" {
                // It ends the call around it too.
                let around = calls.pop().filter(|around| around.start + 1 == call.start);
                let (around, after) =
                    around.zip(rest.strip_prefix(')')).ok_or_else(misplaced_set)?;
                rest = after.trim_start();
                let inside = membership(around.name).ok_or_else(misplaced_set)?;
                (around.start, terms.among(operands[around.start], &operands[call.start..], inside))
            } else {
                (call.start, apply(call.name, &operands[call.start..], terms))
            };
            operands.truncate(closed.0);
            operands.push(closed.1.map_err(|fault| fault.near(call.name))?);
        }
        match (calls.last(), rest.strip_prefix(',')) {
            (None, _) if rest.is_empty() => return Ok(operands[0]),
            (None, _) => return Err(unexpected(rest, "the end")),
            (Some(_), Some(after)) => rest = after,
            (Some(call), None) => return Err(unexpected(rest, "`,` or `)`").near(call.name)),
        }
    }
}

fn unexpected(rest: &str, expected: &str) -> Fault {
    match first_word(rest) {
        "" => Fault::invalid(format!("the formula ends where it needs {expected}")),
        word => Fault::of_word(word, format_args!("stands where the formula needs {expected}")),
    }
}

fn misplaced_set() -> Fault {
    Fault::of_word("set", "must be the second of the two operands of `in` or `notin`")
}

/// An integer, a variable or a symbol.
pub fn atom(word: &str, names: &Names, terms: &mut Terms) -> Result<Id> {
    if is_numeric(word) {
        return Ok(terms.constant(integer(word)?));
    } else if let Some(variable) = names.variable(word) {
        return Ok(terms.variable(variable));
    } else if let Some(code) = names.symbol(word) {
        return Ok(terms.constant(code));
    } else if word.contains(['=', '<', '>', '!', '&', '|', '{', '}']) {
        return Err(Fault::of_word(
            word,
            "is no variable: formulas look like `ne(x,0)` and `in(x,set(1,2))`",
        ));
    } else if !is_reference(word) {
        return Err(unknown_variable(word));
    }
    let (slice, mut cells) = (Slice::find(word, names)?, Vec::new());
    slice.list(names, &mut cells, |variable| terms.variable(variable))?;
    cells.into_iter().exactly_one().map_err(|_| Fault::of_word(word, "is not one variable"))
}

pub fn comparison(name: &str) -> Option<Comparison> {
    Some(match name {
        "eq" => Comparison::Equals,
        "ne" => Comparison::DiffersFrom,
        "lt" => Comparison::LessThan,
        "le" => Comparison::AtMost,
        "gt" => Comparison::GreaterThan,
        "ge" => Comparison::AtLeast,
        _ => return None,
    })
}

/// Whether the operator asks for a value inside a set, or outside it.
pub fn membership(name: &str) -> Option<bool> {
    matches!(name, "in" | "notin").then_some(name == "in")
}

fn apply(name: &str, operands: &[Id], terms: &mut Terms) -> Result<Id> {
    match (name, operands, comparison(name)) {
        ("ne", [_, _, _, ..], _) => {
            let distinct = terms.apply(Op::Distinct, operands)?;
            terms.compare_to(distinct, Comparison::Equals, operands.len() as i64)
        }
        (_, [_, _, ..], Some(how)) => terms.chain(operands, how),
        ("neg", [_], _) => terms.weighted(vec![-1], operands),
        ("abs", [_], _) => terms.apply(Op::Abs, operands),
        ("sqr", &[a], _) => terms.multiply(a, a),
        ("add", [_, ..], _) => terms.add(operands),
        ("sub", &[a, b], _) => terms.subtract(a, b),
        ("mul", &[a, ref more @ ..], _) => more.iter().try_fold(a, |a, &b| terms.multiply(a, b)),
        ("div", [_, _], _) => terms.apply(Op::Quotient, operands),
        ("mod", [_, _], _) => terms.apply(Op::Remainder, operands),
        ("pow", [_, _], _) => terms.apply(Op::Power, operands),
        ("min", [_, ..], _) => terms.apply(Op::Min, operands),
        ("max", [_, ..], _) => terms.apply(Op::Max, operands),
        ("dist", &[a, b], _) => terms.subtract(a, b).and_then(|gap| terms.apply(Op::Abs, &[gap])),
        ("not", [_], _) => terms.apply(Op::Not, operands),
        ("and", [_, ..], _) => terms.apply(Op::And, operands),
        ("or", [_, ..], _) => terms.apply(Op::Or, operands),
        ("imp", &[a, b], _) => terms.implies(a, b),
        ("xor", &[a, ref more @ ..], _) => more.iter().try_fold(terms.truth(a)?, |a, &b| {
            terms.truth(b).and_then(|b| terms.compare(a, Comparison::DiffersFrom, b))
        }),
        ("iff", [_, _, ..], _) => {
            let truths: Vec<_> = operands.iter().map(|&a| terms.truth(a)).try_collect()?;
            terms.chain(&truths, Comparison::Equals)
        }
        ("if", &[condition, then, otherwise], _) => terms.if_else(condition, then, otherwise),
        _ => Err(misuse(name, operands.len())),
    }
}

fn misuse(name: &str, given: usize) -> Fault {
    let needed = match name {
        "neg" | "abs" | "sqr" | "not" => "one operand",
        "sub" | "div" | "mod" | "pow" | "dist" | "imp" => "two operands",
        "if" => "three operands",
        "add" | "mul" | "min" | "max" | "and" | "or" | "xor" => "at least one operand",
        "iff" | "eq" | "ne" | "lt" | "le" | "gt" | "ge" => "at least two operands",
        "in" | "notin" => return Fault::of_word(name, "takes an operand and a set(...)"),
        "" => return Fault::of_word("(", "has no operator before it"),
        _ => return Fault::unsupported(format_args!("the operator {}", Quoted(name))),
    };
    Fault::of_word(name, format_args!("takes {needed}, not {given}"))
}
