//! Values as they are written, for variables by their names.

use super::names::Names;
use super::symbols::NO_SYMBOL;
use super::variable::{INTEGERS, NamedValue};
use crate::solver::question::Edits;
use dcsp_core::{Error, Value, Var};

impl Names {
    /// The variable `name` and the solver value of `value`, which need not be in its domain.
    ///
    /// # Errors
    /// [`Error::BadName`] if there is no such variable, or its values are of another kind.
    pub fn assignment(
        &self,
        name: &str,
        value: NamedValue<'_>,
    ) -> Result<(Var<Option<Value>>, Option<Value>), Error> {
        let variable = self.known_variable(name)?;
        let fault = match (value, variable.domain.is_symbolic()) {
            (NamedValue::Unplaced, _) if variable.is_optional => return Ok((variable.var(), None)),
            (NamedValue::Integer(value), false) if INTEGERS.contains(value) => {
                return Ok((variable.var(), Some(value)));
            }
            (NamedValue::Symbol(text), true) => {
                return Ok((variable.var(), Some(self.symbol(text).unwrap_or(NO_SYMBOL))));
            }
            (NamedValue::Symbol(text), false) => {
                format!("needs an integer, and `{text}` is a symbol")
            }
            (NamedValue::Integer(value), false) => {
                format!("needs an integer, and {value} is too large")
            }
            (other, true) => format!("needs a symbol, not {other}"),
            (other, false) => format!("needs an integer, not {other}"),
        };
        Err(Error::bad_name(name, fault))
    }

    /// Such assignments as [`Edits`].
    ///
    /// # Errors
    /// As [`assignment`](Self::assignment).
    pub fn edits<'a>(
        &self,
        values: impl IntoIterator<Item = (&'a str, NamedValue<'a>)>,
    ) -> Result<Edits, Error> {
        values.into_iter().try_fold(Edits::new(), |edits, (name, value)| {
            self.assignment(name, value).map(|(var, value)| edits.set(var, value))
        })
    }
}
