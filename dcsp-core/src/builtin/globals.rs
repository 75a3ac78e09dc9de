//! The global behind each operator that has one.

use super::rules::{cumulative::Cumulative, distinct_values::Distinct};
use crate::expression::{Op, Opaque, Shared};
use crate::global::Global;
use crate::{Builtin, Error};
use std::sync::{Mutex, MutexGuard};

impl Op {
    /// What the engines know this operator by, unless it is plain arithmetic or logic.
    #[inline]
    pub fn global(&self) -> Option<&dyn Global> {
        match self {
            Self::Distinct => Some(&Distinct),
            Self::Excess(bins) => Some(bins),
            Self::Table(rows) => Some(rows),
            Self::Regular(automaton) => Some(automaton),
            Self::Cumulative => Some(&Cumulative),
            Self::Holds(Opaque::Owned(rule)) => rule.global(),
            _ => None,
        }
    }

    /// The constraint that it asks, if that is known through the `Constraint` trait alone.
    pub fn opaque(&self) -> Option<&Opaque> {
        let Self::Holds(opaque) = self else { return None };
        self.global().is_none().then_some(opaque)
    }

    /// The same, if the term owns it.
    pub(crate) fn owned_rule(&self) -> Option<MutexGuard<'_, Builtin>> {
        let Opaque::Owned(rule) = self.opaque()? else { return None };
        Some(rule.get())
    }
}

/// The operator that is this global. It equals only its own clones.
impl<G: Global> From<G> for Op {
    fn from(global: G) -> Self {
        carrying(Box::new(global))
    }
}

/// `Op` can have no further variant, so a global travels beside a rule that is never asked.
fn carrying(global: Box<dyn Global>) -> Op {
    let rule = Builtin::invalid(Error::InvalidConstraint("a global is asked through `Op::global`"));
    Op::Holds(Opaque::Owned(Shared::with_global(Mutex::new(rule), global)))
}
