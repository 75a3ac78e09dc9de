//! The ticks of breaks that a task covers, and the ways out of them.

use super::overlap;
use super::timeline::Timeline;
use crate::builtin::parts::task::{Interval, clamped};
use crate::global::{Breaks, Part, Shape, Tracker, Worksheet};
use crate::values::{Span, ValueSet};
use crate::{Rng, Value};

/// Its one cell holds the load of its one part.
#[derive(Debug)]
pub struct Covered(Breaks);

fn task(sheet: &Worksheet) -> Option<Interval> {
    Interval::new([0, 1, 2].map(|at| sheet.operands()[at].into()))
}

impl Covered {
    pub fn new(breaks: Breaks, domains: &[ValueSet], sheet: &mut Worksheet) -> Self {
        let (ticks, most) = (overlap(&breaks, task(sheet)) as i64, domains[2].live().max().max(0));
        sheet.add_cells(1, ticks);
        let part = Part::new(ticks, Span::new(0, most)).with_step(most as f64 / 2.0);
        sheet.add_part(part.with_shape(Shape::Distance(Span::one(0))));
        Self(breaks)
    }
}

impl Tracker for Covered {
    fn update(&mut self, _: usize, _: Value, sheet: &mut Worksheet) {
        let (ticks, old) = (overlap(&self.0, task(sheet)) as i64, sheet.get(0));
        sheet.spend(4);
        if ticks != old {
            sheet.set(0, ticks);
            sheet.add(0, ticks - old);
        }
    }

    fn blame(
        &mut self,
        _: usize,
        _: i64,
        sheet: &mut Worksheet,
        _: &mut Rng,
        changes: &mut Vec<(usize, i64)>,
    ) {
        changes.extend([(0, 0), (2, -1)]);
        let Some(at) = task(sheet) else { return changes.push((1, 0)) };
        let (timeline, length) = (Timeline(self.0.of(at.resource)), at.length());
        let fits = [timeline.earliest_fit(at.start, length), timeline.latest_fit(at.start, length)];
        changes.extend(fits.map(|start| (1, clamped(start - at.start))));
    }

    fn obstacles(&self, operand: usize, sheet: &Worksheet, _: &mut Rng, out: &mut Vec<[Value; 2]>) {
        let Some(at) = task(sheet).filter(|_| operand == 1) else { return };
        let next = Timeline(self.0.of(at.resource)).after(at.start - 1).next();
        out.extend(next.map(|rest| [rest.low - at.length(), rest.high + 1].map(clamped)));
    }
}
