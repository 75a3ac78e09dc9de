//! Reads resources as machines, or as pools where a task has a machine already or several fit at once.
//!
//! A task that cannot move is a hole in the starts of the others, where that tells the whole story.

use super::super::shop::model::{Demand, Machine, Mode, NONE, TIMES, TaskId};
use super::evaluation::{DURATION, amount};
use super::{Reader, entries, is_shared};
use crate::schedule::project::resource_of;
use crate::state::meter::Meter;
use dcsp_core::expression::Term;
use dcsp_core::global::{Changeovers, Resource, ResourceShift, Terminus};
use dcsp_core::values::{Span, ValueSet, common_divisor};
use dcsp_core::{Interrupt, UNPLACED, Value};
use itertools::Itertools;
use std::collections::BTreeMap;

/// A pool with more units is counted in coarser ones, and all pools together have at most so many.
const MAX_UNITS: i64 = 256;
const MAX_WIDTH: usize = 2048;

/// What a task takes of a resource in one mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Load {
    /// [`NONE`] for a task that cannot move, whose offset is then its start.
    pub mode: u32,
    pub offset: i64,
    pub length: i64,
    pub height: i64,
    pub kind: u32,
}

/// The loads on each resource of a global, by its code, and whether those are all.
#[derive(PartialEq, Eq)]
struct Loads {
    lanes: BTreeMap<Value, Vec<Load>>,
    is_whole: bool,
}

