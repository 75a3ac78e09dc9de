//! Ejection chains: a change, then a change of whoever it conflicts with, and so on.

use super::Mover;
use crate::engine::local_search::graph::blame::Proposal;
use crate::engine::local_search::graph::node::{Formula, NodeId};
use crate::engine::subproblem::Checker;
use dcsp_core::Value;

/// How often a broken rule is asked for a variable that has not changed yet.
const TRIES: usize = 5;

/// What a variable does that is in the way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ejected {
    Best,
    Swaps,
    Jumps,
}

impl Mover {
    /// Ends where the score is below `goal`, or else goes back to where it was least.
    pub(super) fn chain(
        &mut self,
        first: NodeId,
        value: Value,
        ejected: Ejected,
        goal: f64,
        checker: Checker<'_>,
    ) -> Option<()> {
        let vacated = self.graph.value(first);
        self.shift(first, value)?;
        self.graph.settle(checker);
        let (mut least, mut best, mut mended) = (self.score(), self.graph.state.mark(), 0);
        // Short chains are the most likely to pay, but none is ruled out.
        let mut patience = 1 + self.rng.bits().trailing_zeros();
        if ejected == Ejected::Jumps {
            patience *= 8;
        }
        let mut last = least;
        while least >= goal && patience > 0 {
            let Some(proposal) = self.in_the_way(&mut mended, checker) else { break };
            let swapped = match self.graph.value(proposal.var) {
                held if held == value => Some(vacated),
                held => (held == vacated).then_some(value),
            };
            let next = match ejected {
                Ejected::Swaps => swapped.or(proposal.value),
                Ejected::Jumps => proposal.value,
                Ejected::Best => None,
            };
            let next = next.filter(|&value| self.graph.domain(proposal.var).contains(value));
            let Some(next) = next.or_else(|| self.best_value(proposal, checker)) else { break };
            self.shift(proposal.var, next);
            self.graph.settle(checker);
            let score = self.score();
            if score < least {
                (least, best) = (score, self.graph.state.mark());
            }
            patience -= u32::from(score >= last || score > least);
            last = score;
        }
        self.graph.state.undo(best);
        Some(())
    }

    /// A variable that has not changed, in a rule that the move has broken or else in a pair that
    /// it has made dearer. The trail holds no such rule before `mended`.
    fn in_the_way(&mut self, mended: &mut usize, checker: Checker<'_>) -> Option<Proposal> {
        let state = &mut self.graph.state;
        let rule = state.node_trail[*mended..].iter().position(|before| {
            let node = &state.nodes[before.node as usize];
            node.weight > 0.0 && node.value > before.value
        });
        state.work += 1 + rule.unwrap_or(state.node_trail.len()) as u64 / 4;
        *mended += rule.unwrap_or(0);
        let node = rule.map(|_| state.node_trail[*mended].node).or_else(|| {
            let raised = state.node_trail.iter().filter(|before| {
                state.value(before.node) > before.value
                    && matches!(self.graph.infos[before.node as usize].formula, Formula::Pair(_))
            });
            raised.map(|before| before.node).max_by_key(|&node| state.nodes[node as usize].price)
        })?;
        (0..TRIES).find_map(|_| {
            let proposal = self.graph.blame(node, &mut self.rng, checker)?;
            self.graph
                .state
                .var_trail
                .iter()
                .all(|change| change.0 != proposal.var)
                .then_some(proposal)
        })
    }
}
