//! The moves that globals bring along.

use super::Mover;
use crate::engine::local_search::graph::Graph;
use crate::engine::local_search::graph::blame::Proposal;
use crate::engine::local_search::graph::node::{NodeId, Reader};
use crate::engine::subproblem::Checker;
use dcsp_core::global::{Draft, Move, Sealed};
use dcsp_core::{Rng, Value};

/// For each tracker, the moves of its global.
pub type GlobalMoves = Vec<Vec<Box<dyn Move>>>;

pub fn of(graph: &Graph) -> GlobalMoves {
    let globals = graph.trackers.iter().map(|tracked| tracked.op.global());
    globals.map(|global| global.map_or_else(Vec::new, |global| global.moves())).collect()
}

impl Mover {
    /// Makes the move of that name, for one of the globals that have it and the variable. The wider
    /// a global is, the more likely it is that one.
    pub(super) fn make(
        &mut self,
        name: &str,
        Proposal { var, value: aim }: Proposal,
        value: Value,
        checker: Checker<'_>,
    ) -> Option<()> {
        let (mut chosen, mut total) = (None, 0);
        for &reader in self.graph.readers.of(var) {
            let Reader::Operand { tracker, operand } = reader else { continue };
            let tracker = tracker as usize;
            if let Some(number) = self.global_moves[tracker].iter().position(|it| it.name() == name)
            {
                let weight = self.graph.trackers[tracker].operands.len();
                total += weight;
                if self.rng.below(total) < weight {
                    chosen = Some((tracker, number, operand as usize));
                }
            }
        }
        let (tracker, number, operand) = chosen?;
        let mut moves = std::mem::take(&mut self.global_moves[tracker]);
        let mut draft = Drafting { mover: self, tracker, is_aimed: aim.is_some(), checker };
        draft.enter();
        let outcome = moves[number].apply(operand, value, &mut draft);
        self.global_moves[tracker] = moves;
        outcome
    }
}

struct Drafting<'a> {
    mover: &'a mut Mover,
    tracker: usize,
    is_aimed: bool,
    checker: Checker<'a>,
}

impl Drafting<'_> {
    fn variable(&self, operand: usize) -> Option<NodeId> {
        let graph = &self.mover.graph;
        Some(graph.trackers[self.tracker].operands[operand])
            .filter(|&node| (node as usize) < graph.state.vars.len())
    }

    /// Each change turns the sheet to the trackers that hear of it.
    fn enter(&mut self) {
        let graph = &mut self.mover.graph;
        graph.state.sheet.enter(graph.trackers[self.tracker].window);
    }
}

impl Sealed for Drafting<'_> {}

impl Draft for Drafting<'_> {
    fn operands(&self) -> &[Value] {
        self.mover.graph.state.sheet.operands()
    }

    fn is_aimed(&self) -> bool {
        self.is_aimed
    }

    fn set(&mut self, operand: usize, value: Value) -> Option<()> {
        let outcome = self.mover.shift(self.variable(operand)?, value);
        self.enter();
        outcome
    }

    fn swap(&mut self, a: usize, b: usize) -> Option<()> {
        let outcome = self.mover.swap(self.variable(a)?, self.variable(b)?);
        self.enter();
        outcome
    }

    fn improve(&mut self, operand: usize) -> Option<()> {
        let best = self
            .mover
            .best_value(Proposal { var: self.variable(operand)?, value: None }, self.checker);
        self.enter();
        self.set(operand, best?)
    }

    fn rng(&mut self) -> &mut Rng {
        &mut self.mover.rng
    }

    fn spend(&mut self, work: u64) {
        self.mover.graph.state.work += work;
    }
}
