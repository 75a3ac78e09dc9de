//! The terms of the constraint that is being read, with what XCSP3 adds to the library's: symbols,
//! and formulas that may have no value.

use crate::fault::{Fault, Result};
use crate::limits::{self, MAX_INTEGER, MAX_ITEMS};
use dcsp::builtin::{Comparison, Operand};
use dcsp::constraint::Span;
use dcsp::expression::{Bounds, Op, Term, ValueSet};
use dcsp::limits::{MAX_VALUE, MIN_VALUE};
use dcsp::named::Variable;
use dcsp::{Var, VarId};
use itertools::Itertools;
use smallvec::SmallVec;
use std::mem::discriminant;

/// A position in [`Terms`].
pub type Id = u32;

/// No sum of multiples of numbers up to this magnitude can stop growing, however it is bracketed.
const MODEST: i128 = 1 << 40;

#[derive(Debug)]
struct Entry {
    term: Term,
    /// The truth that it has a value: no divisor is 0, and no index lies outside its list.
    definedness: Term,
    /// Within the declared domains.
    bounds: Bounds,
    is_symbolic: bool,
}

#[derive(Debug, Default)]
pub struct Terms {
    entries: Vec<Entry>,
    /// The operands of all entries together.
    size: usize,
    /// Whether some number may pass [`MODEST`].
    is_vast: bool,
}

/// Reading.
impl Terms {
    fn entry(&self, id: Id) -> &Entry {
        &self.entries[id as usize]
    }

    pub fn term(&self, id: Id) -> Term {
        let term = self.entry(id).term.clone();
        if self.is_vast { term } else { term.flattened() }
    }

    pub fn definedness(&self, id: Id) -> Term {
        self.entry(id).definedness.clone().flattened()
    }

    /// Whether it always has a value.
    pub fn is_total(&self, id: Id) -> bool {
        self.entry(id).definedness == Term::TRUE
    }

    pub fn bounds(&self, id: Id) -> Bounds {
        self.entry(id).bounds
    }

    pub fn is_symbolic(&self, id: Id) -> bool {
        self.entry(id).is_symbolic
    }

    pub fn size(&self) -> usize {
        self.size.max(self.entries.len())
    }

    pub fn as_constant(&self, id: Id) -> Option<i64> {
        let entry = self.entry(id);
        if let (&Term::Constant(value), Term::Constant(1)) = (&entry.term, &entry.definedness) {
            Some(value)
        } else {
            None
        }
    }

    pub fn as_operand(&self, id: Id) -> Option<Operand<i64>> {
        match (&self.entry(id).term, &self.entry(id).definedness) {
            (&Term::Variable(var), Term::Constant(1)) => Some(Var::<i64>::from_id(var).into()),
            _ => self.as_constant(id).map(Operand::from),
        }
    }

    /// The terms as built-in constraints take them, if they are variables and constants.
    pub fn as_operands(&self, list: &[Id]) -> Option<Vec<Operand<i64>>> {
        list.iter().map(|&id| self.as_operand(id)).collect()
    }

    pub fn as_constants(&self, list: &[Id]) -> Option<Vec<i64>> {
        list.iter().map(|&id| self.as_constant(id)).collect()
    }

    pub fn as_set(&self, list: &[Id]) -> Option<ValueSet> {
        list.iter().map(|&id| self.as_constant(id)).collect()
    }

    /// Every variable that has been mentioned.
    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        self.entries.iter().filter_map(|entry| entry.term.as_variable())
    }

    pub fn ensure_numbers(&self, list: &[Id]) -> Result<()> {
        if list.iter().any(|&id| self.is_symbolic(id)) {
            return Err(Fault::invalid("a symbol is used as a number"));
        }
        Ok(())
    }
}

/// Building.
impl Terms {
    pub fn clear(&mut self) {
        self.entries.clear();
        (self.size, self.is_vast) = (0, false);
    }

    pub fn constant(&mut self, value: i64) -> Id {
        self.leaf(Term::Constant(value), Span::one(value).into())
    }

    pub fn variable(&mut self, variable: &Variable) -> Id {
        self.leaf(Term::Variable(variable.id()), variable.domain().values().live().into())
    }

