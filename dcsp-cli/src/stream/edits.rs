//! The changes that a request asks for.

use super::request::{Optional, Request, Soft, Text, entries};
use crate::fault::{Fault, Quoted, Result};
use crate::goal::Goal;
use crate::json::{Object, named_value};
use crate::model::Model;
use crate::start::{Unmatched, code_of};
use crate::xcsp::{Loader, OBJECTIVES, domain, ensure_variable_name};
use dcsp::expression::ValueSet;
use dcsp::named::NamedValue;
use dcsp::{Penalty, VarId};
use itertools::Itertools;
use serde_json::Value;

/// Makes the changes of one request. If it fails, the caller takes them back.
pub struct Editor<'a> {
    pub model: &'a mut Model,
    pub loader: &'a mut Loader,
    pub move_cost: Option<u32>,
    /// The values of `--from` that wait for their variables.
    pub waiting: &'a Unmatched,
    pub edited: Edited,
}

/// What a request has changed beside the model.
pub struct Edited {
    pub goal: Goal,
    /// The variables that it has given a value, which a solve need not change again.
    pub valued: Vec<VarId>,
}

impl Editor<'_> {
    pub fn apply(mut self, request: &Request) -> Result<Edited> {
        // What a request adds, later ones may take away again.
        self.model.growth = Default::default();
        self.restructure(request)?;
        self.keep_time(request)?;
        self.steady(request)?;
        self.model.named.solver_mut()?;
        Ok(self.edited)
    }

    /// Variables, tasks and rules.
    fn restructure(&mut self, request: &Request) -> Result<()> {
        for Text(name) in request.remove.iter().flatten() {
            self.remove(name).map_err(|fault| fault.within("remove"))?;
        }
        each(&request.variables, "variable", |name, Text(text)| self.declare(name, text, None))?;
        each(&request.optional, "optional", |name, whole| self.declare_optional(name, whole))?;
        each(&request.domains, "the domain of", |name, Text(text)| self.set_domain(name, text))?;
        let named = &mut self.model.named;
        each(&request.facts, "fact", |name, fact| Ok(named.set_fact(name, fact.clone())?))?;
        each(&request.tasks, "task", |name, task| Ok(named.set_task(name, task.clone())?))?;
        each(&request.task_rules, "task rule", |name, rule| {
            if rule.rule.is_objective() {
                self.model.ensure_least_change("an objective")?;
                self.edited.goal.note_level(0);
            }
            Ok(self.model.named.set_task_rule(name, rule.clone())?)
        })?;
        each(&request.add, "constraint", |name, Text(text)| {
            self.loader.post_text(name, text, self.model)
        })?;
        each(&request.soft, "soft constraint", |name, soft| self.soften(name, soft))
    }

    fn keep_time(&mut self, request: &Request) -> Result<()> {
        let named = &mut self.model.named;
        each(&request.times, "the time of", |name, time| Ok(named.set_time(name, time)?))?;
        if let Some(now) = request.now {
            named.solver_mut()?.advance_to(now)?;
        }
        if let Some(notice) = &request.notice {
            named.solver_mut()?.set_notice(notice.period, notice.cost)?;
        }
        let record = |editor: &mut Self, values: &[_]| {
            for &(name, value) in values {
                if let (_, Some(code)) = editor.model.names().assignment(name, value)? {
                    editor.ensure_foreseen(name, &ValueSet::from_iter([code]))?;
                }
            }
            Ok(editor.model.named.record_values(values)?)
        };
        self.give_values(&request.record, record).map_err(|fault| fault.within("record"))
    }

    /// What the plan should stay close to.
    fn steady(&mut self, request: &Request) -> Result<()> {
        let solver = self.model.named.solver_mut()?;
        request
            .publish
            .into_iter()
            .for_each(|is_on| if is_on { solver.publish() } else { solver.unpublish() });
        if let Some(level) = request.move_level {
            solver.set_move_level(level);
            self.edited.goal.note_move_level(level);
        }
        let set = self
            .give_values(&request.set, |editor, values| Ok(editor.model.named.amend(values)?));
        set.map_err(|fault| fault.within("set"))?;
        let named = &mut self.model.named;
        for Text(name) in request.pin.iter().flatten() {
            named.pin(name).map_err(|error| about("pin", name, error.into()))?;
        }
        for Text(name) in request.unpin.iter().flatten() {
            named.unpin(name).map_err(|error| about("unpin", name, error.into()))?;
        }
        each(&request.move_costs, "the move cost of", |name, &cost| {
            Ok(named.set_move_cost(name, cost)?)
        })?;
        each(&request.shift_costs, "the shift cost of", |name, &cost| {
            Ok(named.set_shift_cost(name, cost)?)
        })
    }

    /// A variable takes its constraints along, but an objective must not vanish so.
    fn remove(&mut self, name: &str) -> Result<()> {
        let (goal, solver) = (&self.edited.goal, self.model.named.solver());
        if goal.has_objective() && name == OBJECTIVES || goal.is_objective(name) {
            return Err(Fault::of_word(name, "gives the objective a value"));
        }
        let variables = goal.has_objective().then(|| self.model.names().variables_named(name));
        for variable in variables.into_iter().flatten().flatten() {
            let mut names =
                solver.constraints_on(variable.id())?.flat_map(|id| solver.constraint_name(id));
            if names.any(|name| goal.is_objective(name)) {
                return Err(Fault::of_word(variable.name(), "is in the objective"));
            }
        }
        Ok(self.model.named.remove(name)?)
    }

    fn declare(&mut self, name: &str, values: &str, unplaced_cost: Option<u32>) -> Result<()> {
        ensure_variable_name(name)?;
        let domain = domain(values, None, &mut self.model.named)?;
        let var = self.model.declare(name, &domain, unplaced_cost)?;
        if let Some(text) = self.waiting.get(name) {
            let (solver, names) = self.model.named.split()?;
            solver.start_from(names.known_variable(name)?.var(), Some(code_of(text, names)?))?;
            self.edited.valued.push(var);
        }
        Ok(self
            .move_cost
            .into_iter()
            .try_for_each(|cost| self.model.named.set_move_cost(name, cost))?)
    }

    /// The first variable bears the cost, and a rule called `name` keeps the others with it.
    fn declare_optional(
        &mut self,
        name: &str,
        Optional { variables, cost }: &Optional,
    ) -> Result<()> {
        self.model.ensure_least_change("an optional variable")?;
        self.edited.goal.note_level(0);
        for (position, (Text(name), Text(values))) in variables.0.iter().enumerate() {
            self.declare(name, values, Some(if position == 0 { *cost } else { 0 }))?;
        }
        Ok(self
            .model
            .named
            .place_together(name, variables.0.iter().map(|(name, _)| &*name.0))
            .map(drop)?)
    }

    fn set_domain(&mut self, name: &str, values: &str) -> Result<()> {
        let domain = domain(values, None, &mut self.model.named)?;
        self.ensure_foreseen(name, domain.values())?;
        Ok(self.model.named.set_domain(name, &domain)?)
    }

    /// A constraint in XCSP3 was simplified for the values that its variables had been declared with.
    fn ensure_foreseen(&self, name: &str, values: &ValueSet) -> Result<()> {
        let (solver, names) = (self.model.named.solver(), self.model.names());
        for variable in names.variables_named(name)? {
            let mut rules =
                solver.constraints_on(variable.id())?.flat_map(|id| solver.constraint_name(id));
            let rule = rules.find(|rule| !names.is_task_rule(rule));
            if let Some(rule) = rule.filter(|_| !values.is_subset(variable.domain().values())) {
                let why = format!(
                    "cannot get a value that it never had, while {} is on it",
                    Quoted(rule)
                );
                return Err(Fault::of_word(variable.name(), why));
            }
        }
        Ok(())
    }

    fn soften(&mut self, name: &str, soft: &Soft) -> Result<()> {
        if let Some(Text(text)) = &soft.constraint {
            self.loader.post_text(name, text, self.model)?;
        } else if self.edited.goal.is_objective(name) {
            return Err(Fault::of_word(name, "names no constraint"));
        }
        let penalty = if soft.per_unit { Penalty::per_unit } else { Penalty::once }(soft.weight);
        self.model.ensure_least_change("a soft constraint")?;
        self.edited.goal.note_level(soft.level);
        Ok(self.model.named.set_penalty(name, Some(penalty.at_level(soft.level)))?)
    }

    fn give_values<'v>(
        &mut self,
        values: &'v Option<Object<Text, Value>>,
        give: impl FnOnce(&mut Self, &[(&'v str, NamedValue<'v>)]) -> Result<()>,
    ) -> Result<()> {
        let values =
            entries(values).map(|(name, value)| named_value(name, value).map(|it| (name, it)));
        let values: Vec<_> = values.try_collect()?;
        if !values.is_empty() {
            give(self, &values)?;
        }
        let variables = values.iter().filter_map(|(name, _)| self.model.names().variable(name));
        self.edited.valued.extend(variables.map(|variable| variable.id()));
        Ok(())
    }
}

fn each<V>(
    object: &Option<Object<Text, V>>,
    kind: &str,
    mut apply: impl FnMut(&str, &V) -> Result<()>,
) -> Result<()> {
    entries(object)
        .try_for_each(|(name, value)| apply(name, value).map_err(|it| about(kind, name, it)))
}

fn about(kind: &str, name: &str, fault: Fault) -> Fault {
    fault.within(format_args!("{kind} {}", Quoted(name)))
}
