//! Shows a test what the local search takes its plans to be worth.

use super::LocalSearch;
use super::graph::blame::Proposal;
use super::moves::MoveKind;
use crate::engine::subproblem::{NONE_POSTED, Subproblem};
use dcsp_core::Value;

/// Where the search stands after a move.
#[derive(Debug)]
pub struct Standing {
    pub values: Vec<Value>,
    pub cost: i128,
    pub is_feasible: bool,
    /// The move, if it was that of a global and was kept.
    pub made: Option<&'static str>,
}

impl LocalSearch {
    /// Makes a move of any kind, which is sometimes taken back.
    pub fn wander(&mut self, problem: &Subproblem) -> Standing {
        let mover = &mut self.mover;
        let kind = mover.rng.choose(&mover.repertoire).unwrap_or(MoveKind::Change);
        let costly = mover.rng.choose(mover.graph.costly.members()).filter(|_| mover.rng.one_in(2));
        let blamed = costly.and_then(|node| mover.graph.blame(node, &mut mover.rng, NONE_POSTED));
        let any = mover.rng.choose(&mover.free).map(|var| Proposal { var, value: None });
        blamed.or(any).and_then(|proposal| mover.attempt(kind, proposal, -1.0, NONE_POSTED));
        let is_kept = !mover.rng.one_in(3);
        if is_kept {
            mover.graph.commit()
        } else {
            mover.undo()
        }
        Standing {
            values: problem.variables.iter().map(|variable| self.value(variable.id)).collect(),
            cost: self.mover.graph.cost,
            is_feasible: self.mover.graph.is_feasible(),
            made: if let (MoveKind::Global(name), true) = (kind, is_kept) {
                Some(name)
            } else {
                None
            },
        }
    }
}
