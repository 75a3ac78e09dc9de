//! One request, as it is written.

use crate::fault::{Fault, Result};
use crate::json::{HAS_A_POINT, Object};
use dcsp::named::{Amount, Fact, NamedTask, TaskRule};
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::time::Duration;

/// A string that is copied only if it has escapes.
#[derive(Debug, Deserialize)]
#[serde(transparent)]
pub struct Text<'a>(#[serde(borrow)] pub Cow<'a, str>);

/// A misspelt key is refused, since to skip it would drop a change in silence.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"))]
pub struct Request<'a> {
    /// The request as it was written.
    #[serde(skip)]
    pub line: &'a str,
    #[serde(default, deserialize_with = "present")]
    pub id: Option<&'a RawValue>,
    pub time_limit: Option<Seconds>,

    pub remove: Option<Vec<Text<'a>>>,
    pub variables: Option<Object<Text<'a>, Text<'a>>>,
    pub optional: Option<Object<Text<'a>, Optional<'a>>>,
    pub domains: Option<Object<Text<'a>, Text<'a>>>,
    pub facts: Option<Object<Text<'a>, Fact>>,
    pub tasks: Option<Object<Text<'a>, NamedTask>>,
    pub task_rules: Option<Object<Text<'a>, TaskRule>>,
    pub add: Option<Object<Text<'a>, Text<'a>>>,
    pub soft: Option<Object<Text<'a>, Soft<'a>>>,
    pub times: Option<Object<Text<'a>, Amount>>,
    pub now: Option<i64>,
    pub notice: Option<Notice>,
    pub record: Option<Object<Text<'a>, Value>>,
    pub publish: Option<bool>,
    pub set: Option<Object<Text<'a>, Value>>,
    pub pin: Option<Vec<Text<'a>>>,
    pub unpin: Option<Vec<Text<'a>>>,
    pub move_costs: Option<Object<Text<'a>, u32>>,
    pub shift_costs: Option<Object<Text<'a>, u32>>,
    pub move_level: Option<u8>,

    pub what_if: Option<bool>,
    pub plan: Option<bool>,
    pub penalties: Option<bool>,
    pub pins: Option<bool>,
    pub routes: Option<Text<'a>>,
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
    #[serde(default)]
    pub level: u8,
}

/// Variables that are all placed, or all left out at one cost.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"))]
pub struct Optional<'a> {
    pub variables: Object<Text<'a>, Text<'a>>,
    pub cost: u32,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Notice {
    pub period: i64,
    pub cost: u32,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub struct Seconds(pub Duration);

impl TryFrom<f64> for Seconds {
    type Error = &'static str;

    fn try_from(seconds: f64) -> std::result::Result<Self, Self::Error> {
        Duration::try_from_secs_f64(seconds)
            .map(Self)
            .or(Err("`time_limit` is no number of seconds"))
    }
}

/// Keeps a null apart from a key that is missing.
fn present<'de, D: Deserializer<'de>>(
    json: D,
) -> std::result::Result<Option<&'de RawValue>, D::Error> {
    Deserialize::deserialize(json).map(Some)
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
        macro_rules! any {
            ($($key:ident)+) => { $(self.$key.is_some())||+ };
        }
        any!(remove variables optional domains facts tasks task_rules add soft times now notice record
            publish set pin unpin move_costs shift_costs move_level)
    }

    /// `None` for a blank line.
    pub fn parse(line: &'a [u8]) -> Result<Option<Self>> {
        let malformed = |cause: String| Fault::invalid(cause).within("bad request");
        match trimmed(line).ok_or_else(|| malformed("it is not UTF-8".into()))? {
            "" => Ok(None),
            line if line.starts_with('{') => match serde_json::from_str(line) {
                Ok(request) => Ok(Some(Self { line, ..request })),
                Err(error) => Err(malformed(in_plain_words(error.to_string()))),
            },
            _ => Err(malformed("it is not a JSON object".into())),
        }
    }

    /// The `id` of a line that may be no valid request.
    pub fn id_in(line: &[u8]) -> Option<&RawValue> {
        let Object::<Text, _>(entries) = serde_json::from_str(trimmed(line)?).ok()?;
        entries.into_iter().find_map(|(key, value)| (key.0 == "id").then_some(value))
    }
}

fn trimmed(line: &[u8]) -> Option<&str> {
    Some(str::from_utf8(line).ok()?.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}'))
}

/// A column with a gap in it comes out of a data frame as floats, and the parser does not say why
/// it refuses those.
fn in_plain_words(message: String) -> String {
    let refused = message.strip_prefix("invalid type: floating point ");
    let parts = refused.and_then(|rest| rest.split_once(", expected "));
    match parts.filter(|(_, expected)| expected.starts_with(['i', 'u'])) {
        Some((number, expected)) => {
            format!("{number} {HAS_A_POINT}, and must be an integer: expected {expected}")
        }
        None => message,
    }
}

/// The entries under a key that may be missing.
pub fn entries<'a, V>(
    object: &'a Option<Object<Text, V>>,
) -> impl Iterator<Item = (&'a str, &'a V)> {
    object.iter().flat_map(|object| &object.0).map(|(Text(name), value)| (&**name, value))
}