impl Reader<'_> {
    /// Takes out of `changeover_costs` those that a machine stands for.
    pub(super) fn read_resources(
        &mut self,
        resources: &[&Term],
        changeover_costs: &mut Vec<(i64, Term)>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Interrupt> {
        let mut priced = Vec::new();
        for (weight, term) in changeover_costs.drain(..) {
            priced.push((self.loads(&term, meter)?, weight, term));
        }
        // Those with changeovers need the machines most.
        for &resource in resources
            .iter()
            .sorted_by_key(|it| (is_shared(it), std::cmp::Reverse(it.operands().len())))
        {
            let loads = self.loads(resource, meter)?;
            let is_read = match resource_of(resource) {
                Some(Resource::Sequence(gaps)) => {
                    let mut machine = Machine { gaps: gaps.clone(), ..Machine::default() };
                    let can_be_machines = self.are_free(loads.lanes.values().flatten());
                    if let Some(at) = priced
                        .iter()
                        .position(|it| can_be_machines && it.0.is_whole && it.0 == loads)
                        && let Some(Resource::ChangeoverCost(costs)) = resource_of(&priced[at].2)
                    {
                        machine.costs = costs.clone();
                        machine.weight = priced.swap_remove(at).1 as f64;
                    }
                    let lanes = loads.lanes.iter().map(|(&code, lane)| {
                        let lane = self.within_shift(lane, gaps.shift(code))?;
                        self.add_unary(&lane, machine.clone())?;
                        are_fixed_loads_apart(&lane, &machine).then_some(())
                    });
                    amount(gaps.largest().into()).is_some()
                        && lanes.flatten().count() == loads.lanes.len()
                }
                _ => loads
                    .lanes
                    .values()
                    .all(|lane| self.add_shared(lane, &resource.operands()[0]).is_some()),
            };
            self.rest.extend((!is_read || !loads.is_whole).then(|| resource.clone()));
            self.pay(meter)?;
        }
        changeover_costs.extend(priced.into_iter().map(|(_, weight, term)| (weight, term)));
        Ok(())
    }

    fn loads(&mut self, resource: &Term, meter: &mut Meter<'_>) -> Result<Loads, Interrupt> {
        let mut loads = Loads { lanes: BTreeMap::new(), is_whole: true };
        for (_, entry) in entries(resource) {
            let is_read = self.task_of(entry).and_then(|task| {
                for mode in task.map_or(NONE..=NONE, |task| {
                    self.shop.tasks[task as usize].start
                        ..=self.shop.tasks[task as usize].end.wrapping_sub(1)
                }) {
                    task.map_or_else(|| self.refuel(), |task| self.assume_mode(task, mode));
                    if let Some((code, load)) = self.load(entry, task, mode)? {
                        loads.lanes.entry(code).or_default().push(load);
                    }
                }
                Some(())
            });
            loads.is_whole &= is_read.is_some();
            self.pay(meter)?;
        }
        Ok(loads)
    }

    /// The task that decides the operands of an entry, unless they are fixed. `None` if several do.
    fn task_of(&mut self, entry: &[Term]) -> Option<Option<TaskId>> {
        let mut task = None;
        for operand in entry.iter().filter(|operand| !matches!(operand, Term::Constant(_))) {
            for mention in self.support(operand)?.tasks {
                (*task.get_or_insert(mention.task) == mention.task).then_some(())?;
            }
        }
        task.is_none_or(|task| {
            !self.shop.modes_of(task).is_empty() && !self.tasks[task as usize].is_maximum
        })
        .then_some(task)
    }

    /// The resource that an entry takes in the mode that is assumed, if any, and how.
    pub(super) fn load(
        &self,
        entry: &[Term],
        task: Option<TaskId>,
        mode: u32,
    ) -> Option<Option<(Value, Load)>> {
        let (code, start, length, height, kind) = match entry {
            [start, length, height] => (0, start, length, self.value(height)?, 0),
            [resource, start, length, kind] => {
                (self.value(resource)?, start, length, 1, self.value(kind)?)
            }
            _ => return None,
        };
        let is_unplaced = entry.len() == 4
            && (code == UNPLACED
                || self.value(start) == Some(UNPLACED)
                || self.value(length) == Some(UNPLACED));
        if height <= 0 || is_unplaced {
            return Some(None);
        }
        let var = task.map(|task| self.tasks[task as usize].start);
        let [start, length] =
            [start, length].map(|term| self.with_sums(|sums| sums.sum(&[(1, term)], 0)));
        let length = length.and_then(|sum| match sum.addends[..] {
            [] => amount(sum.constant.max(0)),
            [pauses] if Some(pauses.var) == var.map(|var| DURATION + var) && pauses.times == 1 => {
                amount(sum.constant + pauses.range[0])
            }
            _ => None,
        })?;
        if length <= 0 && entry.len() == 3 {
            return Some(None);
        }
        let start = start.filter(|sum| {
            sum.addends.iter().map(|it| (it.var, it.times)).eq(var.map(|var| (var, 1)))
        })?;
        let kind = kind.try_into().unwrap_or(NONE);
        Some(Some((
            code,
            Load { mode, offset: amount(start.constant)?, length: length.max(0), height, kind },
        )))
    }

    /// Keeps the loads within a shift, and adds its ends as loads of no length.
    fn within_shift(&mut self, loads: &[Load], shift: ResourceShift) -> Option<Vec<Load>> {
        let mut all = loads.to_vec();
        for Terminus { time, kind, .. } in shift.start.into_iter().chain(shift.end) {
            let (offset, kind) = (amount(time.into())?, kind.try_into().unwrap_or(NONE));
            all.push(Load { mode: NONE, offset, length: 0, height: 1, kind });
        }
        for load in loads.iter().filter(|load| load.mode != NONE && all.len() > loads.len()) {
            let first = shift.start.map_or(TIMES.low, |it| it.time - load.offset);
            let last = shift.end.map_or(TIMES.high, |it| it.time - load.offset - load.length);
            let starts = &mut self.shop.modes[load.mode as usize].starts;
            *starts = starts.intersection(&Span::new(first, last).into());
        }
        Some(all)
    }

    /// Whether the modes can all go on a new machine.
    pub(super) fn are_free<'l>(&self, loads: impl Iterator<Item = &'l Load>) -> bool {
        let mut movable = loads.filter(|load| load.mode != NONE);
        let mut seen = rustc_hash::FxHashSet::default();
        movable.all(|load| {
            load.offset == 0
                && self.shop.modes[load.mode as usize].machine == NONE
                && seen.insert(load.mode)
        })
    }

    /// Adds a resource that does one task at a time.
    pub(super) fn add_unary(&mut self, loads: &[Load], machine: Machine) -> Option<()> {
        let (fixed, mut movable): (Vec<Load>, Vec<Load>) =
            loads.iter().partition(|load| load.mode == NONE);
        let Some(earliest) = self.reach(&movable).map(|reach| reach.low) else { return Some(()) };
        let mut fixed = fixed
            .into_iter()
            .sorted_by_key(|load| (load.offset, load.length, load.kind))
            .collect_vec();
        fixed.drain(
            ..fixed.partition_point(|load| load.offset + load.length <= earliest).saturating_sub(1),
        );
        if machine.weight == 0.0 {
            movable.iter().for_each(|load| self.keep_clear(load, &fixed, &machine));
        } else {
            movable.extend(fixed.into_iter().map(|load| self.as_task(load)));
        }
        if !self.are_free(movable.iter()) {
            let longest_gap = |load: &Load| longest_gap(&machine.gaps, load.kind);
            let loads = movable.iter().map(|load| Load {
                length: load.length + longest_gap(load),
                height: 1,
                ..*load
            });
            return self.add_pool(&loads.collect_vec(), 1);
        }
        for load in movable {
            let mode = &mut self.shop.modes[load.mode as usize];
            (mode.machine, mode.length, mode.kind) =
                (self.shop.machines.len() as u32, load.length, load.kind);
        }
        self.shop.machines.push(machine);
        Some(())
    }

    fn add_shared(&mut self, loads: &[Load], capacity: &Term) -> Option<()> {
        let capacity = self
            .support(capacity)
            .filter(|it| it.tasks.is_empty())
            .and_then(|_| self.value(capacity))?;
        let (loads, too_high): (Vec<Load>, Vec<Load>) =
            loads.iter().partition(|load| load.height <= capacity);
        for load in too_high {
            self.shop.modes.get_mut(load.mode as usize)?.starts = ValueSet::default();
        }
        let heights = loads.iter().map(|load| i128::from(load.height));
        if heights.clone().sum::<i128>() <= capacity.into() {
            return Some(());
        } else if heights.k_smallest(2).sum::<i128>() > capacity.into() {
            return self.add_unary(&loads, Machine::default());
        }
        let (fixed, mut movable): (Vec<Load>, Vec<Load>) =
            loads.iter().partition(|load| load.mode == NONE);
        let Some(reach) = self.reach(&movable) else { return Some(()) };
        let fixed = fixed
            .into_iter()
            .filter(|load| load.offset + load.length > reach.low && load.offset < reach.high);
        let lowest = movable.iter().map(|load| load.height).min()?;
        let (blocking, partial): (Vec<Load>, Vec<Load>) =
            fixed.partition(|load| load.height > capacity - lowest);
        movable.iter().for_each(|load| self.keep_clear(load, &blocking, &Machine::default()));
        movable.extend(partial.into_iter().map(|load| self.as_task(load)));
        self.add_pool(&movable, capacity)
    }

    fn add_pool(&mut self, loads: &[Load], capacity: i64) -> Option<()> {
        let divisor = common_divisor(loads.iter().map(|load| load.height)).max(1) as i64;
        let unit = if capacity / divisor <= MAX_UNITS { divisor } else { capacity / MAX_UNITS + 1 };
        let (pool, units) = (self.shop.pools.len() as u32, capacity / unit);
        (self.shop.pools.iter().sum::<usize>() + units as usize <= MAX_WIDTH).then_some(())?;
        self.shop.pools.push(units as usize);
        for &Load { mode, offset, length, height, .. } in loads {
            let height = ((height - 1) / unit + 1).min(units) as u32;
            self.shop.modes[mode as usize].demands.push(Demand { pool, height, offset, length });
        }
        Some(())
    }

    /// From the first time at which one of the loads can begin to the last at which one can end.
    fn reach(&self, movable: &[Load]) -> Option<Span> {
        let each = movable.iter().filter_map(|load| {
            let mode = &self.shop.modes[load.mode as usize];
            let (first, last) =
                (mode.starts.spans().first()?.low, mode.starts.spans().last()?.high);
            Some(Span::new(
                first + load.offset,
                last + load.offset + load.length + mode.pause_at(last),
            ))
        });
        each.reduce(|a, b| Span::new(a.low.min(b.low), a.high.max(b.high)))
    }

    fn keep_clear(&mut self, load: &Load, fixed: &[Load], machine: &Machine) {
        let mode = &mut self.shop.modes[load.mode as usize];
        if fixed.is_empty() {
            return;
        }
        let holes = fixed.iter().map(|other| {
            let last_before = mode.last_start_to_end_by(
                other.offset - machine.gap(load.kind, other.kind) - load.offset,
                load.length,
            );
            Span::new(
                last_before + 1,
                other.offset + other.length + machine.gap(other.kind, load.kind) - load.offset - 1,
            )
        });
        mode.starts = mode.starts.intersection(&holes.collect::<ValueSet>().complement());
        self.spend(4 + fixed.len());
    }

    /// The same load, by a made-up task that has only its start.
    fn as_task(&mut self, fixed: Load) -> Load {
        let task = self.add_task(Mode::new(Span::one(fixed.offset).into()));
        Load { mode: self.shop.modes_of(task).start, offset: 0, ..fixed }
    }
}

/// If they are not, only a task between them can help, of which the shop knows nothing.
fn are_fixed_loads_apart(loads: &[Load], machine: &Machine) -> bool {
    let fixed = loads.iter().filter(|load| load.mode == NONE);
    let mut neighbours = fixed.sorted_by_key(|it| (it.offset, it.length, it.kind)).tuple_windows();
    neighbours.all(|(a, b)| a.offset + a.length + machine.gap(a.kind, b.kind) <= b.offset)
}

fn longest_gap(gaps: &Changeovers, kind: u32) -> i64 {
    (0..gaps.kinds()).map(|after| gaps.between(kind as usize, after)).max().unwrap_or(0)
}
