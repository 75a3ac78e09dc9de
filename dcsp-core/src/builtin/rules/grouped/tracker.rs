//! Keeps each group's aggregates and its amount. A change works out only the two groups that it touches.

use super::across::{Across, distance, mean};
use super::aggregate::Aggregate;
use super::grouping::Grouping;
use crate::builtin::parts::task::clamped;
use crate::expression::Bounds;
use crate::global::{Part, Shape, Tracker, Worksheet};
use crate::limits::MIN_VALUE;
use crate::values::{Span, ValueSet};
use crate::{Rng, Value};
use itertools::Itertools;
use std::sync::Arc;

/// The cells of a member: its group, and its neighbours in the list of that.
const GROUP: usize = 0;
const PREVIOUS: usize = 1;
const NEXT: usize = 2;
const NOWHERE: i64 = -1;
/// The cells across the groups: what their amounts add up to, the greatest and the least, and the value.
const TOTAL: usize = 0;
const ENDS: usize = 1;
const VALUE: usize = 3;
/// How many amounts are remembered.
const RECENT: usize = 16;

/// A sum across the groups has a part for each, and anything else has one part.
#[derive(Debug)]
pub struct Tallies {
    grouping: Arc<Grouping>,
    across: Across,
    /// Whether the load of a part is the one sum of its group, and not the amount that follows from that.
    has_spans: bool,
    is_variable: Vec<bool>,
    /// If there are spans, the most that each member can be worth.
    greatest: Vec<Value>,
    step: Value,
    /// Some amounts that were worked out lately, each after its group and two inputs.
    recent: Vec<[Value; 4]>,
    /// Whether all groups have the same term.
    are_alike: bool,
    values: Vec<Value>,
}

impl Tallies {
    pub fn new(
        grouping: &Arc<Grouping>,
        across: Across,
        domains: &[ValueSet],
        sheet: &mut Worksheet,
    ) -> Self {
        let members = grouping.members();
        let spans = grouping.spans().filter(|_| across == Across::Sum);
        let sizes = sheet.operands()[..2 * members]
            .iter()
            .skip(1)
            .step_by(2)
            .filter(|&&it| it >= MIN_VALUE);
        let step =
            sizes.map(|size| size.unsigned_abs() as f64).sum::<f64>() / members.max(1) as f64;
        let step = if grouping.aggregates.iter().all(|it| it.0 == Aggregate::Sum) {
            step.max(1.0)
        } else {
            1.0
        };
        let mut this = Self {
            grouping: grouping.clone(),
            has_spans: spans.is_some(),
            is_variable: domains.iter().map(|it| it.live().size() > 1).collect(),
            greatest: domains
                .iter()
                .skip(1)
                .step_by(2)
                .take(if spans.is_some() { members } else { 0 })
                .map(|it| it.live().max())
                .collect(),
            step: step as Value,
            recent: Vec::new(),
            are_alike: grouping.amounts.iter().all_equal(),
            values: Vec::new(),
            across,
        };
        this.fill_cells(sheet);

        let operands = domains.iter().map(|it| Bounds::from(it.live())).collect_vec();
        let span = |it: Bounds| Span::new(clamped(it.low), clamped(it.high));
        let parts = match (spans, across) {
            (Some(spans), _) => {
                let values = operands[..2 * members].iter().skip(1).step_by(2);
                let reach = values.fold(Bounds::one(0), |all, it| all.add(it.including(0)));
                let part = |(group, allowed)| {
                    Part::new(sheet.get(this.tally(0, group)), span(reach))
                        .with_shape(Shape::Distance(allowed))
                };
                spans.into_iter().enumerate().map(part).collect()
            }
            (None, Across::Sum) => {
                let part = |(group, bounds)| Part::new(sheet.get(this.amount(group)), span(bounds));
                grouping.amount_bounds(&operands).into_iter().enumerate().map(part).collect()
            }
            (None, _) => {
                let bounds = across.bounds(&grouping.amount_bounds(&operands));
                vec![Part::new(sheet.get(this.summary(VALUE)), span(bounds))]
            }
        };
        parts.into_iter().for_each(|part| sheet.add_part(part.with_step(step)));
        this
    }

