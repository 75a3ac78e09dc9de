//! Soft sums that are kept as their description alone.
//!
//! A sum holds much for each member, so that it can prune and members can join. A soft rule that
//! lists its group needs neither, and a long horizon brings millions of such members.

use crate::constraint::{Assignment, Scope, View, by_cloning};
use crate::expression::{Evaluation, Term};
use crate::{Builtin, Constraint};
use std::any::Any;

/// What a rule that lists its group may ask of the network.
#[derive(Clone, Copy)]
#[expect(missing_debug_implementations, reason = "it only lends two callbacks")]
pub struct Context<'a> {
    /// Gives the description of a rule, unless one of its handles is stale or foreign.
    pub describe: &'a dyn Fn(&Builtin) -> Option<Term>,
    pub declared: &'a dyn View,
}

/// Compacts `rule` if it is a built-in sum or count.
pub fn compact<C: Any>(mut rule: C, context: Context<'_>) -> C {
    if let Some(builtin) = (&mut rule as &mut dyn Any).downcast_mut::<Builtin>()
        && builtin.is_sum()
        && let Some(description) = (context.describe)(builtin)
    {
        *builtin = Builtin::boxed(Described(description));
    }
    rule
}

#[derive(Clone)]
struct Described(Term);

impl Constraint for Described {
    by_cloning!();

    fn scope(&self, scope: &mut impl Scope) {
        scope.add_all(self.0.variables());
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.0.value(Evaluation { values: &|var| values.value(var), posted: &|_| true }) != 0
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        Some(self.0.clone())
    }
}
