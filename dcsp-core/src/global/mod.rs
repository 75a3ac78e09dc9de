//! Operators of your own, which the default solver's engines treat as they do the built-in ones.
//!
//! A [`Global`] is a truth or a number that depends on any number of operands. Only its
//! [`value`](Global::value) is required. Each further method hands one engine what it needs.
//!
//! | Engine | Method | What it hands over |
//! | --- | --- | --- |
//! | Clause learning | [`encode`](Global::encode) | clauses, sums, and a [`Propagator`] that gives its reasons |
//! | Local search | [`track`](Global::track), [`moves`](Global::moves) | a [`Tracker`] that follows changes, and [`Move`]s |
//! | Search on orders | [`resource`](Global::resource) | its role as a [`Resource`] |
//! | The linear relaxation | [`relax`](Global::relax) | linear [`Cuts`] |
//! | Column generation | [`automaton`](Global::automaton) | its [`Transitions`] |
//! | All, on a few variables | [`excerpt`](Global::excerpt) | a shorter term |
//!
//! `Term::apply(Op::from(global), operands)` is a term like any other: a
//! [`Constraint`](crate::Constraint) can describe itself by it, and `Builtin::from` makes it a rule.
//! All threads share a global, and take no lock.

mod bound_store;
mod breaks;
mod capacities;
mod changeovers;
mod cuts;
mod encoder;
mod literal;
mod matrix;
mod moves;
mod propagator;
mod resource;
mod route_rule;
mod shape;
mod tracker;
mod worksheet;
#[cfg(feature = "serde")]
mod written;

pub use crate::builtin::api::graph::RoundTrip;
pub use bound_store::BoundStore;
pub use breaks::Breaks;
pub(crate) use breaks::ticks;
pub use capacities::Capacities;
pub use changeovers::{Changeovers, ResourceShift, Terminus};
pub use cuts::{Cut, Cuts, Network, Separator};
pub use encoder::{Encoder, Integer, Side};
pub use literal::{Affine, Literal, Signed};
pub use moves::{Draft, Move};
pub use propagator::{Inference, Propagator};
pub use resource::Resource;
pub use route_rule::{Cargo, DriverBreak, RouteDemand, RouteLimits, RouteRule};
pub use shape::Shape;
pub use tracker::Tracker;
pub use worksheet::{Part, Window, Worksheet};

use crate::constraint::View;
use crate::expression::{Bounds, Rows, Term, Transitions};
use crate::values::{Span, ValueSet};
use smallvec::SmallVec;
use std::any::Any;
use std::fmt::Debug;

/// Only the solver implements the traits that it hands to a global, so that they can grow.
#[doc(hidden)]
pub trait Sealed {}

/// An operator on any number of operands. An unplaced variable among them is
/// [`UNPLACED`](crate::UNPLACED).
///
/// Where a method is asked for the `allowed` values, those of a truth are just 1, or just 0.
///
/// ```
/// use dcsp::expression::{Op, Term};
/// use dcsp::{Builtin, Solver, global::Global};
///
/// #[derive(Debug)]
/// struct Palindrome;
///
/// impl Global for Palindrome {
///     fn value(&self, letters: &[i128]) -> i128 {
///         letters.iter().eq(letters.iter().rev()).into()
///     }
/// }
///
/// let mut solver: Solver = Solver::new();
/// let word = [solver.add_var(0..5)?, solver.add_var(0..9)?, solver.add_var(4..9)?];
/// let letters = word.map(|letter| Term::Variable(letter.id()));
/// solver.add("reads alike", Builtin::from(Term::apply(Op::from(Palindrome), letters)))?;
/// assert_eq!(solver.solve().into_plan()?.value(word[0])?, 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[expect(unused_variables, reason = "the defaults name what an implementation is handed")]
pub trait Global: Any + Debug + Send + Sync {
    /// What it is worth, for any operands. That of a truth is 1 or 0.
    fn value(&self, operands: &[i128]) -> i128;

    /// Whether it is a truth, as by default, and not a number.
    fn is_truth(&self) -> bool {
        true
    }

    /// Whether it takes that many operands. No other method is called with a number that it refuses.
    fn takes(&self, count: usize) -> bool {
        true
    }

