//! Keeps tasks out of the times that the compulsory parts of others fill, with reasons at single
//! points in time (Schutt, Feydy, Stuckey and Wallace, 2011).

use super::resource::{Demand, Resource};
use crate::constraint::Wipeout;
use crate::global::{Inference, Literal};

/// The load is `height` from `from` until just before `to`.
#[derive(Clone, Copy, Debug)]
struct Segment {
    from: i64,
    to: i64,
    height: i64,
}

impl Demand {
    /// What it takes wherever it starts, as a rise and a fall of the load.
    #[inline]
    fn compulsory_part(&self) -> Option<[(i64, i64); 2]> {
        let end = self.earliest + self.length;
        (self.latest < end).then_some([(self.latest, self.height), (end, -self.height)])
    }

    #[inline]
    fn covers(&self, from: i64, to: i64) -> bool {
        self.latest <= from && to <= self.earliest + self.length
    }

    #[inline]
    fn is_blocked_by(&self, segment: Segment, capacity: i64) -> bool {
        segment.height + self.height > capacity && !self.covers(segment.from, segment.to)
    }
}

#[derive(Debug)]
pub struct Timetable {
    /// The times at which the load changes, ascending, and by how much.
    steps: Vec<(i64, i64)>,
    profile: Vec<Segment>,
    peak: Option<Segment>,
    /// Whether each task is known to fit at both its bounds, under this capacity.
    fits: Vec<bool>,
    capacity: i64,
    /// How many parts have changed since the profile was built, and where the load has risen.
    changes: usize,
    risen: (i64, i64),
}

/// After this many changes at once, to sort all steps is quicker than to move each.
const MANY_CHANGES: usize = 256;
const NOWHERE: (i64, i64) = (i64::MAX, i64::MIN);

impl Timetable {
    pub fn new(tasks: usize) -> Self {
        let (steps, profile, fits) = (Vec::new(), Vec::new(), vec![false; tasks]);
        Self { steps, profile, peak: None, fits, capacity: 0, changes: 0, risen: NOWHERE }
    }

    /// Hears that a task's demand has changed, by propagation or by backtracking.
    pub fn notice(&mut self, number: usize, old: &Demand, new: &Demand) {
        self.fits[number] = false;
        let [before, after] = [old, new].map(Demand::compulsory_part);
        self.changes += usize::from(before != after);
        self.risen = after.map_or(self.risen, |[rise, fall]| {
            (self.risen.0.min(rise.0), self.risen.1.max(fall.0))
        });
        if self.changes < MANY_CHANGES {
            for step in before.into_iter().flatten() {
                self.steps.remove(self.steps.partition_point(|&other| other < step));
            }
            for step in after.into_iter().flatten() {
                self.steps.insert(self.steps.partition_point(|&other| other < step), step);
            }
        }
    }

    pub fn propagate(
        &mut self,
        resource: &mut Resource,
        search: &mut dyn Inference,
    ) -> Result<(), Wipeout> {
        if self.changes >= MANY_CHANGES {
            self.steps =
                resource.demands.iter().filter_map(Demand::compulsory_part).flatten().collect();
            self.steps.sort_unstable();
        }
        if std::mem::take(&mut self.changes) > 0 {
            self.build_profile();
            search.spend(3 * self.steps.len() as u64);
        }
        let capacity = search.max(resource.capacity) as i64;
        let peak = self.peak.unwrap_or(Segment { from: 0, to: 1, height: 0 });
        if i128::from(peak.height) > search.min(resource.capacity) {
            let (middle, load) = (peak.from.midpoint(peak.to - 1), peak.height.min(capacity + 1));
            resource.cite_load((middle, middle + 1), load - 1, usize::MAX, search);
            resource.require_capacity(load, search)?;
        }
        if !search.is_true(resource.condition) {
            return Ok(());
        } else if std::mem::replace(&mut self.capacity, capacity) != capacity {
            self.fits.fill(false);
        }
        for number in 0..resource.demands.len() {
            let Demand { earliest, latest, length, height } = resource.demands[number];
            let is_clear = self.risen.1 <= earliest || latest + length <= self.risen.0;
            if earliest < latest
                && peak.height + height > capacity
                && !(self.fits[number] && is_clear)
            {
                if search.is_stopped() {
                    return Ok(());
                }
                let start = resource.tasks[number].start;
                self.fits[number] = false;
                self.push_later(number, resource, search)?;
                self.push_earlier(number, resource, search)?;
                self.fits[number] =
                    [search.min(start), search.max(start)] == [earliest, latest].map(i128::from);
            }
        }
        self.risen = NOWHERE;
        Ok(())
    }

