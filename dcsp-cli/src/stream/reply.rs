//! One reply, as it is written.

use super::answers::Answers;
use super::naming::Values;
use crate::goal::Amounts;
use crate::json::{Clash, Object, Statistics};
use dcsp::builtin::Route;
use serde::Serialize;
use serde_json::value::RawValue;

#[derive(Debug, Serialize)]
pub struct Reply<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<&'a RawValue>,
    #[serde(flatten)]
    pub verdict: Verdict<Values<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Values<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pins: Option<Values<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routes: Option<Vec<Trip<'a>>>,
    #[serde(flatten)]
    pub answers: Answers,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    pub micros: u128,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<Statistics>,
}

/// `C` lists the variables that have changed.
#[derive(Debug, Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Verdict<C> {
    Solved {
        changed: C,
        #[serde(flatten)]
        summary: Summary,
    },
    Infeasible(Clash),
    Unknown {
        /// `None` if the time ran out.
        #[serde(skip_serializing_if = "Option::is_none")]
        reason: Option<String>,
    },
}

impl<C> Verdict<C> {
    pub fn changed(&self) -> Option<&C> {
        if let Self::Solved { changed, .. } = self { Some(changed) } else { None }
    }

    pub fn map<D>(self, convert: impl FnOnce(C) -> D) -> Verdict<D> {
        match self {
            Self::Solved { changed, summary } => {
                Verdict::Solved { changed: convert(changed), summary }
            }
            Self::Infeasible(clash) => Verdict::Infeasible(clash),
            Self::Unknown { reason } => Verdict::Unknown { reason },
        }
    }
}

/// What a plan costs.
#[derive(Debug, Serialize)]
pub struct Summary {
    pub moved: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub objective: Option<Amounts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound: Option<Amounts>,
    pub minimal: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub penalties: Option<Object<String, i128>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub breaches: Option<Object<String, i128>>,
}

/// The route of one resource.
#[derive(Debug, Serialize)]
pub struct Trip<'a> {
    resource: i64,
    departure: i64,
    arrival: i64,
    length: i64,
    stops: Vec<Call<'a>>,
}

#[derive(Debug, Serialize)]
struct Call<'a> {
    task: &'a str,
    arrival: i64,
    start: i64,
    end: i64,
    load: i64,
}

impl<'a> Trip<'a> {
    pub fn of(route: &Route<i64>, tasks: &[&'a str]) -> Self {
        let stops = route.stops.iter().map(|it| Call {
            task: tasks[it.task],
            arrival: it.arrival,
            start: it.start,
            end: it.end,
            load: it.load,
        });
        let &Route { vehicle: resource, departure, arrival, length, .. } = route;
        Self { resource, departure, arrival, length, stops: stops.collect() }
    }
}
