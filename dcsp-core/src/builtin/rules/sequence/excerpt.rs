//! A sequence in which only a few tasks may move.

use super::Neighbours;
use super::route::by_resource;
use super::slot::{Measure, Slot};
use crate::Value;
use crate::builtin::parts::task::clamped;
use crate::builtin::rules::calendar;
use crate::constraint::View;
use crate::expression::{Evaluation, Op, Term};
use crate::global::Breaks;
use crate::limits::MIN_VALUE;
use crate::values::{Span, ValueSet};
use itertools::{Itertools, chain};

/// A length is worked out for each value of its one variable, up to this many.
const MAX_CHOICES: u64 = 256;

pub fn excerpt(
    rule: &Neighbours,
    operands: &[Term],
    known: &[Option<i128>],
    domains: &dyn View,
) -> Option<Term> {
    let tasks: &[[Term; 4]] = operands.as_chunks().0;
    let (mut free, mut held) = (Vec::new(), Vec::with_capacity(tasks.len()));
    for (task, values) in known.as_chunks().0.iter().enumerate() {
        match *values {
            [Some(a), Some(b), Some(c), Some(d)] => {
                held.extend(Slot::of_operands([a, b, c, d], task))
            }
            _ => free.push(&tasks[task]),
        }
    }
    Slot::sort(&mut held);
    let total = |slots: &[Slot]| rule.total(slots, |a, b| rule.changeovers.between(a, b));
    let on = |tasks: Vec<Term>| {
        let changeovers = rule.changeovers.clone();
        Term::apply(Op::from(Neighbours { changeovers, ..*rule }), tasks)
    };
    let own = free.iter().flat_map(|task| task.iter().cloned());
    if rule.measure == Measure::Shortfall && rule.is_truth && total(&held) == 0 {
        let clear = free.iter().map(|task| keeps_clear(rule, task, &held, domains));
        return Some(Term::all(chain!([on(own.collect())], clear.collect::<Option<Vec<_>>>()?)));
    }
    let reach: ValueSet =
        free.iter().flat_map(|it| it[0].domain(domains).spans().to_vec()).collect();
    let (near, far): (Vec<_>, Vec<_>) =
        held.into_iter().partition(|slot| reach.live().contains(slot.at.resource));
    let part = on(own.chain(near.iter().flat_map(|slot| tasks[slot.task].clone())).collect());
    Some(match (rule.is_truth, total(&far)) {
        (_, 0) => part,
        (true, _) => Term::FALSE,
        (false, rest) => Term::sum([(1, part)], rest.try_into().ok()?),
    })
}

/// To a task that may move, those that stay are breaks. That asks the whole gap of each, neighbour or not.
fn keeps_clear(
    rule: &Neighbours,
    [resource, start, length, kind]: &[Term; 4],
    held: &[Slot],
    domains: &dyn View,
) -> Option<Term> {
    let &Term::Constant(kind) = kind else { return None };
    let (kind, resources) = (usize::try_from(kind).ok()?, resource.domain(domains));
    let taken = |slot: &Slot| {
        let [before, after] = [(kind, slot.kind), (slot.kind, kind)]
            .map(|(from, to)| i128::from(rule.changeovers.between(from, to)));
        let ends = [slot.at.start - before, (slot.at.end + after - 1).max(slot.at.start)];
        let [low, high] = ends.map(|end| clamped(end).max(MIN_VALUE));
        Span::new(low, high)
    };
    let lanes = resources.spans().iter().flat_map(|span| {
        let first = held.partition_point(|slot| slot.at.resource < span.low);
        by_resource(&held[first..held.partition_point(|slot| slot.at.resource <= span.high)])
    });
    let least = least_length(length, domains);
    let without_room =
        |a: Span, b: Span| match i128::from(b.low) - i128::from(a.high) <= least.max(1) {
            true => Ok(Span::new(a.low.min(b.low), a.high.max(b.high))),
            false => Err((a, b)),
        };
    let breaks = lanes
        .map(|lane| (lane[0].at.resource, lane.iter().map(taken).coalesce(without_room).collect()));
    // What takes no time runs into no break.
    let length = match least {
        1.. => length.clone(),
        _ => Term::apply(Op::Max, [length.clone(), Term::Constant(1)]),
    };
    Some(calendar::avoidance([resource.clone(), start.clone(), length], Breaks::listed(breaks)))
}

fn least_length(length: &Term, domains: &dyn View) -> i128 {
    let at = |key: Value| length.value(Evaluation { values: &|_| key, posted: &|_| false });
    match length.variables().into_iter().exactly_one().map(|var| domains.domain(var)) {
        Ok(keys) if keys.size() <= MAX_CHOICES => keys.iter().map(at).min().unwrap_or(0),
        _ => length.bounds(domains).low,
    }
}
