//! Builds the rules on tasks, and builds them again when their tasks or facts have changed.

use super::commands::numeric;
use super::names::{BuiltRule, Item, Names};
use super::{Amount, Fact, NamedSolver, NamedTask, TaskRule, TaskRuleKind};
use crate::algorithm::Algorithm;
use dcsp_core::builtin::{self, Changeovers, Operand, Route, Task, all_of};
use dcsp_core::expression::{Expr, IntoNumber, Op, Term};
use dcsp_core::{Builtin, Constraint, Error, Penalty, Value};
use itertools::Itertools;
use smol_str::SmolStr;
use std::sync::Arc;

/// Tasks. Each of the three setters also replaces an item of its kind that has the name.
impl<A: Algorithm> NamedSolver<A> {
    /// Names a fact.
    ///
    /// # Errors
    /// [`Error::BadName`] if something else has the name.
    pub fn set_fact(&mut self, name: &str, fact: Fact) -> Result<(), Error> {
        self.set_item(name, Item::Fact(Arc::new(fact)))
    }

    /// Names a task.
    ///
    /// # Errors
    /// [`Error::BadName`] if something else has the name, or one in the task is no variable of integers.
    /// [`Error::BadData`] if it makes no sense.
    pub fn set_task(&mut self, name: &str, task: NamedTask) -> Result<(), Error> {
        let alone = builtin::sequence([self.names.task(name, &task)?]);
        alone.validate().map_err(|error| owned_by(name, error))?;
        self.set_item(name, Item::Task(Arc::new(task)))
    }

    /// Names a rule on tasks.
    ///
    /// # Errors
    /// [`Error::BadName`] if something else has the name, or the rule lacks what its kind needs.
    pub fn set_task_rule(&mut self, name: &str, rule: TaskRule) -> Result<(), Error> {
        self.names.build(name, &rule, &[])?;
        let penalty = rule.rule.is_objective().then_some(Penalty::per_unit(1));
        self.set_item(
            name,
            Item::TaskRule(Arc::new(BuiltRule { rule, penalty, from: Vec::new() }), None),
        )
    }

    /// The route of each resource in the last plan, by the tasks and the changeovers of the rule `name`.
    /// A stop's task is a position in the list of names.
    ///
    /// # Errors
    /// [`Error::BadName`] if there is no such rule, or [`Error::NoValue`] if a task is not planned yet.
    pub fn routes(&self, name: &str) -> Result<(Vec<Route<Value>>, Vec<&str>), Error> {
        let Some(Item::TaskRule(built, _)) = self.names.item(name) else {
            return Err(Error::bad_name(name, "names no rule on tasks"));
        };
        let members = self.names.tasks_of(&built.rule);
        let tasks: Vec<_> =
            members.iter().map(|it| self.names.task(it.name, it.task)).try_collect()?;
        let travel = match built.rule.fact.as_deref().and_then(|fact| self.names.fact(fact).ok()) {
            Some(Fact::Changeovers(travel)) => travel.clone(),
            _ => Changeovers::default(),
        };
        let value = |var: dcsp_core::VarId| {
            self.solver.problem.state.vars.current(var.slot()).ok_or(Error::NoValue)
        };
        Ok((
            builtin::routes(tasks, travel).read(value)?,
            members.iter().map(|it| it.name).collect(),
        ))
    }

    fn set_item(&mut self, name: &str, item: Item) -> Result<(), Error> {
        match self.names.item(name) {
            Some(old) if std::mem::discriminant(old) == std::mem::discriminant(&item) => {
                self.remove(name)?
            }
            _ => self.names.ensure_free(name)?,
        }
        self.solver.problem.revise();
        self.names.insert(name, item);
        Ok(())
    }

    pub(super) fn note_penalty(&mut self, name: &str, penalty: Option<Penalty>) {
        if let Some(Item::TaskRule(built, id)) = self.names.item(name) {
            let built = Arc::new(BuiltRule { penalty, ..BuiltRule::clone(built) });
            self.names.replace(name, Item::TaskRule(built, *id));
        }
    }

