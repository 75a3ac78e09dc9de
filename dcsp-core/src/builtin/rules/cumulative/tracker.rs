//! The area by which tasks overload their resource.

use crate::global::{Part, Shape, Tracker, Worksheet};
use crate::values::{Span, ValueSet};
use crate::{Rng, Value};
use smallvec::SmallVec;

/// The tasks that one is shown to get clear of.
const OBSTACLES: usize = 4;
/// Each update looks at all tasks. So with very many, a move of more than a few is worked out whole.
const MANY_TASKS: usize = 256;
const FEW_UPDATES: i64 = 32;

/// The cells: the overload, and the updates of the present move. They are kept for very many tasks.
const AREA: usize = 0;
const UPDATES: usize = 1;

#[derive(Debug)]
pub struct Resource {
    /// Room for the times at which the load changes.
    events: Vec<(i64, i64)>,
}

/// The stretch of time that a task takes, and how much of the resource.
#[derive(Clone, Copy, Debug)]
struct Block {
    start: i64,
    end: i64,
    height: i64,
}

impl Block {
    #[inline]
    fn new(&[start, length, height]: &[i64; 3]) -> Self {
        Self { start, end: start.saturating_add(length), height }
    }

    /// Whether it takes some of the resource from `start` until just before `end`.
    #[inline]
    fn loads(&self, start: i64, end: i64) -> bool {
        self.start.max(start) < self.end.min(end) && self.height > 0
    }
}

fn tasks(sheet: &Worksheet) -> &[[i64; 3]] {
    sheet.operands()[1..].as_chunks().0
}

impl Resource {
    pub fn new(domains: &[ValueSet], sheet: &mut Worksheet) -> Self {
        let mut resource = Self { events: Vec::new() };
        let heights = domains[1..].iter().skip(2).step_by(3).map(|it| it.live().max() as f64);
        let step = heights.sum::<f64>() / tasks(sheet).len().max(1) as f64;
        let area = resource.whole_area(sheet.operands()[0], sheet);
        sheet.add_cells(1, area);
        sheet.add_cells(1, 0);
        let area = Part::new(area, Span::above(-1));
        sheet.add_part(area.with_shape(Shape::Distance(Span::one(0))).with_step(step));
        resource
    }

    fn whole_area(&mut self, capacity: i64, sheet: &mut Worksheet) -> i64 {
        self.list(Span::ALL, None, sheet);
        self.area(capacity).wrapping_sub(capacity.min(0))
    }

    /// The overload that a task would add to that of all others.
    fn added_by(&mut self, task: usize, own: Block, sheet: &mut Worksheet) -> i64 {
        if !own.loads(i64::MIN, i64::MAX) {
            return 0;
        }
        let (capacity, mut added) = (sheet.operands()[0].max(0), 0_i64);
        self.list(Span::new(own.start, own.end), Some(task), sheet);
        self.events.push((own.end, 0));
        self.sweep(own.start, |from, to, load| {
            let over =
                load.saturating_add(own.height).saturating_sub(capacity).clamp(0, own.height);
            added = added.wrapping_add(over.wrapping_mul(to.wrapping_sub(from)));
        });
        added
    }

    fn area(&self, capacity: i64) -> i64 {
        let mut area = 0_i64;
        self.sweep(i64::MIN, |from, to, load| {
            let over = load.saturating_sub(capacity.max(0)).max(0);
            area = area.wrapping_add(over.wrapping_mul(to.wrapping_sub(from)));
        });
        area
    }

    /// Lists the changes of the load from the low end of `window` until just before its high end.
    fn list(&mut self, window: Span, except: Option<usize>, sheet: &mut Worksheet) {
        self.events.clear();
        for (task, block) in tasks(sheet).iter().map(Block::new).enumerate() {
            if block.loads(window.low, window.high) && Some(task) != except {
                self.events.push((block.start.max(window.low), block.height));
                self.events.push((block.end.min(window.high), -block.height));
            }
        }
        sheet.spend((2 + tasks(sheet).len() / 4 + 2 * self.events.len()) as u64);
        self.events.sort_unstable_by_key(|event| event.0);
    }

