//! The rule for a tree search. It prunes by the times that tasks are sure to cover, and explains
//! point by point (Schutt and others, "Explaining the cumulative propagator", 2011).

use super::tasks::{OverloadCheck, TaskAtoms, cite_task, describe_tasks};
use crate::builtin::parts::describe::{plus, when_placed};
use crate::builtin::parts::limit::Limit;
use crate::builtin::parts::members::{Member, Members, has_parts};
use crate::builtin::parts::refute::{self, Evidence, Refute, by_refuting};
use crate::constraint::{
    Assignment, Constraint, Domains, Resting, Scope, View, Wipeout, by_cloning,
};
use crate::expression::{Op, Term};
use crate::saved::saved;
use crate::values::{Bounds, ENDLESS, Live, PLACED};
use crate::{UNPLACED, VarId};
use itertools::Itertools;
use std::cell::RefCell;

/// The limit is an upper one. A task takes nothing unless its length and height are positive.
#[derive(Clone, Debug)]
pub struct Cumulative {
    members: Members<()>,
    limit: Limit,
    profile: RefCell<Profile>,
    overload: RefCell<OverloadCheck>,
}

/// The load that is certain at each time.
#[derive(Clone, Debug, Default)]
struct Profile {
    /// For each task, the times that it is sure to cover, and its least height.
    compulsory_parts: Vec<(Bounds, i128)>,
    /// The same, when it was built before.
    earlier_parts: Vec<(Bounds, i128)>,
    /// Each time at which a part starts or has ended, ascending, with the change of the load.
    changes: Vec<(i128, i128)>,
    /// The same times, with the load from then on.
    steps: Vec<(i128, i128)>,
}

impl Profile {
    /// Returns the greatest load.
    fn build<'a>(&mut self, tasks: impl Iterator<Item = [Live<'a>; 3]>) -> i128 {
        std::mem::swap(&mut self.compulsory_parts, &mut self.earlier_parts);
        self.compulsory_parts.clear();
        self.compulsory_parts.extend(tasks.map(|domains| {
            let [starts, lengths, heights] = domains.map(Bounds::from);
            let takes_part = domains[0].min() != UNPLACED && heights.low > 0;
            let compulsory = Bounds::new(starts.high, starts.low + lengths.low - 1);
            (if takes_part { compulsory } else { Bounds::EMPTY }, heights.low)
        }));
        self.update_changes();
        self.steps.clone_from(&self.changes);
        let (mut load, mut peak) = (0, 0);
        for (_, change) in &mut self.steps {
            load += *change;
            *change = load;
            peak = peak.max(load);
        }
        peak
    }

    /// Mostly one or two tasks have moved, and then nothing has to be sorted.
    fn update_changes(&mut self) {
        const FEW: usize = 8;
        let ends = |&(times, height): &(Bounds, i128)| {
            (!times.is_empty())
                .then(|| [(times.low, height), (times.high + 1, -height)])
                .into_iter()
                .flatten()
        };
        let Self { compulsory_parts: parts, earlier_parts: earlier, changes, .. } = self;
        let moved = earlier.iter().zip(&*parts).filter(|(old, new)| old != new);
        if earlier.len() != parts.len() || moved.clone().nth(FEW).is_some() {
            changes.clear();
            changes.extend(parts.iter().flat_map(ends));
            return changes.sort_unstable();
        }
        for (old, new) in moved {
            ends(old)
                .for_each(|end| _ = changes.remove(changes.partition_point(|&other| other < end)));
            ends(new)
                .for_each(|end| changes.insert(changes.partition_point(|&other| other < end), end));
        }
    }

    /// The stretches of time that meet `window`, each with its load.
    fn stretches(&self, window: Bounds) -> impl Iterator<Item = (Bounds, i128)> + '_ {
        let first = self.steps.partition_point(|&(time, _)| time <= window.low).saturating_sub(1);
        let all = self.steps[first..].iter().tuple_windows();
        all.map(|(&(from, load), &(to, _))| (Bounds::new(from, to - 1), load))
            .take_while(move |(times, _)| times.low <= window.high)
            .filter(|(times, _)| !times.is_empty())
    }

    /// As [`stretches`](Self::stretches), with the load of all tasks but one.
    fn beside(&self, task: usize, window: Bounds) -> impl Iterator<Item = (Bounds, i128)> + '_ {
        let (compulsory, height) = self.compulsory_parts[task];
        let others = move |(times, load)| {
            (times, if compulsory.covers(times) { load - height } else { load })
        };
        self.stretches(window).map(others)
    }
}