    fn build_profile(&mut self) {
        self.profile.clear();
        let mut height = 0;
        for pair in self.steps.windows(2) {
            height += pair[0].1;
            if height > 0 && pair[0].0 < pair[1].0 {
                self.profile.push(Segment { from: pair[0].0, to: pair[1].0, height });
            }
        }
        self.peak = self.profile.iter().copied().max_by_key(|segment| segment.height);
    }

    fn push_later(
        &self,
        number: usize,
        resource: &mut Resource,
        search: &mut dyn Inference,
    ) -> Result<(), Wipeout> {
        let (demand, start) = (resource.demands[number], resource.tasks[number].start);
        let Demand { mut earliest, length, .. } = demand;
        let mut at = self.profile.partition_point(|segment| segment.to <= earliest);
        while let Some(&segment) = self.profile.get(at).filter(|s| s.from < earliest + length) {
            search.spend(3);
            if segment.to <= earliest || !demand.is_blocked_by(segment, self.capacity) {
                at += 1;
                continue;
            }
            let from = segment.to.min(earliest + length) - 1;
            // Point after point would take too long across a long segment.
            earliest = if (segment.to - from) / 4 > length { segment.to } else { from + 1 };
            let [own, implied] =
                [from + 1 - length, earliest].map(|at| search.at_least(start, at.into()));
            resource.keep_out(number, (from, earliest), own, implied, search)?;
            if search.is_stopped() {
                break;
            }
        }
        Ok(())
    }

    fn push_earlier(
        &self,
        number: usize,
        resource: &mut Resource,
        search: &mut dyn Inference,
    ) -> Result<(), Wipeout> {
        let (demand, start) = (resource.demands[number], resource.tasks[number].start);
        let Demand { mut latest, length, .. } = demand;
        let mut at = self.profile.partition_point(|segment| segment.from < latest + length);
        while let Some(&segment) = self.profile[..at].last().filter(|s| s.to > latest) {
            search.spend(3);
            if segment.from >= latest + length || !demand.is_blocked_by(segment, self.capacity) {
                at -= 1;
                continue;
            }
            let to = segment.from.max(latest) + 1;
            let from = if (to - segment.from) / 4 > length { segment.from } else { to - 1 };
            latest = from - length;
            let [own, implied] = [to - 1, latest].map(|at| search.at_most(start, at.into()));
            resource.keep_out(number, (from, to), own, implied, search)?;
            if search.is_stopped() {
                break;
            }
        }
        Ok(())
    }
}

impl Resource {
    /// Begins a reason: tasks other than `spared` load `from..to` by more than `room`.
    fn cite_load(
        &mut self,
        (from, to): (i64, i64),
        room: i64,
        spared: usize,
        search: &mut dyn Inference,
    ) {
        let mut load = 0;
        self.reason.clear();
        for number in 0..self.demands.len() {
            let demand = self.demands[number];
            if load <= room && number != spared && demand.covers(from, to) {
                load += demand.height;
                self.cite(number, [to - demand.length, from], search);
            }
        }
        debug_assert!(load > room);
        search.spend(20 + self.demands.len() as u64);
    }

    /// A task has no room in `window`, so with its bound `own` it must have the bound `implied`.
    fn keep_out(
        &mut self,
        number: usize,
        window: (i64, i64),
        own: Literal,
        implied: Literal,
        search: &mut dyn Inference,
    ) -> Result<(), Wipeout> {
        let room = search.max(self.capacity) as i64 - self.demands[number].height;
        self.cite_load(window, room, number, search);
        self.cite(number, [i64::MIN, i64::MAX], search);
        self.reason.extend([own, search.min_literal(-self.capacity), self.condition]);
        search.infer(implied, &self.reason)
    }
}
