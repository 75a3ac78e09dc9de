//! Serial schedule generation: each task in turn starts as early as it can.

use super::profile::ResourceProfile;
use super::project::{Project, TIMES, Time, Usage};
use crate::adjacency::Lists;
use crate::state::meter::Meter;
use dcsp_core::values::{Span, ValueSet};
use itertools::Itertools;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Makes schedules of a project, in which time runs forward or backward.
#[derive(Debug)]
pub struct ScheduleBuilder {
    pub tasks: Vec<u32>,
    pub domains: Vec<ValueSet>,
    /// For each task, how long after its time it first takes a resource.
    pub leads: Vec<i64>,
    successors: Lists<(u32, i64)>,
    predecessors: Vec<u32>,
    usages: Lists<Usage>,
    /// Those of no task.
    fixed: Vec<Usage>,
    capacities: Vec<i64>,
    profiles: Vec<ResourceProfile>,
    awaited: Vec<u32>,
    ready: BinaryHeap<Reverse<(i64, u32)>>,
}

impl ScheduleBuilder {
    pub fn new(project: &Project, is_backward: bool) -> Self {
        let count = project.domains.len();
        let (mut predecessors, mut edges) = (vec![0; count], Vec::new());
        for it in &project.precedences {
            let (before, after) =
                if is_backward { (it.later, it.earlier) } else { (it.earlier, it.later) };
            predecessors[after as usize] += 1;
            edges.push((before, (after, it.gap as i64)));
        }
        let usages = project.usages.iter().map(|&usage| {
            let offset =
                if is_backward { -usage.start.offset - usage.length } else { usage.start.offset };
            Usage { start: Time { offset, ..usage.start }, ..usage }
        });
        let own = usages.clone().filter_map(|usage| Some((usage.start.task?, usage))).collect_vec();
        let own = Lists::new(count, &own);
        let turned = |span: Span| if is_backward { Span::new(-span.high, -span.low) } else { span };
        let lead = |task| own.of(task).iter().map(|usage| usage.start.offset).min().unwrap_or(0);
        Self {
            tasks: project
                .domains
                .iter()
                .positions(|domain| !domain.live().is_empty())
                .map(|at| at as u32)
                .collect(),
            domains: project
                .domains
                .iter()
                .map(|domain| domain.live().spans_within(TIMES).map(turned).collect())
                .collect(),
            leads: (0..count as u32).map(lead).collect(),
            successors: Lists::new(count, &edges),
            predecessors,
            usages: own,
            fixed: usages
                .filter(|usage| usage.start.task.is_none())
                .sorted_by_key(|usage| usage.start.offset)
                .collect(),
            capacities: project.capacities.clone(),
            profiles: project.capacities.iter().map(|_| ResourceProfile::default()).collect(),
            awaited: Vec::new(),
            ready: BinaryHeap::new(),
        }
    }

    /// Raises each of `times` until its task fits, in the order of `keys` as far as precedences
    /// allow. A task may end up past its domain. Fails on a cycle, if times grow too large, or if
    /// the solve is stopped.
    pub fn build(&mut self, keys: &[i64], times: &mut [i64], meter: &mut Meter<'_>) -> Option<()> {
        let mut work = self.begin(|task| keys[task]);
        for _ in 0..self.tasks.len() {
            let task = self.next_task()?;
            times[task as usize] = self.first_fit(task, times[task as usize], &mut work)?;
            self.occupy(task, times[task as usize], &mut work);
            self.release_successors(task, times, |later, _| keys[later]);
            meter.spend(std::mem::take(&mut work)).ok()?;
        }
        Some(())
    }

    /// Begins a schedule, to be made step by step. Returns the work that this takes.
    pub fn begin(&mut self, key: impl Fn(usize) -> i64) -> u64 {
        for (profile, &capacity) in self.profiles.iter_mut().zip(&self.capacities) {
            profile.reset(capacity);
        }
        for &Usage { resource, start, length, height } in &self.fixed {
            self.profiles[resource as usize].take(start.offset, length, height);
        }
        self.awaited.clone_from(&self.predecessors);
        self.ready.clear();
        let first = self.tasks.iter().filter(|&&task| self.awaited[task as usize] == 0);
        self.ready.extend(first.map(|&task| Reverse((key(task as usize), task))));
        (self.profiles.len() + 8 * self.fixed.len() + 16 * self.tasks.len()) as u64
    }

    /// Of the tasks whose predecessors have had their turn, the one with the least key.
    #[inline]
    pub fn next_task(&mut self) -> Option<u32> {
        self.ready.pop().map(|Reverse((_, task))| task)
    }

    /// Gives a task another turn.
    pub fn postpone(&mut self, task: u32, key: i64) {
        self.ready.push(Reverse((key, task)));
    }

    #[inline]
    pub fn occupy(&mut self, task: u32, time: i64, work: &mut u64) {
        for &Usage { resource, start, length, height } in self.usages.of(task) {
            self.profiles[resource as usize].take(time + start.offset, length, height);
            *work += 12;
        }
    }

    /// Raises the times of the tasks after `task`. One that is then ready gets the `key` for its time.
    #[inline]
    pub fn release_successors(
        &mut self,
        task: u32,
        times: &mut [i64],
        key: impl Fn(usize, i64) -> i64,
    ) {
        let time = times[task as usize];
        for &(later, gap) in self.successors.of(task) {
            let at = later as usize;
            times[at] = times[at].max(time + gap);
            self.awaited[at] -= 1;
            if self.awaited[at] == 0 {
                self.ready.push(Reverse((key(at, times[at]), later)));
            }
        }
    }

    /// The first time from `time` on at which a task has room, unless that is too large.
    #[inline]
    pub fn first_fit(&self, task: u32, mut time: i64, work: &mut u64) -> Option<i64> {
        let (domain, usages) = (self.domains[task as usize].live(), self.usages.of(task));
        let (mut fitting, mut turns) = (0, usages.iter().cycle());
        time = domain.at_least(time).unwrap_or(time);
        while fitting < usages.len() && TIMES.contains(time) {
            let Usage { resource, start: Time { offset, .. }, length, height } = *turns.next()?;
            let fit =
                self.profiles[resource as usize].first_fit(time + offset, length, height, work)
                    - offset;
            let allowed = if fit == time { time } else { domain.at_least(fit).unwrap_or(fit) };
            fitting = if fit == time { fitting + 1 } else { usize::from(allowed == fit) };
            time = allowed;
        }
        TIMES.contains(time).then_some(time)
    }
}
