//! `sum`, `count`, `nValues` and `cardinality`.

use super::conjunction;
use crate::fault::Result;
use crate::xcsp::element::Element;
use crate::xcsp::reader::{Condition, Reader, ensure_length, pair_holes};
use crate::xcsp::terms::{Id, Terms};
use crate::xcsp::values::{is_numeric, items, span};
use dcsp::Builtin;
use dcsp::builtin::{self, Comparison, occurrences};
use dcsp::constraint::Span;
use dcsp::expression::Op;
use itertools::Itertools;
use std::ops::Range;

pub fn sum(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["list", "coeffs", "condition"])?;
    let list = reader.list(element.part("list")?)?;
    let sum = match element.optional("coeffs")? {
        Some(part) => {
            let coefficients = reader.list_beside(part, list.len())?;
            reader.terms.scalar_product(&coefficients, &list)?
        }
        None => reader.terms.add(&list)?,
    };
    reader.meeting_condition(sum, element)
}

pub fn count(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["list", "values", "condition"])?;
    let (list, values) =
        (reader.list(element.part("list")?)?, reader.list(element.part("values")?)?);
    let count = count_of(reader.terms, &list, &values)?;
    reader.meeting_condition(count, element)
}

fn count_of(terms: &mut Terms, list: &[Id], values: &[Id]) -> Result<Id> {
    match terms.as_set(values) {
        Some(set) if list.iter().all(|&item| terms.is_total(item)) => {
            terms.apply(Op::Count(set), list)
        }
        Some(set) => terms
            .each(list, |terms, &item| terms.membership(item, &set, true))
            .and_then(|tests| terms.add(&tests)),
        None => terms
            .each(list, |terms, &item| terms.among(item, values, true))
            .and_then(|tests| terms.add(&tests)),
    }
}

pub fn n_values(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["list", "except", "condition"])?;
    let mut list = reader.list(element.part("list")?)?;
    let Some(part) = element.optional("except")? else {
        let (condition, terms) = (reader.condition(element)?, &mut *reader.terms);
        let distinct = terms.apply(Op::Distinct, &list)?;
        let holds = match list.split_first() {
            // This is how XCSP3 says "not all equal", which needs no count of each value.
            Some((&first, others))
                if is_over_one(&condition, terms) && terms.is_total(distinct) =>
            {
                terms.apply_each(Op::Or, others, |terms, &other| {
                    terms.compare(first, Comparison::DiffersFrom, other)
                })?
            }
            _ => condition.on(distinct, terms)?,
        };
        return Ok(reader.rule(holds));
    };
    // With the exempt values in the list, each of them counts exactly once.
    let exempt = reader.list(part)?;
    list.extend(&exempt);
    let all = reader.terms.apply(Op::Distinct, &list)?;
    let surplus = reader.terms.apply(Op::Distinct, &exempt)?;
    let distinct = reader.terms.subtract(all, surplus)?;
    reader.meeting_condition(distinct, element)
}

fn is_over_one(condition: &Condition, terms: &Terms) -> bool {
    let &Condition::Compare(how, right) = condition else { return false };
    matches!(
        (how, terms.as_constant(right)),
        (Comparison::GreaterThan | Comparison::DiffersFrom, Some(1))
            | (Comparison::AtLeast, Some(2))
    )
}

/// How often a value must occur.
#[derive(Clone, Copy)]
enum Times {
    Within(Span),
    Exactly(Id),
}

pub fn cardinality(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["list", "values", "values@closed", "occurs"])?;
    let (list, part) = (reader.list(element.part("list")?)?, element.part("values")?);
    let (values, holes) = reader.list_with_holes(part)?;
    let times = read_times(reader, element.part("occurs")?, values.len(), holes)?;
    let mut rules = vec![match built_in(reader.terms, &list, &values, &times) {
        Some(rule) => rule,
        None => {
            let quotas = values.iter().zip(times);
            let all = reader.terms.apply_each(Op::And, quotas, |terms, (&value, times)| {
                let condition = match times {
                    Times::Within(span) => Condition::In(span.into(), true),
                    Times::Exactly(term) => Condition::Compare(Comparison::Equals, term),
                };
                condition.on(count_of(terms, &list, &[value])?, terms)
            })?;
            reader.rule(all)
        }
    }];
    if part.flag("closed", false)? {
        let set = reader.terms.as_set(&values);
        let all = reader.terms.apply_each(Op::And, list, |terms, term| match &set {
            Some(set) => terms.membership(term, set, true),
            None => terms.among(term, &values, true),
        })?;
        rules.push(reader.rule(all));
    }
    Ok(conjunction(rules))
}

fn read_times(
    reader: &mut Reader,
    part: Element,
    needed: usize,
    mut paired: Vec<usize>,
) -> Result<Vec<Times>> {
    part.read(|text| {
        let (mut times, mut terms, mut holes) = (Vec::new(), Vec::new(), Vec::new());
        for word in items(text)? {
            if is_numeric(word) {
                times.push(Times::Within(span(word)?));
            } else {
                holes.extend(
                    reader.extend(&mut terms, word)?.into_iter().map(|at| times.len() + at),
                );
                reader.terms.ensure_numbers(&terms)?;
                times.extend(terms.drain(..).map(Times::Exactly));
            }
        }
        pair_holes(&mut paired, holes, part)?;
        ensure_length(part, times.len(), needed).map(|()| times)
    })
}

fn built_in(terms: &mut Terms, list: &[Id], values: &[Id], times: &[Times]) -> Option<Builtin> {
    let (members, values) = (terms.as_operands(list)?, terms.as_constants(values)?);
    let as_range = |times: &Times| -> Option<Range<usize>> {
        let Times::Within(span) = times else { return None };
        let end = |end: i64| end.max(0).try_into().unwrap_or(usize::MAX);
        Some(end(span.low)..end(span.high + 1))
    };
    if let Some(ranges) = times.iter().map(as_range).collect::<Option<Vec<_>>>() {
        return Some(builtin::cardinality(members, values.into_iter().zip(ranges)));
    }
    let counts = times.iter().map(|&times| match times {
        Times::Within(span) => (span.low == span.high).then(|| terms.constant(span.low)),
        Times::Exactly(term) => Some(term),
    });
    let counts = counts.collect::<Option<Vec<_>>>()?;
    Some(occurrences(members, values.into_iter().zip_eq(terms.as_operands(&counts)?)))
}
