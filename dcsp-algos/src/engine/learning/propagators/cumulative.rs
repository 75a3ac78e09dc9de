//! Tasks that share a resource: the timetable of compulsory parts, explained at single points in
//! time (Schutt, Feydy, Stuckey and Wallace, 2011), and a check for too much work in a window.

use super::Propagator;
use crate::engine::learning::literal::{Affine, Literal};
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Trail};
use crate::engine::source::Source;
use crate::state::meter::Meter;

/// The check for overload waits at most this many runs after one that found nothing.
const MAX_PAUSE: u32 = 256;

#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub start: Affine,
    pub length: Affine,
    pub height: Affine,
}

/// What a task is sure to take, as a run begins.
#[derive(Clone, Copy, Debug)]
struct Demand {
    /// Its position among the tasks.
    task: usize,
    earliest: i128,
    latest: i128,
    length: i128,
    height: i128,
}

impl Demand {
    fn covers(&self, from: i128, to: i128) -> bool {
        self.latest <= from && to <= self.earliest + self.length
    }

    /// The literals that put its start in this range, with its length and height.
    fn literals(
        &self,
        tasks: &[Task],
        earliest: i128,
        latest: i128,
        trail: &Trail,
    ) -> [Literal; 4] {
        let Task { start, length, height } = tasks[self.task];
        let size = [trail.at_least(length, self.length), trail.at_least(height, self.height)];
        [trail.at_least(start, earliest), trail.at_most(start, latest), size[0], size[1]]
    }
}

/// The load is `height` from `from` until just before `to`.
#[derive(Clone, Copy, Debug)]
struct Segment {
    from: i128,
    to: i128,
    height: i128,
}

#[derive(Debug)]
pub struct Cumulative {
    /// The tallest first, which makes reasons short.
    tasks: Vec<Task>,
    capacity: Affine,
    condition: Literal,
    origin: Origin,
    /// Not if edges order every pair of tasks.
    needs_timetable: bool,
    demands: Vec<Demand>,
    profile: Vec<Segment>,
    steps: Vec<(i128, i128)>,
    reason: Vec<Literal>,
    pause: u32,
    waited: u32,
}

impl Cumulative {
    pub fn new(
        tasks: Vec<Task>,
        capacity: Affine,
        condition: Literal,
        origin: Origin,
        needs_timetable: bool,
    ) -> Self {
        let (demands, profile, steps, reason) = Default::default();
        Self {
            tasks,
            capacity,
            condition,
            origin,
            needs_timetable,
            demands,
            profile,
            steps,
            reason,
            pause: 0,
            waited: 0,
        }
    }

    fn read_demands(&mut self, trail: &mut Trail) {
        let demands = self.tasks.iter().enumerate().map(|(number, task)| Demand {
            task: number,
            earliest: trail.min(task.start),
            latest: trail.max(task.start),
            length: trail.min(task.length),
            height: trail.min(task.height),
        });
        self.demands.clear();
        self.demands.extend(demands.filter(|demand| demand.length > 0 && demand.height > 0));
        trail.work += 6 * self.tasks.len() as u64;
    }

    fn build_profile(&mut self) {
        self.steps.clear();
        for demand in self.demands.iter().filter(|d| d.latest < d.earliest + d.length) {
            let end = demand.earliest + demand.length;
            self.steps.extend([(demand.latest, demand.height), (end, -demand.height)]);
        }
        self.steps.sort_unstable_by_key(|&(time, _)| time);
        self.profile.clear();
        let mut height = 0;
        for pair in self.steps.windows(2) {
            height += pair[0].1;
            if height > 0 && pair[0].0 < pair[1].0 {
                self.profile.push(Segment { from: pair[0].0, to: pair[1].0, height });
            }
        }
    }

    /// Begins a reason: tasks other than `spared` load `from..to` by more than `room`.
    fn cite_load(
        &mut self,
        (from, to): (i128, i128),
        room: i128,
        spared: usize,
        trail: &mut Trail,
    ) {
        let mut load = 0;
        self.reason.clear();
        for (number, demand) in self.demands.iter().enumerate() {
            if load <= room && number != spared && demand.covers(from, to) {
                load += demand.height;
                let literals = demand.literals(&self.tasks, to - demand.length, from, trail);
                self.reason
                    .extend(literals.into_iter().filter(|&literal| literal != Literal::TRUE));
            }
        }
        debug_assert!(load > room);
        trail.work += 2 * self.demands.len() as u64;
    }

    /// Concludes from the reason so far that the resource has to carry `load`.
    fn require_capacity(&mut self, load: i128, trail: &mut Trail) -> Result<(), Conflict> {
        let enough = trail.at_least(self.capacity, load.min(trail.max(self.capacity) + 1));
        let (premise, implied) = if trail.is_false(enough) {
            (!enough, !self.condition)
        } else {
            (self.condition, enough)
        };
        if !trail.is_true(premise) {
            return Ok(());
        }
        let reason = trail.because(self.origin, self.reason.iter().copied().chain([premise]));
        trail.set(implied, reason)
    }

