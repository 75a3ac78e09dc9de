//! The handles by which variables and constraints are known.

use crate::slots::{Key, Owner};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

macro_rules! handle {
    ($(#[$doc:meta])* $id:ident, $slot:ident, $prefix:literal) => {
        $(#[$doc])*
        ///
        /// A handle is checked on use: one that is stale or from another solver is an error,
        /// never another item.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub(crate) Key);

        impl $slot {
            /// Ascending, and each once. A sort is slow to compile, so generic code calls this one.
            pub fn distinct(mut slots: Vec<Self>) -> Vec<Self> {
                slots.sort_unstable();
                slots.dedup();
                slots
            }
        }

        impl $id {
            /// A small number that no other live item of this kind has in the same solver.
            /// It is reused after a removal.
            #[inline]
            pub fn index(self) -> usize {
                self.0.slot as usize
            }

            #[doc(hidden)]
            #[inline]
            pub fn slot(self) -> $slot {
                $slot(self.0.slot)
            }

            #[doc(hidden)]
            pub fn owner(self) -> Owner {
                self.0.owner
            }
        }

        /// As its [`index`](Self::index).
        #[cfg(feature = "serde")]
        impl serde::Serialize for $id {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.index().serialize(serializer)
            }
        }

        impl fmt::Debug for $id {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self.0.generation {
                    0 => write!(f, concat!($prefix, "{}"), self.0.slot),
                    generation => write!(f, concat!($prefix, "{}.{}"), self.0.slot, generation),
                }
            }
        }

        #[doc = concat!("A [`", stringify!($id), "`] without its checks, for use inside a search.")]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $slot(pub u32);

        impl From<$slot> for usize {
            #[inline]
            fn from(slot: $slot) -> usize {
                slot.0 as usize
            }
        }
    };
}

handle!(
    /// A variable of any type.
    VarId, VarSlot, "x"
);
handle!(
    /// A constraint that has been added to a solver.
    ConstraintId, ConstraintSlot, "c"
);
handle!(
    /// An entity of any kind.
    EntityId, EntitySlot, "e"
);

impl VarId {
    /// One that no solver has. It stands for something else in a term that is never posted as it is.
    pub(crate) fn placeholder(number: usize) -> Self {
        Self(Key { slot: number as u32, generation: 0, owner: Owner::NOBODY })
    }

    #[inline]
    pub(crate) fn as_placeholder(self) -> Option<usize> {
        (self.0.owner == Owner::NOBODY).then(|| self.index())
    }
}

/// A variable whose values are of type `T`.
pub struct Var<T> {
    id: VarId,
    of_type: PhantomData<fn() -> T>,
}

impl<T> Var<T> {
    /// The caller vouches that every value of the variable decodes to a `T`.
    #[doc(hidden)]
    #[inline]
    pub fn from_id(id: VarId) -> Self {
        Self { id, of_type: PhantomData }
    }

    /// The handle without its type.
    #[inline]
    pub fn id(self) -> VarId {
        self.id
    }
}

impl<T> From<Var<T>> for VarId {
    #[inline]
    fn from(var: Var<T>) -> Self {
        var.id
    }
}

impl<T> From<&Var<T>> for VarId {
    #[inline]
    fn from(var: &Var<T>) -> Self {
        var.id
    }
}

impl From<&VarId> for VarId {
    #[inline]
    fn from(var: &VarId) -> Self {
        *var
    }
}

// Derives would ask the same of `T`.
impl<T> Clone for Var<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Var<T> {}

impl<T> PartialEq for Var<T> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<T> Eq for Var<T> {}

impl<T> Hash for Var<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl<T> fmt::Debug for Var<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id.fmt(f)
    }
}
