//! What a binary constraint says so that equal ones share one compiled table.

use crate::Value;
use crate::values::Universe;
use std::any::TypeId;
use std::hash::{Hash, Hasher};

/// A family of constraints, and the parameters of one.
pub(crate) type RelationKey = (TypeId, [Value; 2]);

/// Writes from a family's parameters, with no pair checked, the bits that each value of the first
/// variable rules out.
type Compile = fn([Value; 2], [&Universe; 2], &mut [u64]);

/// Identifies the pairs of values that a binary constraint allows.
#[derive(Clone, Copy, Debug)]
pub struct Relation {
    pub(crate) key: Option<RelationKey>,
    pub(crate) compile: Option<Compile>,
}

impl Relation {
    /// Promises that all constraints of the type `Family` with these parameters allow the same
    /// pairs, taken in the order in which their scopes first list the two variables.
    #[inline]
    pub fn keyed<Family: 'static>(parameters: [Value; 2]) -> Self {
        Self { key: Some((TypeId::of::<Family>(), parameters)), compile: None }
    }

    /// A relation without a key. It is compiled anew, by checking every pair, if its domains are
    /// small enough for that to pay; tables that turn out equal are still shared.
    #[inline]
    pub fn unkeyed() -> Self {
        Self { key: None, compile: None }
    }
}

impl PartialEq for Relation {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Relation {}

impl Hash for Relation {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}
