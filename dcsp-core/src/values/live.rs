//! A borrowed view of the values that a variable has left.

use super::{Span, UNPLACED, Universe, Value};
use itertools::Itertools;
use std::fmt;

/// The values that a variable has left. It may hold billions: check [`size`](Self::size) before
/// walking through them, or work on [`spans`](Self::spans).
#[derive(Clone, Copy)]
pub struct Live<'a>(Form<'a>);

#[derive(Clone, Copy)]
enum Form<'a> {
    Bits(&'a Universe, u64),
    Spans(&'a [Span]),
    One(Value),
}

impl<'a> Live<'a> {
    /// Exactly one value.
    #[inline]
    pub fn one(value: Value) -> Self {
        Self(Form::One(value))
    }

    /// The values of `spans`, which must ascend, with none empty and no two touching.
    #[inline]
    pub fn from_spans(spans: &'a [Span]) -> Self {
        Self(Form::Spans(spans))
    }

    #[doc(hidden)]
    #[inline]
    pub fn from_bits(universe: &'a Universe, bits: u64) -> Self {
        Self(Form::Bits(universe, bits))
    }

    /// The bitset form, if the domain has one.
    #[doc(hidden)]
    #[inline]
    pub fn word(self) -> Option<(&'a Universe, u64)> {
        match self.0 {
            Form::Bits(universe, bits) => Some((universe, bits)),
            _ => None,
        }
    }

    /// Whether no value is left.
    #[inline]
    pub fn is_empty(self) -> bool {
        matches!(self.0, Form::Bits(_, 0) | Form::Spans([]))
    }

    /// The number of values, up to `u64::MAX`.
    #[inline]
    pub fn size(self) -> u64 {
        match self.0 {
            Form::Bits(_, bits) => bits.count_ones().into(),
            Form::Spans(spans) => spans.iter().fold(0, |sum, span| sum.saturating_add(span.size())),
            Form::One(_) => 1,
        }
    }

    /// The least value, or `Value::MAX` if there is none.
    #[inline]
    pub fn min(self) -> Value {
        match self.0 {
            Form::Bits(_, 0) | Form::Spans([]) => Value::MAX,
            Form::Bits(universe, bits) => universe.values()[bits.trailing_zeros() as usize],
            Form::Spans([first, ..]) => first.low,
            Form::One(value) => value,
        }
    }

    /// The greatest value, or `Value::MIN` if there is none.
    #[inline]
    pub fn max(self) -> Value {
        match self.0 {
            Form::Bits(_, 0) | Form::Spans([]) => Value::MIN,
            Form::Bits(universe, bits) => universe.values()[bits.ilog2() as usize],
            Form::Spans([.., last]) => last.high,
            Form::One(value) => value,
        }
    }

    /// The value, if exactly one is left.
    #[inline]
    pub fn fixed(self) -> Option<Value> {
        match self.0 {
            Form::Bits(_, bits) => bits.is_power_of_two().then(|| self.min()),
            Form::Spans([only]) => (only.low == only.high).then_some(only.low),
            Form::Spans(_) => None,
            Form::One(value) => Some(value),
        }
    }

    /// Whether `value` is left.
    #[inline]
    pub fn contains(self, value: Value) -> bool {
        self.intersects(Span::one(value))
    }

    /// Whether any value of `span` is left.
    #[inline]
    pub fn intersects(self, span: Span) -> bool {
        match self.0 {
            Form::Bits(universe, bits) => bits & universe.bits(span) != 0,
            Form::Spans(_) => self.at_least(span.low).is_some_and(|value| value <= span.high),
            Form::One(value) => span.contains(value),
        }
    }

    /// The least value that is `floor` or more.
    #[inline]
    pub fn at_least(self, floor: Value) -> Option<Value> {
        self.spans_within(Span::new(floor, Value::MAX)).next().map(|span| span.low)
    }

    /// The greatest value that is `ceiling` or less.
    pub fn at_most(self, ceiling: Value) -> Option<Value> {
        match self.0 {
            Form::Bits(universe, bits) => {
                let index =
                    (bits & universe.bits(Span::new(Value::MIN, ceiling))).checked_ilog2()?;
                Some(universe.values()[index as usize])
            }
            Form::Spans(spans) => {
                let reached = &spans[..spans.partition_point(|span| span.low <= ceiling)];
                reached.last().map(|span| span.high.min(ceiling))
            }
            Form::One(value) => (value <= ceiling).then_some(value),
        }
    }

    /// The values other than [`UNPLACED`].
    #[inline]
    #[must_use]
    pub fn placed(self) -> Self {
        if self.min() != UNPLACED {
            return self;
        }
        Self(match self.0 {
            Form::Bits(universe, bits) => Form::Bits(universe, bits & !1),
            Form::Spans(spans) => Form::Spans(&spans[1..]),
            Form::One(_) => Form::Spans(&[]),
        })
    }

    /// The values, ascending.
    #[inline]
    pub fn iter(self) -> LiveIter<'a> {
        LiveIter { run: Span::EMPTY, later: self.0 }
    }

    /// The values as ascending ranges. Two ranges may touch.
    #[inline]
    pub fn spans(self) -> impl Iterator<Item = Span> + Clone + 'a {
        let mut later = self.0;
        std::iter::from_fn(move || later.take_first())
    }

    /// The values inside `window`, as ascending ranges.
    #[inline]
    pub fn spans_within(self, window: Span) -> impl Iterator<Item = Span> + Clone + 'a {
        let from_window = match self.0 {
            Form::Bits(universe, bits) => Form::Bits(universe, bits & universe.bits(window)),
            Form::Spans(all) => Form::Spans(&all[all.partition_point(|s| s.high < window.low)..]),
            one => one,
        };
        let clipped = Self(from_window).spans().map(move |span| span.intersection(window));
        clipped.take_while(|span| !span.is_empty())
    }

    /// The values that are not here, as ascending ranges.
    pub fn gaps(self) -> impl Iterator<Item = Span> + 'a {
        let after = std::iter::once(Span::ALL).chain(self.spans().map(|s| Span::above(s.high)));
        let before = self.spans().map(|span| Span::below(span.low)).chain([Span::ALL]);
        after.zip(before).map(|(a, b)| a.intersection(b)).filter(|gap| !gap.is_empty())
    }
}

