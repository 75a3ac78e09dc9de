//! The lists and maps whose entries the solver can tell apart.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

/// A list or a map.
#[diagnostic::on_unimplemented(
    message = "a variable cannot index `{Self}`",
    note = "keep the entries in a `Vec`, an array, a `HashMap` or a `BTreeMap`, or write `variable.map(|value| ..)`"
)]
pub trait Table {
    /// What picks an entry.
    type Key;
    /// What it holds.
    type Entry;

    /// The entry at `key`.
    fn entry(&self, key: &Self::Key) -> Option<&Self::Entry>;

    /// Shows `visit` each key and its entry.
    fn each(&self, visit: impl FnMut(&Self::Key, &Self::Entry));
}

/// The key of a list.
#[derive(Debug)]
pub struct Position(pub usize);

macro_rules! tables {
    ($([$($generics:tt)*] $table:ty: $key_type:ty => $entry:ty,
        |$this:ident, $key:ident| $get:expr, |$visit:ident| $each:expr;
    )+) => {$(
        impl<$($generics)*> Table for $table {
            type Key = $key_type;
            type Entry = $entry;

            fn entry(&self, $key: &Self::Key) -> Option<&Self::Entry> {
                let $this = self;
                $get
            }

            #[allow(unused_mut, reason = "some pass it on")]
            fn each(&self, mut $visit: impl FnMut(&Self::Key, &Self::Entry)) {
                let $this = self;
                $each
            }
        }
    )+};
}

tables! {
    [E] [E]: Position => E, |list, key| list.get(key.0),
        |visit| list.iter().enumerate().for_each(|(at, entry)| visit(&Position(at), entry));
    [E] Vec<E>: Position => E, |list, key| list.get(key.0), |visit| list[..].each(visit);
    [E, const N: usize] [E; N]: Position => E, |list, key| list.get(key.0), |visit| list[..].each(visit);
    [K: Eq + Hash, E, S: BuildHasher] HashMap<K, E, S>: K => E, |map, key| map.get(key),
        |visit| map.iter().for_each(|(key, entry)| visit(key, entry));
    [K: Ord, E] BTreeMap<K, E>: K => E, |map, key| map.get(key),
        |visit| map.iter().for_each(|(key, entry)| visit(key, entry));
    [T: Table + ?Sized] &T: T::Key => T::Entry, |to, key| T::entry(to, key), |visit| T::each(to, visit);
    [T: Table + ?Sized] Box<T>: T::Key => T::Entry, |to, key| T::entry(to, key), |visit| T::each(to, visit);
    [T: Table + ?Sized] Arc<T>: T::Key => T::Entry, |to, key| T::entry(to, key), |visit| T::each(to, visit);
}
