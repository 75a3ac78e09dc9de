//! Resources that each do one task at a time, with a changeover between neighbours.
//!
//! A gap holds between neighbours only, so a task between two others can shorten the time that
//! they need. What holds of any two is the shortest path between their kinds.

mod encoding;
mod excerpt;
mod history;
mod lanes;
mod propagator;
pub mod route;
pub mod route_rules;
pub mod rule;
pub mod slot;
mod tracker;

use crate::builtin::parts::task::Task;
use crate::constraint::View;
use crate::expression::{Bounds, Op, Term};
use crate::global::{Changeovers, Encoder, Global, Literal, Resource, Tracker, Worksheet};
use crate::saved::saved;
use crate::values::{Span, ValueSet};
use itertools::{Itertools, chain};
use slot::{Measure, Slot};

/// The operands are each task's resource, start, length and kind.
#[derive(Debug)]
pub struct Neighbours {
    changeovers: Changeovers,
    measure: Measure,
    /// Whether it says that the measure is 0, and not what that is.
    is_truth: bool,
}

/// The sum of the amounts between neighbours.
pub fn changeover_cost(tasks: &[Task], changeovers: &Changeovers) -> Term {
    let changeovers = changeovers.clone();
    Neighbours { changeovers, measure: Measure::Cost, is_truth: false }.on(tasks)
}

pub fn operands(tasks: &[Task]) -> impl Iterator<Item = Term> {
    tasks.iter().flat_map(|task| chain!(task.terms(), [Term::Constant(task.data.kind)]))
}

impl Neighbours {
    fn keeping_gaps(changeovers: &Changeovers, is_truth: bool) -> Self {
        Self { changeovers: changeovers.clone(), measure: Measure::Shortfall, is_truth }
    }

    fn on(self, tasks: &[Task]) -> Term {
        Term::apply(Op::from(self), operands(tasks))
    }

    /// The `slots` are in order. Idle resources are not counted, but taken off those in use.
    fn total(&self, slots: &[Slot], gap: impl Fn(usize, usize) -> i64) -> i128 {
        let pairs = chain!([None], slots.iter().map(Some), [None]).tuple_windows();
        pairs.map(|(a, b)| self.measure.across([a, b], &self.changeovers, &gap)).sum()
    }
}

impl Global for Neighbours {
    fn value(&self, operands: &[i128]) -> i128 {
        let total = self.total(&Slot::sorted(operands), |a, b| self.changeovers.between(a, b))
            + self.measure.when_idle(&self.changeovers);
        if self.is_truth { (total == 0).into() } else { total }
    }

    fn is_truth(&self) -> bool {
        self.is_truth
    }

    fn takes(&self, count: usize) -> bool {
        count.is_multiple_of(4)
    }

    /// The tasks that are fixed need at least the shortest paths between them.
    fn bounds(&self, operands: &[Bounds]) -> Bounds {
        if let Some(values) = operands.iter().map(|it| it.fixed()).collect::<Option<Vec<_>>>() {
            return Bounds::one(self.value(&values));
        }
        let tasks: &[[Bounds; 4]] = operands.as_chunks().0;
        let known = Bounds::new(0, self.changeovers.kinds() as i128 - 1);
        let knows_kinds = tasks.iter().all(|task| known.covers(task[3]));
        let fixed = tasks.iter().filter(|task| task.iter().all(|it| it.low == it.high));
        let slots = Slot::sorted(&fixed.flatten().map(|it| it.low).collect_vec());
        let least =
            self.total(
                &slots,
                |a, b| {
                    if knows_kinds { self.changeovers.least_between(a, b) } else { 0 }
                },
            );
        let most = self.measure.most(tasks.len(), &self.changeovers);
        match self.measure {
            _ if self.is_truth => Bounds::new(0, (least == 0).into()),
            Measure::Shortfall => Bounds::new(least.min(1), most),
            Measure::Cost => {
                let in_use = slots.iter().map(|slot| slot.at.resource).dedup();
                let spared = in_use.map(|it| i128::from(self.changeovers.shift(it).idle_cost));
                Bounds::new(least + spared.sum::<i128>(), most)
            }
        }
    }

    fn violation(&self, operands: &[Term]) -> Option<Term> {
        let shortfall = Self::keeping_gaps(&self.changeovers, false);
        self.is_truth.then(|| Term::apply(shortfall.into(), operands.iter().cloned()))
    }

    fn encode(
        &self,
        operands: &[Term],
        condition: Literal,
        allowed: Span,
        encoder: &mut dyn Encoder,
    ) -> Option<()> {
        let keeps_gaps = match self.measure {
            _ if self.is_truth => allowed.low == 1,
            Measure::Shortfall => allowed.low <= 0 && allowed.high == 0,
            Measure::Cost => false,
        };
        keeps_gaps.then(|| encoding::encode(operands, &self.changeovers, condition, encoder))?
    }

    fn track(&self, domains: &[ValueSet], sheet: &mut Worksheet) -> Option<Box<dyn Tracker>> {
        Some(Box::new(tracker::Lists::new(self.changeovers.clone(), self.measure, domains, sheet)))
    }

    fn resource(&self) -> Option<Resource<'_>> {
        match self.measure {
            Measure::Shortfall => self.is_truth.then_some(Resource::Sequence(&self.changeovers)),
            Measure::Cost => Some(Resource::ChangeoverCost(&self.changeovers)),
        }
    }

    fn after_history(&self, operands: &[Term], known: &[Option<i128>]) -> Option<(Term, i128)> {
        self.is_truth.then(|| history::rest(self, operands, known))?
    }

    fn excerpt(
        &self,
        operands: &[Term],
        known: &[Option<i128>],
        domains: &dyn View,
    ) -> Option<Term> {
        excerpt::excerpt(self, operands, known, domains)
    }

    fn effort(&self, count: usize) -> u64 {
        8 * count as u64
    }
}

saved!(Neighbours { changeovers, measure, is_truth });
