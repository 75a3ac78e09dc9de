//! A task and the breaks of its resource: it keeps clear of them, or it pauses over them.
//!
//! The operands of each global are the task's resource, start and length.

mod propagator;
pub mod rule;
mod timeline;
mod tracker;

use crate::UNPLACED;
use crate::builtin::parts::task::{Interval, Task, clamped};
use crate::expression::{Bounds, Term};
use crate::global::{Affine, Breaks, Encoder, Global, Literal, Resource, Side, Tracker, Worksheet};
use crate::saved::saved;
use crate::values::{Span, ValueSet};
use timeline::Timeline;

/// How long the task takes if it pauses over each break.
pub fn duration(task: &Task, breaks: &Breaks) -> Term {
    Term::apply(Duration(breaks.clone()).into(), task.terms())
}

/// That a resource, a start and a length run into no break.
pub fn avoidance(task: [Term; 3], breaks: Breaks) -> Term {
    Term::apply(Overlap { breaks, is_truth: true }.into(), task)
}

fn interval(operands: &[i128]) -> Option<Interval> {
    Interval::new([operands[0], operands[1], operands[2]])
}

/// How many ticks of breaks a task covers.
fn overlap(breaks: &Breaks, task: Option<Interval>) -> i128 {
    task.map_or(0, |at| Timeline(breaks.of(at.resource)).rest_within(at.start, at.end))
}

fn fixed(operands: &[Bounds]) -> Option<[i128; 3]> {
    Some([operands[0].fixed()?, operands[1].fixed()?, operands[2].fixed()?])
}

#[derive(Debug)]
pub struct Overlap {
    breaks: Breaks,
    /// Whether it says that the overlap is 0, and not what that is.
    is_truth: bool,
}

impl Global for Overlap {
    fn value(&self, operands: &[i128]) -> i128 {
        let ticks = overlap(&self.breaks, interval(operands));
        if self.is_truth { (ticks == 0).into() } else { ticks }
    }

    fn is_truth(&self) -> bool {
        self.is_truth
    }

    fn takes(&self, count: usize) -> bool {
        count == 3
    }

    fn bounds(&self, operands: &[Bounds]) -> Bounds {
        let most = if self.is_truth { 1 } else { operands[2].high.max(0) };
        fixed(operands).map_or(Bounds::new(0, most), |values| Bounds::one(self.value(&values)))
    }

    fn violation(&self, operands: &[Term]) -> Option<Term> {
        let ticks = Self { breaks: self.breaks.clone(), is_truth: false };
        self.is_truth.then(|| Term::apply(ticks.into(), operands.iter().cloned()))
    }

    fn encode(
        &self,
        operands: &[Term],
        condition: Literal,
        allowed: Span,
        encoder: &mut dyn Encoder,
    ) -> Option<()> {
        let is_clear =
            if self.is_truth { allowed.low == 1 } else { allowed.low <= 0 && allowed.high == 0 };
        is_clear.then(|| propagator::avoid(operands, &self.breaks, condition, encoder))?
    }

    fn track(&self, domains: &[ValueSet], sheet: &mut Worksheet) -> Option<Box<dyn Tracker>> {
        Some(Box::new(tracker::Covered::new(self.breaks.clone(), domains, sheet)))
    }

    fn resource(&self) -> Option<Resource<'_>> {
        self.is_truth.then_some(Resource::AvoidsBreaks(&self.breaks))
    }
}

/// The least time from the start that holds the length in working ticks. It is 0 for a task that
/// takes no part.
#[derive(Debug)]
pub struct Duration(Breaks);

impl Global for Duration {
    fn value(&self, operands: &[i128]) -> i128 {
        interval(operands)
            .map_or(0, |at| Timeline(self.0.of(at.resource)).end(at.start, at.length()) - at.start)
    }

    fn is_truth(&self) -> bool {
        false
    }

    fn takes(&self, count: usize) -> bool {
        count == 3
    }

    /// The end never falls as the start or the length rises.
    fn bounds(&self, operands: &[Bounds]) -> Bounds {
        if let Some(values) = fixed(operands) {
            return Bounds::one(self.value(&values));
        }
        let [resources, starts, lengths] =
            [0, 1, 2].map(|at| Span::new(clamped(operands[at].low), clamped(operands[at].high)));
        let starts = Bounds::from(starts);
        let [shortest, longest] = [lengths.low, lengths.high].map(|it| i128::from(it.max(0)));
        let own = self.0.own_within(resources).map(|(_, spans)| spans);
        let common = (own.clone().count() as u64 != resources.size()).then(|| self.0.common());
        let each = own.chain(common).map(|spans| {
            let timeline = Timeline(spans);
            let last = timeline.end(starts.high, longest);
            let least = shortest.max(timeline.end(starts.low, shortest) - starts.high);
            Bounds::new(least, longest + timeline.rest_within(starts.low, last))
        });
        let may_be_absent = operands.iter().any(|it| it.contains(UNPLACED.into()));
        each.fold(if may_be_absent { Bounds::one(0) } else { Bounds::EMPTY }, Bounds::hull)
    }

    fn encode_value(
        &self,
        operands: &[Term],
        _: Side,
        encoder: &mut dyn Encoder,
    ) -> Option<Vec<(i64, Affine)>> {
        let integers = encoder.integers(operands)?;
        let ranges: Vec<Bounds> =
            integers.iter().map(|&it| encoder.domain(it).live().into()).collect();
        let duration = encoder.add_number(self.bounds(&ranges))?;
        propagator::pause(operands, &self.0, duration, encoder).map(|()| vec![(1, duration)])
    }

    fn resource(&self) -> Option<Resource<'_>> {
        Some(Resource::PausesOverBreaks(&self.0))
    }
}

saved!(Overlap { breaks, is_truth });
saved!(Duration, |it| { breaks: it.0 } => Self(breaks));
