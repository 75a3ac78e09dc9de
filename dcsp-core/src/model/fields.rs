//! Making and reading the fields of an entity, whatever their shape.

use super::builder::{EntityBuilder, VarSpec};
use super::entity::{Entity, Record};
use super::handles::{EachValue, Handles};
use super::kind::EntityKind;
use crate::constraint::Assignment;
use crate::{Domain, Error, Value, Var, VarId, VarType};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The handles of a field that the solver decides: a variable, a nested entity, or a list of those.
pub trait Decided: Handles + Clone {
    /// The type of the field.
    type Data;
    /// That type without the `Option` of each variable.
    type Placed;
    /// What its attributes say.
    type Spec;

    /// Makes the handles for `data`, reusing `old`.
    fn build(
        builder: &mut dyn EntityBuilder,
        spec: &Self::Spec,
        data: &Self::Data,
        old: Option<&Self>,
    ) -> Result<Self, Error>;

    /// As `build` for a list, whose items are matched with the old ones by position.
    fn build_list(
        builder: &mut dyn EntityBuilder,
        spec: &Self::Spec,
        data: &[Self::Data],
        old: &[Self],
    ) -> Result<Vec<Self>, Error> {
        data.iter()
            .enumerate()
            .map(|(i, item)| Self::build(builder, spec, item, old.get(i)))
            .collect()
    }

    /// A clone of the field.
    fn copy(data: &Self::Data) -> Self::Data;

    /// Whether the two differ in the values of their variables at most. Data that cannot be
    /// compared counts as `if_unknown`.
    fn same(_data: &Self::Data, _other: &Self::Data, _if_unknown: bool) -> bool {
        true
    }

    /// Lists the values in the `field`.
    fn each_value(&self, data: &Self::Data, field: &'static str, visit: EachValue<'_>);

    /// Writes the values that there are into the field, and says whether all were there.
    fn fill(&self, data: &mut Self::Data, values: &impl Fn(VarId) -> Option<Value>) -> bool;

    /// The field's value under test. Every variable in it must be placed.
    fn placed(&self, data: &Self::Data, values: &impl Assignment) -> Self::Placed;
}

impl<T: VarType + Clone> Decided for Var<T> {
    type Data = T;
    type Placed = T::Placed;
    type Spec = VarSpec;

    fn build(
        builder: &mut dyn EntityBuilder,
        spec: &VarSpec,
        data: &T,
        old: Option<&Self>,
    ) -> Result<Self, Error> {
        builder.var(old.map(|old| old.id()), spec, data.to_value()).map(Var::from_id)
    }

    #[inline]
    fn copy(data: &T) -> T {
        data.clone()
    }

    #[inline]
    fn fill(&self, data: &mut T, values: &impl Fn(VarId) -> Option<Value>) -> bool {
        values(self.id()).and_then(T::from_value).map(|value| *data = value).is_some()
    }

    #[inline]
    fn placed(&self, _data: &T, values: &impl Assignment) -> T::Placed {
        T::Placed::decode(values.value(self.id()))
            .expect("`Domain::decode` undoes `Domain::encode`")
    }

    fn each_value(&self, data: &T, field: &'static str, visit: EachValue<'_>) {
        visit(self.id(), data.to_value(), field);
    }
}

impl<E: EntityKind> Decided for Entity<E> {
    type Data = E;
    type Placed = E;
    type Spec = ();

    fn build(
        builder: &mut dyn EntityBuilder,
        (): &(),
        data: &E,
        old: Option<&Self>,
    ) -> Result<Self, Error> {
        match old {
            Some(old)
                if !builder.is_outdated(old.into())
                    && E::same_data(&record_of(builder, old)?.data, data, false) =>
            {
                Ok(old.clone())
            }
            _ => Record::build(builder, E::copy_of(data), old),
        }
    }

