//! How a global is put to the proofs by arithmetic.

use super::Sealed;
use crate::expression::{Bounds, Term};
use crate::values::ValueSet;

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
