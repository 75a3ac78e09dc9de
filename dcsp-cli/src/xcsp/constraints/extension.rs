//! `extension`.

use super::hybrid;
use crate::fault::{Fault, Result};
use crate::limits;
use crate::xcsp::element::Element;
use crate::xcsp::reader::Reader;
use crate::xcsp::terms::Id;
use crate::xcsp::values::span;
use crate::xcsp::words::{cells, is_name, tuples, words};
use dcsp::Builtin;
use dcsp::builtin::{Table, allowed, forbidden};
use dcsp::constraint::Span;
use dcsp::expression::{Op, Rows, Shared};
use dcsp::limits::MAX_TABLE_CELLS;

pub fn extension(reader: &mut Reader, element: Element) -> Result<Builtin> {
    let are_supports = element.optional("conflicts")?.is_none();
    let name = if are_supports { "supports" } else { "conflicts" };
    element.allow(&["@type", "list", name])?;
    let is_hybrid = match element.attribute("type") {
        None => false,
        Some("hybrid-1" | "hybrid-2") => true,
        Some(kind) => {
            return Err(Fault::unsupported(format_args!("the table type {kind}")).near(kind));
        }
    };
    let (list, rows) = (reader.list(element.part("list")?)?, element.part(name)?);
    let operands = reader.terms.as_operands(&list).filter(|_| list.len() != 1);
    let rule = |operands, table: &Table<_>| {
        if are_supports { allowed(operands, table) } else { forbidden(operands, table) }
    };
    if let (Some((key, table)), Some(operands)) = (&reader.compiled.table, &operands)
        && *key == rows.key()
    {
        return Ok(rule(operands, table));
    }
    rows.read(|text| {
        let is_listed = if let ([item], false) = (&list[..], text.trim_start().starts_with('(')) {
            column(reader, *item, text)?
        } else if is_hybrid || hybrid::has_conditions(text) {
            let each =
                tuples(text).map(|row| hybrid::matches(reader, &list, of_width(row?, list.len())?));
            let matches = each.collect::<Result<Vec<_>>>()?;
            reader.terms.apply(Op::Or, &matches)?
        } else {
            let all = Rows { width: list.len().max(1), cells: read_cells(reader, &list, text)? };
            if let Some(operands) = &operands {
                let table = Table::new(all.iter());
                reader.compiled.table = rows.is_constant().then(|| (rows.key(), table.clone()));
                return Ok(rule(operands, &table));
            }
            reader.terms.apply(Op::Table(Shared::new(all)), &list)?
        };
        let holds =
            if are_supports { is_listed } else { reader.terms.apply(Op::Not, &[is_listed])? };
        let holds = reader.terms.if_defined(holds, &list)?;
        Ok(reader.rule(holds))
    })
}

/// Whether `item` is among the values of a table with one column, which needs no brackets.
fn column(reader: &mut Reader, item: Id, text: &str) -> Result<Id> {
    let is_symbolic = reader.terms.is_symbolic(item);
    let member = |word| match is_name(word) {
        true => reader.table_value(word, is_symbolic).map(Span::one),
        false => span(word),
    };
    let set = words(text).map(member).collect::<Result<_>>()?;
    reader.terms.membership(item, &set, true)
}

fn of_width(row: &str, width: usize) -> Result<&str> {
    if cells(row).count() == width { Ok(row) } else { Err(misshapen(row, width)) }
}

fn misshapen(row: &str, width: usize) -> Fault {
    Fault::of_word(
        &format!("({row})"),
        format_args!("needs {width} values, one for each item of the list"),
    )
}

/// Row by row, with `None` for a star.
fn read_cells(reader: &mut Reader, list: &[Id], text: &str) -> Result<Vec<Option<i64>>> {
    let mut all_cells = Vec::new();
    for row in tuples(text) {
        let (row, start) = (row?, all_cells.len());
        for (position, cell) in cells(row).enumerate() {
            let is_symbolic =
                list.get(position).is_some_and(|&item| reader.terms.is_symbolic(item));
            all_cells
                .push((cell != "*").then(|| reader.table_value(cell, is_symbolic)).transpose()?);
        }
        if all_cells.len() - start != list.len() {
            return Err(misshapen(row, list.len()));
        }
        limits::ensure("cells in a table", all_cells.len(), MAX_TABLE_CELLS)?;
    }
    Ok(all_cells)
}
