//! A variable's domain as a constraint that has no description sees it.

use crate::engine::learning::trail::Trail;
use dcsp_core::global::{Affine, Literal};
use dcsp_core::values::{Live, Span, ValueSet};
use dcsp_core::{UNPLACED, Value};

/// How the search holds a variable of the constraint.
#[derive(Debug)]
pub enum Member {
    /// A literal for each value, ascending.
    Values(Vec<(Value, Literal)>),
    /// Only bounds. If the domain has [`UNPLACED`], the least initial value stands for it.
    Bounds(Affine, ValueSet),
}

impl Member {
    pub(super) fn read(&self, trail: &Trail, spans: &mut Vec<Span>) {
        spans.clear();
        match self {
            Self::Values(values) => {
                for &(value, _) in values.iter().filter(|&&(_, literal)| !trail.is_false(literal)) {
                    match spans.last_mut() {
                        Some(last) if last.high + 1 == value => last.high = value,
                        _ => spans.push(Span::one(value)),
                    }
                }
            }
            Self::Bounds(number, domain) => {
                let is_unplaced =
                    |end| domain.live().min() == UNPLACED && end == trail.initial_min(*number);
                let decode = |end| if is_unplaced(end) { UNPLACED } else { end as Value };
                let hull = Span::new(decode(trail.min(*number)), decode(trail.max(*number)));
                spans.extend(domain.live().spans_within(hull));
            }
        }
    }

    /// The literal that the variable is above `value`, or else the one that it is below.
    pub(super) fn beyond(
        number: Affine,
        domain: &ValueSet,
        value: Value,
        above: bool,
        trail: &Trail,
    ) -> Literal {
        let next = if above { Span::above(value) } else { Span::new(value, Value::MAX) };
        let next = domain.live().spans_within(next).next().map(|span| span.low);
        let at_least = next.map_or(Literal::FALSE, |next| trail.at_least(number, next.into()));
        at_least.is(above)
    }

    /// Appends true literals by which it lacks the values of `span` that are not in `left`.
    pub(super) fn cite(&self, span: Span, left: Live<'_>, trail: &Trail, out: &mut Vec<Literal>) {
        match self {
            Self::Values(values) => {
                let is_lost = |value| span.contains(value) && !left.contains(value);
                let lost = values.iter().filter(|&&(value, _)| is_lost(value));
                match values.iter().find(|&&(_, literal)| trail.is_true(literal)) {
                    Some(&(value, taken)) if lost.clone().count() > 1 && !is_lost(value) => {
                        out.push(taken)
                    }
                    _ => out.extend(lost.map(|&(_, literal)| !literal)),
                }
            }
            Self::Bounds(number, domain) => {
                let below = span.intersection(Span::below(left.min()));
                let above = span.intersection(Span::above(left.max()));
                for (lost, end, is_above) in [(below, below.high, true), (above, above.low, false)]
                {
                    if !lost.is_empty() && domain.live().intersects(lost) {
                        out.push(Self::beyond(*number, domain, end, is_above, trail));
                    }
                }
            }
        }
    }
}
