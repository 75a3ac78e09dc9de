//! One reply, as it is written.

use crate::goal::Amounts;
use crate::json::{Cost, Object};
use crate::model::{Names, Shown};
use dcsp::{Conflict, VarId};
use serde::Serialize;

pub type Values<'a> = Object<&'a str, Shown<'a>>;

#[derive(Debug, Serialize)]
pub struct Reply<'a> {
    #[serde(flatten)]
    pub answer: Answer<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Values<'a>>,
    pub micros: u128,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<Cost>,
}

#[derive(Debug, Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Answer<'a> {
    Solved {
        changed: Values<'a>,
        moved: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        objective: Option<Amounts>,
        minimal: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        penalties: Option<Object<String, i128>>,
    },
    Infeasible(Clash),
    Unknown,
}

#[derive(Debug, Serialize)]
pub struct Clash {
    conflict: Vec<String>,
    minimal: bool,
}

impl From<&Conflict> for Clash {
    fn from(conflict: &Conflict) -> Self {
        let names = conflict.culprits().iter().map(ToString::to_string);
        Self { conflict: names.collect(), minimal: conflict.is_minimal() }
    }
}

pub fn shown(values: impl Iterator<Item = (VarId, i64)>, names: &Names) -> Values<'_> {
    let named = values.map(|(var, value)| {
        let variable = names.variable_of(var);
        (&*variable.name, variable.show(value))
    });
    Object(named.collect())
}
