//! Tables whose cells are conditions, such as `(≤2,{7,9},≠c0+1)`.

use crate::fault::{Fault, Result};
use crate::xcsp::reader::{Condition, Reader};
use crate::xcsp::terms::Id;
use crate::xcsp::values::{integer, is_numeric, listed_set};
use crate::xcsp::words::{cells, is_name};
use dcsp::builtin::Comparison;
use dcsp::expression::Op;

const SIGNS: [(char, Comparison); 8] = [
    ('=', Comparison::Equals),
    ('≠', Comparison::DiffersFrom),
    ('≤', Comparison::AtMost),
    ('≥', Comparison::AtLeast),
    ('﹤', Comparison::LessThan),
    ('﹥', Comparison::GreaterThan),
    ('<', Comparison::LessThan),
    ('>', Comparison::GreaterThan),
];

/// Whether some cell of these rows may be more than a value or a star.
pub fn has_conditions(text: &str) -> bool {
    // Tables can be very long, and bytes are quick to search.
    let is_plain = |byte: u8| byte.is_ascii() && !b"{.=<>".contains(&byte);
    !text.bytes().all(is_plain)
        && (text.contains(['{', '.', '∁']) || text.contains(SIGNS.map(|sign| sign.0)))
}

/// Whether `list` matches a row that has one cell for each of its items.
pub fn matches(reader: &mut Reader, list: &[Id], row: &str) -> Result<Id> {
    let mut truths = Vec::new();
    for (cell, &item) in cells(row).zip(list).filter(|&(cell, _)| cell != "*") {
        let condition = condition(reader, list, item, cell).map_err(|fault| fault.near(cell))?;
        truths.push(condition.on(item, reader.terms)?);
    }
    reader.terms.apply(Op::And, &truths)
}

fn condition(reader: &mut Reader, list: &[Id], item: Id, cell: &str) -> Result<Condition> {
    if let Some(set) = cell.strip_prefix('∁') {
        return Ok(Condition::In(listed_set(set, reader.names)?, false));
    } else if cell.starts_with('{') || cell.contains("..") {
        return Ok(Condition::In(listed_set(cell, reader.names)?, true));
    }
    let signed =
        SIGNS.into_iter().find_map(|(sign, how)| Some((how, cell.strip_prefix(sign)?.trim())));
    let (how, right) = signed.unwrap_or((Comparison::Equals, cell));
    let is_symbol = reader.terms.is_symbolic(item) && is_name(right);
    let right = if is_symbol && (column(right).is_none() || reader.names.symbol(right).is_some()) {
        let code = reader.table_value(right, true)?;
        reader.terms.constant(code)
    } else {
        arithmetic(reader, list, right)?
    };
    Ok(Condition::Compare(how, right))
}

/// A number or a column, or the sum or difference of two.
fn arithmetic(reader: &mut Reader, list: &[Id], text: &str) -> Result<Id> {
    let mut operand = |word: &str| match column(word.trim()).and_then(|column| list.get(column)) {
        Some(&item) => Ok(item),
        None if is_numeric(word.trim()) => Ok(reader.terms.constant(integer(word.trim())?)),
        None => Err(Fault::of_word(word, "is neither an integer nor a column such as c0")),
    };
    let Some((at, sign)) = text.match_indices(['+', '-']).find(|&(at, _)| at > 0) else {
        return operand(text);
    };
    let operands = [operand(&text[..at])?, operand(&text[at + 1..])?];
    reader.terms.weighted(vec![1, if sign == "+" { 1 } else { -1 }], &operands)
}

fn column(word: &str) -> Option<usize> {
    word.strip_prefix('c').filter(|digits| !digits.starts_with('+'))?.parse().ok()
}
