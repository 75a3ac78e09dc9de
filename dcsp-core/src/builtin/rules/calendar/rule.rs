//! The rule that a task runs into no break, for a tree search.

use super::timeline::Timeline;
use super::{avoidance, overlap};
use crate::builtin::parts::refute::Refute;
use crate::builtin::parts::task::Task;
use crate::constraint::{Assignment, Constraint, Domains, Scope, View, Wipeout, by_cloning};
use crate::expression::Term;
use crate::global::Breaks;
use crate::saved::saved;

#[derive(Clone, Debug)]
pub struct Calendar {
    pub task: Task,
    pub breaks: Breaks,
}

impl Constraint for Calendar {
    by_cloning!();

    fn scope(&self, scope: &mut impl Scope) {
        scope.add_all(self.task.vars());
    }

    fn check(&self, values: &impl Assignment) -> bool {
        overlap(&self.breaks, self.task.interval(values)) == 0
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        self.task.avoid(domains, |resource, length, starts| {
            Timeline(self.breaks.of(resource)).blocked(length, starts)
        })
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        Some(avoidance(self.task.terms(), self.breaks.clone()))
    }
}

impl Refute for Calendar {}

saved!(Calendar { task, breaks });