    /// Encloses every value on such operands, and is exact if they are fixed. A number must say
    /// more than the default, which knows nothing until then, to fit into 64 bits.
    fn bounds(&self, operands: &[Bounds]) -> Bounds {
        let values: Option<SmallVec<[_; 8]>> = operands.iter().map(|it| it.fixed()).collect();
        let unknown = if self.is_truth() { Bounds::TRUTHS } else { Bounds::ALL };
        values.map_or(unknown, |values| Bounds::one(self.value(&values)))
    }

    /// For a truth, how far it is from holding: a number that is 0 if it holds, and else at
    /// least 1. A soft rule is charged by it. By default it is off by 1.
    fn violation(&self, operands: &[Term]) -> Option<Term> {
        None
    }

    /// A truth in simpler terms that holds exactly when the value is `allowed`, within the
    /// `declared` domains. The local search prefers it to a tracker, and clause learning uses it
    /// where there is no encoding.
    fn decompose(&self, operands: &[Term], allowed: Span, declared: &dyn View) -> Option<Term> {
        None
    }

    /// For a truth that holds on a list of rows, that list. Tables of pairs are then filled from it.
    fn rows(&self) -> Option<&Rows> {
        None
    }

    /// For a truth that holds on the words that an automaton accepts, that automaton. Column generation
    /// then keeps it by construction.
    fn automaton(&self) -> Option<&Transitions> {
        None
    }

    /// Tells clause learning that if `condition`, then the value is `allowed`. What it adds must
    /// fail once the operands are fixed and break that.
    ///
    /// With `None`, the default, the search goes by [`bounds`](Self::bounds) as well.
    fn encode(
        &self,
        operands: &[Term],
        condition: Literal,
        allowed: Span,
        encoder: &mut dyn Encoder,
    ) -> Option<()> {
        None
    }

    /// For a number, multiples whose sum can equal it, and otherwise lies on `side` of it.
    fn encode_value(
        &self,
        operands: &[Term],
        side: Side,
        encoder: &mut dyn Encoder,
    ) -> Option<Vec<(i64, Affine)>> {
        None
    }

    /// A tracker for operands that keep within these `domains`. It [adds](Worksheet::add_part) its
    /// parts to the sheet, which holds the operands' first values.
    ///
    /// With `None`, the default, the local search works out the whole value after each change.
    fn track(&self, domains: &[ValueSet], sheet: &mut Worksheet) -> Option<Box<dyn Tracker>> {
        None
    }

    /// Ways to change several operands at once, for the local search to try beside its own.
    fn moves(&self) -> Vec<Box<dyn Move>> {
        Vec::new()
    }

    /// Whether the operands stand in a row, as the days of a nurse do. The local search then
    /// fills, turns and trades blocks of them.
    fn is_row(&self) -> bool {
        false
    }

    /// Its role in a schedule, if it has one. The search on orders then keeps it by construction.
    fn resource(&self) -> Option<Resource<'_>> {
        None
    }

    /// For a truth that the `known` operands, which are history or constants, break whatever the
    /// others do: a truth that the others do not make it worse, and the degree of the breach.
    ///
    /// With `None`, the default, its [violation](Self::violation) is held to the least that it can be.
    fn after_history(&self, operands: &[Term], known: &[Option<i128>]) -> Option<(Term, i128)> {
        None
    }

    /// A shorter term with the same value, while the `known` operands stay and the variables keep within
    /// these `domains`. For a truth it may be a stricter one. A repair then searches a few members of a long
    /// rule in time that follows their number.
    ///
    /// With `None`, the default, the engines take in all operands.
    fn excerpt(
        &self,
        operands: &[Term],
        known: &[Option<i128>],
        domains: &dyn View,
    ) -> Option<Term> {
        None
    }

    /// Adds linear truths that hold whenever the value is `allowed`. `None` says that it stopped early.
    fn relax(&self, operands: &[Term], allowed: Span, cuts: &mut dyn Cuts) -> Option<()> {
        None
    }

    /// The work of one [`value`](Self::value), where looking at an operand is 1.
    fn effort(&self, count: usize) -> u64 {
        count as u64
    }
}
