//! Tasks that share a resource.

mod encoding;
pub mod grouped;
mod overload;
mod propagator;
mod relaxation;
mod resource;
pub mod rule;
pub mod tasks;
mod timetable;
mod tracker;
mod vacancy;

pub use encoding::{check_overload, share_resource};
pub use resource::Task;

use crate::builtin::parts::task::clamped;
use crate::constraint::View;
use crate::expression::{Bounds, Op, Term};
use crate::global::{Cuts, Encoder, Global, Literal, Resource, Tracker, Worksheet};
use crate::values::{Span, ValueSet};
use itertools::Itertools;
use std::sync::LazyLock;

/// The operands are the capacity, and then each task's start, length and height.
#[derive(Debug)]
pub struct Cumulative;

impl Global for Cumulative {
    fn value(&self, operands: &[i128]) -> i128 {
        (overloaded_area(operands) == 0).into()
    }

    fn takes(&self, count: usize) -> bool {
        count % 3 == 1
    }

    fn violation(&self, operands: &[Term]) -> Option<Term> {
        static AREA: LazyLock<Op> = LazyLock::new(|| OverloadedArea.into());
        Some(Term::apply(AREA.clone(), operands.iter().cloned()))
    }

    fn encode(
        &self,
        operands: &[Term],
        condition: Literal,
        allowed: Span,
        encoder: &mut dyn Encoder,
    ) -> Option<()> {
        (allowed.low == 1).then(|| encoding::encode(operands, condition, encoder))?
    }

    fn track(&self, domains: &[ValueSet], sheet: &mut Worksheet) -> Option<Box<dyn Tracker>> {
        Some(Box::new(tracker::Resource::new(domains, sheet)))
    }

    fn resource(&self) -> Option<Resource<'_>> {
        Some(Resource::Shared)
    }

    fn after_history(&self, operands: &[Term], known: &[Option<i128>]) -> Option<(Term, i128)> {
        let (rest, degree) = with_known_as_load(operands, known)?;
        (degree > 0).then_some((rest, degree))
    }

    fn excerpt(&self, operands: &[Term], known: &[Option<i128>], _: &dyn View) -> Option<Term> {
        let (rest, degree) = with_known_as_load(operands, known)?;
        Some(if degree > 0 { Term::FALSE } else { rest })
    }

    fn relax(&self, operands: &[Term], allowed: Span, cuts: &mut dyn Cuts) -> Option<()> {
        (allowed.low == 1).then(|| relaxation::relax(operands, cuts))?
    }

    fn effort(&self, count: usize) -> u64 {
        16 * count as u64
    }
}

/// How far [`Cumulative`] is from holding: the load above the capacity, summed over time.
#[derive(Debug)]
pub struct OverloadedArea;

impl Global for OverloadedArea {
    fn value(&self, operands: &[i128]) -> i128 {
        overloaded_area(operands)
    }

    fn is_truth(&self) -> bool {
        false
    }

    /// Each task takes at least what it is sure to cover, and no more than its own area.
    fn bounds(&self, operands: &[Bounds]) -> Bounds {
        let (mut sure, mut most) = (vec![operands[0].high], (-operands[0].low).max(0));
        for (start, length, height) in operands[1..].iter().tuples() {
            let covered = start.low.saturating_add(length.low).saturating_sub(start.high);
            sure.extend([start.high, covered.min(length.low), height.low]);
            most = most.saturating_add(length.high.max(0).saturating_mul(height.high.max(0)));
        }
        let (least, is_fixed) =
            (overloaded_area(&sure), operands.iter().all(|it| it.low == it.high));
        Bounds::new(least, if is_fixed { least } else { most.min(Bounds::ALL.high) })
    }

    fn encode(
        &self,
        operands: &[Term],
        condition: Literal,
        allowed: Span,
        encoder: &mut dyn Encoder,
    ) -> Option<()> {
        (allowed.low <= 0 && allowed.high == 0)
            .then(|| encoding::encode(operands, condition, encoder))?
    }

    fn track(&self, domains: &[ValueSet], sheet: &mut Worksheet) -> Option<Box<dyn Tracker>> {
        Cumulative.track(domains, sheet)
    }
}

/// The rule in which the known tasks give way to their load, cut off at the capacity, and the area that is cut off.
fn with_known_as_load(operands: &[Term], known: &[Option<i128>]) -> Option<(Term, i128)> {
    let capacity = known[0].filter(|&capacity| capacity >= 0)?;
    let (mut fixed, mut rest) = (vec![capacity], vec![operands[0].clone()]);
    for (terms, values) in operands[1..].chunks(3).zip(known[1..].chunks(3)) {
        match *values {
            [Some(start), Some(length), Some(height)] => fixed.extend([start, length, height]),
            _ => rest.extend_from_slice(terms),
        }
    }
    let loads = profile(&fixed[1..]).filter(|&[_, length, load]| length > 0 && load > 0);
    let loads = loads.map(|[start, length, load]| [start, length, load.min(capacity)]);
    let level = loads.coalesce(|a, b| match a[0] + a[1] == b[0] && a[2] == b[2] {
        true => Ok([a[0], a[1] + b[1], a[2]]),
        false => Err((a, b)),
    });
    rest.extend(level.flatten().map(|number| Term::Constant(clamped(number))));
    Some((Term::apply(Op::Cumulative, rest), overloaded_area(&fixed)))
}

/// A capacity below 0 is passed even where no task runs, which counts once.
fn overloaded_area(operands: &[i128]) -> i128 {
    let capacity = operands[0];
    let areas = profile(&operands[1..]).map(|[_, length, load]| {
        load.saturating_sub(capacity.max(0)).max(0).saturating_mul(length)
    });
    areas.fold((-capacity).max(0), i128::saturating_add).min(Bounds::ALL.high)
}

/// The start, the length and the load of each stretch between two ends of tasks.
fn profile(tasks: &[i128]) -> impl Iterator<Item = [i128; 3]> {
    let tasks = tasks.iter().copied().tuples();
    let loading = tasks.filter(|&(_, length, height)| length > 0 && height > 0);
    let steps = loading.flat_map(|(start, length, height): (i128, _, _)| {
        [(start, height), (start.saturating_add(length), -height)]
    });
    steps.sorted_unstable().tuple_windows().scan(0_i128, |load, ((from, rise), (to, _))| {
        *load = load.saturating_add(rise);
        Some([from, to.saturating_sub(from), *load])
    })
}
