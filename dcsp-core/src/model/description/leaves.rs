//! The parts of a condition that are not taken apart. Rust evaluates them on each value.

use super::scalar::{Scalar, ScalarType};
use super::{Describer, Part};
use crate::builtin::Comparison;
use crate::builtin::api::expr::lookup;
use crate::constraint::{Assignment, View};
use crate::expression::{Evaluation, Op, Rows, Shared, Term};
use crate::model::handles::Visitor;
use crate::{Value, VarId};
use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

/// The most values of one variable that a leaf is evaluated on, and combinations of several.
const MAX_VALUES: u64 = 4096;
const MAX_COMBINATIONS: u64 = 1024;

/// What a leaf's spelling tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaf {
    /// A field, or an item of one that plain data picks.
    Field,
    /// `==` or `!=` on two variables of one field.
    Equality(Comparison),
    /// Any other test of fields that takes all their values, as `==` and `matches!` do.
    Test,
    /// It may panic on values that a guard keeps from it.
    Other,
}

/// Lists the variables of a leaf or a condition, each once.
#[derive(Debug, Default)]
pub struct Variables {
    pub(super) all: SmallVec<[VarId; 4]>,
    /// The codes of each that is a choice.
    choices: Vec<(VarId, Vec<Value>)>,
}

impl Visitor for Variables {
    fn var(&mut self, var: VarId, _optional: bool) {
        self.all.push(var);
    }

    fn choice(&mut self, var: VarId, optional: bool, codes: &[Value]) {
        self.var(var, optional);
        self.choices.push((var, codes.to_vec()));
    }
}

impl Variables {
    /// Lists those of a constant.
    pub fn none(&mut self) {}

    pub(super) fn listed_by(visit: &dyn Fn(&mut Self)) -> Self {
        let mut variables = Self::default();
        visit(&mut variables);
        variables.all.sort_unstable();
        variables.all.dedup();
        variables
    }

    /// Whether each has placed values, and a condition can read them all.
    pub(super) fn are_readable(&self, placed: &dyn View) -> bool {
        let is_listed = |(var, codes): &(VarId, Vec<Value>)| {
            placed.domain(*var).iter().all(|code| codes.binary_search(&code).is_ok())
        };
        self.all.iter().all(|&var| !placed.domain(var).is_empty())
            && self.choices.iter().all(is_listed)
    }
}

/// A value for each variable of a leaf.
#[derive(Debug)]
pub struct Row(SmallVec<[(VarId, Value); 2]>);

impl Assignment for Row {
    fn value(&self, var: VarId) -> Value {
        self.0.iter().find(|cell| cell.0 == var).expect("a leaf reads only what it lists").1
    }
}

impl Describer<'_> {
    /// The part that `evaluate` computes from the variables that `visit` lists.
    pub fn leaf(
        &self,
        leaf: Leaf,
        visit: &dyn Fn(&mut Variables),
        evaluate: &dyn Fn(&Row) -> Option<Scalar>,
    ) -> Option<Part> {
        let Variables { all: vars, choices } = Variables::listed_by(visit);
        let sizes = vars.iter().map(|&var| self.domain(var).size());
        let most = if vars.len() == 1 { MAX_VALUES } else { MAX_COMBINATIONS };
        let is_small = sizes.fold(1, u64::saturating_mul) <= most;
        let (term, of_type) = match (leaf, &vars[..]) {
            (_, []) => return evaluate(&Row(SmallVec::new())).map(Part::constant),
            (Leaf::Field, &[var]) if choices.is_empty() => {
                match evaluate(&Row(smallvec![(var, self.domain(var).min())]))? {
                    (_, ScalarType::Truth) => (Term::Variable(var).truth(), ScalarType::Truth),
                    (_, of_type) => (Term::Variable(var), of_type),
                }
            }
            (Leaf::Other, _) if is_small => {
                self.tabulate(&vars, &self.guards.on(&vars)?, evaluate)?
            }
            _ if is_small => self.tabulate(&vars, &[], evaluate)?,
            (Leaf::Equality(how), &[a, b]) => (comparison([a, b], how), ScalarType::Truth),
            _ => return None,
        };
        let bounds = self.guards.narrow_directly(&term, term.bounds(self), self);
        self.part(term, bounds, of_type)
    }

    fn tabulate(
        &self,
        vars: &[VarId],
        guards: &[&(Term, bool)],
        evaluate: &dyn Fn(&Row) -> Option<Scalar>,
    ) -> Option<(Term, ScalarType)> {
        let columns =
            vars.iter().map(|&var| self.domain(var).iter().map(|v| (var, v)).collect_vec());
        let (mut table, mut of_type) = (Vec::new(), None);
        for row in columns.multi_cartesian_product().map(|cells| Row(cells.into())) {
            let at = Evaluation { values: &|var| row.value(var), posted: &|_| true };
            if guards.iter().all(|(truth, holds)| (truth.value(at) != 0) == *holds) {
                let (number, its_type) = evaluate(&row)?;
                of_type = Some(its_type);
                table.push((row, number));
            }
        }
        let term = match (vars, of_type?) {
            (&[var], of_type) => function_of_one(var, &table, of_type)?,
            (_, ScalarType::Truth) => relation(vars, &table),
            _ => return None,
        };
        Some((term, of_type?))
    }
}

fn function_of_one(var: VarId, table: &[(Row, i64)], of_type: ScalarType) -> Option<Term> {
    let pairs = table.iter().map(|(row, number)| (row.value(var), *number)).collect_vec();
    Some(match pairs.iter().map(|&(value, number)| number.checked_sub(value)).all_equal_value() {
        Ok(Some(offset)) if of_type != ScalarType::Truth => {
            Term::sum([(1, Term::Variable(var))], offset).flattened()
        }
        _ => Term::apply(lookup(pairs).ok()?, [Term::Variable(var)]),
    })
}

fn relation(vars: &[VarId], table: &[(Row, i64)]) -> Term {
    if let &[a, b] = vars {
        let fits = |how: &Comparison| {
            table.iter().all(|(row, truth)| how.holds(row.value(a), row.value(b)) == (*truth == 1))
        };
        if let Some(how) = Comparison::ALL.into_iter().find(fits) {
            return comparison([a, b], how);
        }
    }
    let allowed = table.iter().filter(|(_, truth)| *truth == 1);
    let cells = allowed.flat_map(|(row, _)| &row.0).map(|&(_, value)| Some(value)).collect();
    let rows = Shared::new(Rows { width: vars.len(), cells });
    Term::apply(Op::Table(rows), vars.iter().copied().map(Term::Variable))
}

pub fn comparison([a, b]: [VarId; 2], how: Comparison) -> Term {
    Term::Variable(a).compare(how, Term::Variable(b))
}
