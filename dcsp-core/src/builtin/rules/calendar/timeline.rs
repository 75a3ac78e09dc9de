//! Arithmetic on the breaks of one resource.

use crate::expression::Bounds;
use crate::values::Span;

/// The ticks of rest, ascending.
#[derive(Clone, Copy, Debug)]
pub struct Timeline<'a>(pub &'a [Span]);

impl<'a> Timeline<'a> {
    /// The breaks that are not over at `time`.
    pub fn after(self, time: i128) -> impl Iterator<Item = Bounds> + 'a {
        let first = self.0.partition_point(|rest| i128::from(rest.high) < time);
        self.0[first..].iter().map(|&rest| rest.into())
    }

    /// The breaks that begin before `time`, the latest first.
    fn before(self, time: i128) -> impl Iterator<Item = Bounds> + 'a {
        let count = self.0.partition_point(|rest| i128::from(rest.low) < time);
        self.0[..count].iter().rev().map(|&rest| rest.into())
    }

    /// The ticks of rest from `start` until just before `end`.
    pub fn rest_within(self, start: i128, end: i128) -> i128 {
        let met = self.after(start).take_while(|rest| rest.low < end);
        met.map(|rest| (rest.high + 1).min(end) - rest.low.max(start)).sum()
    }

    /// The starts around `window` at which a task would run into a break.
    pub fn blocked(self, length: i128, window: Bounds) -> impl Iterator<Item = Bounds> + 'a {
        let starts =
            self.after(window.low).map(move |rest| Bounds::new(rest.low - length + 1, rest.high));
        starts.take_while(move |starts| length > 0 && starts.low <= window.high)
    }

    /// The first start from `start` on at which a positive length fits.
    pub fn earliest_fit(self, mut start: i128, length: i128) -> i128 {
        for rest in self.after(start) {
            if start + length <= rest.low {
                break;
            }
            start = rest.high + 1;
        }
        start
    }

    /// The last start up to `start` at which a positive length fits.
    pub fn latest_fit(self, mut start: i128, length: i128) -> i128 {
        for rest in self.before(start + length) {
            if rest.high < start {
                break;
            }
            start = rest.low - length;
        }
        start
    }

    /// When a task that pauses has done `length` ticks of work.
    pub fn end(self, start: i128, length: i128) -> i128 {
        let mut end = start + length.max(0);
        for rest in self.after(start) {
            if length <= 0 || end <= rest.low {
                break;
            }
            end += rest.high + 1 - rest.low.max(start);
        }
        end
    }

    /// The last start with which a task that pauses is done by `end`.
    pub fn latest_start(self, end: i128, length: i128) -> i128 {
        let mut start = end - length.max(0);
        for rest in self.before(end) {
            if length <= 0 || rest.high < start {
                break;
            }
            start -= (rest.high + 1).min(end) - rest.low;
        }
        start
    }
}
