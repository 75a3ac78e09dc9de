//! `allDifferent` and `allEqual`.

use super::conjunction;
use super::packing::none_overfull;
use crate::fault::Result;
use crate::xcsp::element::Element;
use crate::xcsp::reader::{Reader, columns, ensure_length};
use crate::xcsp::terms::{Id, Terms};
use dcsp::builtin::{self, Comparison, all_different_except};
use dcsp::expression::{Bins, Op, ValueSet};
use dcsp::{Builtin, Values};

/// The most exempt values that are written out one by one.
const MAX_LISTED: u64 = 1 << 12;

pub fn all_different(reader: &mut Reader, element: Element) -> Result<Builtin> {
    if let Some(matrix) = element.optional("matrix")? {
        element.allow(&["matrix", "except"])?;
        let (rows, exempt) = (reader.matrix(matrix)?, reader.set(element, "except")?);
        let lines = [columns(&rows), rows].concat();
        let rules = lines.iter().map(|line| different(reader, line, &exempt));
        return Ok(conjunction(rules.collect::<Result<Vec<_>>>()?));
    }
    element.allow(&["list", "except"])?;
    if element.parts("list").nth(1).is_some() {
        return different_lists(reader, element);
    }
    let (list, exempt) = (reader.list(element.body("list")?)?, reader.set(element, "except")?);
    different(reader, &list, &exempt)
}

fn different(reader: &mut Reader, list: &[Id], exempt: &ValueSet) -> Result<Builtin> {
    let is_vast = |&id: &Id| reader.terms.bounds(id).magnitude() >= i64::MAX.into();
    match (reader.terms.as_operands(list), exempt.spans()) {
        (Some(members), []) => Ok(builtin::all_different(members)),
        (Some(members), spans) => {
            Ok(all_different_except(members, Values::from_codes(spans.to_vec())))
        }
        (None, []) if list.iter().any(is_vast) => {
            let distinct = reader.terms.apply(Op::Distinct, list)?;
            let all = reader.terms.compare_to(distinct, Comparison::Equals, list.len() as i64)?;
            Ok(reader.rule(all))
        }
        (None, _) => none_overfull(reader, one_each(list.len(), 1, exempt.clone()), list),
    }
}

/// Bins that hold one of `count` items each.
fn one_each(count: usize, width: usize, unlimited: ValueSet) -> Bins {
    Bins { width, sizes: vec![1; count], capacity: 1, listed: Vec::new(), unlimited }
}

fn different_lists(reader: &mut Reader, element: Element) -> Result<Builtin> {
    let lists = reader.lists(element)?;
    let exempt = exempt_tuples(reader, element, lists[0].len())?;
    let members: Option<Vec<_>> = lists.iter().map(|list| reader.terms.as_operands(list)).collect();
    if let Some(members) = members.filter(|_| exempt.is_empty()) {
        return Ok(builtin::all_different(members));
    }
    // One more column sets each exempt list apart from all others.
    let mut keys = Vec::new();
    for (list, number) in lists.iter().zip(1..) {
        let is_exempt = is_among(reader.terms, list, &exempt)?;
        keys.extend(
            list.iter().copied().chain([reader.terms.weighted(vec![number], &[is_exempt])?]),
        );
    }
    none_overfull(reader, one_each(lists.len(), lists[0].len() + 1, ValueSet::default()), &keys)
}

fn exempt_tuples(reader: &mut Reader, element: Element, width: usize) -> Result<Vec<Vec<Id>>> {
    let Some(part) = element.optional("except")? else { return Ok(Vec::new()) };
    let exempt = reader.matrix(part)?;
    exempt.iter().try_for_each(|tuple| ensure_length(part, tuple.len(), width)).map(|()| exempt)
}

fn is_among(terms: &mut Terms, list: &[Id], tuples: &[Vec<Id>]) -> Result<Id> {
    terms.apply_each(Op::Or, tuples, |terms, tuple| {
        terms.pairwise(list, Comparison::Equals, tuple).and_then(|same| terms.apply(Op::And, &same))
    })
}

pub fn all_equal(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["list", "except"])?;
    if element.parts("list").nth(1).is_some() {
        let lists = reader.lists(element)?;
        let exempt = exempt_tuples(reader, element, lists[0].len())?;
        if exempt.is_empty() {
            let rules = columns(&lists).into_iter().map(|column| equal(reader, &column));
            return Ok(conjunction(rules.collect::<Result<Vec<_>>>()?));
        }
        let counted = reader.terms.each(&lists, |terms, list| {
            is_among(terms, list, &exempt).and_then(|is_exempt| terms.apply(Op::Not, &[is_exempt]))
        })?;
        return equal_where(reader, &columns(&lists), &counted);
    }
    let (mut list, exempt) = (reader.list(element.body("list")?)?, reader.set(element, "except")?);
    let is_alike = |value| {
        list.first().is_none_or(|&first| {
            reader.terms.is_symbolic(first) == (value > crate::limits::MAX_INTEGER)
        })
    };
    match exempt.live().size() {
        0 => equal(reader, &list),
        // With the exempt values in the list, there may be one value more than they.
        count @ ..=MAX_LISTED if exempt.live().iter().all(is_alike) => {
            list.extend(exempt.live().iter().map(|value| reader.terms.constant(value)));
            let distinct = reader.terms.apply(Op::Distinct, &list)?;
            let few = reader.terms.compare_to(distinct, Comparison::AtMost, count as i64 + 1)?;
            Ok(reader.rule(few))
        }
        _ => {
            let counted =
                reader.terms.each(&list, |terms, &item| terms.membership(item, &exempt, false))?;
            equal_where(reader, &[list], &counted)
        }
    }
}

fn equal(reader: &mut Reader, list: &[Id]) -> Result<Builtin> {
    if let Some(members) = reader.terms.as_operands(list) {
        return Ok(builtin::all_equal(members));
    }
    let all = reader.terms.chain(list, Comparison::Equals)?;
    Ok(reader.rule(all))
}

/// In each of `columns`, the items that are `counted` equal the first such.
fn equal_where(reader: &mut Reader, columns: &[Vec<Id>], counted: &[Id]) -> Result<Builtin> {
    let (first, mut truths) = (reader.terms.first(counted)?, Vec::new());
    for column in columns {
        let model = reader.terms.pick(column, first, 0)?;
        let agree = reader.terms.apply_each(
            Op::And,
            column.iter().zip(counted),
            |terms, (&item, &counts)| {
                terms
                    .compare(item, Comparison::Equals, model)
                    .and_then(|same| terms.implies(counts, same))
            },
        )?;
        truths.push(reader.terms.if_defined(agree, column)?);
    }
    reader.all_of(&truths)
}
