//! How the structs and the facts of a model become JSON and back, if they have serde's traits.

use std::any::TypeId;
use std::marker::PhantomData;

#[cfg(feature = "save")]
pub use with_serde::{EntityCodec, FactsCodec};

/// A type that a model names.
#[derive(Clone, Copy, Debug)]
pub struct Stored<K> {
    /// What it is saved under.
    pub name: &'static str,
    /// The type.
    pub of_type: TypeId,
    /// It has none without serde's traits.
    pub codec: Option<K>,
}

/// A type that may lack serde's traits. The derive probes it for them.
#[derive(Debug)]
pub struct Serde<T>(pub PhantomData<T>);

/// What is found for a type without them.
pub trait NoSerde {
    /// None.
    fn probe_entity_codec(&self) -> Option<EntityCodec> {
        None
    }

    /// None.
    fn probe_facts_codec(&self) -> Option<FactsCodec> {
        None
    }
}

impl<T> NoSerde for Serde<T> {}

/// There is none without the feature.
#[cfg(not(feature = "save"))]
pub type EntityCodec = std::convert::Infallible;

/// There is none without the feature.
#[cfg(not(feature = "save"))]
pub type FactsCodec = std::convert::Infallible;

#[cfg(feature = "save")]
mod with_serde {
    use crate::model::any_record::AnyRecord;
    use crate::model::builder::EntityBuilder;
    use crate::model::facts::Facts;
    use crate::model::handles::EachValue;
    use crate::{EntityId, Error, Value, VarId};
    use serde_json::Result as Parsed;
    use serde_json::value::RawValue;

    type Values<'a> = &'a dyn Fn(VarId) -> Option<Value>;

    type Inserted = Parsed<Result<EntityId, Error>>;

    /// For one kind of entity.
    #[derive(Clone, Copy, Debug)]
    pub struct EntityCodec {
        /// Writes the struct with these values, and lists those that it then has.
        pub write: fn(&dyn AnyRecord, Values<'_>, EachValue<'_>) -> Parsed<Box<RawValue>>,
        /// Inserts a struct, and lists its values.
        pub insert: fn(&RawValue, &mut dyn EntityBuilder, EachValue<'_>) -> Inserted,
        /// Lists the values in another version of the struct.
        pub read: fn(&RawValue, &dyn AnyRecord, EachValue<'_>) -> Parsed<()>,
    }

    /// For one type of facts.
    #[derive(Clone, Copy, Debug)]
    pub struct FactsCodec {
        /// Writes them.
        pub write: fn(&Facts) -> Parsed<Box<RawValue>>,
        /// Gives other facts with these among them.
        pub read: fn(&RawValue, &Facts) -> Parsed<Facts>,
    }
}