    fn fill_cells(&mut self, sheet: &mut Worksheet) {
        let grouping = self.grouping.clone();
        let (mut cells, operands) = (vec![NOWHERE; self.summary(VALUE) + 1], sheet.operands());
        for (aggregate, (kind, members)) in grouping.aggregates.iter().enumerate() {
            let mut values = vec![Vec::new(); grouping.amounts.len()];
            for member in members.clone() {
                let Some(group) = grouping.group_of(operands[2 * member].into()) else { continue };
                let next =
                    std::mem::replace(&mut cells[self.tally(aggregate, group) + 1], member as i64);
                (cells[3 * member + GROUP], cells[3 * member + NEXT]) = (group as i64, next);
                usize::try_from(next)
                    .into_iter()
                    .for_each(|next| cells[3 * next + PREVIOUS] = member as i64);
                values[group].push(operands[2 * member + 1]);
            }
            for (group, values) in values.iter_mut().enumerate() {
                cells[self.tally(aggregate, group)] = kind.of(values);
            }
        }
        for group in 0..grouping.amounts.len() {
            cells[self.amount(group)] =
                grouping.amount(group, |at| self.input(at, group, |it| cells[it], operands));
        }
        let amounts = cells[self.amount(0)..self.summary(TOTAL)].iter().map(|&it| i128::from(it));
        let summary = [Across::Sum, Across::Greatest, Across::Least, self.across]
            .map(|it| clamped(it.of(amounts.clone())));
        cells[self.summary(TOTAL)..].copy_from_slice(&summary);
        cells.into_iter().for_each(|content| sheet.add_cells(1, content));
    }

    /// The cell with an aggregate of a group. The next has its first member.
    fn tally(&self, aggregate: usize, group: usize) -> usize {
        3 * self.grouping.members() + 2 * (aggregate * self.grouping.amounts.len() + group)
    }

    fn amount(&self, group: usize) -> usize {
        self.tally(self.grouping.aggregates.len(), 0) + group
    }

    fn summary(&self, cell: usize) -> usize {
        self.amount(self.grouping.amounts.len()) + cell
    }

    fn input(
        &self,
        at: usize,
        group: usize,
        cell: impl Fn(usize) -> Value,
        operands: &[Value],
    ) -> Value {
        match at.checked_sub(self.grouping.aggregates.len()) {
            Some(extra) => operands[2 * self.grouping.members() + extra],
            None => cell(self.tally(at, group)),
        }
    }

