//! A condition as a term.
//!
//! The derive takes a condition apart at Rust's operators, and has a [`Describer`] put it together
//! again. It gives up unless the term is what Rust computes on all declared values: where a number
//! may overflow, a cast lose bits or a divisor be 0, or where an operator is the user's own.

mod black_box;
mod guards;
mod leaves;
mod lowering;
mod operators;
mod scalar;
mod symmetry;

pub(super) use black_box::BlackBox;
pub use leaves::{Leaf, Row, Variables};
pub(super) use lowering::{Premise, lower};
pub use operators::Operator;
pub use scalar::{Primitive, Scalar, ScalarType, TypeOf};

use crate::builtin::Comparison;
use crate::constraint::View;
use crate::expression::{Bounds, Term};
use crate::values::Live;
use crate::{UNPLACED, VarId};
use guards::Guards;
use itertools::Itertools;

/// A part of a condition, with what it can be worth where Rust evaluates it.
#[derive(Clone, Debug)]
pub struct Part {
    term: Term,
    bounds: Bounds,
    of_type: ScalarType,
}

impl Part {
    fn constant((value, of_type): Scalar) -> Self {
        Self { term: Term::Constant(value), bounds: Bounds::one(value.into()), of_type }
    }
}

/// Makes the parts at one place in a condition.
#[expect(missing_debug_implementations, reason = "a view has none")]
pub struct Describer<'a> {
    declared: &'a dyn View,
    guards: Guards,
}

/// The term of a condition on the variables that `visit` lists. It is one of them `!=` the other,
/// or else `orders` gives a part for each order of its subjects.
pub(super) fn describe(
    declared: &dyn View,
    is_difference: bool,
    visit: &dyn Fn(&mut Variables),
    orders: &dyn Fn(&Describer<'_>) -> Option<Vec<Part>>,
) -> Option<Term> {
    let describer = Describer { declared, guards: Guards::default() };
    let scope = Some(Variables::listed_by(visit)).filter(|scope| scope.are_readable(&describer))?;
    let claim = match scope.all[..] {
        [a, b] if is_difference => leaves::comparison([a, b], Comparison::DiffersFrom),
        _ => {
            let terms = orders(&describer)?.into_iter().map(|part| part.term);
            Term::all(terms.dedup_by(symmetry::is_alike))
        }
    };
    let optional = scope.all.into_iter().filter(|&var| declared.domain(var).min() == UNPLACED);
    let whole = Term::any(optional.map(Term::unplaced).chain([claim])).flattened();
    (whole.depth() <= Term::MAX_DEPTH).then_some(whole)
}

impl Describer<'_> {
    /// The part that `term` is, if it always fits its type.
    fn part(&self, term: Term, bounds: Bounds, of_type: ScalarType) -> Option<Part> {
        let fits = |bounds: Bounds| !bounds.is_empty() && of_type.range().covers(bounds);
        let bounds = if fits(bounds) { bounds } else { self.guards.narrow(&term, bounds, self) };
        fits(bounds).then_some(Part { term, bounds, of_type })
    }
}

/// A condition is evaluated only on placed values.
impl View for Describer<'_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.declared.domain(var).placed()
    }
}
