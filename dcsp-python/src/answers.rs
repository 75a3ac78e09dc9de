//! Values and answers as Python's data.

use dcsp::named::{NamedValue, Names};
use dcsp::question::Alternative;
use dcsp::{Conflict, Culprit, Penalties, Score, VarId};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyString;

/// An integer, the text of a symbol, or `None`.
#[derive(Clone, Copy)]
pub struct Raw<'a>(pub NamedValue<'a>);

impl<'a> Raw<'a> {
    pub fn read(object: &'a Bound<'_, PyAny>) -> PyResult<NamedValue<'a>> {
        Ok(match object.cast::<PyString>() {
            Ok(text) => NamedValue::Symbol(text.to_str()?),
            Err(_) if object.is_none() => NamedValue::Unplaced,
            Err(_) => NamedValue::Integer(object.extract()?),
        })
    }
}

impl<'py> IntoPyObject<'py> for Raw<'_> {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self.0 {
            NamedValue::Integer(value) => value.into_bound_py_any(py),
            NamedValue::Symbol(text) => text.into_bound_py_any(py),
            _ => Ok(py.None().into_bound(py)),
        }
    }
}

pub type Values<'a> = Vec<(&'a str, Raw<'a>)>;
pub type Levels = Vec<(u8, i128)>;

pub fn values(all: impl Iterator<Item = (VarId, i64)>, names: &Names) -> Values<'_> {
    let named = all.filter_map(|(var, value)| Some((names.variable_of(var)?, value)));
    named.map(|(variable, value)| (variable.name(), Raw(variable.show(value)))).collect()
}

pub fn levels(score: &Score) -> Levels {
    score.levels().collect()
}

pub fn culprits(all: &[Culprit]) -> Vec<String> {
    all.iter().map(ToString::to_string).collect()
}

pub fn conflict(conflict: &Conflict) -> (Vec<String>, bool) {
    (culprits(conflict.culprits()), conflict.is_minimal())
}

pub fn charges(penalties: &Penalties) -> Vec<(String, i128)> {
    penalties.iter().map(|it| (it.name.to_string(), it.amount)).collect()
}

pub fn alternative<'a>(plan: &Alternative, names: &'a Names) -> (Levels, Values<'a>, bool) {
    (levels(&plan.score), values(plan.changes.iter().map(|it| (it.var, it.to)), names), plan.proved)
}