    fn members<'a>(
        &self,
        aggregate: usize,
        group: usize,
        sheet: &'a Worksheet,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let member = |cell| usize::try_from(sheet.get(cell)).ok();
        std::iter::successors(member(self.tally(aggregate, group) + 1), move |&it| {
            member(3 * it + NEXT)
        })
    }

    fn relink(
        &self,
        aggregate: usize,
        member: usize,
        [from, to]: [Option<usize>; 2],
        sheet: &mut Worksheet,
    ) {
        let cell = |member: i64, cell| usize::try_from(member).ok().map(|it| 3 * it + cell);
        if let Some(from) = from {
            let [previous, next] = [PREVIOUS, NEXT].map(|cell| sheet.get(3 * member + cell));
            sheet.set(cell(previous, NEXT).unwrap_or(self.tally(aggregate, from) + 1), next);
            cell(next, PREVIOUS).inspect(|&cell| sheet.set(cell, previous));
        }
        sheet.set(3 * member + GROUP, to.map_or(NOWHERE, |to| to as i64));
        if let Some(head) = to.map(|to| self.tally(aggregate, to) + 1) {
            let next = sheet.get(head);
            cell(next, PREVIOUS).inspect(|&cell| sheet.set(cell, member as i64));
            [(3 * member + PREVIOUS, NOWHERE), (3 * member + NEXT, next), (head, member as i64)]
                .into_iter()
                .for_each(|(cell, content)| sheet.set(cell, content));
        }
    }

    /// Brings a group up to date, whose sum has changed by `rise` if the aggregate is one.
    fn retally(&mut self, aggregate: usize, group: usize, rise: Value, sheet: &mut Worksheet) {
        let (kind, cell) = (self.grouping.aggregates[aggregate].0, self.tally(aggregate, group));
        if self.has_spans {
            return sheet.add(group, rise);
        }
        let tally = if kind == Aggregate::Sum {
            sheet.get(cell).wrapping_add(rise)
        } else {
            let members = self.members(aggregate, group, sheet);
            self.values.clear();
            self.values.extend(members.map(|member| sheet.operands()[2 * member + 1]));
            sheet.spend(self.values.len() as u64);
            kind.of(&mut self.values)
        };
        if tally != sheet.get(cell) {
            sheet.set(cell, tally);
            self.reprice(group, sheet);
        }
    }

    /// The amount of a group with `more` of the first aggregate. Counts come back to the same few values.
    fn work_out(&mut self, group: usize, more: Value, sheet: &mut Worksheet) -> Value {
        let count = self.grouping.aggregates.len() + self.grouping.extras.len();
        let input =
            |at| {
                self.input(at, group, |it| sheet.get(it), sheet.operands())
                    .saturating_add(if at == 0 { more } else { 0 })
            };
        let key = [
            if self.are_alike { 0 } else { group as Value },
            input(0),
            if count > 1 { input(1) } else { 0 },
        ];
        let place =
            key.iter().fold(0_usize, |hash, &it| hash.wrapping_mul(5).wrapping_add(it as usize))
                % RECENT;
        if let Some(known) = self.recent.get(place).filter(|it| it[..3] == key) {
            return known[3];
        }
        let amount = self.grouping.amount(group, input);
        sheet.spend(2 * u64::from(self.grouping.amounts[group].size()));
        if count <= 2 {
            self.recent.resize(RECENT, [NOWHERE; 4]);
            self.recent[place] = [key[0], key[1], key[2], amount];
        }
        amount
    }

    fn reprice(&mut self, group: usize, sheet: &mut Worksheet) {
        let (old, new) = (sheet.get(self.amount(group)), self.work_out(group, 0, sheet));
        sheet.spend(2);
        if new != old {
            sheet.set(self.amount(group), new);
            match self.across {
                Across::Sum => sheet.add(group, new - old),
                _ => self.summarise([old, new], sheet),
            }
        }
    }

    /// All groups are looked at only if the one that has changed stood at an end, or the mean has moved.
    fn summarise(&self, [old, new]: [Value; 2], sheet: &mut Worksheet) {
        let groups = self.grouping.amounts.len();
        let [total, greatest, least, value] =
            [TOTAL, ENDS, ENDS + 1, VALUE].map(|cell| sheet.get(self.summary(cell)));
        let new_total = total.wrapping_add(new - old);
        let [before, after] = [total, new_total].map(|total| mean(total.into(), groups));
        let mut scans = 0;
        let mut anew = |across: Across| {
            scans += 1;
            clamped(across.of((0..groups).map(|group| sheet.get(self.amount(group)).into())))
        };
        let mut ends = [greatest, least];
        if matches!(self.across, Across::Greatest | Across::Spread) {
            ends[0] = if old == greatest && new < old {
                anew(Across::Greatest)
            } else {
                greatest.max(new)
            };
        }
        if matches!(self.across, Across::Least | Across::Spread) {
            ends[1] = if old == least && new > old { anew(Across::Least) } else { least.min(new) };
        }
        let new_value = match self.across {
            Across::Deviation if before != after => anew(Across::Deviation),
            Across::Deviation => clamped(
                i128::from(value) + distance(new.into(), after) - distance(old.into(), after),
            ),
            Across::Greatest => ends[0],
            Across::Least => ends[1],
            _ => ends[0].saturating_sub(ends[1]),
        };
        sheet.spend(scans * groups as u64 / 4);
        for (cell, content) in
            [(TOTAL, new_total), (ENDS, ends[0]), (ENDS + 1, ends[1]), (VALUE, new_value)]
        {
            sheet.set(self.summary(cell), content);
        }
        sheet.add(0, new_value.wrapping_sub(value));
    }

    /// Whether more of the first aggregate would change the amount of a group in the direction of `rise`.
    fn wants_more(&mut self, group: usize, rise: i64, sheet: &mut Worksheet) -> bool {
        if self.has_spans {
            return rise > 0;
        }
        let [less, more] = [-self.step, self.step].map(|more| self.work_out(group, more, sheet));
        (more - less).signum() == if rise > 0 { 1 } else { -1 }
    }
}

