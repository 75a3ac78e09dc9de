//! What a global says of tasks in time, for the search that reorders them.

use super::{Breaks, Changeovers, RouteRule};

/// The role of a [`Global`](super::Global) in a schedule, and the meaning of its operands.
///
/// But for `Shared`, a task with an unplaced operand takes no part, and a length below 0 counts as 0.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Resource<'a> {
    /// A truth: the load stays within a capacity. The operands are the capacity, and then each
    /// task's start, length and height.
    Shared,
    /// A truth: each resource does one task at a time, with a gap between neighbours by their kinds.
    /// The operands are each task's resource, start, length and kind. The order is by start, then by
    /// end, then by kind, and lies within the shift of the resource.
    Sequence(&'a Changeovers),
    /// A number: the sum of the amounts between neighbours, and of the charges. The operands are
    /// those of a sequence.
    ChangeoverCost(&'a Changeovers),
    /// A truth about the whole route of each resource, with the operands of a sequence.
    #[doc(hidden)]
    EachRoute(&'a RouteRule),
    /// A truth: a task runs into no break. The operands are its resource, start and length.
    AvoidsBreaks(&'a Breaks),
    /// A number: how long a task takes if it pauses over each break. The operands are its resource,
    /// its start and its length without the pauses.
    PausesOverBreaks(&'a Breaks),
}
