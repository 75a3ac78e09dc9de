//! A saved solver, as docs/saving.md describes it. What is as by default is left out.

use dcsp_core::saved::{Json, Shared};
use dcsp_core::{Penalty, Value};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use std::collections::BTreeMap;

#[derive(Default, Serialize, Deserialize)]
pub struct Document {
    /// `None` for those that are supplied.
    pub facts: BTreeMap<String, Option<Box<RawValue>>>,
    /// The variable fields, each with the [`Fingerprint`] of its values.
    pub fields: BTreeMap<String, Fingerprint>,
    pub entities: Vec<Entity>,
    /// Those of entities are here only if a rule is on them, or the structs do not say all.
    pub variables: Vec<Variable>,
    pub rules: Vec<Rule>,
    pub reweighted: Vec<Reweighted>,
    pub shared: Shared,
    pub now: Option<Value>,
    pub step: Option<u32>,
    pub notice: (Value, u32),
    pub is_published: bool,
    pub move_level: u8,
    /// Whether the last plan answered the problem as it is, and whether that was proved.
    pub is_solved: bool,
    pub is_minimal: bool,
    /// Those of a solver that goes by names.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub names: Option<Box<RawValue>>,
}

/// A hash of the solver values in a field of all entities. If the same structs give another, the
/// type of the field has been renumbered, and a rule's constants mean something else.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint(u32);

impl Fingerprint {
    pub fn add(&mut self, value: Option<Value>) {
        let bytes = value.unwrap_or_default().to_le_bytes();
        // FNV-1a.
        self.0 =
            bytes.iter().fold(self.0, |hash, &it| (hash ^ u32::from(it)).wrapping_mul(0x0100_0193));
    }
}

/// Its struct with the values of the last plan, and with others where those differ.
#[derive(Serialize, Deserialize)]
pub struct Entity {
    pub kind: String,
    pub data: Box<RawValue>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub published: Option<Box<RawValue>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pinned: Option<Box<RawValue>>,
}

macro_rules! optional_fields {
    ($(#[$doc:meta])* pub struct $name:ident { $($(#[$about:meta])* $field:ident: $type:ty,)+ }) => {
        $(#[$doc])*
        #[derive(Default, PartialEq, Serialize, Deserialize)]
        pub struct $name {
            $(
                $(#[$about])*
                #[serde(default, skip_serializing_if = "Option::is_none")]
                pub $field: Option<$type>,
            )+
        }
    };
}

optional_fields! {
    pub struct Variable {
        /// The position of its entity, and the way from there.
        of: (usize, String),
        name: String,
        domain: Vec<[Value; 2]>,
        value: Code,
        published: Code,
        pinned: Code,
        history: Code,
        hint: Value,
        move_cost: u32,
        shift_cost: u32,
        unplaced_cost: u32,
        is_defined: bool,
        time: Time,
    }
}

/// A solver value, where the rest of the document would give another.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Code {
    None,
    /// A pin that the struct gives.
    AsInStruct,
    #[serde(untagged)]
    Value(Value),
}

impl Code {
    /// What it takes to get `actual`, if `implied` is what one gets without.
    pub fn correcting(implied: Option<Value>, actual: Option<Value>) -> Option<Self> {
        (implied != actual).then(|| actual.map_or(Self::None, Self::Value))
    }

    pub fn corrected(code: Option<Self>, implied: Option<Value>) -> Option<Value> {
        match code {
            Some(Self::Value(value)) => Some(value),
            Some(Self::None) => None,
            Some(Self::AsInStruct) | None => implied,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Time {
    At(Value),
    Of(usize),
}

/// One that was added at run time.
#[derive(Serialize, Deserialize)]
pub struct Rule {
    pub name: String,
    pub is: Body,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub penalty: Option<Penalty>,
    /// A variable, and the term that it follows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub defines: Option<(usize, Json)>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Body {
    BuiltIn(Json),
    /// With its variables.
    Supplied(Vec<usize>),
}

/// An entity's rule that was given another weight, or made hard.
#[derive(Serialize, Deserialize)]
pub struct Reweighted {
    pub name: String,
    /// One of its variables.
    pub on: usize,
    /// The first variable of each subject, or the key of its group.
    pub whose: (Vec<usize>, Option<String>),
    pub penalty: Option<Penalty>,
}
