//! Following a global through the changes of a local search.

use super::Worksheet;
use crate::{Rng, Value};
use std::fmt::Debug;

/// Keeps the loads of a global's [parts](super::Part) up to date while its operands change.
///
/// The amounts of the parts add up to the value of a number. For a truth they add up to 0 exactly if
/// it holds, and else say how far it is from that. Each part of a hard rule gets its own weight.
///
/// Most changes are taken back, and a tracker is not told. So all that it remembers of the
/// operands goes into the [`Worksheet`], which is taken back too. Each thread has its own tracker.
#[expect(unused_variables, reason = "the defaults name what an implementation is handed")]
pub trait Tracker: Debug + Send {
    /// Hears that one operand has changed from `old` to what the sheet has now.
    fn update(&mut self, operand: usize, old: Value, sheet: &mut Worksheet);

    /// Runs once all operands have changed, if an update has [asked](Worksheet::defer) for that.
    fn settle(&mut self, sheet: &mut Worksheet) {}

    /// Lists changes that could add about `rise` to the load of `part`: each an operand, and what
    /// to add to it, or 0 for any change. The search picks one. By default it is any operand.
    fn blame(
        &mut self,
        part: usize,
        rise: i64,
        sheet: &mut Worksheet,
        rng: &mut Rng,
        changes: &mut Vec<(usize, i64)>,
    ) {
        changes.extend(rng.round(sheet.operands().len()).take(8).map(|operand| (operand, 0)));
    }

    /// For an operand with many values, lists a few stretches to get clear of: each the last value
    /// before it and the first after.
    fn obstacles(
        &self,
        operand: usize,
        sheet: &Worksheet,
        rng: &mut Rng,
        out: &mut Vec<[Value; 2]>,
    ) {
    }

    /// If an operand does nothing but choose the part that gets some load, returns that load, and
    /// lists the part for each of `values`. The search then ranks them without trying each.
    fn preview(
        &self,
        operand: usize,
        values: &[Value],
        sheet: &Worksheet,
        parts: &mut Vec<Option<usize>>,
    ) -> Option<i64> {
        None
    }
}