    fn leaf(&mut self, term: Term, bounds: Bounds) -> Id {
        let is_symbolic = bounds.low > MAX_INTEGER.into();
        self.push(Entry { term, definedness: Term::TRUE, bounds, is_symbolic })
    }

    fn push(&mut self, entry: Entry) -> Id {
        self.is_vast |= !entry.is_symbolic && entry.bounds.magnitude() > MODEST;
        self.entries.push(entry);
        self.entries.len() as Id - 1
    }

    /// The caller gives `op` as many operands as it takes. A truth is false where one has no value.
    pub fn apply(&mut self, op: Op, operands: &[Id]) -> Result<Id> {
        self.size += operands.len();
        limits::ensure("operands in a constraint", self.size, MAX_ITEMS)?;
        if matches!(op, Op::Not | Op::And | Op::Or) && !operands.iter().all(|&id| self.is_truth(id))
        {
            let truths: Vec<_> = operands.iter().map(|&id| self.truth(id)).try_collect()?;
            return self.apply(op, &truths);
        }
        let is_symbolic = self.check_types(&op, operands)?;
        let known: SmallVec<[_; 4]> = operands.iter().map(|&id| self.bounds(id)).collect();
        if !stays_exact(&op, &known) {
            return Err(Fault::unsupported("arithmetic on values that may pass 2^126"));
        }
        let (mut bounds, mut definedness) = (op.bounds(&known), self.definedness_of(&op, operands));
        let is_constant = operands.iter().all(|&id| self.as_constant(id).is_some());
        let is_truth = op.is_truth();
        let mut term = match bounds.fixed() {
            Some(value) if is_constant && value.abs() <= MAX_INTEGER.into() => {
                Term::Constant(value as i64)
            }
            _ => self.joined(op, operands),
        };
        if is_truth && definedness != Term::TRUE {
            term = Term::all([std::mem::replace(&mut definedness, Term::TRUE), term]);
            bounds.low = 0;
        }
        Ok(self.push(Entry { term, definedness, bounds, is_symbolic }))
    }

    /// Whether `id` is other than 0.
    pub fn truth(&mut self, id: Id) -> Result<Id> {
        if self.is_truth(id) { Ok(id) } else { self.compare_to(id, Comparison::DiffersFrom, 0) }
    }

    fn is_truth(&self, id: Id) -> bool {
        let term = &self.entry(id).term;
        let is_plain = matches!(term, Term::Constant(0 | 1)) || term.op().is_some_and(Op::is_truth);
        is_plain && self.is_total(id)
    }

    /// The term, in the form that the solver does most with.
    fn joined(&self, op: Op, operands: &[Id]) -> Term {
        // Nested sums are flattened once, by the operator that ends them.
        let is_continued =
            |term: &Term| term.op().is_some_and(|inner| discriminant(inner) == discriminant(&op));
        let operand = |&id: &Id| match &self.entry(id).term {
            term if is_continued(term) => term.clone(),
            _ => self.term(id),
        };
        let terms: SmallVec<[_; 4]> = operands.iter().map(operand).collect();
        match (op, &terms[..]) {
            (
                Op::Compare(Comparison::Equals),
                &[Term::Variable(var), Term::Constant(value)]
                | &[Term::Constant(value), Term::Variable(var)],
            ) => Term::Variable(var).is_in(Span::one(value).into()),
            (
                Op::Compare(Comparison::DiffersFrom),
                &[Term::Variable(var), Term::Constant(value)]
                | &[Term::Constant(value), Term::Variable(var)],
            ) => {
                let others = [Span::new(MIN_VALUE, value - 1), Span::new(value + 1, MAX_VALUE)];
                Term::Variable(var).is_in(others.into_iter().collect())
            }
            (Op::Sum { coefficients, constant: 0 }, [_, _, ..])
                if coefficients.iter().all(|&times| times == 1) =>
            {
                as_count(&terms)
                    .unwrap_or_else(|| Term::apply(Op::Sum { coefficients, constant: 0 }, terms))
            }
            (Op::And, _) => Term::all(terms),
            (Op::Or, _) => Term::any(terms),
            (Op::Not, [truth]) => truth.clone().negated(),
            (op, _) => Term::apply(op, terms),
        }
    }

