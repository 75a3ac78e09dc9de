//! Moves the bounds of a task by the breaks of the resource that it is on.

use super::timeline::Timeline;
use crate::builtin::parts::task::is_present;
use crate::constraint::Wipeout;
use crate::expression::{Bounds, Term};
use crate::global::{Affine, Breaks, Encoder, Inference, Literal, Propagator};
use crate::values::Span;
use itertools::Itertools;
use std::sync::Arc;

#[derive(Debug)]
struct OnCalendar {
    /// Each calendar that it may run on, with the literal that it does.
    calendars: Vec<(Literal, Arc<[Span]>)>,
    start: Affine,
    length: Affine,
    /// That of a task which pauses. Any other may not run into a break.
    end: Option<Affine>,
}

/// If `condition`, then the task runs into no break.
pub fn avoid(
    operands: &[Term],
    breaks: &Breaks,
    condition: Literal,
    encoder: &mut dyn Encoder,
) -> Option<()> {
    let (mut task, _) = OnCalendar::new(operands, breaks, condition, encoder)?;
    let bounds = encoder.bounds();
    let (first, last) = (bounds.initial_min(task.start), bounds.initial_max(task.start));
    let end = last + bounds.initial_max(task.length);
    task.calendars
        .retain(|(_, spans)| Timeline(spans).after(first).next().is_some_and(|it| it.low < end));
    if !task.calendars.is_empty() {
        task.post(encoder);
    }
    Some(())
}

/// The task takes `duration` with its pauses.
pub fn pause(
    operands: &[Term],
    breaks: &Breaks,
    duration: Affine,
    encoder: &mut dyn Encoder,
) -> Option<()> {
    let (task, is_present) = OnCalendar::new(operands, breaks, Literal::TRUE, encoder)?;
    let (bounds, start) = (encoder.bounds(), task.start);
    let [starts, durations] =
        [start, duration].map(|it| Bounds::new(bounds.initial_min(it), bounds.initial_max(it)));
    let end = encoder.add_number(starts.add(durations))?;
    for sign in [1, -1] {
        encoder.add_sum(Literal::TRUE, &[(sign, start), (sign, duration), (-sign, end)])?;
    }
    encoder.add_sum(is_present, &[(1, task.length), (-1, duration)])?;
    encoder.add_sum(!is_present, &[(1, duration)])?;
    OnCalendar { end: Some(end), ..task }.post(encoder);
    Some(())
}

impl OnCalendar {
    /// Also gives the literal that the task takes part.
    fn new(
        operands: &[Term],
        breaks: &Breaks,
        condition: Literal,
        encoder: &mut dyn Encoder,
    ) -> Option<(Self, Literal)> {
        let [resource, start, length] = encoder.integers(operands)?.try_into().ok()?;
        let is_present = is_present([resource, start, length], condition, encoder);
        let resources = encoder.domain(resource).spans().iter();
        let own = resources.flat_map(|&span| breaks.own_within(span)).collect_vec();
        let is_special = encoder.is_among(resource, &own.iter().map(|it| it.0).collect_vec());
        let own = own.into_iter().map(|(value, spans)| (encoder.equals(resource, value), spans));
        let cases = own.chain([(!is_special, breaks.common())]).collect_vec();
        let calendars = cases.into_iter().filter_map(|(is_there, spans)| {
            let runs = encoder.conjunction([is_there, is_present]);
            (runs != Literal::FALSE).then(|| (runs, spans.clone()))
        });
        let calendars = calendars.collect();
        let [start, length] = [start, length].map(|it| encoder.affine(it));
        Some((Self { calendars, start, length, end: None }, is_present))
    }

    fn post(self, encoder: &mut dyn Encoder) {
        let mut vars = vec![self.start.var, -self.start.var, self.length.var];
        vars.extend(self.end.iter().flat_map(|end| [-end.var, -self.length.var]));
        vars.extend(self.calendars.iter().map(|(runs, _)| runs.var));
        encoder.branch_on(self.start.var);
        encoder.post(Box::new(self), &vars.into_iter().map(|var| (var, 0)).collect_vec());
    }
}

/// Infers `implied` from `premises` if the task `runs` on a calendar, or else that it does not.
fn conclude(
    runs: Literal,
    [a, b]: [Literal; 2],
    implied: Literal,
    search: &mut dyn Inference,
) -> Result<(), Wipeout> {
    if search.is_true(implied) || search.is_false(runs) {
        Ok(())
    } else if search.is_true(runs) {
        search.infer(implied, &[a, b, runs])
    } else if search.is_false(implied) {
        search.infer(!runs, &[a, b, !implied])
    } else {
        Ok(())
    }
}

impl Propagator for OnCalendar {
    fn propagate(&mut self, search: &mut dyn Inference) -> Result<(), Wipeout> {
        let Self { start, length, .. } = *self;
        for (runs, spans) in &self.calendars {
            let (timeline, bounds) = (Timeline(spans), search.bounds());
            let (first, last, shortest) =
                (bounds.min(start), bounds.max(start), bounds.min(length));
            let [from, until, lasts] = [start, -start, length].map(|it| bounds.min_literal(it));
            let steps = match self.end {
                _ if bounds.is_false(*runs) => continue,
                None if shortest <= 0 => continue,
                None => [
                    ([from, lasts], bounds.at_least(start, timeline.earliest_fit(first, shortest))),
                    ([until, lasts], bounds.at_most(start, timeline.latest_fit(last, shortest))),
                    ([from, lasts], Literal::TRUE),
                ],
                Some(end) => [
                    ([from, lasts], bounds.at_least(end, timeline.end(first, shortest))),
                    (
                        [until, bounds.min_literal(-length)],
                        bounds.at_most(end, timeline.end(last, bounds.max(length))),
                    ),
                    (
                        [bounds.min_literal(-end), lasts],
                        bounds.at_most(start, timeline.latest_start(bounds.max(end), shortest)),
                    ),
                ],
            };
            search.spend(24);
            for (premises, implied) in steps {
                conclude(*runs, premises, implied, search)?;
            }
        }
        Ok(())
    }
}
