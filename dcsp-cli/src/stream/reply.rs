//! One reply, as it is written.

use super::answers::Answers;
use crate::goal::{Amounts, Goal};
use crate::json::{Clash, Object, Statistics};
use crate::model::{Names, Shown};
use dcsp::{Penalties, VarId};
use serde::Serialize;

pub type Values<'a> = Object<&'a str, Shown<'a>>;

#[derive(Debug, Serialize)]
pub struct Reply<'a> {
    #[serde(flatten)]
    pub verdict: Verdict<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Values<'a>>,
    #[serde(flatten)]
    pub answers: Answers<'a>,
    pub micros: u128,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<Statistics>,
}

#[derive(Debug, Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Verdict<'a> {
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
    Unknown {
        /// `None` if the time ran out.
        #[serde(skip_serializing_if = "Option::is_none")]
        reason: Option<String>,
    },
}

pub fn shown(values: impl Iterator<Item = (VarId, i64)>, names: &Names) -> Values<'_> {
    let named = values.map(|(var, value)| {
        let variable = names.variable_of(var);
        (&*variable.name, variable.show(value))
    });
    Object(named.collect())
}

/// What each soft constraint is charged.
pub fn charges(penalties: &Penalties, goal: &Goal) -> Object<String, i128> {
    let soft = penalties.iter().filter(|charge| !goal.is_objective(charge.constraint));
    Object(soft.map(|charge| (charge.name.to_string(), charge.amount)).collect())
}
