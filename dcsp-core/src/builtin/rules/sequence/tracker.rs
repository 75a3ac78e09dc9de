//! Keeps the tasks in linked lists, in their order, with what each pair of neighbours amounts to.

use super::slot::{Measure, Slot};
use crate::builtin::parts::task::clamped;
use crate::global::{Changeovers, Part, Shape, Tracker, Worksheet};
use crate::values::{Span, ValueSet};
use crate::{Rng, Value};
use itertools::Itertools;

/// The cells of a task: its neighbours, the amount between it and the next, and its list.
const PREVIOUS: usize = 0;
const NEXT: usize = 1;
const AMOUNT: usize = 2;
const LIST: usize = 3;
const NOWHERE: i64 = -1;

/// A list is a ring through a head, which has cells as a task has, and it is one part. Resources
/// share a list only if their values lie further apart than there are tasks.
#[derive(Debug)]
pub struct Lists {
    changeovers: Changeovers,
    measure: Measure,
    tasks: usize,
    lists: usize,
}

fn get(sheet: &Worksheet, node: usize, cell: usize) -> usize {
    sheet.get(4 * node + cell) as usize
}

impl Lists {
    pub fn new(
        changeovers: Changeovers,
        measure: Measure,
        domains: &[ValueSet],
        sheet: &mut Worksheet,
    ) -> Self {
        let placed =
            domains.iter().step_by(4).map(|it| it.live().placed()).filter(|it| !it.is_empty());
        let ends = placed.flat_map(|it| [it.min(), it.max()]).minmax().into_option();
        let (tasks, resources) =
            (domains.len() / 4, ends.map_or(0, |(a, b)| Span::new(a, b).size()));
        let this = Self {
            changeovers,
            measure,
            tasks,
            lists: resources.min(tasks as u64).max(1) as usize,
        };

        let slots =
            (0..tasks).filter_map(|task| this.slot(task, sheet)).sorted_unstable().collect_vec();
        let mut cells = vec![[NOWHERE, NOWHERE, 0, NOWHERE]; tasks];
        cells.extend((tasks..tasks + this.lists).map(|head| [head as i64, head as i64, 0, 0]));
        let mut loads = vec![0_i64; this.lists];
        loads[0] = clamped(measure.when_idle(&this.changeovers));
        for slot in &slots {
            let (list, task) = (this.list_of(slot), slot.task as i64);
            let (head, last) = (tasks + list, cells[tasks + list][PREVIOUS] as usize);
            let amount = this.amount(last, slot.task, sheet);
            cells[slot.task] = [last as i64, head as i64, 0, list as i64];
            (cells[last][NEXT], cells[last][AMOUNT], cells[head][PREVIOUS]) = (task, amount, task);
            loads[list] = loads[list].wrapping_add(amount);
        }
        for (head, load) in (tasks..).zip(&mut loads) {
            let last = cells[head][PREVIOUS] as usize;
            cells[last][AMOUNT] = this.amount(last, head, sheet);
            *load = load.wrapping_add(cells[last][AMOUNT]);
        }
        cells.into_iter().flatten().for_each(|content| sheet.add_cells(1, content));

        let lengths = slots.iter().map(|slot| slot.at.length() as f64).sum::<f64>();
        let [saved, most] =
            [measure.when_idle(&this.changeovers), measure.most(tasks, &this.changeovers)];
        let (costs, step) = (Span::new(clamped(-saved), clamped(most)), this.changeovers.typical());
        for load in loads {
            sheet.add_part(match measure {
                Measure::Shortfall => Part::new(load, Span::above(-1))
                    .with_shape(Shape::Distance(Span::one(0)))
                    .with_step(lengths / slots.len().max(1) as f64),
                Measure::Cost => Part::new(load, costs).with_step(step),
            });
        }
        this
    }

    /// `None` for a head, and for a task that takes no part.
    #[inline]
    fn slot(&self, node: usize, sheet: &Worksheet) -> Option<Slot> {
        let operands: &[Value; 4] = sheet.operands().as_chunks().0.get(node)?;
        Slot::of_operands(operands.map(i128::from), node)
    }

    fn list_of(&self, slot: &Slot) -> usize {
        slot.at.resource.rem_euclid(self.lists as i64) as usize
    }

