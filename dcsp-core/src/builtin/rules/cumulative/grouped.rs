//! Tasks that choose among resources, each with a capacity that may vary over time. The engines
//! see one cumulative for each resource.

use super::vacancy::Vacancy;
use crate::builtin::parts::describe::{MAX_SIZE, all};
use crate::builtin::parts::members::{Members, has_parts, hears_moves};
use crate::builtin::parts::refute::{Evidence, Refute, by_refuting};
use crate::builtin::parts::task::{Interval, Task, TaskData};
use crate::constraint::{
    Assignment, Constraint, Domains, Resting, Scope, View, Wipeout, by_cloning,
};
use crate::expression::{Bounds, Op, Term};
use crate::global::Capacities;
use crate::limits::MIN_VALUE;
use crate::saved::saved;
use crate::values::Span;
use crate::{Value, VarId};
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub struct GroupedCumulative {
    members: Members<Vacancy, TaskData>,
}

impl GroupedCumulative {
    /// No height may be negative.
    pub fn new(tasks: Vec<Task>, capacities: Capacities) -> Self {
        Self { members: Members::new(tasks, Vacancy::new(capacities)) }
    }

    fn fixed_vacancy(&self, view: &(impl View + ?Sized)) -> Vacancy {
        self.members.tally.with(self.members.all(), |task| task.fixed_interval(view))
    }

    /// Lists the variables of the tasks that make an overload, if there is one.
    fn culprits(
        &self,
        vacancy: &Vacancy,
        interval: impl Fn(&Task) -> Option<Interval>,
        list: impl FnMut(VarId),
    ) -> bool {
        let Some((resource, time)) = vacancy.overload() else { return false };
        let covers = |at: Interval| at.resource == resource && (at.start..at.end).contains(&time);
        let loading = self.members.all().iter().rev().filter(|task| task.data.height > 0);
        loading
            .filter(|task| interval(task).is_some_and(covers))
            .flat_map(Task::vars)
            .for_each(list);
        true
    }

    /// Where the capacity is below its peak, a constant task takes up the difference.
    fn describe_one(&self, resource: Value, tasks: &[&Task], declared: &dyn View) -> Option<Term> {
        let (mut operands, mut times) = (vec![Term::FALSE], Bounds::EMPTY);
        for task in tasks {
            let [_, start, length] = task.terms();
            let starts = Bounds::from(task.start().domain(declared).placed());
            times = times
                .hull(Bounds::new(starts.low, starts.high + length.bounds(declared).high.max(0)));
            let is_here = match task.resource().domain(declared).fixed() {
                Some(_) => Term::TRUE,
                None => task.resource().lies_in(&Span::one(resource).into()),
            };
            let runs = all([is_here, task.start().placed(declared)]);
            operands.extend([start, length, runs.pick([0, task.data.height].map(Term::Constant))]);
        }
        let steps = self.members.tally.capacities.of(resource);
        let peak = steps.iter().map(|step| step.1).max()?;
        let constant =
            |number| Value::try_from(number).ok().filter(|&it| it >= MIN_VALUE).map(Term::Constant);
        operands[0] = constant(peak)?;
        for (at, &(from, capacity)) in steps.iter().enumerate() {
            let until = steps.get(at + 1).map_or(times.high, |next| next.0.min(times.high));
            let from = from.max(times.low);
            if from < until && capacity < peak {
                operands.extend([
                    constant(from)?,
                    constant(until - from)?,
                    constant(peak - capacity)?,
                ]);
            }
        }
        Some(Term::apply(Op::Cumulative, operands))
    }
}

fn fit(task: &Task, vacancy: &Vacancy, domains: &mut impl Domains) -> Result<(), Wipeout> {
    let height = task.data.height;
    task.avoid(domains, |resource, length, starts| {
        vacancy.blocked(resource, (length, height), starts)
    })
}

impl Constraint for GroupedCumulative {
    by_cloning!();
    by_refuting!(explain);
    hears_moves!();
    has_parts!(|whole, part| whole.members.tally.capacities == part.members.tally.capacities);

    fn scope(&self, scope: &mut impl Scope) {
        self.members.list(scope);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        self.members
            .tally
            .with(self.members.all(), |task| task.interval(values))
            .overload()
            .is_none()
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        domains.spend(4 * self.members.all().len() as u64)?;
        let (vacancy, mut open) = (self.fixed_vacancy(domains), Vec::new());
        vacancy.overload().map_or(Ok(()), |_| Err(Wipeout))?;
        open.extend(self.members.all().iter().filter(|task| !task.is_fixed(domains)));
        open.into_iter().try_for_each(|task| fit(task, &vacancy, domains))
    }

    fn blame(&self, _: &impl Resting, blamed: &mut impl Scope) -> bool {
        self.culprits(&self.members.tally, Task::resting_interval, |var| blamed.add(var))
    }

    fn prune_resting(&self, var: VarId, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let (tasks, vacancy) = (self.members.all(), &self.members.tally);
        self.members.with(var).try_for_each(|index| fit(&tasks[index], vacancy, domains))
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        let (mut users, mut room) = (BTreeMap::<Value, Vec<&Task>>::new(), MAX_SIZE);
        for task in
            self.members.all().iter().filter(|it| !it.start().domain(declared).placed().is_empty())
        {
            for resource in task.resource().domain(declared).placed() {
                room = room.checked_sub(3)?;
                users.entry(resource).or_default().push(task);
            }
        }
        let each =
            users.iter().map(|(&resource, tasks)| self.describe_one(resource, tasks, declared));
        each.collect::<Option<Vec<_>>>().map(all)
    }
}

impl Refute for GroupedCumulative {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let (vacancy, mut cited) = (self.fixed_vacancy(evidence), Vec::new());
        let is_broken =
            self.culprits(&vacancy, |it| it.fixed_interval(evidence), |var| cited.push(var));
        cited.into_iter().for_each(|var| evidence.cite(var));
        is_broken
    }
}

saved!(GroupedCumulative, |it| { tasks: it.members.all(), capacities: it.members.tally.capacities } => Self::new(tasks, capacities));
