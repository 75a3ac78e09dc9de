//! Orders two tasks of one resource once their bounds leave them one order. It holds a few words
//! for each task and each resource, and looks only at the tasks whose bounds have changed.

use crate::constraint::Wipeout;
use crate::global::{
    Affine, BoundStore, Changeovers, Encoder, Inference, Integer, Literal, Propagator,
};
use rustc_hash::FxHashMap;

/// A task as clause learning holds it.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// That it is placed, and the rule in force.
    pub is_present: Literal,
    pub start: Affine,
    pub length: Affine,
    pub end: Affine,
    pub kind: usize,
}

/// The time that any two tasks of a resource need between them.
#[derive(Debug)]
pub struct Gaps {
    pub changeovers: Changeovers,
    /// What a task between them takes at least.
    pub least_length: i128,
}

impl Gaps {
    #[inline]
    pub fn of(&self, before: usize, after: usize) -> i128 {
        let detour = i128::from(self.changeovers.least_between(before, after)) + self.least_length;
        detour.min(self.changeovers.between(before, after).into())
    }
}

#[derive(Debug)]
pub struct Precedences {
    jobs: Vec<Job>,
    resources: Vec<Affine>,
    gaps: Gaps,
    /// Each task is listed where it was last seen. It may have left since, by backtracking.
    lanes: FxHashMap<i128, Vec<usize>>,
    listed: Vec<Option<i128>>,
    pending: Vec<usize>,
    is_pending: Vec<bool>,
}

impl Precedences {
    pub fn post(jobs: Vec<Job>, resources: &[Integer], gaps: Gaps, encoder: &mut dyn Encoder) {
        let resources: Vec<_> = resources.iter().map(|&it| encoder.affine(it)).collect();
        let mut subscriptions = Vec::new();
        for (task, (job, resource)) in jobs.iter().zip(&resources).enumerate() {
            let vars =
                [job.end.var, -job.start.var, resource.var, -resource.var, job.is_present.var];
            subscriptions.extend(vars.map(|var| (var, task)));
            [job.start.var, resource.var].into_iter().for_each(|var| encoder.branch_on(var));
        }
        let propagator = Self {
            lanes: FxHashMap::default(),
            listed: vec![None; jobs.len()],
            pending: (0..jobs.len()).collect(),
            is_pending: vec![true; jobs.len()],
            jobs,
            resources,
            gaps,
        };
        encoder.post(Box::new(propagator), &subscriptions);
    }

    /// The resource that a task is sure to run on.
    #[inline]
    fn resource(&self, task: usize, bounds: &BoundStore) -> Option<i128> {
        let resource = self.resources[task];
        let is_sure = bounds.is_fixed(resource.var) && bounds.is_true(self.jobs[task].is_present);
        is_sure.then(|| bounds.min(resource))
    }

    fn list(&mut self, task: usize, resource: i128) {
        let old = self.listed[task].replace(resource);
        if old != Some(resource) {
            if let Some(lane) = old.and_then(|old| self.lanes.get_mut(&old)) {
                lane.retain(|&other| other != task);
            }
            self.lanes.entry(resource).or_default().push(task);
        }
    }

    /// Puts `a` before `b`, if `b` ends too late to come first.
    #[inline]
    fn order(&self, tasks: [usize; 2], search: &mut dyn Inference) -> Result<(), Wipeout> {
        let ([a, b], bounds) = (tasks.map(|task| &self.jobs[task]), search.bounds());
        let (latest, back) = (bounds.max(a.start), self.gaps.of(b.kind, a.kind));
        if bounds.min(b.end) + back <= latest {
            return Ok(());
        }
        let gap = self.gaps.of(a.kind, b.kind);
        let (ready, due) = (bounds.min(a.end) + gap, bounds.max(b.start) - gap);
        if ready <= bounds.min(b.start) && due >= bounds.max(a.end) {
            return Ok(());
        }
        let resource = bounds.min(self.resources[tasks[0]]);
        let [x, y] = tasks.map(|task| self.resources[task]);
        let mut reason = [
            Literal::TRUE,
            bounds.at_most(a.start, latest),
            bounds.at_least(b.end, latest - back + 1),
            a.is_present,
            b.is_present,
            bounds.at_least(x, resource),
            bounds.at_most(x, resource),
            bounds.at_least(y, resource),
            bounds.at_most(y, resource),
        ];
        let steps = [
            (bounds.min_literal(a.end), bounds.at_least(b.start, ready)),
            (bounds.min_literal(-b.start), bounds.at_most(a.end, due)),
        ];
        steps.into_iter().try_for_each(|(premise, implied)| {
            reason[0] = premise;
            if search.is_true(implied) { Ok(()) } else { search.infer(implied, &reason) }
        })
    }
}

impl Propagator for Precedences {
    fn notify(&mut self, task: usize) {
        if !std::mem::replace(&mut self.is_pending[task], true) {
            self.pending.push(task);
        }
    }

    fn propagate(&mut self, search: &mut dyn Inference) -> Result<(), Wipeout> {
        // A task stays pending until it is done, since a failure may undo less than woke it.
        while let Some(&task) = self.pending.last().filter(|_| !search.is_stopped()) {
            if let Some(resource) = self.resource(task, search.bounds()) {
                self.list(task, resource);
                let lane = &self.lanes[&resource];
                search.spend(8 * lane.len() as u64);
                for &other in lane {
                    if other != task && self.resource(other, search.bounds()) == Some(resource) {
                        self.order([task, other], search)?;
                        self.order([other, task], search)?;
                    }
                }
            }
            self.is_pending[task] = false;
            self.pending.pop();
        }
        Ok(())
    }
}