    fn definedness_of(&self, op: &Op, operands: &[Id]) -> Term {
        let inherited =
            |list: &[Id]| Term::all(list.iter().map(|&id| self.entry(id).definedness.clone()));
        let is_nonzero = |id| {
            if self.bounds(id).contains(0) { self.term(id).truth() } else { Term::TRUE }
        };
        match (op, operands) {
            (Op::Quotient | Op::Remainder, &[_, divisor]) => {
                Term::all([inherited(operands), is_nonzero(divisor)])
            }
            (Op::Power, &[base, exponent]) if self.bounds(exponent).low < 0 => {
                let multiplies =
                    self.term(exponent).compare(Comparison::AtLeast, Term::Constant(0));
                Term::all([inherited(operands), Term::any([is_nonzero(base), multiplies])])
            }
            (Op::Element, &[index, ref entries @ ..]) => {
                let listed = Span::new(0, entries.len() as i64 - 1);
                let is_listed = Bounds::from(listed).covers(self.bounds(index));
                let in_list =
                    if is_listed { Term::TRUE } else { lies_in(self.term(index), listed) };
                let picked = match inherited(entries) {
                    Term::Constant(1) => Term::TRUE,
                    _ => self
                        .term(index)
                        .pick(entries.iter().map(|&id| self.definedness(id)))
                        .truth(),
                };
                Term::all([inherited(&[index]), in_list, picked])
            }
            _ if operands.iter().all(|&id| self.is_total(id)) => Term::TRUE,
            _ => inherited(operands),
        }
    }

    /// Returns whether the result is a symbol.
    fn check_types(&self, op: &Op, operands: &[Id]) -> Result<bool> {
        let (numbers, alike) = match op {
            Op::Compare(Comparison::Equals | Comparison::DiffersFrom) | Op::Distinct => {
                operands.split_at(0)
            }
            Op::In(_) | Op::Count(_) | Op::Table(_) | Op::Regular(_) | Op::Excess(_) => {
                return Ok(false);
            }
            Op::Element => operands.split_at(1),
            _ => operands.split_at(operands.len()),
        };
        self.ensure_numbers(numbers)?;
        if !alike.iter().map(|&id| self.is_symbolic(id)).all_equal() {
            return Err(Fault::invalid("a symbol is compared with a number"));
        }
        Ok(*op == Op::Element && alike.iter().any(|&id| self.is_symbolic(id)))
    }
}

/// A sum of tests of variables against one set.
fn as_count(addends: &[Term]) -> Option<Term> {
    let Ok(Some(Op::In(set))) = addends.iter().map(Term::op).all_equal_value() else { return None };
    Some(Term::apply(Op::Count(set.clone()), addends.iter().map(|test| test.operands()[0].clone())))
}

/// A variable plus a constant is held to a range of the variable, from which the library can tell
/// that an index stays in its list.
fn lies_in(index: Term, span: Span) -> Term {
    match (index.op(), index.operands()) {
        (Some(Op::Sum { coefficients, constant }), [inner])
            if **coefficients == [1] && constant.abs_diff(0) < MODEST as u64 =>
        {
            inner.clone().is_in(Span::new(span.low - constant, span.high - constant).into())
        }
        _ => index.is_in(span.into()),
    }
}

/// Whether `op` is right even for operands that have stopped growing at the ends of [`Bounds::ALL`].
fn stays_exact(op: &Op, operands: &[Bounds]) -> bool {
    let (mut magnitudes, huge) =
        (operands.iter().map(|bounds| bounds.magnitude()), Bounds::ALL.high);
    match op {
        Op::Sum { constant: 0, .. } if operands.len() == 1 => true,
        Op::Sum { coefficients, constant } => {
            let addends = magnitudes
                .zip(coefficients)
                .map(|(own, &times)| own.saturating_mul(i128::from(times).abs()));
            addends.fold(i128::from(*constant).abs(), i128::saturating_add) < huge
        }
        Op::Quotient | Op::Remainder | Op::Distinct => magnitudes.all(|magnitude| magnitude < huge),
        Op::Excess(_) | Op::Cumulative => magnitudes.all(|magnitude| magnitude < i64::MAX.into()),
        Op::Compare(_) => magnitudes.any(|magnitude| magnitude < huge),
        Op::Power => operands[1].magnitude() < huge,
        _ => true,
    }
}
