//! From a [`Document`] to a solver. One that fails half way is thrown away.

use super::document::{
    Body, Code, Document, Entity, Fingerprint, Reweighted, Rule, Time, Variable,
};
use super::{StorageError, Supplied};
use crate::algorithm::Algorithm;
use crate::problem::Definition;
use crate::solver::Solver;
use crate::solver::host::{Given, Hosting};
use crate::sparse::Column;
use crate::state::var_state::{Setting, VarState};
use dcsp_core::expression::Term;
use dcsp_core::model::{Batch, Timing, When};
use dcsp_core::saved::{Fault, Load, Reader};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Builtin, ConstraintId, EntityId, Error, Model, UNPLACED, Value, VarId, VarSlot};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The handle of each variable and rule of a document, unless the model has lost it.
#[cfg_attr(not(feature = "named"), expect(dead_code, reason = "only names refer to them"))]
pub struct Handles {
    pub vars: Vec<Option<VarId>>,
    pub rules: Vec<ConstraintId>,
}

/// What the structs of its entity say of a variable.
#[derive(Clone, Copy, Default)]
struct Said {
    field: &'static str,
    value: Option<Value>,
    published: Option<Option<Value>>,
    pinned: Option<Value>,
}

/// The entities by position, and their variables.
#[derive(Default)]
struct Inserted {
    entities: Vec<EntityId>,
    said: Column<VarSlot, Said>,
    /// The fields that were saved, and whether their values have the same codes now.
    fields: FxHashMap<&'static str, bool>,
}

impl Inserted {
    fn said(&self, var: VarId) -> Said {
        self.said.get(var.slot()).copied().unwrap_or_default()
    }

    fn is_renumbered(&self, var: VarId) -> bool {
        self.fields.get(self.said(var).field) == Some(&false)
    }
}

impl<M: Model, A: Algorithm> Solver<M, A> {
    pub(in crate::solver) fn fill_from(
        &mut self,
        mut document: Document,
        supplied: &Supplied<'_, M, A>,
    ) -> Result<Handles, StorageError> {
        let inserted = self.insert_saved(&document, supplied)?;
        let vars = self.find_saved(&document.variables, &inserted)?;
        for (variable, var) in found(&document, &vars) {
            let misfit = |why: &dyn std::fmt::Display| StorageError::misfit(name_of(variable), why);
            if inserted.is_renumbered(var) && has_codes(variable) {
                return Err(misfit(&"the values of its type have been renumbered"));
            }
            self.restore_variable(var, variable, inserted.said(var)).map_err(|why| misfit(&why))?;
        }
        let readable = vars.iter().map(|var| var.filter(|&var| !inserted.is_renumbered(var)));
        let input = &mut Reader::new(std::mem::take(&mut document.shared), readable.collect());
        let rules = document
            .rules
            .iter()
            .map(|rule| self.add_saved(rule, &vars, input, &document, supplied));
        let rules = rules.collect::<Result<_, _>>()?;
        for rule in &document.reweighted {
            self.reweigh(rule, &vars).map_err(|why| StorageError::misfit(&rule.name, why))?;
        }
        self.restore_clock(&document, &vars)
            .map_err(|why| StorageError::misfit("the time", why))?;
        self.problem.set_move_level(document.move_level);
        self.problem.flags.published = document.is_published;
        if document.is_solved {
            self.take_over_plan();
            self.problem.flags.taken_over = !document.is_minimal;
        }
        Ok(Handles { vars, rules })
    }

