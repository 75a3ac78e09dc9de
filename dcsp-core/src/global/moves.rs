//! Changes of several operands at once.

use super::Sealed;
use crate::{Rng, Value};
use std::fmt::Debug;

/// A way to change a plan that suits one global, such as two items trading their bins.
///
/// It only proposes. The search judges the result by all rules and costs, and tries a move more often
/// the more it has helped of late.
pub trait Move: Debug + Send {
    /// What it is called. Moves of one name share their record.
    fn name(&self) -> &'static str;

    /// Changes `operand`, to `value` if it can, and whatever goes with that. `None` says that it
    /// stopped early; what it has changed by then is still judged.
    fn apply(&mut self, operand: usize, value: Value, draft: &mut dyn Draft) -> Option<()>;
}

/// The plan that a [`Move`] changes, as far as it is the operands of one global.
pub trait Draft: Sealed {
    /// The values of the operands. One that is no plain variable may lag behind its variables.
    fn operands(&self) -> &[Value];

    /// Whether the value that the move was handed is likely to help, and not just drawn at random.
    fn is_aimed(&self) -> bool;

    /// Changes an operand. It fails, and does nothing, unless that is a variable with such a value.
    fn set(&mut self, operand: usize, value: Value) -> Option<()>;

    /// Exchanges the values of two operands, if each can take the other's.
    fn swap(&mut self, a: usize, b: usize) -> Option<()>;

    /// Gives an operand the best of its other values.
    fn improve(&mut self, operand: usize) -> Option<()>;

    /// The search's random numbers. Use no others, so that a seed repeats it.
    fn rng(&mut self) -> &mut Rng;

    /// Counts work, as [`Worksheet::spend`](super::Worksheet::spend) does.
    fn spend(&mut self, work: u64);
}
