//! Data that a solver holds once, for all its entities to read.

use crate::Error;
use std::any::{Any, TypeId, type_name};
use std::sync::Arc;

/// At most one value of each type.
#[derive(Clone, Debug, Default)]
pub struct Facts(Vec<Arc<dyn Any + Send + Sync>>);

impl Facts {
    /// Those of type `F`.
    pub fn get<F: Any>(&self) -> Result<&F, Error> {
        self.0.iter().find_map(|facts| facts.downcast_ref()).ok_or(missing::<F>())
    }

    /// The same, for a check or a new entity to keep.
    pub fn shared<F: Any + Send + Sync>(&self) -> Result<Arc<F>, Error> {
        self.0.iter().find_map(|facts| facts.clone().downcast().ok()).ok_or(missing::<F>())
    }

    /// The same, for a rule. None is built before its facts are there.
    pub fn of<F: Any + Send + Sync>(&self) -> Arc<F> {
        self.shared().expect("a rule's facts are looked for before it is built")
    }

    pub(super) fn has(&self, of_type: TypeId) -> bool {
        self.0.iter().any(|facts| (**facts).type_id() == of_type)
    }

    pub(super) fn with<F: Any + Send + Sync>(&self, facts: F) -> Self {
        let others = self.0.iter().filter(|other| !other.is::<F>()).cloned();
        Self(others.chain([Arc::new(facts) as _]).collect())
    }
}

pub(super) fn missing<F>() -> Error {
    Error::NoFacts(type_name::<F>())
}
