//! The order of decisions that a modeller suggests.

use dcsp_core::expression::Term;

/// Some numbers to be fixed, and how. See [`Solver::set_search_order`](crate::Solver::set_search_order).
#[derive(Clone, Debug)]
pub struct SearchPhase {
    pub(crate) numbers: Vec<Term>,
    pub(crate) variable: VariableOrder,
    pub(crate) value: ValueOrder,
}

impl SearchPhase {
    /// The `numbers` are mostly variables.
    pub fn new(
        numbers: impl IntoIterator<Item = Term>,
        variable: VariableOrder,
        value: ValueOrder,
    ) -> Self {
        Self { numbers: numbers.into_iter().collect(), variable, value }
    }
}

/// Which number is decided next. Of two that tie, it is the earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VariableOrder {
    /// The first that is not fixed.
    AsListed,
    /// The one with the fewest values left.
    FewestValues,
    /// The one with the most.
    MostValues,
    /// The one that can be least.
    LeastValue,
    /// The one that can be greatest.
    GreatestValue,
}

/// What is tried for it first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueOrder {
    /// Its least value.
    Least,
    /// Its greatest.
    Greatest,
    /// The lower half of its range.
    LowerHalf,
    /// The upper half.
    UpperHalf,
}
