//! Changing the problem by names.

use super::names::{Collection, Entry, Item};
use super::{Amount, FIRST_SYMBOL, NamedDomain, NamedSolver, NamedValue, Variable};
use crate::algorithm::Algorithm;
use crate::solver::Solver;
use crate::state::var_state::VarState;
use dcsp_core::builtin::{all_of, any_of};
use dcsp_core::expression::{Bounds, Expr, Term};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Builtin, ConstraintId, Error, Penalty, UNPLACED, Value, Var, VarId};
use itertools::Itertools;
use std::sync::Arc;

/// Adding and removing. Each call fails with [`Error::BadName`] if a new name is taken or an old one
/// is unknown, or else as the [`Solver`] does.
#[allow(clippy::missing_errors_doc)]
impl<A: Algorithm> NamedSolver<A> {
    /// The domain of these symbols. A symbol has one solver value, whatever domain it is in.
    pub fn symbols<'a>(&mut self, texts: impl IntoIterator<Item = &'a str>) -> NamedDomain {
        NamedDomain::of_symbols(texts.into_iter().map(|text| self.names.symbols.intern(text)))
    }

    /// Adds a variable.
    pub fn add_var(&mut self, name: &str, domain: &NamedDomain) -> Result<VarId, Error> {
        self.add_variable(name, domain, None)
    }

    /// Adds a variable that may stay unplaced, at a cost.
    pub fn add_optional_var(
        &mut self,
        name: &str,
        domain: &NamedDomain,
        cost: u32,
    ) -> Result<VarId, Error> {
        self.add_variable(name, domain, Some(cost))
    }

    /// Adds a variable that equals `value` and never counts as moved. Its rule is `NAME is defined`.
    pub fn define(&mut self, name: &str, value: Expr) -> Result<VarId, Error> {
        let Bounds { low, high } = value.clone().into_term()?.bounds(self.solver.problem.network());
        let [low, high] = [low, high]
            .map(|it| it.clamp((1 - FIRST_SYMBOL).into(), (FIRST_SYMBOL - 1).into()) as Value);
        self.all_or_nothing(|named| {
            let id = named.add_var(name, &NamedDomain::integers(Span::new(low, high).into())?)?;
            named.introduce(name)?;
            let rule = named.solver.define(Var::<Value>::from_id(id), value)?;
            let title = named.solver.constraint_name(rule)?;
            named.names.ensure_free(title)?;
            named.names.insert(title, Item::Constraint(rule));
            Ok(id)
        })
    }

    /// Adds the rule that these optional variables are all placed, or none.
    pub fn place_together<'a>(
        &mut self,
        name: &str,
        variables: impl IntoIterator<Item = &'a str>,
    ) -> Result<ConstraintId, Error> {
        let vars =
            variables.into_iter().map(|name| self.names.known_variable(name).map(Variable::var));
        let vars: Vec<_> = vars.try_collect()?;
        self.add(
            name,
            any_of(
                [Var::is_placed, Var::is_unplaced].map(|is| all_of(vars.iter().copied().map(is))),
            ),
        )
    }

    /// Adds a rule.
    pub fn add(&mut self, name: &str, rule: Builtin) -> Result<ConstraintId, Error> {
        self.names.ensure_free(name)?;
        let id = self.solver.add(name.to_owned(), rule)?;
        self.names.insert(name, Item::Constraint(id));
        Ok(id)
    }

    /// Adds an objective. [`set_penalty`](Self::set_penalty) gives it another weight or level.
    pub fn minimize(&mut self, name: &str, objective: Term) -> Result<ConstraintId, Error> {
        self.names.ensure_free(name)?;
        let id = self.solver.minimize(name.to_owned(), objective)?;
        self.names.insert(name, Item::Constraint(id));
        Ok(id)
    }

    /// Gives one name to `members`: to a group of rules, or with `sizes` to the cells of an array.
    pub fn collect(
        &mut self,
        name: &str,
        members: impl IntoIterator<Item: AsRef<str>>,
        sizes: &[usize],
    ) -> Result<(), Error> {
        self.names.ensure_free(name)?;
        let members = members.into_iter().map(|member| member.as_ref().into()).collect();
        self.solver.problem.revise();
        self.names
            .insert(name, Item::Collection(Arc::new(Collection { members, sizes: sizes.into() })));
        Ok(())
    }

    /// Removes what has the name. A variable takes the rules and the tasks on it along, and an array or a
    /// group its members.
    pub fn remove(&mut self, name: &str) -> Result<(), Error> {
        self.all_or_nothing(|named| {
            let unknown = || Error::bad_name(name, "names no variable or constraint");
            let entry = named.names.put(name.into(), None).ok_or_else(unknown)?;
            named.solver.problem.revise();
            named.discard(&entry)
        })
    }

    fn discard(&mut self, entry: &Entry) -> Result<(), Error> {
        match &entry.item {
            &Item::Constraint(id) | &Item::TaskRule(_, Some(id)) => self.solver.remove(id),
            Item::Variable(variable) => {
                self.remove_tasks_on(variable.name());
                for id in self.solver.constraints_on(variable.id)?.collect_vec() {
                    let name = self.solver.constraint_name(id)?;
                    match self.names.item(name) {
                        Some(&Item::Constraint(own)) if own == id => {
                            drop(self.names.put(name.into(), None))
                        }
                        Some(Item::TaskRule(rule, _)) => {
                            self.names.replace(name, Item::TaskRule(rule.clone(), None))
                        }
                        _ => {}
                    }
                }
                self.solver.remove_var(variable.id)
            }
            Item::Collection(collection) => collection.members.iter().try_for_each(|member| {
                if self.names.member(member, entry).is_some() {
                    self.remove(member)
                } else {
                    Ok(())
                }
            }),
            Item::Fact(_) | Item::Task(_) | Item::TaskRule(_, None) => Ok(()),
        }
    }

    fn add_variable(
        &mut self,
        name: &str,
        domain: &NamedDomain,
        cost: Option<u32>,
    ) -> Result<VarId, Error> {
        self.names.ensure_free(name)?;
        let (is_optional, unplaced_cost) = (cost.is_some(), cost.unwrap_or(0));
        let (values, state) =
            (codes(domain, is_optional), VarState { unplaced_cost, ..VarState::default() });
        let id = self.solver.change(|problem| problem.add_var(&values, state))?;
        let variable = Variable { name: name.into(), id, domain: domain.clone(), is_optional };
        self.names.insert(name, Item::Variable(Arc::new(variable)));
        Ok(id)
    }
}

