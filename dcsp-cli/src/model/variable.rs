//! A variable as the user knows it.

use super::symbols::Symbol;
use dcsp::expression::ValueSet;
use dcsp::{Values, Var};
use serde::Serialize;
use smol_str::SmolStr;
use std::fmt;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub struct Domain {
    pub values: ValueSet,
    /// The same, as the solver takes them.
    pub typed: Values<i64>,
    /// Ascending by code; `None` for integers.
    pub symbols: Option<Rc<[Symbol]>>,
}

#[derive(Debug)]
pub struct Variable {
    pub name: SmolStr,
    pub var: Var<i64>,
    pub values: ValueSet,
    pub symbols: Option<Rc<[Symbol]>>,
}

impl Variable {
    /// What a solver value of this variable stands for.
    pub fn show(&self, value: i64) -> Shown<'_> {
        let symbols = self.symbols.as_deref().unwrap_or_default();
        match symbols.binary_search_by_key(&value, |symbol| symbol.code) {
            Ok(position) => Shown::Symbol(&symbols[position].text),
            Err(_) => Shown::Integer(value),
        }
    }
}

/// A value as it is written.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(untagged)]
pub enum Shown<'a> {
    Integer(i64),
    Symbol(&'a str),
}

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(f),
            Self::Symbol(text) => text.fmt(f),
        }
    }
}