fn task(member: &Member) -> TaskAtoms {
    [member.atoms[0], member.atoms[1], member.atoms[2]]
}

impl Cumulative {
    pub fn new(members: Vec<Member>, limit: Limit) -> Self {
        let (profile, overload) = Default::default();
        Self { members: Members::new(members, ()), limit, profile, overload }
    }

    fn tasks(&self) -> impl Iterator<Item = TaskAtoms> + '_ {
        self.members.all().iter().map(task)
    }

    fn build(&self, profile: &mut Profile, view: &(impl View + ?Sized)) -> i128 {
        profile.build(self.tasks().map(|task| task.map(|atom| atom.domain(view))))
    }

    /// The most load that the limit may allow, unless it may be unplaced.
    fn capacity(&self, view: &(impl View + ?Sized)) -> Option<i128> {
        self.limit.banned(view).next().map(|banned| banned.low - 1)
    }

    fn prune_tasks(
        &self,
        mut indices: impl Iterator<Item = usize>,
        domains: &mut impl Domains,
    ) -> Result<(), Wipeout> {
        domains.spend(self.members.all().len() as u64)?;
        let profile = &mut *self.profile.borrow_mut();
        let peak = self.build(profile, domains);
        self.limit.narrow(Bounds::new(peak, ENDLESS - 1), domains)?;
        let Some(capacity) = self.capacity(domains) else { return Ok(()) };
        indices.try_for_each(|index| self.prune_task(index, capacity, profile, domains))
    }

    /// Each of a task's atoms is pruned only if the other two make the task take part.
    fn prune_task(
        &self,
        index: usize,
        capacity: i128,
        profile: &Profile,
        domains: &mut impl Domains,
    ) -> Result<(), Wipeout> {
        let [start, length, height] = task(&self.members.all()[index]);
        let [starts, lengths, heights] =
            [start, length, height].map(|atom| Bounds::from(atom.domain(domains)));
        let (placed, lasts) = (start.is_placed(domains), lengths.low > 0);
        let from = |least: i128| Bounds::new(least.max(1), ENDLESS).placed_values();
        if placed && lasts {
            height.remove(from(capacity + 1), domains)?;
        } else if heights.low > capacity && lasts {
            start.remove(PLACED, domains)?;
        } else if heights.low > capacity && placed {
            length.remove(from(1), domains)?;
        }
        for (times, load) in
            profile.beside(index, Bounds::new(starts.low, starts.high + lengths.high))
        {
            domains.spend(1)?;
            let blocked = Bounds::new(times.low - lengths.low + 1, times.high);
            if placed && lasts && blocked.covers(starts) {
                height.remove(from(capacity - load + 1), domains)?;
            }
            if heights.low > 0 && load + heights.low > capacity {
                if lasts {
                    start.remove(blocked.placed_values(), domains)?;
                }
                if placed && starts.high <= times.high {
                    length.remove(from(times.low - starts.low + 1), domains)?;
                }
            }
        }
        Ok(())
    }

    /// Cites tasks other than `except` that are sure to cover `times`, until they pass `room`.
    fn cite_cover(
        &self,
        profile: &Profile,
        times: Bounds,
        mut room: i128,
        except: Option<usize>,
        evidence: &mut dyn Evidence,
    ) {
        for (index, (task, &(compulsory, height))) in
            self.tasks().zip(&profile.compulsory_parts).enumerate()
        {
            if room >= 0 && compulsory.covers(times) && Some(index) != except {
                let length = i128::from(task[1].domain(evidence).min());
                cite_task(task, times.high - length + 1, times.low, evidence);
                room -= height;
            }
        }
    }

    /// Whether the load is too high at some time. If so, cites the tasks but not the limit.
    fn refute_peak(&self, capacity: i128, evidence: &mut dyn Evidence) -> bool {
        let profile = &mut *self.profile.borrow_mut();
        let broken = self.build(profile, evidence) > capacity;
        let all = Bounds::new(-ENDLESS, ENDLESS);
        if let Some((times, _)) =
            profile.stretches(all).find(|&(_, load)| broken && load > capacity)
        {
            self.cite_cover(profile, Bounds::one(times.low), capacity, None, evidence);
        }
        broken
    }

    /// Whether a task meets too high a load wherever it starts. The profile must be up to date.
    fn refute_task(&self, index: usize, capacity: i128, evidence: &mut dyn Evidence) -> bool {
        let (profile, own) = (self.profile.borrow(), task(&self.members.all()[index]));
        let [starts, lengths, heights] = own.map(|atom| Bounds::from(atom.domain(evidence)));
        if !own[0].is_placed(evidence) || lengths.low <= 0 || heights.low <= 0 {
            return false;
        }
        let first_end = starts.low + lengths.low - 1;
        let blocks = |&(times, load): &(Bounds, i128)| {
            load + heights.low > capacity && times.low <= first_end && starts.high <= times.high
        };
        let Some((times, _)) =
            profile.beside(index, Bounds::new(starts.low, first_end)).find(blocks)
        else {
            return false;
        };
        let last = starts.high.max(times.low);
        let met = Bounds::new(first_end.min(last), last);
        cite_task(own, met.low - lengths.low + 1, met.high, evidence);
        self.cite_cover(&profile, met, capacity - heights.low, Some(index), evidence);
        true
    }

    /// Runs a refutation that is given the capacity, and cites the limit if it succeeds.
    fn refute_by(
        &self,
        evidence: &mut dyn Evidence,
        refute: impl FnOnce(i128, &mut dyn Evidence) -> bool,
    ) -> bool {
        self.capacity(evidence).is_some_and(|capacity| {
            refute(capacity, evidence)
                && self.limit.refute(Bounds::one(capacity + 1), evidence).is_some()
        })
    }
}