/// Settings and values. Each call is the [`Solver`]'s of that name, and fails as those above do.
///
/// In a setting, the name of an array stands for all its cells, and that of a group for its rules.
#[allow(clippy::missing_errors_doc)]
impl<A: Algorithm> NamedSolver<A> {
    /// The value of one variable in the last plan, if it has one.
    pub fn last_value(&self, name: &str) -> Result<Option<NamedValue<'_>>, Error> {
        let variable = self.names.known_variable(name)?;
        Ok(self.solver.last_value(variable.var()).ok().map(|value| variable.show(value)))
    }

    /// Holds a variable at its last value.
    pub fn pin(&mut self, name: &str) -> Result<(), Error> {
        self.for_each(name, |solver, variable| {
            introduce(solver, variable)?;
            solver.pin(variable.id).map_err(|error| match error {
                Error::NoValue => Error::bad_name(variable.name(), "has no value yet"),
                other => other,
            })
        })
    }

    /// Lets it move again.
    pub fn unpin(&mut self, name: &str) -> Result<(), Error> {
        self.for_each(name, |solver, variable| solver.unpin(variable.id))
    }

    /// Sets what a move costs.
    pub fn set_move_cost(&mut self, name: &str, cost: u32) -> Result<(), Error> {
        self.for_each(name, |solver, variable| solver.set_move_cost(variable.id, cost))
    }

    /// Sets what each unit of a move's distance costs, which only integers have.
    pub fn set_shift_cost(&mut self, name: &str, cost: u32) -> Result<(), Error> {
        self.for_each(name, |solver, variable| {
            solver.set_shift_cost(numeric(variable)?.var(), cost)
        })
    }

    /// Says when a variable happens: at a time, or at the value of a variable.
    pub fn set_time(&mut self, name: &str, time: &Amount) -> Result<(), Error> {
        self.all_or_nothing(|named| {
            if let Amount::Variable(start) = time {
                named.introduce(start)?;
            }
            let time = named.names.operand(time, name)?;
            named.for_each(name, |solver, variable| {
                introduce(solver, variable).and_then(|()| solver.set_time(variable.id, time))
            })
        })
    }

    /// Replaces the values that a variable may take, by others of the same kind.
    pub fn set_domain(&mut self, name: &str, domain: &NamedDomain) -> Result<(), Error> {
        self.all_or_nothing(|named| {
            for variable in named.names.variables_named(name)?.into_iter().cloned().collect_vec() {
                named.solver.replace_domain(variable.id, &codes(domain, variable.is_optional))?;
                introduce(&mut named.solver, &variable)?;
                named.widen(variable, domain)?;
            }
            Ok(())
        })
    }

    /// Makes edits by hand and pins them, as [`Solver::amend`] does.
    pub fn amend(&mut self, values: &[(&str, NamedValue<'_>)]) -> Result<(), Error> {
        self.with_values(values, Solver::amend)
    }

    /// Says what really happened, as [`Solver::record_values`] does.
    pub fn record_values(&mut self, values: &[(&str, NamedValue<'_>)]) -> Result<(), Error> {
        self.all_or_nothing(|named| {
            for &(name, value) in values {
                named.names.assignment(name, value)?;
                let taken = match value {
                    NamedValue::Integer(value) => NamedDomain::integers(Span::one(value).into())?,
                    NamedValue::Symbol(text) => named.symbols([text]),
                    NamedValue::Unplaced => continue,
                };
                named.widen(named.names.known_variable(name)?.clone(), &taken)?;
            }
            named.with_values(values, Solver::record_values)
        })
    }

    /// Makes a rule soft, or gives it or an objective another weight. `None` makes it hard.
    pub fn set_penalty(&mut self, name: &str, penalty: Option<Penalty>) -> Result<(), Error> {
        self.all_or_nothing(|named| {
            named.build_task_rules()?;
            named.note_penalty(name, penalty);
            let rules = named.names.constraints_named(name)?;
            rules.into_iter().try_for_each(|rule| named.solver.reweigh_rule(rule, penalty))
        })
    }

    /// Tells the solver the name of a variable, for an answer that blames it. A large model is spared
    /// that until it is needed.
    #[doc(hidden)]
    pub fn introduce(&mut self, name: &str) -> Result<Var<Option<Value>>, Error> {
        let variable = self.names.known_variable(name)?;
        introduce(&mut self.solver, variable).map(|()| variable.var())
    }

    fn widen(&mut self, variable: Variable, more: &NamedDomain) -> Result<(), Error> {
        let kind = if variable.domain.is_symbolic() { "needs symbols" } else { "needs integers" };
        let domain =
            variable.domain.union(more).ok_or_else(|| Error::bad_name(variable.name(), kind))?;
        self.names.replace(
            &variable.name.clone(),
            Item::Variable(Arc::new(Variable { domain, ..variable })),
        );
        Ok(())
    }

    fn with_values(
        &mut self,
        values: &[(&str, NamedValue<'_>)],
        act: fn(&mut Solver<(), A>, &crate::question::Edits) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.all_or_nothing(|named| {
            let edits = named.names.edits(values.iter().copied())?;
            values.iter().try_for_each(|(name, _)| named.introduce(name).map(drop))?;
            act(&mut named.solver, &edits)
        })
    }

    fn for_each(
        &mut self,
        name: &str,
        act: impl Fn(&mut Solver<(), A>, &Variable) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.all_or_nothing(|Self { solver, names, .. }| {
            names.variables_named(name)?.into_iter().try_for_each(|variable| act(solver, variable))
        })
    }
}

fn introduce<A: Algorithm>(solver: &mut Solver<(), A>, variable: &Variable) -> Result<(), Error> {
    if solver.problem.var_names.contains_key(&variable.id) {
        return Ok(());
    }
    solver.set_var_name(variable.id, variable.name().to_owned())
}

pub(super) fn numeric(variable: &Variable) -> Result<&Variable, Error> {
    let has_symbols = || Error::bad_name(variable.name(), "has symbols, where integers are needed");
    Some(variable).filter(|it| !it.domain.is_symbolic()).ok_or_else(has_symbols)
}

fn codes(domain: &NamedDomain, is_optional: bool) -> ValueSet {
    if is_optional {
        domain.values.union(&Span::one(UNPLACED).into())
    } else {
        domain.values.clone()
    }
}