    /// Inserts the entities, with the plans that their structs hold.
    fn insert_saved(
        &mut self,
        document: &Document,
        supplied: &Supplied<'_, M, A>,
    ) -> Result<Inserted, StorageError> {
        let Self { problem, schema, entities, .. } = self;
        let mut facts = supplied.facts.clone();
        for stored in schema.facts.iter().filter(|it| !supplied.facts.has(it.of_type)) {
            facts = match (document.facts.get(stored.name), stored.codec) {
                (None, _) => continue,
                (Some(Some(json)), Some(codec)) => (codec.read)(json, &facts)
                    .map_err(|why| StorageError::misfit(stored.name, why))?,
                _ => return Err(StorageError::NotSupplied(stored.name.into())),
            };
        }
        let codec_of = |entity: &Entity| {
            let kind = schema.kinds.iter().find(|kind| kind.name == entity.kind);
            let why = "the model has no such kind with serde's traits";
            kind.and_then(|kind| kind.codec).ok_or_else(|| StorageError::misfit(&entity.kind, why))
        };
        let (mut inserted, mut prints) =
            (Inserted::default(), FxHashMap::<_, Fingerprint>::default());
        let (mark, mut host) = (entities.begin(), Hosting { problem, given: Given::Hints });
        let mut batch = Batch::new(schema, entities, &mut host);
        batch.start_with(facts);
        for (position, entity) in document.entities.iter().enumerate() {
            let misfit = |why: &dyn std::fmt::Display| {
                StorageError::misfit(format_args!("entity {position}, a `{}`", entity.kind), why)
            };
            let (codec, said) = (codec_of(entity)?, &mut inserted.said);
            let id = (codec.insert)(&entity.data, &mut batch, &mut |var, value, field| {
                prints.entry(field).or_default().add(value);
                *said.reach(var.slot()) = Said { field, value, published: None, pinned: None };
            });
            let id = id.map_err(|why| misfit(&why))?.map_err(|why| misfit(&why))?;
            let record = batch.registry().record(id).map_err(|why| misfit(&why))?;
            let notes: [fn(&mut Said, _); 2] =
                [|it, value| it.published = Some(value), |it, value| it.pinned = value];
            for (json, note) in [&entity.published, &entity.pinned].into_iter().zip(notes) {
                let visit = &mut |var: VarId, value, _| note(&mut said[var.slot()], value);
                json.iter()
                    .try_for_each(|json| (codec.read)(json, &**record, visit))
                    .map_err(|why| misfit(&why))?;
            }
            inserted.entities.push(id);
        }
        batch.finish().map_err(|why| StorageError::misfit("the entities", why))?;
        entities.keep(mark);
        let known = prints
            .into_iter()
            .filter_map(|(field, it)| Some((field, *document.fields.get(field)? == it)));
        inserted.fields = known.collect();
        // A field that the model has gained holds a default, which is only a hint.
        for var in Vec::from_iter(problem.network().vars()) {
            let said = &mut inserted.said[var.slot()];
            if !inserted.fields.contains_key(said.field) {
                *said = Said::default();
            }
            let edit = |state: &mut VarState| *state = said.plans(&Variable::default(), *state);
            problem.edit_state(var, edit).map_err(|why| StorageError::misfit("the plan", why))?;
        }
        Ok(inserted)
    }

    /// Finds each variable in its entity, or adds it.
    fn find_saved(
        &mut self,
        all: &[Variable],
        inserted: &Inserted,
    ) -> Result<Vec<Option<VarId>>, StorageError> {
        let mut paths = FxHashMap::<usize, BTreeMap<String, VarId>>::default();
        let each = all.iter().map(|variable| {
            let Some((position, path)) = &variable.of else {
                return self
                    .problem
                    .add_var(&domain_of(variable).unwrap_or_default(), VarState::default())
                    .map(Some);
            };
            let record = self
                .entities
                .record(*inserted.entities.get(*position).ok_or(Error::StaleHandle)?)?;
            let own = || record.paths(None).into_iter().map(|(var, path)| (path, var)).collect();
            Ok(paths.entry(*position).or_insert_with(own).get(path).copied())
        });
        each.collect::<Result<_, _>>().map_err(StorageError::damaged)
    }

    fn restore_variable(&mut self, var: VarId, saved: &Variable, said: Said) -> Result<(), Error> {
        if let Some(values) = domain_of(saved).filter(|_| saved.of.is_some()) {
            self.replace_domain(var, &values)?;
            self.problem.note_override(var.slot(), Setting::Domain);
        }
        self.problem.edit_state(var, |state| *state = said.plans(saved, *state))?;
        saved.name.iter().try_for_each(|name| self.set_var_name(var, name.clone()))?;
        saved
            .hint
            .iter()
            .try_for_each(|&it| self.set(var, Setting::Hint, |state| state.hint = Some(it)))?;
        saved.move_cost.iter().try_for_each(|&cost| self.set_move_cost(var, cost))?;
        saved
            .shift_cost
            .iter()
            .try_for_each(|&it| self.set(var, Setting::ShiftCost, |state| state.shift_cost = it))?;
        saved.unplaced_cost.iter().try_for_each(|&it| {
            self.set(var, Setting::UnplacedCost, |state| state.unplaced_cost = it)
        })?;
        saved.is_defined.iter().try_for_each(|_| self.set_defined(var))?;
        let pinned = said.pinned.or(self.problem.state.vars.current(var.slot()));
        saved
            .pinned
            .iter()
            .try_for_each(|&code| self.replace_pin(var, Code::corrected(Some(code), pinned)))
    }