    fn timetable(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        self.build_profile();
        trail.work += 12 * self.steps.len() as u64;
        let capacity = trail.max(self.capacity);
        let peak = self.profile.iter().copied().max_by_key(|segment| segment.height);
        let peak = peak.unwrap_or(Segment { from: 0, to: 1, height: 0 });
        if peak.height > trail.min(self.capacity) {
            let (middle, load) =
                (peak.from + (peak.to - peak.from) / 2, peak.height.min(capacity + 1));
            self.cite_load((middle, middle + 1), load - 1, usize::MAX, trail);
            self.require_capacity(load, trail)?;
        }
        if !trail.is_true(self.condition) {
            return Ok(());
        }
        for number in 0..self.demands.len() {
            let demand = self.demands[number];
            if demand.earliest < demand.latest && peak.height + demand.height > capacity {
                self.push_later(number, capacity, trail)?;
                self.push_earlier(number, capacity, trail)?;
            }
        }
        Ok(())
    }

    fn blocks(&self, segment: Segment, number: usize, capacity: i128) -> bool {
        let demand = &self.demands[number];
        segment.height + demand.height > capacity && !demand.covers(segment.from, segment.to)
    }

    fn push_later(
        &mut self,
        number: usize,
        capacity: i128,
        trail: &mut Trail,
    ) -> Result<(), Conflict> {
        let Demand { task, mut earliest, length, .. } = self.demands[number];
        let start = self.tasks[task].start;
        let mut at = self.profile.partition_point(|segment| segment.to <= earliest);
        while let Some(&segment) = self.profile.get(at).filter(|s| s.from < earliest + length) {
            trail.work += 3;
            if segment.to <= earliest || !self.blocks(segment, number, capacity) {
                at += 1;
                continue;
            }
            let from = segment.to.min(earliest + length) - 1;
            // Point after point would take too long across a long segment.
            earliest = if segment.to - from > 4 * length { segment.to } else { from + 1 };
            let own = trail.at_least(start, from + 1 - length);
            self.keep_out(number, (from, earliest), own, trail.at_least(start, earliest), trail)?;
        }
        Ok(())
    }

    fn push_earlier(
        &mut self,
        number: usize,
        capacity: i128,
        trail: &mut Trail,
    ) -> Result<(), Conflict> {
        let Demand { task, mut latest, length, .. } = self.demands[number];
        let start = self.tasks[task].start;
        let mut at = self.profile.partition_point(|segment| segment.from < latest + length);
        while let Some(&segment) = self.profile[..at].last().filter(|s| s.to > latest) {
            trail.work += 3;
            if segment.from >= latest + length || !self.blocks(segment, number, capacity) {
                at -= 1;
                continue;
            }
            let to = segment.from.max(latest) + 1;
            let from = if to - segment.from > 4 * length { segment.from } else { to - 1 };
            latest = from - length;
            let own = trail.at_most(start, to - 1);
            self.keep_out(number, (from, to), own, trail.at_most(start, latest), trail)?;
        }
        Ok(())
    }

    /// A task has no room in `window`, so with its bound `own` it must have the bound `implied`.
    fn keep_out(
        &mut self,
        number: usize,
        window: (i128, i128),
        own: Literal,
        implied: Literal,
        trail: &mut Trail,
    ) -> Result<(), Conflict> {
        let (demand, capacity) = (self.demands[number], trail.min_literal(-self.capacity));
        self.cite_load(window, trail.max(self.capacity) - demand.height, number, trail);
        let [_, _, length, height] =
            demand.literals(&self.tasks, demand.earliest, demand.latest, trail);
        self.reason.extend([own, length, height, capacity, self.condition]);
        let reason = trail.because(self.origin, self.reason.iter().copied());
        trail.set(implied, reason)
    }

    /// Fails if the tasks that lie within some window have more work than fits there.
    fn check_overload(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        let end = |demand: &Demand| demand.latest + demand.length;
        self.demands.sort_unstable_by_key(end);
        let (capacity, count) = (trail.max(self.capacity), self.demands.len());
        // Of very many tasks only some begin a window.
        let openers = self.demands.iter().step_by(1 + count / 256).map(|demand| demand.earliest);
        for from in openers.chain(self.demands.iter().map(|demand| demand.earliest).min()) {
            let inside = self.demands.iter().filter(|demand| demand.earliest >= from);
            let mut energy = 0_i128;
            trail.work += 2 * count as u64;
            let overloaded = inside.clone().position(|demand| {
                energy = energy.saturating_add(demand.length.saturating_mul(demand.height));
                energy > capacity.saturating_mul(end(demand) - from)
            });
            let Some(last) = overloaded else { continue };
            let to = inside.clone().nth(last).map_or(from, end);
            let literals = inside
                .take(last + 1)
                .flat_map(|d| d.literals(&self.tasks, from, to - d.length, trail));
            self.reason = literals.collect();
            self.pause = 0;
            return self.require_capacity(capacity + 1, trail);
        }
        self.pause = MAX_PAUSE.min(2 * self.pause + 1);
        Ok(())
    }
}

impl Propagator for Cumulative {
    fn propagate(
        &mut self,
        trail: &mut Trail,
        _: &Source<'_>,
        _: &mut Meter<'_>,
    ) -> Result<(), Conflict> {
        self.waited += 1;
        let checks_overload = self.waited > self.pause || trail.level() == 0;
        if trail.is_false(self.condition) || !(checks_overload || self.needs_timetable) {
            return Ok(());
        }
        self.read_demands(trail);
        if self.needs_timetable {
            self.timetable(trail)?;
        }
        if checks_overload {
            self.waited = 0;
            self.check_overload(trail)?;
        }
        Ok(())
    }
}
