//! What a constructor returns when its arguments do not fit together.

use crate::Error;
use crate::builtin::parts::refute::Refute;
use crate::constraint::{Assignment, Constraint, Scope, by_cloning};

#[derive(Clone, Debug)]
pub struct Invalid(pub Error);

impl Constraint for Invalid {
    by_cloning!();

    fn scope(&self, _: &mut impl Scope) {}

    fn check(&self, _: &impl Assignment) -> bool {
        false
    }

    fn validate(&self) -> Result<(), Error> {
        Err(self.0.clone())
    }
}

impl Refute for Invalid {}
