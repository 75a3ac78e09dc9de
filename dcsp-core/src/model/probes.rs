//! Picks what to do with a user's value by the traits that its type happens to have.
//!
//! A method call on `&&Probe` finds the best of the traits below that applies, since each is
//! implemented behind one reference fewer than the last.

use super::description::{Primitive, Scalar, ScalarType, TypeOf};
use super::table::{Position, Table};
use std::fmt::{Debug, Display};
use std::marker::PhantomData;
use std::ops::Deref;

/// The traits without their names, which would hide a user's.
pub mod traits {
    #[cfg(feature = "save")]
    pub use crate::model::by_serde::{ByEntitySerde as _, ByFactsSerde as _};
    pub use crate::model::codecs::NoSerde as _;

    pub use super::{ByDebug as _, ByDisplay as _, Textless as _};
    pub use super::{ByEquality as _, Incomparable as _};
    pub use super::{ByKey as _, ByPlace as _, NoTable as _};
    pub use super::{ByPosition as _, ByValue as _, FromIndex as _, FromList as _};
    pub use super::{NoScalar as _, NoScalarType as _, OfScalar as _, OfScalarType as _};
    pub use super::{OfClone as _, OfSlice as _};
}

/// A value whose type may lack a trait.
#[derive(Debug)]
pub struct Probe<'a, T: ?Sized>(pub &'a T);

/// Finds an item of a `for` clause again. It is called only if the item is not its own index.
#[derive(Debug)]
pub struct LookUp<F, T>(F, PhantomData<T>);

impl<F: Fn() -> Option<T>, T> LookUp<F, T> {
    /// Wraps the search.
    pub fn new(find: F) -> Self {
        Self(find, PhantomData)
    }
}

macro_rules! probes {
    ($($name:ident[$($parameter:tt)*] for $probe:ty, [$($generics:tt)*] [$($signature:tt)*] $body:tt)+) => {$(
        /// See the module.
        pub trait $name<$($parameter)*> {
            /// See the module.
            $($signature)*;
        }

        impl<$($generics)*> $name<$($parameter)*> for $probe {
            #[inline]
            $($signature)* $body
        }
    )+};
}

probes! {
    ByDisplay[] for &&Probe<'_, T>, [T: ?Sized + Display] [fn probe_text(&self) -> Option<String>] {
        Some(self.0.to_string())
    }
    ByDebug[] for &Probe<'_, T>, [T: ?Sized + Debug] [fn probe_text(&self) -> Option<String>] {
        Some(format!("{:?}", self.0))
    }
    Textless[] for Probe<'_, T>, [T: ?Sized] [fn probe_text(&self) -> Option<String>] { None }

    ByEquality[T] for &Probe<'_, T>, [T: PartialEq] [fn probe_equals(&self, other: &T, _if_unknown: bool) -> bool] {
        self.0 == other
    }
    Incomparable[T] for Probe<'_, T>, [T] [fn probe_equals(&self, _other: &T, if_unknown: bool) -> bool] { if_unknown }

    ByPlace[L] for &Probe<'_, (&L, usize)>, [L: Table<Key = Position, Entry: PartialEq>]
    [fn probe_same_entry(&self, other: &L) -> bool] {
        self.0.0.entry(&Position(self.0.1)) == other.entry(&Position(self.0.1))
    }
    ByKey[L] for &Probe<'_, (&L, &K)>, [K, L: Table<Key = K, Entry: PartialEq>]
    [fn probe_same_entry(&self, other: &L) -> bool] {
        self.0.0.entry(self.0.1) == other.entry(self.0.1)
    }
    NoTable[L] for Probe<'_, (&L, I)>, [L, I] [fn probe_same_entry(&self, _other: &L) -> bool] { false }

    OfScalar[] for &Probe<'_, T>, [T: Primitive] [fn probe_scalar(&self) -> Option<Scalar>] {
        Some((self.0.number()?, T::TYPE))
    }
    NoScalar[] for Probe<'_, T>, [T: ?Sized] [fn probe_scalar(&self) -> Option<Scalar>] { None }

    OfScalarType[] for &TypeOf<T>, [T: Primitive] [fn probe_type(&self) -> Option<ScalarType>] {
        Some(T::TYPE)
    }
    NoScalarType[] for TypeOf<T>, [T: ?Sized] [fn probe_type(&self) -> Option<ScalarType>] { None }

    ByValue[] for &Probe<'_, usize>, [] [fn probe_index(&self, _position: usize) -> usize] {
        *self.0
    }
    ByPosition[] for Probe<'_, T>, [T] [fn probe_index(&self, position: usize) -> usize] { position }

    FromIndex[] for &LookUp<F, usize>, [F] [fn probe_item(&self, index: usize) -> (usize, bool)] {
        (index, false)
    }
    FromList[T] for LookUp<F, T>, [F: Fn() -> Option<T>, T]
    [fn probe_item(&self, _index: usize) -> (T, bool)] {
        (self.0().expect("a rule's list is the same for the same data"), true)
    }

    OfSlice['a, T] for &Probe<'a, L>, ['a, L: Deref<Target = [T]>, T: 'a]
    [fn probe_items(&self) -> Clones<'a, T>] {
        Clones(self.0.iter())
    }
    OfClone[I] for Probe<'_, L>, [L: Clone + IntoIterator<IntoIter = I>, I]
    [fn probe_items(&self) -> I] {
        self.0.clone().into_iter()
    }
}

/// As [`Cloned`](std::iter::Cloned), but it skips items in constant time.
#[derive(Debug)]
pub struct Clones<'a, T>(std::slice::Iter<'a, T>);

impl<T: Clone> Iterator for Clones<'_, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.next().cloned()
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<T> {
        self.0.nth(skipped).cloned()
    }
}
