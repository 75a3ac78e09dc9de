//! How a rule reaches a field or an item, by its type alone.

use super::entity::Entity;
use super::fields::Decided;
use super::handles::PlainData;
use super::kind::EntityKind;
use crate::constraint::Assignment;
use crate::{Var, VarType};
use std::ops::Deref;

/// The handles of a field of type `D`, for a rule that cannot know whether that is a variable.
pub trait Field<D: ?Sized> {
    /// What a boolean rule sees.
    type Value: ?Sized;
    /// What a rule that builds a constraint sees.
    type Handle: ?Sized;

    /// The field's value under test.
    fn read<'a>(
        &'a self,
        data: &'a D,
        values: &impl Assignment,
    ) -> impl Deref<Target = Self::Value>;

    /// The handles of a variable field, or the data of a plain one.
    fn handle<'a>(&'a self, data: &'a D) -> &'a Self::Handle;
}

impl<T, D: ?Sized> Field<D> for PlainData<T> {
    type Value = D;
    type Handle = D;

    #[inline]
    fn read<'a>(&'a self, data: &'a D, _values: &impl Assignment) -> impl Deref<Target = D> {
        data
    }

    #[inline]
    fn handle<'a>(&'a self, data: &'a D) -> &'a D {
        data
    }
}

/// A value where a reference could be.
struct Owned<T>(T);

impl<T> Deref for Owned<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

macro_rules! read_by_value {
    ($([$($generics:tt)*] $handle:ty, $data:ty;)+) => {$(
        impl<$($generics)*> Field<$data> for $handle {
            type Value = <Self as Decided>::Placed;
            type Handle = Self;

            #[inline]
            fn read<'a>(
                &'a self,
                data: &'a $data,
                values: &impl Assignment,
            ) -> impl Deref<Target = Self::Value> {
                Owned(self.placed(data, values))
            }

            #[inline]
            fn handle<'a>(&'a self, _data: &'a $data) -> &'a Self {
                self
            }
        }
    )+};
}

read_by_value! {
    [T: VarType + Clone] Var<T>, T;
    [E: EntityKind] Entity<E>, E;
    [H: Decided] Vec<H>, Vec<H::Data>;
    [H: Decided, const N: usize] [H; N], [H::Data; N];
}

/// The handles of a field that is no variable.
#[diagnostic::on_unimplemented(
    message = "this field is a variable, and only plain data can be read here",
    note = "keys, guards and index ranges are settled when an entity is inserted; move the condition into the rule"
)]
pub trait IsPlain {
    /// Passes the field's data through.
    #[inline]
    fn plain<'a, D: ?Sized>(&self, data: &'a D) -> &'a D {
        data
    }
}

impl<T> IsPlain for PlainData<T> {}
impl<E: EntityKind> IsPlain for Entity<E> {}

/// The handles of a field that can be indexed with an `I`.
#[diagnostic::on_unimplemented(
    message = "this field is no list that a `{I}` can index",
    note = "to index a variable's value, put the field in parentheses: `(a.field)[index]`"
)]
pub trait Select<I> {
    /// The handles of an item.
    type Item;

    /// The item at `index`, if there is one.
    fn select(&self, index: I) -> Option<&Self::Item>;

    /// The item at `index`.
    #[inline]
    #[track_caller]
    fn at(&self, index: I) -> &Self::Item {
        self.select(index).expect("a rule's index lies within its list")
    }
}

impl<T, I> Select<I> for PlainData<T> {
    type Item = Self;

    #[inline]
    fn select(&self, _index: I) -> Option<&Self> {
        Some(self)
    }
}

impl<H> Select<usize> for Vec<H> {
    type Item = H;

    #[inline]
    fn select(&self, index: usize) -> Option<&H> {
        self.get(index)
    }
}

impl<H, const N: usize> Select<usize> for [H; N] {
    type Item = H;

    #[inline]
    fn select(&self, index: usize) -> Option<&H> {
        self.get(index)
    }
}