    /// Entities that have a key are matched by it, so that they keep their place as the list shifts.
    fn build_list(
        builder: &mut dyn EntityBuilder,
        (): &(),
        data: &[E],
        old: &[Self],
    ) -> Result<Vec<Self>, Error> {
        if !data.iter().filter_map(E::key_of).all_unique() {
            return Err(Error::DuplicateKey);
        }
        let mut by_key = FxHashMap::default();
        for entity in old {
            by_key.extend(E::key_of(&record_of(builder, entity)?.data).map(|key| (key, entity)));
        }
        let predecessor = |(index, item)| match E::key_of(item) {
            Some(key) => by_key.get(key).copied(),
            None => old.get(index),
        };
        let predecessors = data.iter().enumerate().map(predecessor).collect_vec();
        data.iter()
            .zip(predecessors)
            .map(|(item, old)| Self::build(builder, &(), item, old))
            .collect()
    }

    #[inline]
    fn copy(data: &E) -> E {
        E::copy_of(data)
    }

    fn same(data: &E, other: &E, if_unknown: bool) -> bool {
        E::same_data(data, other, if_unknown)
    }

    fn each_value(&self, data: &E, _: &'static str, visit: EachValue<'_>) {
        E::each_value(data, self, visit);
    }

    #[inline]
    fn fill(&self, data: &mut E, values: &impl Fn(VarId) -> Option<Value>) -> bool {
        E::fill_vars(data, self, values)
    }

    #[inline]
    fn placed(&self, data: &E, values: &impl Assignment) -> E {
        let mut copy = E::copy_of(data);
        self.fill(&mut copy, &|var| Some(values.value(var)));
        copy
    }
}

fn record_of<'s, E: EntityKind>(
    builder: &'s dyn EntityBuilder,
    entity: &Entity<E>,
) -> Result<&'s Record<E>, Error> {
    builder.record(entity.into())?.of_kind().ok_or(Error::StaleHandle)
}

/// What arrays and `Vec`s do alike.
macro_rules! lists {
    ($([$($generics:tt)*] $list:ty, $data:ty, $placed:ty, $collect:path;)+) => {$(
        impl<H: Decided, $($generics)*> Decided for $list {
            type Data = $data;
            type Placed = $placed;
            type Spec = H::Spec;

            fn build(
                builder: &mut dyn EntityBuilder,
                spec: &H::Spec,
                data: &$data,
                old: Option<&Self>,
            ) -> Result<Self, Error> {
                let items = H::build_list(builder, spec, data, old.map_or(&[], |old| &old[..]))?;
                Ok($collect(items.into_iter()))
            }

            #[inline]
            fn copy(data: &$data) -> $data {
                $collect(data.iter().map(H::copy))
            }

            fn same(data: &$data, other: &$data, if_unknown: bool) -> bool {
                data.len() == other.len()
                    && data.iter().zip(other).all(|(a, b)| H::same(a, b, if_unknown))
            }

            fn each_value(&self, data: &$data, field: &'static str, visit: EachValue<'_>) {
                self.iter().zip(data).for_each(|(item, data)| item.each_value(data, field, visit));
            }

            #[inline]
            fn fill(&self, data: &mut $data, values: &impl Fn(VarId) -> Option<Value>) -> bool {
                self.iter().zip(data).fold(true, |all, (item, data)| all & item.fill(data, values))
            }

            #[inline]
            fn placed(&self, data: &$data, values: &impl Assignment) -> $placed {
                $collect(self.iter().zip(data).map(|(item, data)| item.placed(data, values)))
            }
        }
    )+};
}

lists! {
    [] Vec<H>, Vec<H::Data>, Vec<H::Placed>, Vec::from_iter;
    [const N: usize] [H; N], [H::Data; N], [H::Placed; N], array_of;
}

#[inline]
fn array_of<T, const N: usize>(mut items: impl Iterator<Item = T>) -> [T; N] {
    std::array::from_fn(|_| items.next().expect("there is an item for each of the array's"))
}
