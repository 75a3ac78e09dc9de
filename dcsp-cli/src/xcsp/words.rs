//! Splits text into words and tuples, and knows what a name looks like.

use crate::fault::{Fault, Result};
use std::iter::from_fn;

/// Splits at white space, except inside brackets, before one, or around `..`.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text.trim();
    from_fn(move || {
        // Most words are plain, and followed by one space and another plain word.
        let end = rest.bytes().position(|byte| !byte.is_ascii_alphanumeric()).unwrap_or(0);
        if matches!(rest.as_bytes()[end..], [b' ', next, ..] if next.is_ascii_alphanumeric()) {
            let word = &rest[..end];
            rest = &rest[end + 1..];
            return Some(word);
        }
        let mut from = 0;
        loop {
            let end = from + outside_brackets(&rest[from..], char::is_whitespace);
            let (word, after) = (&rest[..end], rest[end..].trim_start());
            let goes_on = after.starts_with(['(', '[', '.']) || word.ends_with('.');
            if after.is_empty() || !goes_on {
                rest = after;
                return Some(word).filter(|word| !word.is_empty());
            }
            from = rest.len() - after.len();
        }
    })
}

/// What is inside each tuple of `(a,b)(c,d)`.
pub fn tuples(text: &str) -> impl Iterator<Item = Result<&str>> {
    let mut rest = text.trim();
    from_fn(move || {
        let text = Some(std::mem::take(&mut rest)).filter(|text| !text.is_empty())?;
        let split = text.strip_prefix('(').and_then(|inside| {
            let (tuple, after) = inside.split_at(outside_brackets(inside, |c| c == ')'));
            Some((tuple, after.strip_prefix(')')?))
        });
        let Some((tuple, after)) = split else {
            return Some(Err(Fault::of_word(first_word(text), "is not a tuple such as (1,2)")));
        };
        rest = after.trim_start();
        Some(Ok(tuple))
    })
}

/// Splits the inside of a tuple at its commas.
pub fn cells(tuple: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(tuple);
    from_fn(move || {
        let (cell, after) = rest?.split_at(outside_brackets(rest?, |c| c == ','));
        rest = after.strip_prefix(',');
        Some(cell.trim())
    })
}

pub fn first_word(text: &str) -> &str {
    text.split_whitespace().next().unwrap_or_default()
}

/// Where the first `wanted` character outside brackets is, or else the end.
fn outside_brackets(text: &str, wanted: impl Fn(char) -> bool) -> usize {
    let mut depth = 0_usize;
    let found = text.find(|c| {
        let is_found = depth == 0 && wanted(c);
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        is_found
    });
    found.unwrap_or(text.len())
}

pub fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_') && word.chars().all(is_name_part)
}

/// Beyond ASCII anything visible goes, since many scripts need their combining marks.
pub fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '-' || !(c.is_ascii() || c.is_whitespace())
}

/// A name, perhaps with indices as in `x[3][0]`.
pub fn ensure_variable_name(word: &str) -> Result<()> {
    let mut pieces = word.split('[');
    let is_index = |piece: &str| {
        let digits = piece.strip_suffix(']').unwrap_or_default();
        digits.parse::<usize>().is_ok_and(|index| index.to_string() == digits)
    };
    if pieces.next().is_some_and(is_name) && pieces.all(is_index) {
        return Ok(());
    }
    Err(not_a_name(word))
}

pub fn not_a_name(word: &str) -> Fault {
    Fault::of_word(word, "is not a name: a letter, then letters, digits, `_` and `-`")
}
