//! How much is inferred after each assignment, in the paper's four algorithms.

mod context;
mod sealed;
mod standard;

pub use standard::{ArcConsistency, BackwardChecking, ForwardChecking};

use dcsp_core::constraint::{View, Wipeout};
use dcsp_core::{ConstraintId, Value, VarId};

/// A filtering strategy: it removes values that cannot go with the assignments made so far.
///
/// The solver checks each constraint once all its variables are assigned, and applies unary
/// constraints itself. So a filter may remove as little as it likes, but never a value that is in
/// a solution.
///
/// ```
/// use dcsp::algorithm::LocalChanges;
/// use dcsp::constraint::Wipeout;
/// use dcsp::filter::{Event, Filter, Filtering};
///
/// /// Lets the constraints on each assigned variable prune once.
/// struct OneStep;
///
/// impl Filter for OneStep {
///     fn filter(&mut self, problem: &mut impl Filtering) -> Result<(), Wipeout> {
///         while let Some(event) = problem.next_event()? {
///             if let Event::Assigned(var) = event {
///                 problem.for_each_constraint_on(var, Filtering::revise)?;
///             }
///         }
///         Ok(())
///     }
/// }
///
/// let solver = dcsp::Solver::<(), _>::with_algorithm(LocalChanges::new(OneStep));
/// ```
pub trait Filter: Send {
    /// A promise that the filter [revises](Filtering::revise) every constraint between an assigned
    /// and an unassigned variable when the one is [`Event::Assigned`] or the other
    /// [`Event::Opened`]. The solver then skips its own check of compiled binary constraints.
    const REVISES_NEIGHBOURS: bool = false;

    /// Reacts to the events since the last call.
    fn filter(&mut self, problem: &mut impl Filtering) -> Result<(), Wipeout>;
}

/// Something that happened to a variable. Several events on one variable merge into the first
/// of these that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Event {
    /// The search gave it a value. In lc and hrp, these are the *fixed* variables.
    Assigned(VarId),
    /// The search turns to it, or it got values back: nothing is known of its values.
    Opened(VarId),
    /// It lost values.
    Narrowed(VarId),
}

impl Event {
    /// The variable that it happened to.
    pub fn var(self) -> VarId {
        let (Self::Assigned(var) | Self::Opened(var) | Self::Narrowed(var)) = self;
        var
    }
}

/// The problem as a [`Filter`] sees it. Handles must come from this problem. The trait is sealed.
///
/// Every removal has a reason, which backjumping and nogoods rely on. [`revise`](Self::revise)
/// and [`probe`](Self::probe) find exact ones themselves.
pub trait Filtering: View + Sized + sealed::Sealed {
    /// The next event, if any. Removals raise further ones.
    fn next_event(&mut self) -> Result<Option<Event>, Wipeout>;

    /// Whether the search has given `var` a value.
    fn is_assigned(&self, var: VarId) -> bool;

    /// The distinct variables of `constraint`.
    fn scope(&self, constraint: ConstraintId) -> impl Iterator<Item = VarId>;

    /// Calls `visit` for each constraint on `var`.
    fn for_each_constraint_on(
        &mut self,
        var: VarId,
        visit: impl FnMut(&mut Self, ConstraintId) -> Result<(), Wipeout>,
    ) -> Result<(), Wipeout>;

    /// Lets `constraint` prune, once.
    fn revise(&mut self, constraint: ConstraintId) -> Result<(), Wipeout>;

    /// Takes all events, and revises constraints until none prunes any more.
    fn enforce_arc_consistency(&mut self) -> Result<(), Wipeout>;

    /// Assigns `value` to `var` on trial, runs `filter`, and takes it all back. If the trial
    /// failed, removes the value and returns true. An assigned variable is left alone.
    fn probe(
        &mut self,
        var: VarId,
        value: Value,
        filter: impl FnOnce(&mut Self) -> Result<(), Wipeout>,
    ) -> Result<bool, Wipeout>;

    /// Removes a value that `constraints` rule out, within the current domains of their variables.
    fn remove_because(
        &mut self,
        var: VarId,
        value: Value,
        constraints: &[ConstraintId],
    ) -> Result<(), Wipeout>;

    /// Removes a value without saying why. The reason is then every assignment and every
    /// constraint, which is right but defeats backjumping.
    fn remove(&mut self, var: VarId, value: Value) -> Result<(), Wipeout>;

    /// Counts the filter's own work. Fails when the budget is spent or the solve is cancelled.
    fn spend(&mut self, work: u64) -> Result<(), Wipeout>;
}
