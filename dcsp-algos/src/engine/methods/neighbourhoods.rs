//! Large neighbourhood search: frees some variables of the best plan, and has clause learning
//! find their cheapest values while all others stay.

use crate::engine::blackboard::Blackboard;
use crate::engine::learning::{Learner, RelationCache, Strategy};
use crate::engine::method::{Method, Pace, Profile, Turn};
use crate::engine::neighbourhoods::{Appetite, Neighbourhood};
use crate::engine::source::{Finding, ProblemSource};
use crate::engine::workspace::AnyWorkspace;
use crate::state::meter::Meter;
use dcsp_core::Interrupt;

#[derive(Default)]
pub struct NeighbourhoodSearch {
    appetite: Appetite,
    cache: RelationCache,
}

impl Method<AnyWorkspace<'_, '_>> for NeighbourhoodSearch {
    fn profile(&self) -> Profile {
        Profile {
            name: "neighbourhoods",
            share: 1.0,
            delay: 1e7,
            pace: Pace::Resumes,
            refutes: false,
        }
    }

    fn applies(&self, board: &Blackboard) -> bool {
        board.has_neighbourhoods()
    }

    fn take_turn(
        &mut self,
        work: u64,
        board: &mut Blackboard,
        workspace: &mut AnyWorkspace<'_, '_>,
    ) -> Result<Turn, Interrupt> {
        let end = workspace.meter().after(work);
        while let Some(mut part) = board.draw_neighbourhood(&self.appetite, workspace)? {
            let (source, meter) = workspace.split();
            let is_exhausted = self.search(&mut part, &source, meter);
            if let Some(better) = part.conclude(is_exhausted, &mut self.appetite, &source) {
                board.offer(better);
            }
            if meter.work >= end {
                return Ok(Turn::Paused);
            }
        }
        Ok(Turn::Retired)
    }
}

impl NeighbourhoodSearch {
    /// Returns whether it got to the end.
    fn search(
        &mut self,
        part: &mut Neighbourhood,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> bool {
        let (mut learner, end) = (Learner::new(&part.goal), meter.after(part.work));
        learner.swap_cache(&mut self.cache);
        learner.beat(part.best.1, Some(&part.best.0));
        let is_exhausted = loop {
            let around = ProblemSource { overlay: Some(&part.values), ..*source };
            match learner.run(Strategy::BranchAndBound, &around, meter, end) {
                Ok(Finding::Plan(changes)) => {
                    learner.beat(part.offer(changes, source, meter), None)
                }
                finding => break matches!(finding, Ok(Finding::Exhausted)),
            }
        };
        learner.swap_cache(&mut self.cache);
        is_exhausted
    }
}
