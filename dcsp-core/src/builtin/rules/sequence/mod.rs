//! Resources that each do one task at a time, with a changeover between neighbours.
//!
//! A gap holds between neighbours only, so a task between two others can shorten the time that
//! they need. What holds of any two is the shortest path between their kinds.

mod encoding;
mod lanes;
mod propagator;
pub mod rule;
mod slot;
mod tracker;

use crate::builtin::parts::task::Task;
use crate::expression::{Bounds, Op, Term};
use crate::global::{Changeovers, Encoder, Global, Literal, Resource, Tracker, Worksheet};
use crate::values::{Span, ValueSet};
use slot::{MAX_SHORTFALL, Measure, Slot, neighbours};

/// The operands are each task's resource, start, length and kind.
#[derive(Debug)]
struct Neighbours {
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

impl Neighbours {
    fn keeping_gaps(changeovers: &Changeovers, is_truth: bool) -> Self {
        Self { changeovers: changeovers.clone(), measure: Measure::Shortfall, is_truth }
    }

    fn on(self, tasks: &[Task]) -> Term {
        let mut operands = Vec::with_capacity(4 * tasks.len());
        for task in tasks {
            operands.extend(task.terms().into_iter().chain([Term::Constant(task.data.kind)]));
        }
        for (&resource, &(time, kind)) in self.changeovers.initial() {
            operands.extend([resource, time, 0, kind as i64].map(Term::Constant));
        }
        Term::apply(Op::from(self), operands)
    }

    fn total(&self, slots: impl Iterator<Item = Slot>, gap: impl Fn(usize, usize) -> i64) -> i128 {
        neighbours(slots)
            .map(|(a, b)| i128::from(self.measure.of(&a, &b, gap(a.kind, b.kind))))
            .sum()
    }
}

impl Global for Neighbours {
    fn value(&self, operands: &[i128]) -> i128 {
        let slots = operands.as_chunks().0.iter().filter_map(|&task| Slot::of_operands(task, 0));
        let total = self.total(slots, |a, b| self.changeovers.between(a, b));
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
        let least = self.total(
            fixed.filter_map(|task| Slot::of_operands(task.map(|it| it.low), 0)),
            |a, b| {
                if knows_kinds { self.changeovers.least_between(a, b) } else { 0 }
            },
        );
        let pairs = tasks.len() as i128 - 1;
        match self.measure {
            _ if self.is_truth => Bounds::new(0, (least == 0).into()),
            Measure::Shortfall => Bounds::new(least.min(1), pairs * i128::from(MAX_SHORTFALL)),
            Measure::Cost => Bounds::new(least, pairs * i128::from(self.changeovers.largest())),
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

    fn effort(&self, count: usize) -> u64 {
        8 * count as u64
    }
}