impl Constraint for Cumulative {
    by_cloning!();
    by_refuting!(explain);
    has_parts!(|whole, part| whole.limit.is_shared_by(part.limit));

    fn scope(&self, scope: &mut impl Scope) {
        self.members.list(scope);
        self.limit.atom.list(scope);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let tasks = self.tasks().map(|task| task.map(|atom| Live::one(atom.value(values))));
        self.limit.admits(self.profile.borrow_mut().build(tasks), values)
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        self.prune_tasks(0..self.members.all().len(), domains)?;
        let Some(capacity) = self.capacity(domains) else { return Ok(()) };
        self.overload.borrow_mut().check(self.tasks(), capacity, domains)
    }

    fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
        refute::blame(resting, blamed, |evidence| {
            self.refute_by(evidence, |capacity, evidence| self.refute_peak(capacity, evidence))
        })
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        self.prune_tasks(self.members.with(var), domains)
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        let mut limit = self.limit.atom.term();
        if !self.limit.atom.is_placed(declared) {
            // The code of an unplaced limit would make the overload too wide for a proof.
            limit = Term::apply(Op::Max, [limit, Term::Constant(-1)]);
        }
        let capacity = plus(limit, -i64::from(!self.limit.comparison.holds(0, 0)));
        let fits = describe_tasks(capacity, self.tasks(), declared);
        Some(when_placed([self.limit.atom], fits, declared))
    }
}

impl Refute for Cumulative {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let mut assumed = evidence.assumed().into_iter().flat_map(|var| self.members.with(var));
        self.refute_by(evidence, |capacity, evidence| {
            self.refute_peak(capacity, evidence)
                || assumed.any(|index| self.refute_task(index, capacity, evidence))
                || self.overload.borrow_mut().refute(self.tasks(), capacity, evidence)
        })
    }
}

saved!(Cumulative, |it| { members: it.members.all(), limit: it.limit } => Self::new(members, limit));
