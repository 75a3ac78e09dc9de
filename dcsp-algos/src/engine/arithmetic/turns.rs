//! Tries the proofs by arithmetic on ever larger regions around a change.

use crate::engine::goal::Goal;
use crate::engine::region::{Outside, Region};
use crate::engine::source::ProblemSource;
use crate::engine::subproblem::Subproblem;
use crate::state::meter::Meter;
use dcsp_core::{ConstraintSlot, Interrupt};
use rustc_hash::FxHashSet;

/// The work of a turn for each variable that it looks at.
const WORK_PER_VARIABLE: u64 = 500;

#[derive(Debug, Default)]
pub struct Arithmetic {
    /// The region and its folded rules, once it can grow no more.
    whole: Option<(Subproblem, Vec<ConstraintSlot>)>,
    /// More work would not help.
    pub is_done: bool,
}

impl Arithmetic {
    /// Looks at as large a region as `work` allows.
    pub fn refute(
        &mut self,
        goal: &Goal,
        work: u64,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Vec<ConstraintSlot>>, Interrupt> {
        let ((problem, folded), is_whole) = match self.whole.take() {
            Some(whole) => (whole, true),
            None => {
                let size = (work / WORK_PER_VARIABLE) as usize;
                let region = Region::around(goal.seeds.iter().copied(), size, source, meter)?;
                (
                    region.subproblem(&Goal::default(), Outside::Loose, source, meter)?,
                    region.is_closed,
                )
            }
        };
        let before = meter.work;
        let refutation = super::refute(&problem, work, meter).map(|rules| {
            let vars: FxHashSet<_> = rules.iter().flat_map(|&rule| source.scope(rule)).collect();
            let narrowing =
                folded.iter().filter(|&&rule| source.scope(rule).any(|var| vars.contains(&var)));
            ConstraintSlot::distinct(rules.iter().chain(narrowing).copied().collect())
        });
        self.is_done = is_whole && meter.running().is_ok() && meter.work - before < work / 2;
        self.whole = (is_whole && !self.is_done).then_some((problem, folded));
        Ok(refutation)
    }
}
