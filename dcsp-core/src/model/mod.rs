//! Rust types as problems: the runtime behind `#[derive(Model)]`.
//!
//! A derived struct describes its variables through a struct of handles and its rules through a
//! [`Schema`]. A [`Batch`] applies both to a problem, and notes in the [`Registry`] what belongs
//! to whom.

mod access;
mod any_record;
mod bad_data;
mod batch;
mod builder;
mod built;
#[cfg(feature = "save")]
mod by_serde;
mod check;
mod choice;
mod codecs;
mod compact;
mod dated;
mod declaring;
mod description;
mod entity;
mod facts;
mod fields;
mod grouping;
mod handles;
mod helpers;
mod host;
mod key;
mod kind;
mod lookups;
mod naming;
mod posting;
mod probes;
mod registry;
mod renewal;
mod schema;
mod sync;
mod table;
mod timing;

pub use any_record::{AnyRecord, Shared};
pub use batch::Batch;
pub use builder::VarSpec;
pub use choice::{Choice, Code};
pub use codecs::{EntityCodec, FactsCodec, Stored};
pub use entity::{Entity, Record};
pub use facts::Facts;
pub use host::Host;
pub use key::AsKey;
pub use kind::{EntityKind, Holds, Keyed, Model};
pub use registry::{Mark, Registry};
pub use schema::Schema;
pub use sync::{Synced, Valued};
pub use timing::{Timing, When};

/// What generated code names. None of it is a supported API.
#[doc(hidden)]
pub mod __private {
    pub use super::access::{Field, IsPlain, Select};
    pub use super::builder::{EntityBuilder, VarSpec};
    pub use super::built::{Built, Objective};
    pub use super::check::{Check, GroupCheck, GroupRule, Rule};
    pub use super::choice::Options;
    pub use super::codecs::Serde;
    pub use super::compact::compact;
    pub use super::dated::dated;
    pub use super::description::{Describer, Leaf, Operator, Part, Row, TypeOf, Variables};
    pub use super::entity::{Record, placed_as_a_whole, visit_whole, whole};
    pub use super::facts::Facts;
    pub use super::fields::Decided;
    pub use super::handles::EachValue;
    pub use super::handles::{Handles, PlainData, Visitor};
    pub use super::helpers::*;
    pub use super::key::Key;
    pub use super::lookups::{Lookups, entry};
    pub use super::probes::{LookUp, Probe, traits as probes};
    pub use super::schema::Schema;
    pub use super::timing::Timing;
    pub use crate::forward_constraint;
}