    pub(super) fn remove_tasks_on(&mut self, variable: &str) {
        let is_it = |amount: &Amount| matches!(amount, Amount::Variable(name) if name == variable);
        let tasks = self.names.tasks_of(&TaskRule::new(TaskRuleKind::Sequence)).into_iter();
        let tasks = tasks.filter(|it| {
            [&it.task.resource, &it.task.start, &it.task.length].into_iter().any(is_it)
        });
        for name in tasks.map(|it| SmolStr::from(it.name)).collect_vec() {
            self.names.put(name, None);
        }
    }

    #[inline]
    pub(super) fn build_task_rules(&mut self) -> Result<(), Error> {
        if self.names.is_plant_changed {
            let all = self.names.plant.values().cloned().collect_vec();
            self.all_or_nothing(|named| {
                all.iter().try_for_each(|name| named.build_task_rule(name))
            })?;
            self.names.is_plant_changed = false;
        }
        Ok(())
    }

    fn build_task_rule(&mut self, name: &str) -> Result<(), Error> {
        let Some(Item::TaskRule(built, old)) = self.names.item(name).cloned() else {
            return Ok(());
        };
        let tasks = self.names.tasks_of(&built.rule);
        let fact = built.rule.fact.as_deref().and_then(|fact| self.names.entries.get(fact));
        let from = tasks.iter().map(|it| it.serial).chain(fact.map(|it| it.serial)).collect_vec();
        if old.is_some() && from == built.from {
            return Ok(());
        }
        let made = self.names.build(name, &built.rule, &tasks).map_err(|error| {
            let culprit =
                tasks.iter().find(|&&it| self.names.build(name, &built.rule, &[it]).is_err());
            owned_by(culprit.map_or(name, |it| it.name), error)
        })?;
        old.into_iter().try_for_each(|old| self.solver.remove(old))?;
        let id = match made {
            Made::Rule(rule) => self.solver.add(name.to_owned(), rule)?,
            Made::Objective(number) => self.solver.minimize(name.to_owned(), number)?,
        };
        self.solver.reweigh_rule(id, built.penalty)?;
        let built = Arc::new(BuiltRule { from, ..BuiltRule::clone(&built) });
        self.names.replace(name, Item::TaskRule(built, Some(id)));
        Ok(())
    }
}

enum Made {
    Rule(Builtin),
    Objective(Expr),
}

#[derive(Clone, Copy)]
struct Member<'a> {
    name: &'a str,
    task: &'a NamedTask,
    serial: u64,
}

