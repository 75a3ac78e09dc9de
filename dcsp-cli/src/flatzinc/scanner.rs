//! The tokens of FlatZinc.

use crate::fault::{Fault, Quoted, Result};
use crate::limits::MAX_INTEGER;

/// A place in the text, always at the start of a token or at the end.
pub struct Scanner<'a> {
    text: &'a str,
    rest: &'a str,
}

pub enum Number {
    Integer(i64),
    Float(f64),
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut scanner = Self { text, rest: text };
        scanner.advance(0);
        scanner
    }

    pub fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    /// Takes this keyword or punctuation, if it comes next.
    pub fn eat(&mut self, token: &str) -> bool {
        let is_next = self.rest.strip_prefix(token).is_some_and(|after| {
            !(token.starts_with(is_name_part) && after.starts_with(is_name_part))
        });
        if is_next {
            self.advance(token.len());
        }
        is_next
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(Quoted(token))) }
    }

    pub fn expected(&self, what: impl std::fmt::Display) -> Fault {
        Fault::invalid(format!("expected {what}")).at(self.offset())
    }

    pub fn name(&mut self) -> Result<&'a str> {
        if !self.rest.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            return Err(self.expected("a name"));
        }
        Ok(self.advance(self.length_of(0, is_name_part)))
    }

    pub fn number(&mut self) -> Result<Option<Number>> {
        let sign = usize::from(self.rest.starts_with(['-', '+']));
        if !self.rest[sign..].starts_with(is_digit) {
            return Ok(None);
        }
        let (offset, digits_end) = (self.offset(), self.length_of(sign, is_digit));
        let after = &self.rest[digits_end..];
        if after.starts_with(['.', 'e', 'E']) && !after.starts_with("..") {
            let mut end =
                self.length_of(digits_end + usize::from(after.starts_with('.')), is_digit);
            if self.rest[end..].starts_with(['e', 'E']) {
                end = self.length_of(end + 1, |c| is_digit(c) || c == '-' || c == '+');
            }
            let word = self.advance(end);
            let float =
                word.parse().map_err(|_| Fault::of_word(word, "is no number").at(offset))?;
            return Ok(Some(Number::Float(float)));
        }
        let word = self.advance(self.length_of(sign, is_name_part));
        let magnitude = match word[sign..].split_at_checked(2) {
            Some(("0x", digits)) => i64::from_str_radix(digits, 16),
            Some(("0o", digits)) => i64::from_str_radix(digits, 8),
            _ => word[sign..].parse(),
        };
        let magnitude =
            magnitude.ok().filter(|&magnitude| magnitude <= MAX_INTEGER).ok_or_else(|| {
                Fault::of_word(word, format_args!("is no integer within ±{MAX_INTEGER}")).at(offset)
            })?;
        Ok(Some(Number::Integer(if word.starts_with('-') { -magnitude } else { magnitude })))
    }

    pub fn integer(&mut self) -> Result<i64> {
        let offset = self.offset();
        match self.number()? {
            Some(Number::Integer(integer)) => Ok(integer),
            _ => Err(Fault::invalid("expected an integer").at(offset)),
        }
    }

    /// Takes a string, if one comes next.
    pub fn skip_string(&mut self) -> Result<bool> {
        let Some(inside) = self.rest.strip_prefix('"') else { return Ok(false) };
        let mut is_escaped = false;
        let length = inside.bytes().position(|byte| {
            let is_end = byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            is_end
        });
        self.advance(2 + length.ok_or_else(|| self.expected("this string to end"))?);
        Ok(true)
    }

    /// Goes on to the `;` that ends an item with no strings.
    pub fn skip_item(&mut self) {
        while let Some(next) = self.rest.chars().next().filter(|&next| next != ';') {
            self.advance(next.len_utf8());
        }
    }

    /// Where the characters from `start` on stop being `wanted`.
    fn length_of(&self, start: usize, wanted: impl Fn(char) -> bool) -> usize {
        self.rest.len() - self.rest[start..].trim_start_matches(wanted).len()
    }

    /// Takes a token, and the space and comments after it.
    fn advance(&mut self, length: usize) -> &'a str {
        let (token, mut rest) = self.rest.split_at(length);
        loop {
            rest = rest.trim_start();
            if rest.starts_with('%') {
                rest = rest.split_once('\n').map_or("", |(_, after)| after);
            } else if let Some((_, after)) =
                rest.strip_prefix("/*").and_then(|r| r.split_once("*/"))
            {
                rest = after;
            } else {
                self.rest = rest;
                return token;
            }
        }
    }
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}