    fn amount(&self, first: usize, second: usize, sheet: &Worksheet) -> i64 {
        let (slots, changeovers) =
            ([first, second].map(|it| self.slot(it, sheet)), &self.changeovers);
        let pair = slots.each_ref().map(Option::as_ref);
        clamped(self.measure.across(pair, changeovers, |a, b| changeovers.between(a, b)))
    }

    fn link(&self, first: usize, second: usize, list: usize, sheet: &mut Worksheet) {
        sheet.set(4 * first + NEXT, second as i64);
        sheet.set(4 * second + PREVIOUS, first as i64);
        self.charge(first, self.amount(first, second, sheet), list, sheet);
    }

    fn charge(&self, node: usize, amount: i64, list: usize, sheet: &mut Worksheet) {
        let old = sheet.get(4 * node + AMOUNT);
        if amount != old {
            sheet.set(4 * node + AMOUNT, amount);
            sheet.add(list, amount.wrapping_sub(old));
        }
    }

    /// The node that `slot` comes after, looked for from `node` on.
    fn predecessor(&self, slot: Slot, mut node: usize, sheet: &mut Worksheet) -> usize {
        while self.slot(node, sheet).is_some_and(|other| other > slot) {
            node = get(sheet, node, PREVIOUS);
            sheet.spend(2);
        }
        while self.slot(get(sheet, node, NEXT), sheet).is_some_and(|other| other < slot) {
            node = get(sheet, node, NEXT);
            sheet.spend(2);
        }
        node
    }
}

impl Tracker for Lists {
    fn update(&mut self, operand: usize, _: Value, sheet: &mut Worksheet) {
        let task = operand / 4;
        let [previous, next, old_list] = [PREVIOUS, NEXT, LIST].map(|cell| get(sheet, task, cell));
        if old_list < self.lists {
            self.charge(task, 0, old_list, sheet);
            self.link(previous, next, old_list, sheet);
        }
        sheet.spend(16);
        let Some(slot) = self.slot(task, sheet) else { return sheet.set(4 * task + LIST, NOWHERE) };
        let list = self.list_of(&slot);
        let near = if list == old_list { previous } else { self.tasks + list };
        let previous = self.predecessor(slot, near, sheet);
        sheet.set(4 * task + LIST, list as i64);
        self.link(task, get(sheet, previous, NEXT), list, sheet);
        self.link(previous, task, list, sheet);
    }

    /// One of two neighbours with an amount between them gives way.
    fn blame(
        &mut self,
        list: usize,
        _: i64,
        sheet: &mut Worksheet,
        rng: &mut Rng,
        changes: &mut Vec<(usize, i64)>,
    ) {
        let (mut node, mut seen, mut chosen) = (self.tasks + list, 0, None);
        loop {
            if sheet.get(4 * node + AMOUNT) > 0 {
                seen += 1;
                chosen = if rng.one_in(seen) { Some(node) } else { chosen };
            }
            node = get(sheet, node, NEXT);
            sheet.spend(1);
            if node >= self.tasks {
                break;
            }
        }
        let Some(first) = chosen else {
            return changes.extend(rng.round(4 * self.tasks).take(8).map(|operand| (operand, 0)));
        };
        let [a, b] = [first, get(sheet, first, NEXT)].map(|task| 4 * task);
        let shift = if self.measure == Measure::Shortfall { sheet.get(a + AMOUNT) } else { 0 };
        let ways = [(b + 1, shift), (a + 1, -shift), (a + 2, -shift), (a, 0), (b, 0)];
        changes.extend(ways.into_iter().filter(|way| way.0 < 4 * self.tasks));
    }

    /// The two tasks on either side.
    fn obstacles(&self, operand: usize, sheet: &Worksheet, _: &mut Rng, out: &mut Vec<[Value; 2]>) {
        let Some(own) = self.slot(operand / 4, sheet).filter(|_| operand % 4 == 1) else { return };
        for side in [PREVIOUS, NEXT] {
            let beyond = |slot: &Slot| self.slot(get(sheet, slot.task, side), sheet);
            out.extend(std::iter::successors(beyond(&own), beyond).take(2).map(|other| {
                let [before, after] = [(own.kind, other.kind), (other.kind, own.kind)]
                    .map(|(from, to)| i128::from(self.changeovers.between(from, to)));
                [other.at.start - before - own.at.length(), other.at.end + after].map(clamped)
            }));
        }
    }
}
