//! How the structs and the facts of a model become JSON and back, if they have serde's traits.

use std::any::TypeId;
use std::marker::PhantomData;

#[cfg(feature = "save")]
pub use with_serde::{ByEntitySerde, ByFactsSerde, EntityCodec, FactsCodec};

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

/// A type that may lack serde's traits. See [`probes`](super::probes).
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
    use super::Serde;
    use crate::model::any_record::AnyRecord;
    use crate::model::builder::EntityBuilder;
    use crate::model::declaring::of_kind;
    use crate::model::entity::{Entity, Record};
    use crate::model::facts::Facts;
    use crate::model::fields::EachValue;
    use crate::model::kind::EntityKind;
    use crate::{EntityId, Error, Value, VarId};
    use serde::Serialize;
    use serde::de::DeserializeOwned;
    use serde_json::value::{RawValue, to_raw_value};
    use serde_json::{Result as Parsed, from_str};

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

    /// What is found for a kind that has the traits.
    pub trait ByEntitySerde {
        /// Its codec.
        fn probe_entity_codec(&self) -> Option<EntityCodec>;
    }

    impl<E: EntityKind + Serialize + DeserializeOwned> ByEntitySerde for &Serde<E> {
        fn probe_entity_codec(&self) -> Option<EntityCodec> {
            Some(EntityCodec {
                write: |record, values, visit| {
                    let record = of_kind::<E>(record);
                    let (data, _) = record.read(&values);
                    E::each_value(&data, &record.entity, visit);
                    to_raw_value(&data)
                },
                insert: |json, builder, visit| {
                    let entity = Record::<E>::build(builder, from_str(json.get())?, None);
                    Ok(entity.and_then(|entity| {
                        let record = builder.record(Entity::id(&entity))?;
                        E::each_value(&of_kind::<E>(&**record).data, &entity, visit);
                        Ok(Entity::id(&entity))
                    }))
                },
                read: |json, record, visit| {
                    from_str(json.get())
                        .map(|data| E::each_value(&data, &of_kind::<E>(record).entity, visit))
                },
            })
        }
    }

    /// What is found for facts that have the traits.
    pub trait ByFactsSerde {
        /// Their codec.
        fn probe_facts_codec(&self) -> Option<FactsCodec>;
    }

    impl<F: Serialize + DeserializeOwned + Send + Sync + 'static> ByFactsSerde for &Serde<F> {
        fn probe_facts_codec(&self) -> Option<FactsCodec> {
            Some(FactsCodec {
                write: |facts| to_raw_value(&facts.get::<F>().ok()),
                read: |json, others| from_str::<F>(json.get()).map(|facts| others.with(facts)),
            })
        }
    }
}
