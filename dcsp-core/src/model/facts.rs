//! Data that a solver holds once, for all its entities to read.

use crate::Error;
use crate::expression::{Op, ValueSet};
use rustc_hash::FxHashMap;
use std::any::{Any, TypeId, type_name};
use std::sync::{Arc, Mutex};

/// At most one value of each type.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    values: Vec<Arc<dyn Any + Send + Sync>>,
    /// The columns that rules have looked up in these very values, with the keys of each.
    pub(super) columns: Arc<Mutex<FxHashMap<Column, (Op, ValueSet)>>>,
}

/// Where a table lies in memory, the names of its type and its index's, and the fields read in each entry.
pub(super) type Column = ([usize; 2], &'static str, &'static str);

impl Facts {
    /// Those of type `F`.
    pub fn get<F: Any>(&self) -> Result<&F, Error> {
        self.values.iter().find_map(|facts| facts.downcast_ref()).ok_or(missing::<F>())
    }

    /// The same, for a check or a new entity to keep.
    pub fn shared<F: Any + Send + Sync>(&self) -> Result<Arc<F>, Error> {
        self.values.iter().find_map(|facts| facts.clone().downcast().ok()).ok_or(missing::<F>())
    }

    /// The same, for a rule. None is built before its facts are there.
    pub fn of<F: Any + Send + Sync>(&self) -> Arc<F> {
        self.shared().expect("a rule's facts are looked for before it is built")
    }

    /// Whether there are any of that type.
    pub fn has(&self, of_type: TypeId) -> bool {
        self.values.iter().any(|facts| (**facts).type_id() == of_type)
    }

    /// The same, with `facts` in place of any of their type.
    #[must_use]
    pub fn with<F: Any + Send + Sync>(&self, facts: F) -> Self {
        let others = self.values.iter().filter(|other| !other.is::<F>()).cloned();
        Self { values: others.chain([Arc::new(facts) as _]).collect(), columns: Arc::default() }
    }
}

pub(super) fn missing<F>() -> Error {
    Error::NoFacts(type_name::<F>())
}
