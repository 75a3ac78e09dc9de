//! `intension`, `clause` and `instantiation`.

use super::{binary, conjunction};
use crate::fault::{Fault, Result};
use crate::limits::MAX_INTEGER;
use crate::xcsp::element::Element;
use crate::xcsp::reader::{Reader, ensure_length};
use crate::xcsp::terms::Id;
use crate::xcsp::values::{constant, items};
use dcsp::builtin::Comparison;
use dcsp::expression::Op;
use dcsp::{Builtin, Var};

pub fn intension(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["function"])?;
    element.body("function")?.read(|text| formula(reader, text))
}

pub fn formula(reader: &mut Reader, text: &str) -> Result<Builtin> {
    if let Some(rule) = binary::read(text, reader.names) {
        return Ok(rule);
    }
    let term = reader.expression(text)?;
    let bounds = reader.terms.bounds(term);
    if bounds.low < 0 || bounds.high > 1 {
        return Err(Fault::of_word(text.trim(), "is a value, not a condition"));
    }
    let truth = reader.terms.truth(term)?;
    Ok(reader.rule(truth))
}

pub fn clause(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["list"])?;
    let literals = reader.list(element.body("list")?)?;
    let any = reader.terms.apply(Op::Or, &literals)?;
    Ok(reader.rule(any))
}

pub fn instantiation(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["@type", "list", "values"])?;
    let (list, part) = (reader.list(element.part("list")?)?, element.part("values")?);
    part.read(|text| {
        let values = items(text)?;
        ensure_length(part, values.len(), list.len())?;
        let given = list.iter().zip(values).filter(|&(_, value)| value != "*");
        let rules =
            given.map(|(&item, value)| equals(reader, item, constant(value, reader.names)?));
        Ok(conjunction(rules.collect::<Result<Vec<_>>>()?))
    })
}

/// A request may hold the whole past still in this way, so a plain variable gets no term.
fn equals(reader: &mut Reader, item: Id, value: i64) -> Result<Builtin> {
    let is_number = !reader.terms.is_symbolic(item) && value <= MAX_INTEGER;
    match reader.terms.term(item).as_variable() {
        Some(var) if is_number && reader.terms.is_total(item) => {
            Ok(Var::<i64>::from_id(var).equals(value))
        }
        _ => reader.terms.compare_to(item, Comparison::Equals, value).map(|same| reader.rule(same)),
    }
}
