//! How a global is put to the linear relaxation.

use super::Sealed;
use crate::expression::{Bounds, Term};
use crate::values::ValueSet;
use std::fmt::Debug;

/// A linear relaxation, as [`Global::relax`](super::Global::relax) sees it.
///
/// A method that gives `None` has run out of work, or met too large a number. Pass that on with `?`.
pub trait Cuts: Sealed {
    /// The term that is being relaxed, for a cut to mention.
    fn term(&self) -> Term;

    /// A set that holds every value of `term`.
    fn values(&mut self, term: &Term) -> Option<ValueSet>;

    /// Encloses `term` while it is placed.
    fn bounds(&mut self, term: &Term) -> Option<Bounds>;

    /// Adds a truth. Comparisons of sums, tests of one variable, and disjunctions of those are taken
    /// whole, and products roughly.
    fn add(&mut self, truth: &Term) -> Option<()>;

    /// Says that one path leads through the `network`.
    fn add_path(&mut self, network: &Network) -> Option<()>;

    /// For cuts that are too many to list. The `separator` is shown the values of these terms.
    fn add_separator(&mut self, shown: &[Term], separator: Box<dyn Separator>) -> Option<()>;

    /// Counts work, where a step of a loop is about 8.
    fn spend(&mut self, work: usize) -> Option<()>;
}

impl dyn Cuts + '_ {
    /// A set that holds every value of each of `terms`.
    pub fn values_of<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Option<ValueSet> {
        let mut spans = Vec::new();
        for term in terms {
            spans.extend_from_slice(self.values(term)?.spans());
        }
        self.spend(spans.len()).map(|()| spans.into_iter().collect())
    }
}

/// Arcs between numbered nodes, without a cycle. A path through it begins at a node that no arc
/// enters, and ends at one that none leaves.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Network {
    /// Each from a node to a node.
    pub arcs: Vec<[usize; 2]>,
    /// Each truth holds if the path takes one of the arcs at these positions, and else it takes none.
    pub bundles: Vec<(Term, Vec<usize>)>,
}

/// Finds cuts on demand.
pub trait Separator: Debug + Send {
    /// Cuts that hold in every solution, and that these fractional values of the shown terms break.
    fn separate(&self, values: &[f64]) -> Vec<Cut>;
}

/// A limit on a sum of the terms that a [`Separator`] is shown.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cut {
    /// Each coefficient, with the position of its term.
    pub addends: Vec<(i64, usize)>,
    /// The most that they come to.
    pub limit: i64,
}

impl Cut {
    /// The `addends` come to at most `limit`.
    pub fn at_most(addends: impl IntoIterator<Item = (i64, usize)>, limit: i64) -> Self {
        Self { addends: addends.into_iter().collect(), limit }
    }
}
