//! `circuit`.

use super::conjunction;
use crate::fault::Result;
use crate::xcsp::element::Element;
use crate::xcsp::reader::{Reader, start_index};
use crate::xcsp::terms::{Id, Terms};
use dcsp::Builtin;
use dcsp::builtin::{Comparison, subcircuit};
use dcsp::expression::Op;

/// The nodes that are not their own successors form one round trip, and there are some.
pub fn circuit(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["list", "list@startIndex", "size"])?;
    let part = element.body("list")?;
    let (successors, start) = (reader.numbered_list(part)?, start_index(part, "startIndex")?);
    reader.terms.ensure_numbers(&successors)?;
    let size = element.optional("size")?.map(|part| reader.term(part)).transpose()?;
    let terms = &mut *reader.terms;
    let visited = terms.each((start..).zip(&successors), |terms, (node, &next)| {
        terms.compare_to(next, Comparison::DiffersFrom, node)
    })?;
    let mut truths = vec![terms.apply(Op::Or, &visited)?];
    if let Some(size) = size {
        truths.push(
            terms.add(&visited).and_then(|count| terms.compare(count, Comparison::Equals, size))?,
        );
    }
    let Some(operands) = terms.as_operands(&successors) else {
        truths.push(is_one_round(terms, &successors, start, &visited)?);
        return reader.all_of(&truths);
    };
    Ok(conjunction([subcircuit((start..).zip(operands)), reader.all_of(&truths)?]))
}

/// No two nodes have one successor, and a walk from the first visited node meets all of them.
fn is_one_round(terms: &mut Terms, successors: &[Id], start: i64, visited: &[Id]) -> Result<Id> {
    let first = terms.first(visited)?;
    let mut walk = vec![terms.pick(successors, first, 0)?];
    for _ in 1..successors.len() {
        walk.push(terms.pick(successors, walk[walk.len() - 1], start)?);
    }
    let mut truths = terms.each(successors, |terms, &next| {
        let entry = terms.pick(successors, next, start)?;
        terms.compare(entry, Comparison::Equals, entry)
    })?;
    let (met, targets) =
        (terms.apply(Op::Distinct, &walk)?, terms.apply(Op::Distinct, successors)?);
    let count = terms.add(visited)?;
    truths.push(terms.compare(met, Comparison::Equals, count)?);
    truths.push(terms.compare_to(targets, Comparison::Equals, successors.len() as i64)?);
    terms.apply(Op::And, &truths)
}
