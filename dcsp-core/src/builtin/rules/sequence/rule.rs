//! The rule for a tree search. It keeps each task clear of those that have their place.

use super::Neighbours;
use super::lanes::Lanes;
use super::slot::Slot;
use crate::builtin::parts::members::{Members, has_parts, hears_moves};
use crate::builtin::parts::refute::{self, Evidence, Refute, by_refuting};
use crate::builtin::parts::task::{Task, TaskData};
use crate::constraint::{
    Assignment, Constraint, Domains, Resting, Scope, View, Wipeout, by_cloning,
};
use crate::expression::Term;
use crate::global::Changeovers;
use crate::saved::saved;
use crate::{Value, VarId};

#[derive(Clone, Debug)]
pub struct Sequence {
    members: Members<Lanes, TaskData>,
}

impl Sequence {
    /// Every kind must be known to the changeovers, unless they have none.
    pub fn new(tasks: Vec<Task>, changeovers: Changeovers) -> Self {
        Self { members: Members::new(tasks, Lanes::new(changeovers)) }
    }

    fn changeovers(&self) -> &Changeovers {
        &self.members.tally.changeovers
    }

    fn fixed_lanes(&self, view: &(impl View + ?Sized)) -> Lanes {
        self.members.tally.with(self.members.all(), |task| task.fixed_interval(view))
    }

    /// The tasks of a clash, the later first.
    fn tasks_of(&self, [a, b]: &[Slot; 2]) -> impl Iterator<Item = &Task> {
        [b.task, a.task].into_iter().filter_map(|task| self.members.all().get(task))
    }

    /// Those of the `candidates` that may be able to mend a clash by coming between its two.
    fn bridges(
        &self,
        [a, b]: &[Slot; 2],
        candidates: fn(&Task) -> bool,
        declared: &impl View,
    ) -> impl Iterator<Item = &Task> {
        let (resource, room) = (a.at.resource, a.room_before(b));
        let gaps = move |kind| {
            let gap = |(from, to)| i128::from(self.changeovers().least_between(from, to));
            gap((a.kind, kind)) + gap((kind, b.kind))
        };
        let fits = move |&(index, task): &(usize, &Task)| {
            let left = || room - task.least_length(resource, declared).unwrap_or(0);
            candidates(task)
                && ![a.task, b.task].contains(&index)
                && left() >= 0
                && gaps(task.data.kind as usize) <= left()
                && task.resource().domain(declared).contains(resource)
        };
        self.members.all().iter().enumerate().filter(fits).map(|(_, task)| task)
    }
}

fn keep_clear(task: &Task, lanes: &Lanes, domains: &mut impl Domains) -> Result<(), Wipeout> {
    let kind = task.data.kind as usize;
    task.avoid(domains, |resource, length, starts| lanes.blocked(resource, (length, kind), starts))
}

impl Constraint for Sequence {
    by_cloning!();
    by_refuting!(explain);
    hears_moves!();
    has_parts!(|whole, part| whole.changeovers() == part.changeovers());

    fn scope(&self, scope: &mut impl Scope) {
        self.members.list(scope);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let lanes = self.members.tally.with(self.members.all(), |task| task.interval(values));
        lanes.clashes().next().is_none()
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        domains.spend(4 * self.members.all().len() as u64)?;
        let (mut lanes, mut open) = (self.fixed_lanes(domains), Vec::new());
        open.extend(self.members.all().iter().filter(|task| !task.is_fixed(domains)));
        lanes.open = open.len();
        if lanes.clashes().any(|clash| open.is_empty() || lanes.is_hopeless(clash)) {
            return Err(Wipeout);
        }
        open.into_iter().try_for_each(|task| keep_clear(task, &lanes, domains))
    }

    fn blame(&self, resting: &impl Resting, blamed: &mut impl Scope) -> bool {
        let lanes = &self.members.tally;
        let mut blame = |task: &Task| blamed.add_all(task.vars());
        if let Some(clash) = lanes.clashes().find(|clash| lanes.is_hopeless(clash)) {
            self.tasks_of(clash).for_each(blame);
            return true;
        }
        let has_open_bridge = |clash| {
            lanes.open > 0 && self.bridges(clash, |it| !it.rests(), resting).next().is_some()
        };
        let settled = lanes.clashes().find(|clash| !has_open_bridge(clash));
        let Some(clash) = settled else { return false };
        self.tasks_of(clash).chain(self.bridges(clash, |_| true, resting)).for_each(&mut blame);
        true
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let (tasks, lanes) = (self.members.all(), &self.members.tally);
        self.members.with(var).try_for_each(|index| keep_clear(&tasks[index], lanes, domains))
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        Some(Neighbours::keeping_gaps(self.changeovers(), true).on(self.members.all()))
    }
}

impl Refute for Sequence {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let lanes = self.fixed_lanes(evidence);
        let Some(clash) = lanes.clashes().find(|clash| lanes.is_hopeless(clash)) else {
            return refute::by_check(self, evidence);
        };
        self.tasks_of(clash).flat_map(Task::vars).for_each(|var| evidence.cite(var));
        true
    }
}

saved!(Sequence, |it| { tasks: it.members.all(), changeovers: it.changeovers() } => Self::new(tasks, changeovers));
