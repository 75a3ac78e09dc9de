//! A variable as the user knows it: with a name, and with integers or symbols for values.

use super::symbols::{FIRST_SYMBOL, Symbol};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Error, UNPLACED, Value, Var, VarId};
use itertools::Itertools;
use serde::Serialize;
use smol_str::SmolStr;
use std::fmt;
use std::sync::Arc;

pub(super) const INTEGERS: Span = Span::new(1 - FIRST_SYMBOL, FIRST_SYMBOL - 1);

/// Some integers, or some [symbols](super::NamedSolver::symbols). A clone shares them.
#[derive(Clone, Debug)]
pub struct NamedDomain {
    pub(super) values: ValueSet,
    /// Ascending by code.
    pub(super) symbols: Option<Arc<[Symbol]>>,
}

impl NamedDomain {
    /// These integers.
    ///
    /// # Errors
    /// [`Error::ValueOutOfRange`] if the magnitude of one passes 9 × 10^18.
    pub fn integers(values: ValueSet) -> Result<Self, Error> {
        let fits = values.spans().iter().all(|&span| span.intersection(INTEGERS) == span);
        fits.then_some(Self { values, symbols: None }).ok_or(Error::ValueOutOfRange)
    }

    pub(super) fn of_symbols(symbols: impl Iterator<Item = Symbol>) -> Self {
        let symbols =
            symbols.sorted_unstable_by_key(|it| it.code).dedup_by(|a, b| a.code == b.code);
        let symbols: Arc<[_]> = symbols.collect();
        Self { values: symbols.iter().map(|symbol| symbol.code).collect(), symbols: Some(symbols) }
    }

    /// The solver values.
    pub fn values(&self) -> &ValueSet {
        &self.values
    }

    /// Whether they stand for symbols.
    pub fn is_symbolic(&self) -> bool {
        self.symbols.is_some()
    }

    /// `None` unless the two are of one kind.
    pub(super) fn union(&self, other: &Self) -> Option<Self> {
        match (&self.symbols, &other.symbols) {
            (None, None) => Some(Self { values: self.values.union(&other.values), symbols: None }),
            (Some(own), Some(more)) => Some(Self::of_symbols(own.iter().chain(&**more).cloned())),
            _ => None,
        }
    }
}

/// A variable of a [`NamedSolver`](super::NamedSolver).
#[derive(Clone, Debug)]
pub struct Variable {
    pub(super) name: SmolStr,
    pub(super) id: VarId,
    pub(super) domain: NamedDomain,
    pub(super) is_optional: bool,
}

impl Variable {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its handle without a type.
    pub fn id(&self) -> VarId {
        self.id
    }

    /// Its handle, over solver values. Only an optional variable is ever `None`.
    pub fn var(&self) -> Var<Option<Value>> {
        Var::from_id(self.id)
    }

    /// Its handle over plain integers, unless it has symbols or is optional.
    pub fn integer(&self) -> Option<Var<Value>> {
        (!self.is_optional && !self.domain.is_symbolic()).then(|| Var::from_id(self.id))
    }

    /// Every value that it has ever been able to be placed on.
    pub fn domain(&self) -> &NamedDomain {
        &self.domain
    }

    /// Whether it may stay unplaced.
    pub fn is_optional(&self) -> bool {
        self.is_optional
    }

    /// What a solver value of this variable stands for.
    pub fn show(&self, value: impl Into<Option<Value>>) -> NamedValue<'_> {
        let Some(value) = value.into().filter(|&it| it != UNPLACED) else {
            return NamedValue::Unplaced;
        };
        let symbols = self.domain.symbols.as_deref().unwrap_or_default();
        match symbols.binary_search_by_key(&value, |symbol| symbol.code) {
            Ok(position) => NamedValue::Symbol(&symbols[position].text),
            Err(_) => NamedValue::Integer(value),
        }
    }
}

/// A value as it is written. It serializes as a number, a string or null.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum NamedValue<'a> {
    /// An integer.
    Integer(i64),
    /// A symbol.
    Symbol(&'a str),
    /// That of an optional variable which is left out.
    Unplaced,
}

impl fmt::Display for NamedValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(f),
            Self::Symbol(text) => text.fmt(f),
            Self::Unplaced => f.write_str("null"),
        }
    }
}
