//! `intension`, `clause` and `instantiation`.

use crate::fault::{Fault, Result};
use crate::xcsp::element::Element;
use crate::xcsp::reader::{Reader, ensure_length};
use crate::xcsp::values::{constant, items};
use dcsp::Builtin;
use dcsp::builtin::Comparison;
use dcsp::expression::Op;

pub fn intension(reader: &mut Reader, element: Element) -> Result<Builtin> {
    element.allow(&["function"])?;
    element.body("function")?.read(|text| formula(reader, text))
}

pub fn formula(reader: &mut Reader, text: &str) -> Result<Builtin> {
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
    let all = part.read(|text| {
        let values = items(text)?;
        ensure_length(part, values.len(), list.len())?;
        let given = list.iter().zip(values).filter(|&(_, value)| value != "*");
        reader.terms.apply_each(Op::And, given, |terms, (&term, value)| {
            terms.compare_to(term, Comparison::Equals, constant(value, &reader.names.symbols)?)
        })
    })?;
    Ok(reader.rule(all))
}
