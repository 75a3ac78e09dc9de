//! The JSON that both commands read and write.

use crate::fault::Fault;
use crate::model::Solver;
use dcsp::named::NamedValue;
use dcsp::{Conflict, Culprit, MethodStats, Stats};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde::{Serialize, Serializer};
use serde_json::Value;
use serde_json::value::RawValue;
use std::fmt;
use std::io::{self, Write};
use std::marker::PhantomData;

/// An object whose entries keep their order, and their duplicates.
#[derive(Debug)]
pub struct Object<K, V>(pub Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for Object<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Deserialize<'de> for Object<K, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Entries(PhantomData))
    }
}

struct Entries<K, V>(PhantomData<(K, V)>);

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for Entries<K, V> {
    type Value = Object<K, V>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with names as keys")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let entries = std::iter::from_fn(|| map.next_entry().transpose());
        entries.collect::<Result<_, _>>().map(Object)
    }
}

/// The rules that cannot hold together.
#[derive(Debug, Serialize)]
pub struct Clash {
    pub conflict: Vec<String>,
    pub minimal: bool,
}

impl From<&Conflict> for Clash {
    fn from(conflict: &Conflict) -> Self {
        Self { conflict: names_of(conflict.culprits()), minimal: conflict.is_minimal() }
    }
}

pub fn names_of(culprits: &[Culprit]) -> Vec<String> {
    culprits.iter().map(ToString::to_string).collect()
}

/// What a solve cost.
#[derive(Debug, Serialize)]
pub struct Statistics {
    pub nodes: u64,
    pub checks: u64,
    pub work: u64,
    pub nogoods: usize,
    pub solve_micros: u128,
    pub found_by: Option<&'static str>,
    pub methods: Vec<MethodStats>,
}

impl Statistics {
    pub fn of(solver: &Solver) -> Self {
        let Stats { nodes, checks, work, nogoods, time, found_by, .. } = solver.stats();
        let methods = solver.method_stats().collect();
        Self { nodes, checks, work, nogoods, solve_micros: time.as_micros(), found_by, methods }
    }
}

/// An answer that has nothing but a status and a message.
#[derive(Debug, Serialize)]
pub struct Refusal<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<&'a RawValue>,
    pub status: &'static str,
    pub message: String,
}

/// Writes one line, and flushes it.
pub fn write_line(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    out.write_all(b"\n")?;
    out.flush()
}

/// A value as JSON has it.
pub fn named_value<'a>(name: &str, value: &'a Value) -> Result<NamedValue<'a>, Fault> {
    match value {
        Value::Null => Ok(NamedValue::Unplaced),
        Value::String(text) => Ok(NamedValue::Symbol(text)),
        Value::Number(number) => number.as_i64().map(NamedValue::Integer).ok_or_else(|| {
            let why = if number.is_f64() { HAS_A_POINT } else { "is too large" };
            Fault::of_word(name, format_args!("needs an integer, and {number} {why}"))
        }),
        _ => Err(Fault::of_word(name, "needs an integer or a symbol")),
    }
}

pub const HAS_A_POINT: &str = "has a decimal point or an exponent";