impl Tracker for Tallies {
    fn update(&mut self, operand: usize, old: Value, sheet: &mut Worksheet) {
        let member = operand / 2;
        if member >= self.grouping.members() {
            return (0..self.grouping.amounts.len()).for_each(|group| self.reprice(group, sheet));
        }
        let aggregate = self.grouping.aggregates.partition_point(|it| it.1.end <= member);
        let [key, value] = [0, 1].map(|at| sheet.operands()[2 * member + at]);
        let size = |value: Value| if value >= MIN_VALUE { value } else { 0 };
        let (from, to) = (
            usize::try_from(sheet.get(3 * member + GROUP)).ok(),
            self.grouping.group_of(key.into()),
        );
        if operand % 2 == 1 {
            from.inspect(|&group| {
                self.retally(aggregate, group, size(value).wrapping_sub(size(old)), sheet)
            });
        } else if from != to {
            match self.grouping.aggregates[aggregate].0 {
                Aggregate::Sum => sheet.set(3 * member + GROUP, to.map_or(NOWHERE, |to| to as i64)),
                _ => self.relink(aggregate, member, [from, to], sheet),
            }
            from.inspect(|&group| self.retally(aggregate, group, -size(value), sheet));
            to.inspect(|&group| self.retally(aggregate, group, size(value), sheet));
        }
    }

    /// A member leaves the group, or one enters it. Across the groups, one goes from the greatest to the least.
    fn blame(
        &mut self,
        part: usize,
        rise: i64,
        sheet: &mut Worksheet,
        rng: &mut Rng,
        changes: &mut Vec<(usize, i64)>,
    ) {
        let (members, groups) = (self.grouping.members(), self.grouping.amounts.len());
        let wants_more = self.across == Across::Sum && self.wants_more(part, rise, sheet);
        let amount = |&group: &usize| sheet.get(self.amount(group));
        let (from, to) = match self.across {
            Across::Sum if wants_more != rng.one_in(8) => (None, Some(part)),
            Across::Sum => (Some(part), None),
            _ => (rng.round(groups).max_by_key(amount), rng.round(groups).min_by_key(amount)),
        };
        let is_fit = |&(member, _): &(usize, u64)| {
            let group = usize::try_from(sheet.get(3 * member + GROUP)).ok();
            if from.is_some() { group == from } else { group != to }
        };
        let found = rng.round(members).zip(0..).find(is_fit);
        let (member, scanned) = found.unwrap_or((rng.below(members), members as u64));
        let gap = to
            .zip(sheet.operands().get(2 * member))
            .map(|(to, &key)| self.grouping.resources.values[to].saturating_sub(key));
        let extra = 2 * members + rng.below(self.grouping.extras.len());
        let ways = [(2 * member, gap.unwrap_or(0)), (2 * member + 1, 0), (extra, 0)];
        changes.extend(ways.into_iter().filter(|way| self.is_variable.get(way.0) == Some(&true)));
        sheet.spend(scanned / 24 + if self.across == Across::Sum { 0 } else { groups as u64 / 4 });
    }

    fn preview(
        &self,
        operand: usize,
        values: &[Value],
        sheet: &Worksheet,
        parts: &mut Vec<Option<usize>>,
    ) -> Option<i64> {
        (self.has_spans && operand.is_multiple_of(2)).then_some(())?;
        parts.extend(values.iter().map(|&key| self.grouping.resources.position(key)));
        // A size of 0 may hold only where the member is now.
        let size = Some(sheet.operands()[operand + 1]).filter(|&size| size != 0);
        Some(size.unwrap_or(self.greatest[operand / 2])).filter(|&size| size >= MIN_VALUE)
    }
}
