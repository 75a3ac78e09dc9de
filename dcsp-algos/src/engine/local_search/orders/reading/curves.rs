//! A term as a piecewise linear function of one start.
//!
//! All that is known here of an operator is where it may bend or jump. Its own value gives the rest.

use super::super::shop::model::{TIMES, TaskId};
use super::Reader;
use crate::schedule::project::resource_of;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::Resource;
use dcsp_core::values::{Span, ValueSet};
use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

/// Lines stay below these, so that no arithmetic on them overflows.
const MAX_VALUE: i128 = 1 << 100;
const MAX_SLOPE: i128 = 1 << 60;

/// From this start up to that of the next line.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub from: i64,
    pub value: i128,
    pub slope: i128,
}

impl Line {
    fn at(&self, start: i64) -> i128 {
        self.value + self.slope * i128::from(start - self.from)
    }

    /// The starts at which it comes to `level`, and at which it is past it.
    fn crossing(&self, level: i128) -> impl Iterator<Item = i128> + use<> {
        let steps =
            ((level - self.value) * self.slope.signum()).checked_div_euclid(self.slope.abs());
        let first = steps.map(|steps| i128::from(self.from) + steps);
        first.into_iter().flat_map(|first| [first, first + 1])
    }
}

#[derive(Debug)]
pub struct Curve {
    pub lines: SmallVec<[Line; 3]>,
    /// The last start.
    pub end: i64,
}

impl Curve {
    /// Where a truth holds.
    pub fn nonzero(&self) -> ValueSet {
        let lasts = self.lines[1..].iter().map(|next| next.from - 1).chain([self.end]);
        let mut spans = Vec::new();
        for (line, last) in self.lines.iter().zip(lasts) {
            let zero = line
                .crossing(0)
                .next()
                .filter(|&at| (line.from.into()..=last.into()).contains(&at));
            match zero.map(|at| at as i64).filter(|&at| line.at(at) == 0) {
                Some(zero) => {
                    spans.extend([Span::new(line.from, zero - 1), Span::new(zero + 1, last)])
                }
                None => spans.extend((line.value != 0).then_some(Span::new(line.from, last))),
            }
        }
        spans.into_iter().collect()
    }

    /// Appends a line that goes on up to `last`.
    fn push(&mut self, line: Line, last: i64) -> Option<()> {
        (line.value.abs() < MAX_VALUE && line.slope.abs() < MAX_SLOPE).then_some(())?;
        match self.lines.last_mut() {
            Some(before)
                if before.at(line.from) == line.value
                    && (last == line.from || before.slope == line.slope) => {}
            Some(before)
                if before.from + 1 == line.from && line.at(before.from) == before.value =>
            {
                before.slope = line.slope
            }
            _ => self.lines.push(line),
        }
        Some(())
    }
}

