//! Hands a program's variables and constraints to the solver.

use super::definitions::Definitions;
use super::functions::{self, Function};
use super::globals::{self, is_global};
use super::program::{Constraint, Program, Value, Variable, range};
use super::relations;
use super::store::Store;
use crate::fault::{Fault, Quoted, Result};
use crate::limits::MAX_INTEGER;
use dcsp::builtin::Comparison::Equals;
use dcsp::expression::{Op, Term, ValueSet};
use dcsp::{Builtin, Constraint as _, Solver};

/// A deeper definition keeps its variable, so that a long chain is not worked out as one formula.
const MAX_DEPTH: u32 = 8;

/// `text` is what the program was read from.
pub fn load<'a>(program: &'a Program, text: &str, solver: &mut Solver) -> Result<Store<'a>> {
    let definitions = Definitions::of(program);
    let mut loader = Loader { program, solver, store: Store::new(&program.variables) };
    for index in (0..program.variables.len()).filter(|&index| !definitions.is_defined[index]) {
        loader.declare(index)?;
    }
    let mut is_posted = vec![false; program.constraints.len()];
    for &(index, position) in &definitions.order {
        let constraint = &program.constraints[position];
        let defined = loader.define(index, constraint, &definitions);
        is_posted[position] = defined.map_err(|fault| fault.after(constraint.offset, text))?;
    }
    for (constraint, _) in program.constraints.iter().zip(is_posted).filter(|(_, done)| !done) {
        loader.post(constraint).map_err(|fault| fault.after(constraint.offset, text))?;
    }
    loader.solver.set_search_order(super::order::phases(&program.annotations, &loader.store));
    Ok(loader.store)
}

struct Loader<'a, 's> {
    program: &'a Program<'a>,
    solver: &'s mut Solver,
    store: Store<'a>,
}

impl Loader<'_, '_> {
    fn declare(&mut self, index: usize) -> Result<()> {
        let variable = &self.program.variables[index];
        let var = self.store.declare(self.solver, index, variable.domain.clone())?;
        self.store.boundless.extend(variable.is_boundless.then_some(var.id()));
        if variable.domain.live().contains(-MAX_INTEGER) {
            // It has no bounds, and MiniZinc could not do its sums on the least value.
            self.solver.hint(var, 0)?;
        }
        Ok(())
    }

    /// Returns false if the constraint does not say what the variable is, and is still to be posted.
    fn define(&mut self, index: usize, constraint: &Constraint, all: &Definitions) -> Result<bool> {
        let function = match functions::split(constraint) {
            _ if constraint.predicate == "int_lin_eq" => {
                functions::isolate(&self.store, &constraint.arguments, index)?
            }
            Some((result, inputs)) if result.variable() == Some(index) => {
                functions::apply(&self.store, constraint.predicate, inputs)?
            }
            _ => None,
        };
        let Some(Function { value, guard }) = function else {
            return self.declare(index).map(|()| false);
        };
        self.require(guard)?;
        let Variable { ref domain, is_boundless, .. } = self.program.variables[index];
        let reach = self.reach(&value);
        let is_small = value.depth() <= 1 && value.operands().len() <= 2;
        if !all.is_needed[index] && (is_small || all.uses[index] <= 1 && value.depth() <= MAX_DEPTH)
        {
            let is_within = value.clone().is_in(domain.clone());
            if !is_boundless {
                self.note(&is_within);
            }
            if !reach.is_subset(domain) {
                self.impose(is_within)?;
            }
            self.store.substitute(index, value);
        } else {
            let var = self.store.declare(self.solver, index, domain.intersection(&reach))?;
            if is_boundless && self.store.is_boundless(&value) {
                self.store.boundless.insert(var.id());
            }
            if !all.has_start[index] {
                self.solver.set_defined(var)?;
            }
            self.require(Term::Variable(var.id()).compare(Equals, value))?;
        }
        Ok(true)
    }

    /// The values that `term` may have. One past the limit stands for all beyond.
    fn reach(&self, term: &Term) -> ValueSet {
        let (bounds, beyond) = (term.bounds(&self.store), i128::from(MAX_INTEGER) + 1);
        let [low, high] = [bounds.low, bounds.high].map(|end| end.clamp(-beyond, beyond) as i64);
        range(low, high)
    }

    fn post(&mut self, constraint: &Constraint) -> Result<()> {
        let Constraint { predicate, ref arguments, .. } = *constraint;
        if is_global(predicate) {
            if let Some(rule) = globals::rule(&self.store, predicate, arguments)? {
                self.note_global(&rule);
                return self.add(rule);
            }
        } else if let Some(truth) = relations::truth(&self.store, predicate, arguments)? {
            return self.require(truth);
        } else if let Some(truth) = functions::implication(&self.store, predicate, arguments)? {
            return self.require(truth);
        } else if let Some((result, inputs)) = functions::split(constraint)
            && let Some(Function { value, guard }) =
                functions::apply(&self.store, predicate, inputs)?
        {
            self.require(guard)?;
            return self.require(self.equation(value, result)?);
        }
        let what = format!("the constraint {} on {} arguments", Quoted(predicate), arguments.len());
        Err(Fault::unsupported(what).near(predicate))
    }

    fn equation(&self, value: Term, result: &Value) -> Result<Term> {
        let is_truth = value.op().is_some_and(Op::is_truth);
        Ok(match self.store.number(result)? {
            Term::Constant(1) if is_truth => value,
            Term::Constant(0) if is_truth => value.negated(),
            result => value.compare(Equals, result),
        })
    }

    fn require(&mut self, truth: Term) -> Result<()> {
        self.note(&truth);
        self.impose(truth)
    }

    /// Keeps what the model asks of variables without bounds, even if their limits imply it.
    fn note(&mut self, truth: &Term) {
        if self.store.is_boundless(truth) {
            self.store.rules_on_boundless.push(truth.clone());
        }
    }

    fn note_global(&mut self, rule: &Builtin) {
        let mut boundless = Vec::new();
        rule.scope(&mut |var| boundless.extend(self.store.boundless.get(&var).copied()));
        if boundless.is_empty() || rule.validate().is_err() {
            return;
        }
        match rule.describe(&self.store) {
            Some(truth) => self.note(&truth),
            // Nothing is known of it, so its variables must stay where they are.
            None => self.store.rules_on_boundless.extend(boundless.into_iter().map(Term::Variable)),
        }
    }

    fn impose(&mut self, truth: Term) -> Result<()> {
        if truth.bounds(&self.store).low == 1 { Ok(()) } else { self.add(truth.lower(&self.store)) }
    }

    /// MiniZinc has no way to show a conflict, so the rules need no names.
    fn add(&mut self, rule: Builtin) -> Result<()> {
        Ok(self.solver.add("", rule).map(drop)?)
    }
}
