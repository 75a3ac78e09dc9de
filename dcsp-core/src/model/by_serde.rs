//! The codecs of types that have serde's traits.

use super::codecs::{EntityCodec, FactsCodec, Serde};
use super::declaring::of_kind;
use super::entity::{Entity, Record};
use super::kind::EntityKind;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::from_str;
use serde_json::value::to_raw_value;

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
