//! What each FlatZinc variable has become: a variable of the solver, or a term over others.

use super::program::{Value, Variable};
use crate::fault::{Fault, Result};
use dcsp::builtin::{Comparison, Operand, Table};
use dcsp::constraint::{Live, View};
use dcsp::expression::{Evaluation, Op, Term, ValueSet};
use dcsp::{Solver, Var, VarId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::collections::hash_map::Entry;

/// The value of each variable of the solver.
pub type Values<'a> = &'a dyn Fn(Var<i64>) -> std::result::Result<i64, dcsp::Error>;

pub struct Store<'a> {
    variables: &'a [Variable],
    /// By the position in `variables`.
    terms: Vec<Option<Term>>,
    /// By the index of the handle.
    declared: Vec<(Var<i64>, ValueSet)>,
    /// The variables of the solver that only its limits hold.
    pub boundless: FxHashSet<VarId>,
    /// The terms on those that must keep their values for a solution to stay one.
    pub rules_on_boundless: Vec<Term>,
    pub lookups: Compiled<Option<Op>>,
    pub tables: Compiled<Table<Vec<i64>>>,
}

/// What has been made of arrays, which many constraints may name. An array is known by its address.
pub struct Compiled<T>(RefCell<FxHashMap<(usize, usize), T>>);

impl<T: Clone> Compiled<T> {
    /// What `compile` makes of `cells` in rows of `width`.
    pub fn of(
        &self,
        cells: &[Value],
        width: usize,
        compile: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        Ok(match self.0.borrow_mut().entry((cells.as_ptr().addr(), width)) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(vacant) => vacant.insert(compile()?).clone(),
        })
    }
}

impl<'a> Store<'a> {
    pub fn new(variables: &'a [Variable]) -> Self {
        Self {
            variables,
            terms: vec![None; variables.len()],
            declared: Vec::new(),
            boundless: FxHashSet::default(),
            rules_on_boundless: Vec::new(),
            lookups: Compiled(RefCell::default()),
            tables: Compiled(RefCell::default()),
        }
    }

    pub fn declare(
        &mut self,
        solver: &mut Solver,
        index: usize,
        domain: ValueSet,
    ) -> Result<Var<i64>> {
        let var = solver.add_var(dcsp::Values::from_codes(domain.spans().iter().copied()))?;
        self.declared.push((var, domain));
        self.substitute(index, Term::Variable(var.id()));
        Ok(var)
    }

    pub fn substitute(&mut self, index: usize, term: Term) {
        self.terms[index] = Some(term);
    }

    pub fn var(&self, id: VarId) -> Var<i64> {
        self.declared[id.index()].0
    }

    pub fn vars(&self) -> impl Iterator<Item = Var<i64>> {
        self.declared.iter().map(|&(var, _)| var)
    }

    pub fn values_of(&self, id: VarId) -> &ValueSet {
        &self.declared[id.index()].1
    }

    pub fn term(&self, index: usize) -> Term {
        self.terms[index].clone().expect("a definition comes before its uses")
    }

    pub fn value(&self, term: &Term, values: Values) -> i128 {
        let values = &|id: VarId| values(self.var(id)).expect("a solution is complete");
        term.value(Evaluation { values, posted: &|_| false })
    }

    /// Whether it depends on a variable without bounds.
    pub fn is_boundless(&self, term: &Term) -> bool {
        let is_boundless = |var| self.boundless.contains(&var);
        !self.boundless.is_empty() && term.variables().into_iter().any(is_boundless)
    }

    pub fn is_boolean(&self, value: &Value) -> bool {
        match *value {
            Value::Variable(index) => self.variables[index].is_boolean,
            _ => matches!(value, Value::Boolean(_)),
        }
    }

    /// A Boolean counts as 0 or 1.
    pub fn number(&self, value: &Value) -> Result<Term> {
        value.ensure_scalar()?;
        match *value {
            Value::Variable(index) => Ok(self.term(index)),
            _ => value.constant().map(Term::Constant),
        }
    }

    pub fn truth(&self, value: &Value) -> Result<Term> {
        if !self.is_boolean(value) {
            return Err(value.is_not("a Boolean"));
        }
        Ok(match self.number(value)? {
            Term::Constant(value) => Term::Constant((value == 1).into()),
            term if term.op().is_some_and(Op::is_truth) => term,
            term => term.compare(Comparison::Equals, Term::TRUE),
        })
    }

    /// A member of a global constraint, which is never replaced by its definition.
    pub fn operand(&self, value: &Value) -> Result<Operand<i64>> {
        match self.number(value)? {
            Term::Constant(value) => Ok(value.into()),
            Term::Variable(id) => Ok(self.var(id).into()),
            Term::Apply(_) => Err(Fault::invalid("expected a variable or a constant")),
        }
    }

    pub fn numbers(&self, array: &Value) -> Result<Vec<Term>> {
        array.array()?.iter().map(|item| self.number(item)).collect()
    }

    pub fn truths(&self, array: &Value) -> Result<Vec<Term>> {
        array.array()?.iter().map(|item| self.truth(item)).collect()
    }

    pub fn operands(&self, array: &Value) -> Result<Vec<Operand<i64>>> {
        array.array()?.iter().map(|item| self.operand(item)).collect()
    }
}

impl View for Store<'_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.declared[var.index()].1.live()
    }
}