impl Names {
    fn tasks_of(&self, rule: &TaskRule) -> Vec<Member<'_>> {
        let members = self.plant.iter().filter_map(|(&serial, name)| match self.item(name)? {
            Item::Task(task) => Some(Member { name, task, serial }),
            _ => None,
        });
        members.filter(|it| rule.on.as_ref().is_none_or(|tag| it.task.tags.contains(tag))).collect()
    }

    fn fact(&self, name: &str) -> Result<&Fact, Error> {
        match self.item(name) {
            Some(Item::Fact(fact)) => Ok(fact),
            _ => Err(Error::bad_name(name, "names no fact")),
        }
    }

    /// An integer or a variable, of the item that is called `owner`.
    pub(super) fn operand(&self, amount: &Amount, owner: &str) -> Result<Operand<Value>, Error> {
        match amount {
            Amount::Integer(value) => Ok(value.into()),
            Amount::Variable(name) => {
                let variable = numeric(self.known_variable(name)?)?;
                Ok(variable.integer().map_or(variable.var().into(), Operand::from))
            }
            Amount::ByResource(_) => {
                Err(Error::bad_name(owner, "may have only its length by resource"))
            }
        }
    }

    fn length(&self, name: &str, task: &NamedTask) -> Result<Expr, Error> {
        let Amount::ByResource(lengths) = &task.length else {
            return self.operand(&task.length, name).map(IntoNumber::into_number);
        };
        let pairs = lengths.iter().map(|(key, &length)| match key.parse() {
            Ok(resource) => Ok((resource, length)),
            Err(_) => Err(Error::bad_name(key, "is no integer, and so no resource")),
        });
        let pairs: std::collections::BTreeMap<Value, Value> = pairs.try_collect()?;
        let lacks =
            |resource| Error::bad_name(name, format_args!("has no length on resource {resource}"));
        match &task.resource {
            Amount::Variable(resource) => {
                let variable = numeric(self.known_variable(resource)?)?;
                let mut all = variable.domain.values.live().iter();
                all.find(|it| !pairs.contains_key(it)).map_or(Ok(()), |it| Err(lacks(it)))?;
                Ok(variable.var().lookup(pairs))
            }
            Amount::Integer(resource) => pairs
                .get(resource)
                .copied()
                .map(IntoNumber::into_number)
                .ok_or_else(|| lacks(*resource)),
            Amount::ByResource(_) => {
                self.operand(&task.resource, name).map(IntoNumber::into_number)
            }
        }
    }

    fn task(&self, name: &str, task: &NamedTask) -> Result<Task, Error> {
        let (resource, start) =
            (self.operand(&task.resource, name)?, self.operand(&task.start, name)?);
        let built = builtin::task(resource, start, self.length(name, task)?).of_kind(task.kind);
        Ok(built
            .with_height(task.height)
            .delivers(task.delivers)
            .picks_up(task.picks_up)
            .drops(task.drops))
    }

    fn build(&self, name: &str, rule: &TaskRule, members: &[Member<'_>]) -> Result<Made, Error> {
        use {Fact::*, TaskRuleKind::*};
        let tasks: Vec<_> = members.iter().map(|it| self.task(it.name, it.task)).try_collect()?;
        let fact = rule.fact.as_deref().map(|fact| self.fact(fact)).transpose()?;
        let made = match (rule.rule, fact, rule.limit) {
            (Sequence, None, None) => builtin::sequence(tasks),
            (Sequence, Some(Changeovers(times)), None) => builtin::sequence_with(tasks, times),
            (Avoids, Some(Breaks(breaks)), None) => {
                all_of(tasks.into_iter().map(|it| it.avoids(breaks)))
            }
            (Loads, None, Some(limit)) => builtin::loads(tasks).at_most(limit),
            (Loads, Some(Capacities(capacities)), None) => builtin::loads(tasks).within(capacities),
            (Packing, None, Some(limit)) => {
                let items = members
                    .iter()
                    .map(|it| Ok((self.operand(&it.task.resource, it.name)?, it.task.height)));
                builtin::bin_packing(items.collect::<Result<Vec<_>, Error>>()?).at_most(limit)
            }
            (Cargo, Some(Changeovers(roads)), Some(limit)) => {
                builtin::routes(tasks, roads).cargo().at_most(limit)
            }
            (RouteLength, Some(Changeovers(roads)), Some(limit)) => {
                builtin::routes(tasks, roads).length().at_most(limit)
            }
            (RouteDuration, Some(Changeovers(roads)), Some(limit)) => {
                builtin::routes(tasks, roads).duration().at_most(limit)
            }
            (ChangeoverCost, Some(Changeovers(costs)), None) => {
                let cost = builtin::changeover_cost(tasks, costs);
                return cost.clone().into_term().map(|_| Made::Objective(cost));
            }
            (Makespan, None, None) => {
                return self.makespan(members).map(|it| Made::Objective(it.into_number()));
            }
            (kind, ..) => return Err(Error::bad_name(name, needs(kind))),
        };
        made.validate().map(|()| Made::Rule(made))
    }

    /// A task that is left out ends at 0.
    fn makespan(&self, members: &[Member<'_>]) -> Result<Term, Error> {
        let ends = members.iter().map(|it| {
            let start = self.operand(&it.task.start, it.name)?.into_number();
            (start + self.length(it.name, it.task)?).into_term()
        });
        Ok(Term::apply(Op::Max, ends.collect::<Result<Vec<_>, _>>()?))
    }
}

fn needs(kind: TaskRuleKind) -> &'static str {
    match kind {
        TaskRuleKind::Sequence => "takes changeovers as its fact or none, and no limit",
        TaskRuleKind::Avoids => "takes breaks as its fact, and no limit",
        TaskRuleKind::Loads => "takes either a limit, or capacities as its fact",
        TaskRuleKind::ChangeoverCost => "takes changeovers as its fact, and no limit",
        TaskRuleKind::Packing => "takes a limit, and no fact",
        TaskRuleKind::Makespan => "takes no fact and no limit",
        _ => "takes changeovers as its fact, and a limit",
    }
}

fn owned_by(name: &str, mut error: Error) -> Error {
    if let Error::BadData(bad) = &mut error {
        bad.entity.get_or_insert_with(|| name.into());
    }
    error
}