    /// Calls `visit` with the start, the end and the load of each level stretch that is listed.
    fn sweep(&self, mut since: i64, mut visit: impl FnMut(i64, i64, i64)) {
        let mut load = 0_i64;
        for &(time, rise) in &self.events {
            if time > since {
                visit(since, time, load);
            }
            (load, since) = (load.wrapping_add(rise), time);
        }
    }
}

impl Tracker for Resource {
    fn update(&mut self, operand: usize, old: Value, sheet: &mut Worksheet) {
        let is_long = tasks(sheet).len() > MANY_TASKS;
        if is_long {
            sheet.set(UPDATES, sheet.get(UPDATES) + 1);
            sheet.defer();
            if sheet.get(UPDATES) > FEW_UPDATES {
                return;
            }
        }
        let [before, after] = if let Some(at) = operand.checked_sub(1) {
            let (task, now) = (at / 3, tasks(sheet)[at / 3]);
            let mut earlier = now;
            earlier[at % 3] = old;
            [earlier, now].map(|sides| self.added_by(task, Block::new(&sides), sheet))
        } else {
            [old, sheet.operands()[0]].map(|capacity| self.whole_area(capacity, sheet))
        };
        sheet.add(0, after.wrapping_sub(before));
        if is_long {
            sheet.set(AREA, sheet.get(AREA).wrapping_add(after.wrapping_sub(before)));
        }
    }

    fn settle(&mut self, sheet: &mut Worksheet) {
        if sheet.get(UPDATES) > FEW_UPDATES {
            let area = self.whole_area(sheet.operands()[0], sheet);
            sheet.add(0, area.wrapping_sub(sheet.get(AREA)));
            sheet.set(AREA, area);
        }
        sheet.set(UPDATES, 0);
    }

    /// A task that runs while the resource is overloaded, and how to get it past another such.
    fn blame(
        &mut self,
        _: usize,
        _: i64,
        sheet: &mut Worksheet,
        rng: &mut Rng,
        changes: &mut Vec<(usize, i64)>,
    ) {
        let (capacity, mut seen, mut time) = (sheet.operands()[0], 0, None);
        self.list(Span::ALL, None, sheet);
        self.sweep(i64::MIN, |from, _, load| {
            let is_over = load > capacity.max(0);
            seen += usize::from(is_over);
            if is_over && rng.one_in(seen) {
                time = Some(from);
            }
        });
        let blocks = tasks(sheet).iter().map(Block::new).enumerate();
        let running = blocks.filter(|(_, block)| time.is_some_and(|at| block.loads(at, at + 1)));
        let running: SmallVec<[_; 8]> = running.collect();
        let Some((task, own)) = rng.choose(&running) else {
            return changes.push((rng.below(sheet.operands().len()), 0));
        };
        let others = running.iter().filter(|other| other.0 != task).map(|other| other.1);
        let later = others.clone().map(|other| other.end.saturating_sub(own.start)).min();
        let earlier = others.map(|other| other.start.saturating_sub(own.end)).max();
        let start = 1 + 3 * task;
        changes.extend([later, earlier].map(|shift| (start, shift.unwrap_or(0))));
        changes.extend([(start + 1, -1), (start + 2, -own.height), (0, 1)]);
    }

    fn obstacles(
        &self,
        operand: usize,
        sheet: &Worksheet,
        rng: &mut Rng,
        out: &mut Vec<[Value; 2]>,
    ) {
        if operand % 3 == 1 {
            let (length, tasks) = (sheet.operands()[operand + 1], tasks(sheet));
            let others = rng.round(tasks.len()).take(OBSTACLES).map(|at| Block::new(&tasks[at]));
            out.extend(others.map(|other| [other.start.saturating_sub(length), other.end]));
        }
    }
}
