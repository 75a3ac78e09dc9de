//! The `<objectives>` of a file.

use super::element::Element;
use super::reader::Reader;
use super::terms::Id;
use crate::fault::{Fault, Quoted, Result};
use crate::goal::Objective;
use dcsp::expression::{Op, Term};

/// The objectives, the most important first, and the truth that they all have a value.
pub fn read_all(reader: &mut Reader, section: Element) -> Result<(Vec<Objective>, Term)> {
    section.allow_container(&["@combination"])?;
    match (section.attribute("combination"), section.children().count()) {
        (_, 0) => return Err(Fault::invalid("<objectives> lacks <minimize> or <maximize>")),
        (Some("lexico"), _) | (_, 1) => {}
        _ => {
            return Err(Fault::unsupported(
                "more than one objective without combination=\"lexico\"",
            ));
        }
    }
    let (mut objectives, mut conditions) = (Vec::new(), Vec::new());
    for element in section.children() {
        let is_maximized = match element.name() {
            "minimize" => false,
            "maximize" => true,
            _ => return Err(section.refuse(element)),
        };
        for id in element.blamed(|| read(reader, element))? {
            let term = reader.terms.term(id);
            if reader.terms.bounds(id).magnitude() > i64::MAX.into() {
                let what = "an objective that may pass 2^63";
                return Err(element.blame(Fault::unsupported(what)));
            }
            objectives.push(Objective { term, is_maximized });
            conditions.push(reader.terms.definedness(id));
        }
    }
    Ok((objectives, Term::all(conditions)))
}

/// One term, or several for `lex`.
fn read(reader: &mut Reader, element: Element) -> Result<Vec<Id>> {
    let kind = element.attribute("type").unwrap_or("expression");
    if kind == "expression" {
        element.allow(&["@type"])?;
        let term = reader.term(element)?;
        return reader.terms.ensure_numbers(&[term]).map(|()| vec![term]);
    }
    element.allow(&["@type", "list", "coeffs"])?;
    let mut list = reader.list(element.body("list")?)?;
    if let Some(part) = element.optional("coeffs")? {
        let coefficients = reader.list_beside(part, list.len())?;
        if kind == "sum" {
            return Ok(vec![reader.terms.scalar_product(&coefficients, &list)?]);
        }
        list = reader
            .terms
            .each(coefficients.into_iter().zip(list), |all, (a, b)| all.multiply(a, b))?;
    }
    let terms = &mut *reader.terms;
    let objective = match kind {
        "sum" => terms.add(&list),
        "nValues" => terms.apply(Op::Distinct, &list),
        _ if list.is_empty() => {
            Err(Fault::invalid(format!("<{}> has an empty list", element.name())))
        }
        "lex" => return terms.ensure_numbers(&list).map(|()| list),
        "minimum" => terms.apply(Op::Min, &list),
        "maximum" => terms.apply(Op::Max, &list),
        "product" => {
            let one = terms.constant(1);
            list.into_iter().try_fold(one, |product, factor| terms.multiply(product, factor))
        }
        _ => {
            Err(Fault::unsupported(format_args!("the objective type {}", Quoted(kind))).near(kind))
        }
    };
    Ok(vec![objective?])
}
