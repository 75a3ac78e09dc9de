//! One reply, as it is written.

use super::answers::Answers;
use super::naming::Values;
use crate::goal::Amounts;
use crate::json::{Clash, Object, Statistics};
use serde::Serialize;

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
