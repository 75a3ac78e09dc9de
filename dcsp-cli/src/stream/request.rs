//! One request, as it is written.

use crate::fault::{Fault, Result};
use crate::json::Object;
use serde::Deserialize;
use serde_json::Value;
use std::borrow::Cow;

/// A string that is copied only if it has escapes.
#[derive(Debug, Deserialize)]
#[serde(transparent)]
pub struct Text<'a>(#[serde(borrow)] pub Cow<'a, str>);

/// A misspelt key is refused, since to skip it would drop a change in silence.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"))]
pub struct Request<'a> {
    pub remove: Option<Vec<Text<'a>>>,
    pub variables: Option<Object<Text<'a>, Text<'a>>>,
    pub add: Option<Object<Text<'a>, Text<'a>>>,
    pub soft: Option<Object<Text<'a>, Soft<'a>>>,
    pub pin: Option<Vec<Text<'a>>>,
    pub unpin: Option<Vec<Text<'a>>>,
    pub move_costs: Option<Object<Text<'a>, u32>>,
    pub what_if: Option<bool>,
    pub plan: Option<bool>,
    pub penalties: Option<bool>,
    pub suggest: Option<Suggest<'a>>,
    pub why_not: Option<WhyNot<'a>>,
    pub why_moved: Option<Text<'a>>,
    pub relax: Option<Relax<'a>>,
    pub alternatives: Option<Alternatives>,
    pub check: Option<Object<Text<'a>, Value>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Soft<'a> {
    /// Without one, the constraint that has the name already is meant.
    #[serde(borrow)]
    pub constraint: Option<Text<'a>>,
    pub weight: u32,
    #[serde(default)]
    pub per_unit: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Suggest<'a> {
    #[serde(borrow)]
    pub variable: Text<'a>,
    pub count: usize,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WhyNot<'a> {
    #[serde(borrow)]
    pub variable: Text<'a>,
    pub value: Value,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Relax<'a> {
    #[serde(borrow)]
    pub prices: Option<Object<Text<'a>, u32>>,
    pub count: usize,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Alternatives {
    pub count: usize,
    pub within: u64,
    pub distance: usize,
}

impl<'a> Request<'a> {
    pub fn has_changes(&self) -> bool {
        let lists = [&self.remove, &self.pin, &self.unpin].map(Option::is_some);
        let objects = [self.variables.is_some(), self.add.is_some(), self.soft.is_some()];
        lists.contains(&true) || objects.contains(&true) || self.move_costs.is_some()
    }

    /// `None` for a blank line.
    pub fn parse(line: &'a [u8]) -> Result<Option<Self>> {
        let malformed =
            |cause: &dyn ToString| Fault::invalid(cause.to_string()).within("bad request");
        let line = str::from_utf8(line).map_err(|_| malformed(&"it is not UTF-8"))?;
        match line.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}') {
            "" => Ok(None),
            line if line.starts_with('{') => serde_json::from_str(line).map_err(|e| malformed(&e)),
            _ => Err(malformed(&"it is not a JSON object")),
        }
    }
}

/// The entries under a key that may be missing.
pub fn entries<'a, V>(
    object: &'a Option<Object<Text, V>>,
) -> impl Iterator<Item = (&'a str, &'a V)> {
    object.iter().flat_map(|object| &object.0).map(|(Text(name), value)| (&**name, value))
}
