//! Numbers, lists, sets and variables.

use super::{Fault, Json, Load, Reader, Save, Writer};
use crate::VarId;
use crate::values::{Bounds, Span, ValueSet};
use serde::Deserialize;
use smallvec::{Array, SmallVec};
use std::any::Any;
use std::sync::Arc;

macro_rules! scalars {
    ($($type:ty),+) => {$(
        impl Save for $type {
            fn save(&self, _: &mut Writer) -> Result<Json, Fault> {
                Ok((*self).into())
            }
        }

        impl Load for $type {
            fn load(json: &Json, _: &mut Reader) -> Result<Self, Fault> {
                Self::deserialize(json).map_err(|_| Fault::Malformed)
            }
        }
    )+};
}

scalars!((), bool, u32, usize, i64);

/// As a string if it does not fit 64 bits.
impl Save for i128 {
    fn save(&self, _: &mut Writer) -> Result<Json, Fault> {
        Ok(i64::try_from(*self).map_or_else(|_| self.to_string().into(), Json::from))
    }
}

impl Load for i128 {
    fn load(json: &Json, _: &mut Reader) -> Result<Self, Fault> {
        json.as_i64()
            .map(Self::from)
            .or_else(|| json.as_str()?.parse().ok())
            .ok_or(Fault::Malformed)
    }
}

impl<T: Save> Save for Option<T> {
    fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
        self.as_ref().map_or(Ok(Json::Null), |it| it.save(out))
    }
}

impl<T: Load> Load for Option<T> {
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        (!json.is_null()).then(|| T::load(json, input)).transpose()
    }
}

impl<T: Save> Save for [T] {
    fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
        self.iter().map(|item| item.save(out)).collect()
    }
}

impl<T: Load> Load for Vec<T> {
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        json.as_array().ok_or(Fault::Malformed)?.iter().map(|item| T::load(item, input)).collect()
    }
}

impl<T: Load> Load for Box<[T]> {
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        Vec::load(json, input).map(Self::from)
    }
}

impl<A: Array<Item: Load>> Load for SmallVec<A> {
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        Vec::load(json, input).map(Self::from_vec)
    }
}

impl<T: Save, const N: usize> Save for [T; N] {
    fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
        self[..].save(out)
    }
}

impl<T: Load, const N: usize> Load for [T; N] {
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        Vec::load(json, input)?.try_into().map_err(|_| Fault::Malformed)
    }
}

macro_rules! tuples {
    ($(($($name:ident $index:tt),+))+) => {$(
        impl<$($name: Save),+> Save for ($($name,)+) {
            fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
                Ok(Json::from_iter([$(self.$index.save(out)?),+]))
            }
        }

        impl<$($name: Load),+> Load for ($($name,)+) {
            fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
                Ok(($($name::load(json.get($index).ok_or(Fault::Malformed)?, input)?,)+))
            }
        }
    )+};
}

tuples!((A 0, B 1)(A 0, B 1, C 2));

impl<T: Load> Load for Box<T> {
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        T::load(json, input).map(Self::new)
    }
}

impl<T: Save + Any + ?Sized> Save for Arc<T> {
    fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
        out.once(self, [Arc::as_ptr(self).addr(), 0], |out| T::save(self, out))
    }
}

impl<T: Any + ?Sized> Load for Arc<T>
where
    Box<T>: Load,
{
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        input.once(json, |json, input| Box::load(json, input).map(Self::from))
    }
}

macro_rules! ranges {
    ($($type:ty),+) => {$(
        impl Save for $type {
            fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
                [self.low, self.high].save(out)
            }
        }

        impl Load for $type {
            fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
                Load::load(json, input).map(|[low, high]: [_; 2]| Self { low, high })
            }
        }
    )+};
}

ranges!(Span, Bounds);

/// A long one is shared.
impl Save for ValueSet {
    fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
        let spans = self.spans();
        match spans.len() {
            ..=4 => spans.save(out),
            _ => out.once(self, [spans.as_ptr().addr(), 0], |out| spans.save(out)),
        }
    }
}

impl Load for ValueSet {
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        let read = |json: &_, input: &mut _| Vec::<Span>::load(json, input).map(Self::from_iter);
        if json.is_array() { read(json, input) } else { input.once(json, read) }
    }
}

impl Save for VarId {
    fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
        Ok(Json::from_iter([match self.as_placeholder() {
            Some(number) => ("input", number),
            None => ("var", out.number(*self)),
        }]))
    }
}

impl Load for VarId {
    fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
        match input.field(json, "var") {
            Ok(number) => input.var(number),
            Err(_) => input.field(json, "input").map(Self::placeholder),
        }
    }
}
