//! How a global is put to clause learning.

use super::{Affine, BoundStore, Literal, Propagator, Sealed, Signed};
use crate::Value;
use crate::expression::{Bounds, Term};
use crate::values::ValueSet;
use smallvec::SmallVec;
use std::any::Any;

/// An operand as clause learning holds it. Its bounds and the literals of its values are made when
/// they are first asked for, and kept in step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Integer(#[doc(hidden)] pub u32);

/// How the encoding of a number may differ from its value. It can always equal it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// It may be greater, which is enough where the number must be small.
    Above,
    /// It may be less.
    Below,
    /// It may not differ.
    Exact,
}

impl Side {
    /// The side that a term needs for its multiple to have this one.
    pub fn times(self, coefficient: i128) -> Self {
        match self {
            Self::Above if coefficient < 0 => Self::Below,
            Self::Below if coefficient < 0 => Self::Above,
            side => side,
        }
    }

    /// `Above` and `Below`, as far as this one needs them.
    pub fn parts(self) -> impl Iterator<Item = Self> {
        [Self::Above, Self::Below]
            .into_iter()
            .filter(move |&part| self == part || self == Self::Exact)
    }
}

/// Clause learning, as [`Global::encode`](super::Global::encode) sees it.
///
/// A method that gives `None` has met a number that does not fit into 64 bits. Pass that on with `?`.
pub trait Encoder: Sealed {
    /// The bounds of all integers. Go by their initial ones.
    fn bounds(&self) -> &BoundStore;

    /// A term as an integer.
    fn integer(&mut self, term: &Term) -> Option<Integer>;

    /// The values that it may take.
    fn domain(&self, integer: Integer) -> &ValueSet;

    /// Its value as a number with bounds. Being unplaced is one below its least placed value.
    fn affine(&mut self, integer: Integer) -> Affine;

    /// The literal of each of its values, ascending.
    fn literals(&mut self, integer: Integer) -> &[(Value, Literal)];

    /// The literal that it takes `value`.
    fn equals(&mut self, integer: Integer, value: Value) -> Literal;

    /// The literal that it lies in `set`.
    fn is_in(&mut self, integer: Integer, set: &ValueSet) -> Literal;

    /// The same, and quicker for an integer with few values.
    fn is_among(&mut self, integer: Integer, values: &[Value]) -> Literal;

    /// A literal as 0 or 1.
    fn as_number(&mut self, literal: Literal) -> Affine;

    /// A literal that is true exactly when one of `literals` is.
    fn disjunction(&mut self, literals: &[Literal]) -> Literal;

    /// A new literal.
    fn add_boolean(&mut self) -> Literal;

    /// A new number.
    fn add_number(&mut self, bounds: Bounds) -> Option<Affine>;

    /// One of `literals` is true.
    fn add_clause(&mut self, literals: &[Literal]);

    /// If `condition`, then the sum of these multiples is at most 0.
    fn add_sum(&mut self, condition: Literal, addends: &[(i64, Affine)]) -> Option<()>;

    /// If `condition`, then one of two sums is at most 0.
    fn add_either(&mut self, condition: Literal, sums: [&[(i64, Affine)]; 2]) -> Option<()>;

    /// If `condition`, then `truth`.
    fn add_truth(&mut self, condition: Literal, truth: &Term);

    /// Runs `propagator` whenever the lower bound of one of these integers rises, and tells it the
    /// tag beside that. The `var` of a literal rises when it turns true.
    fn post(&mut self, propagator: Box<dyn Propagator>, subscriptions: &[(Signed, usize)]);

    /// Lets the search split the range of an integer that takes part in dead ends.
    fn branch_on(&mut self, var: Signed);

    /// Counts work, where a literal of a clause is about 10.
    fn spend(&mut self, work: u64);

    /// The work that the budget has left. An encoding is not interrupted, so it should fit.
    fn work_left(&self) -> u64;

    /// A place for what all terms with this operator share.
    fn memo(&mut self) -> &mut Option<Box<dyn Any + Send>>;
}

impl dyn Encoder + '_ {
    /// Each term as an [`integer`](Encoder::integer).
    pub fn integers(&mut self, terms: &[Term]) -> Option<Vec<Integer>> {
        terms.iter().map(|term| self.integer(term)).collect()
    }

    /// A term as a number with bounds.
    pub fn number(&mut self, term: &Term) -> Option<Affine> {
        match *term {
            Term::Constant(value) => Some(Affine::constant(value.into())),
            _ => self.integer(term).map(|integer| self.affine(integer)),
        }
    }

    /// The number of values that an integer may take.
    pub fn size(&self, integer: Integer) -> u64 {
        self.domain(integer).live().size()
    }

    /// [Adds a clause](Encoder::add_clause).
    pub fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        self.add_clause(&Literals::from_iter(literals));
    }

    /// A literal that is true exactly when all of `literals` are.
    pub fn conjunction(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        !self.disjunction(&literals.into_iter().map(|literal| !literal).collect::<Literals>())
    }
}

type Literals = SmallVec<[Literal; 16]>;