impl Reader<'_> {
    /// Over all starts of a task, in the mode that is assumed.
    pub(super) fn curve(&self, term: &Term, task: TaskId) -> Option<Curve> {
        self.refuel();
        self.curve_within(term, self.tasks[task as usize].start, self.span(task), 0)
    }

    /// Over all vehicles of a task, if the mode that is assumed leaves that open and its start does not matter.
    pub(super) fn curve_by_vehicle(&self, term: &Term, task: TaskId) -> Option<Curve> {
        let var = self.open_vehicle(task)?;
        let span = Some(self.placed_span(var)).filter(|it| TIMES.intersection(*it) == *it)?;
        self.refuel();
        self.curve_within(term, var, span, 0)
    }

    fn curve_within(&self, term: &Term, start: u32, span: Span, depth: u32) -> Option<Curve> {
        let term = self.resolved(term);
        let line = |value, slope| {
            Some(Curve { lines: smallvec![Line { from: span.low, value, slope }], end: span.high })
        };
        if term.as_variable().map(|var| self.numbers[&var]).or_else(|| self.maximum(term))
            == Some(start)
        {
            return line(span.low.into(), 1);
        }
        let Some(op) = term.op() else { return line(self.value(term)?.into(), 0) };
        self.enter(depth)?;
        if let Some(position) = self.picked(term, depth) {
            return self.curve_within(&term.operands()[position], start, span, depth + 1);
        } else if op.opaque().is_some() {
            return self.tabulate(term, start, span);
        }
        let operands = term
            .operands()
            .iter()
            .map(|operand| self.curve_within(operand, start, span, depth + 1));
        let Some(operands) = operands.collect::<Option<SmallVec<[Curve; 2]>>>() else {
            // What is not known of another variable may make no difference.
            return line(self.bounds(term, depth).fixed()?, 0);
        };
        let (mut curve, mut from) = (Curve { lines: SmallVec::new(), end: span.high }, span.low);
        while from <= span.high {
            let mut last = span.high;
            let lines = operands.iter().map(|operand| {
                let next = operand.lines.partition_point(|line| line.from <= from);
                last = operand.lines.get(next).map_or(last, |next| last.min(next.from - 1));
                Line {
                    from,
                    value: operand.lines[next - 1].at(from),
                    slope: operand.lines[next - 1].slope,
                }
            });
            let lines: SmallVec<[Line; 4]> = lines.collect();
            let value =
                |at| op.value(&lines.iter().map(|line| line.at(at)).collect::<SmallVec<[_; 4]>>());
            let bends = self.bends(term, &lines, Span::new(from, last))?;
            for next in bends.into_iter().chain([last + 1]) {
                let first = value(from)?;
                let slope = if next > from + 1 { value(from + 1)?.checked_sub(first)? } else { 0 };
                curve.push(Line { from, value: first, slope }, next - 1)?;
                self.spend(2 + lines.len());
                from = next;
            }
        }
        Some(curve)
    }

    /// Where within `span` a new line may begin, if the operands of `term` are these lines. They ascend.
    fn bends(&self, term: &Term, lines: &[Line], span: Span) -> Option<SmallVec<[i64; 4]>> {
        let (sloped, mut bends) =
            (lines.iter().filter(|line| line.slope != 0), SmallVec::<[i128; 4]>::new());
        let mut at_edges = |edges: &mut dyn Iterator<Item = Span>| {
            for edge in edges.flat_map(|span| [span.low, span.high]) {
                bends.extend(sloped.clone().flat_map(|line| line.crossing(edge.into())));
            }
        };
        let is_flat = |position: usize| lines[position].slope == 0;
        match (term.op()?, resource_of(term)) {
            _ if sloped.clone().next().is_none() => {}
            (Op::Sum { .. }, _) => {}
            (Op::Product, _) if is_flat(0) || is_flat(1) => {}
            (Op::Element, _) if is_flat(0) => {}
            (Op::Abs | Op::Not | Op::And | Op::Or, _) => {
                at_edges(&mut std::iter::once(Span::one(0)))
            }
            (Op::In(set) | Op::Count(set), _) => at_edges(&mut set.spans().iter().copied()),
            (Op::Lookup(pieces), _) => at_edges(&mut pieces.iter().map(|piece| piece.0)),
            (Op::Compare(_) | Op::Min | Op::Max, _) => {
                self.take_trials((lines.len() * lines.len() / 8) as u64)?;
                for (a, b) in lines.iter().tuple_combinations() {
                    bends.extend(
                        Line { value: a.value - b.value, slope: a.slope - b.slope, ..*a }
                            .crossing(0),
                    );
                }
            }
            (Op::Quotient | Op::Remainder, _)
                if is_flat(1) && lines[1].value.abs() > lines[0].slope.abs() =>
            {
                let (divisor, ends) =
                    (lines[1].value.abs(), [span.low, span.high].map(|at| lines[0].at(at)));
                let multiples = ends[0].min(ends[1]) / divisor..=ends[0].max(ends[1]) / divisor;
                self.take_trials((multiples.end() - multiples.start()).try_into().ok()?)?;
                bends.extend(multiples.flat_map(|times| lines[0].crossing(times * divisor)));
            }
            (_, Some(Resource::AvoidsBreaks(breaks) | Resource::PausesOverBreaks(breaks)))
                if is_flat(0) && is_flat(2) =>
            {
                let edges =
                    edges_of_breaks(breaks.of(lines[0].value.try_into().ok()?), lines[2].value);
                bends.extend(edges.flat_map(|edge| lines[1].crossing(edge)));
            }
            _ => {
                self.take_trials(span.size())?;
                bends.extend((span.low..=span.high).map(i128::from));
            }
        }
        self.spend(bends.len());
        let within =
            bends.into_iter().filter(|&at| i128::from(span.low) < at && at <= span.high.into());
        let mut bends: SmallVec<_> = within.map(|at| at as i64).collect();
        bends.sort_unstable();
        bends.dedup();
        Some(bends)
    }

    /// Tries each start on a rule that can only be checked.
    fn tabulate(&self, term: &Term, start: u32, span: Span) -> Option<Curve> {
        let (mut curve, fuel) = (Curve { lines: SmallVec::new(), end: span.high }, self.fuel.get());
        if let Some(value) = self.value(term) {
            return curve
                .push(Line { from: span.low, value: value.into(), slope: 0 }, span.high)
                .map(|()| curve);
        }
        self.take_trials(span.size())?;
        let is_done = (span.low..=span.high).try_for_each(|from| {
            self.ranges[start as usize].set(Span::one(from));
            self.refuel();
            self.spend(2);
            curve.push(Line { from, value: self.value(term)?.into(), slope: 0 }, from)
        });
        self.ranges[start as usize].set(span);
        self.fuel.set(fuel);
        is_done.map(|()| curve)
    }

    /// One term takes at most a sixteenth of what is left, so that the meter is soon looked at again.
    fn take_trials(&self, count: u64) -> Option<()> {
        (count <= self.trials.get() / 16).then(|| self.trials.set(self.trials.get() - count))
    }
}

/// The starts at which a task of this length meets or clears a break, with or without its pauses.
fn edges_of_breaks(breaks: &[Span], length: i128) -> impl Iterator<Item = i128> {
    breaks.iter().enumerate().flat_map(move |(position, span)| {
        let (low, mut start) = (i128::from(span.low), i128::from(span.low) - length);
        for earlier in breaks[..position].iter().rev() {
            if i128::from(earlier.high) < start {
                break;
            }
            start -= i128::from(earlier.size());
        }
        [low, span.high.into(), low - length, start]
    })
}