    fn add_saved(
        &mut self,
        Rule { name, is, penalty, defines }: &Rule,
        vars: &[Option<VarId>],
        input: &mut Reader,
        document: &Document,
        supplied: &Supplied<'_, M, A>,
    ) -> Result<ConstraintId, StorageError> {
        let misfit = |why: Error| StorageError::misfit(format_args!("`{name}`"), why);
        let unread = |fault| match fault {
            Fault::LostVariable(number) => StorageError::misfit(
                format_args!("`{name}` is on {}", name_of(&document.variables[number])),
                "that is gone, or the values of its type have been renumbered",
            ),
            _ => StorageError::damaged(format_args!("`{name}` is malformed")),
        };
        let rule = match is {
            Body::BuiltIn(json) => Builtin::from_json(json, input).map_err(unread)?.into(),
            Body::Supplied(scope) => {
                let build = supplied
                    .rules
                    .get(name)
                    .ok_or_else(|| StorageError::NotSupplied(name.clone()))?;
                build(self, &Vec::from_iter(scope.iter().filter_map(|&it| *vars.get(it)?)))
                    .map_err(misfit)?
            }
        };
        let added = match *penalty {
            Some(penalty) => self.problem.add_soft(name.clone().into(), rule, penalty),
            None => self.problem.add(name.clone().into(), rule),
        };
        let rule = added.map_err(misfit)?;
        if let Some((var, term)) = defines {
            let (var, term) =
                (input.var(*var).map_err(unread)?, Term::load(term, input).map_err(unread)?);
            self.problem.note_definition(Definition { rule, var, term, is_added: true });
        }
        Ok(rule)
    }

    /// A rule that the model no longer has takes its weight along.
    fn reweigh(&mut self, saved: &Reweighted, vars: &[Option<VarId>]) -> Result<(), Error> {
        let (network, var) = (self.problem.network(), |&number: &usize| *vars.get(number)?);
        let whose = (saved.whose.0.iter().filter_map(var).collect(), saved.whose.1.clone());
        let is_meant = |&rule: &_| {
            self.entities.is_rule(rule)
                && *network.name(rule) == saved.name
                && self.entities.whose(rule) == whose
        };
        let rule =
            var(&saved.on).and_then(|var| network.all_constraints_on(var.slot()).find(is_meant));
        rule.map(|rule| network.id(rule))
            .map_or(Ok(()), |rule| self.reweigh_rule(rule, saved.penalty))
    }

    fn restore_clock(&mut self, document: &Document, vars: &[Option<VarId>]) -> Result<(), Error> {
        let Some(step) = document.step else { return Ok(()) };
        for (variable, var) in found(document, vars) {
            let when = variable.time.and_then(|time| match time {
                Time::At(time) => Some(When::At(time)),
                Time::Of(start) => vars.get(start)?.map(When::Of),
            });
            when.into_iter().try_for_each(|when| self.set_timing(var, Timing { when, step }))?;
        }
        self.problem.set_notice(document.notice.0, document.notice.1, step)?;
        let Some(now) = document.now else { return Ok(()) };
        self.keep_time(|problem| {
            let mut widened = problem.advance_to(now, step)?;
            for (variable, var) in
                found(document, vars).filter(|(variable, _)| variable.history.is_some())
            {
                problem.forget_past(var.slot())?;
                widened.extend(
                    problem
                        .hold(var.slot(), Code::corrected(variable.history, None))?
                        .then_some(var),
                );
            }
            Ok(widened)
        })
    }
}

impl Said {
    /// The state with its values in the last and in the published plan.
    fn plans(&self, saved: &Variable, state: VarState) -> VarState {
        let current = Code::corrected(saved.value, self.value);
        let implied = self.published.unwrap_or(current).filter(|&it| it != UNPLACED);
        VarState { current, reference: Code::corrected(saved.published, implied), ..state }
    }
}

/// The saved variables that the model still has.
fn found<'a>(
    document: &'a Document,
    vars: &[Option<VarId>],
) -> impl Iterator<Item = (&'a Variable, VarId)> {
    document.variables.iter().zip(vars).filter_map(|(it, var)| Some((it, (*var)?)))
}

fn domain_of(variable: &Variable) -> Option<ValueSet> {
    Some(variable.domain.as_ref()?.iter().map(|&[low, high]| Span::new(low, high)).collect())
}

fn has_codes(variable: &Variable) -> bool {
    let codes = [variable.value, variable.published, variable.pinned, variable.history];
    codes.iter().any(|code| matches!(code, Some(Code::Value(_))))
        || variable.domain.is_some()
        || variable.hint.is_some()
}

fn name_of(variable: &Variable) -> String {
    match (&variable.name, &variable.of) {
        (Some(name), _) => format!("`{name}`"),
        (None, Some((entity, path))) => format!("`{path}` of entity {entity}"),
        (None, None) => "a variable".into(),
    }
}
