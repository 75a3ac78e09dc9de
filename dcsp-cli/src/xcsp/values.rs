//! Integers, ranges, symbols and domains.

use super::words::{cells, is_name, words};
use crate::fault::{Fault, Quoted, Result};
use crate::limits::{self, MAX_INTEGER, MAX_ITEMS};
use crate::model::Named;
use dcsp::constraint::Span;
use dcsp::expression::ValueSet;
use dcsp::named::{NamedDomain, Names};
use itertools::Itertools;
use std::iter::{RepeatN, repeat_n};
use std::num::IntErrorKind::{NegOverflow, PosOverflow};

pub fn is_numeric(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+')
}

pub fn integer(word: &str) -> Result<i64> {
    match word.parse().map_err(|error: std::num::ParseIntError| *error.kind()) {
        Ok(value) if (-MAX_INTEGER..=MAX_INTEGER).contains(&value) => Ok(value),
        Ok(_) | Err(PosOverflow | NegOverflow) => {
            Err(Fault::of_word(word, format_args!("is too large: the limit is {MAX_INTEGER}")))
        }
        Err(_) if word.ends_with("infinity") => Err(Fault::unsupported(Quoted(word)).near(word)),
        Err(_) => Err(Fault::of_word(word, "is not an integer")),
    }
}

/// A number of things, which is at least 1.
pub fn positive(word: &str) -> Result<usize> {
    let number = usize::try_from(integer(word)?).ok().filter(|&number| number > 0);
    number.ok_or_else(|| Fault::of_word(word, "must be at least 1"))
}

/// `3`, or `3..7`.
pub fn span(word: &str) -> Result<Span> {
    // A search for one character is several times faster than one for a string.
    let ends = word.split_once('.').and_then(|(low, rest)| Some((low, rest.strip_prefix('.')?)));
    let Some((low, high)) = ends else { return integer(word).map(Span::one) };
    let end = |end: &str| integer(end.trim());
    let span = Span::new(end(low)?, end(high)?);
    if span.is_empty() { Err(Fault::of_word(word, "is an empty range")) } else { Ok(span) }
}

/// An integer, or the code of a symbol.
pub fn constant(word: &str, names: &Names) -> Result<i64> {
    if !is_name(word) {
        return integer(word);
    }
    names
        .symbol(word)
        .ok_or_else(|| Fault::of_word(word, "is neither an integer nor a known symbol"))
}

/// Integers, ranges and symbols.
pub fn set<'a>(words: impl Iterator<Item = &'a str>, names: &Names) -> Result<ValueSet> {
    let member =
        |word| if is_name(word) { constant(word, names).map(Span::one) } else { span(word) };
    words.map(member).collect()
}

/// `2..5`, `{1,3}` or `set(1,3)`.
pub fn listed_set(text: &str, names: &Names) -> Result<ValueSet> {
    let braced = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    let listed = braced.or_else(|| text.strip_prefix("set(")?.strip_suffix(')'));
    let members = Some(listed.unwrap_or(text)).filter(|members| !members.trim().is_empty());
    set(members.into_iter().flat_map(cells), names)
}

/// The words of `text`, with `4x3` written out as `4 4 4`.
pub fn items(text: &str) -> Result<Vec<&str>> {
    let mut items = Vec::new();
    for word in words(text) {
        let copies = repeated(word)?;
        ensure_room(items.len(), copies.len()).map_err(|fault| fault.near(word))?;
        items.extend(copies);
    }
    Ok(items)
}

fn repeated(word: &str) -> Result<RepeatN<&str>> {
    match word.split_once('x').filter(|_| is_numeric(word) || word.starts_with('*')) {
        Some((item, times)) => Ok(repeat_n(
            item,
            positive(times).map_err(|_| {
                Fault::of_word(word, "is neither an integer nor a repetition such as 0x3")
            })?,
        )),
        None => Ok(repeat_n(word, 1)),
    }
}

pub fn ensure_room(listed: usize, more: usize) -> Result<()> {
    limits::ensure("items in a list", listed.saturating_add(more), MAX_ITEMS)
}

/// Integers and ranges, or symbols. Unless `is_symbolic` says which, the first word decides.
pub fn domain(text: &str, is_symbolic: Option<bool>, named: &mut Named) -> Result<NamedDomain> {
    if words(text).next().is_none() {
        return Err(Fault::invalid("the domain is empty"));
    } else if !is_symbolic.unwrap_or_else(|| words(text).next().is_some_and(is_name)) {
        return Ok(NamedDomain::integers(words(text).map(span).try_collect()?)?);
    }
    match words(text).find(|word| !is_name(word)) {
        Some(word) => Err(Fault::of_word(word, "is not a symbol")),
        None => Ok(named.symbols(words(text))),
    }
}