impl Form<'_> {
    #[inline]
    fn take_first(&mut self) -> Option<Span> {
        match self {
            Form::Bits(_, 0) => None,
            Form::Bits(universe, bits) => {
                let value = universe.values()[bits.trailing_zeros() as usize];
                *bits &= *bits - 1;
                Some(Span::one(value))
            }
            Form::Spans(spans) => spans.split_off_first().copied(),
            &mut Form::One(value) => {
                *self = Form::Spans(&[]);
                Some(Span::one(value))
            }
        }
    }
}

/// The values of a [`Live`] domain, ascending.
#[derive(Clone)]
pub struct LiveIter<'a> {
    run: Span,
    later: Form<'a>,
}

impl Iterator for LiveIter<'_> {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        let run = if self.run.is_empty() { self.later.take_first()? } else { self.run };
        self.run = run.intersection(Span::above(run.low));
        Some(run.low)
    }
}

impl<'a> IntoIterator for Live<'a> {
    type Item = Value;
    type IntoIter = LiveIter<'a>;

    #[inline]
    fn into_iter(self) -> LiveIter<'a> {
        self.iter()
    }
}

impl fmt::Debug for Live<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spans = self.spans().format_with(", ", |Span { low, high }, write| match low {
            UNPLACED if low == high => write(&"unplaced"),
            _ if low == high => write(&low),
            _ => write(&format_args!("{low}..={high}")),
        });
        write!(f, "{{{spans}}}")
    }
}

impl fmt::Debug for LiveIter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LiveIter").finish_non_exhaustive()
    }
}
