//! Traces a dead end back to the latest decision that it depends on, and takes the other branch.

use super::Pairwise;
use super::domains::{Cause, NodeValues, Removal};
use crate::engine::source::ProblemSource;
use dcsp_core::values::ones;

/// Each dead end weighs this much more than the one before.
const GROWTH: f64 = 1.05;

/// The values whose absence explains a dead end.
#[derive(Debug, Default)]
pub struct Trace {
    needed: Vec<u64>,
    /// The nodes that it has passed through, some of them twice.
    nodes: Vec<usize>,
}

impl Pairwise {
    pub(super) fn cite(&mut self, (number, values): NodeValues) {
        let (node, trace) = (&mut self.graph.nodes[number], &mut self.trace);
        self.has_guessed |= node.is_sampled;
        node.is_cited |= values & node.declared & !node.allowed != 0;
        trace.needed.resize(self.domains.left.len(), 0);
        if trace.needed[number] == 0 {
            trace.nodes.push(number);
        }
        trace.needed[number] |= values & node.allowed;
    }

    /// Jumps back from what has been cited. Returns false if no decision is to blame.
    pub(super) fn backjump(&mut self, source: &ProblemSource<'_>) -> bool {
        let tables = source.network.tables();
        self.trace.needed.resize(self.domains.left.len(), 0);
        for position in (0..self.domains.trail.len()).rev() {
            let Removal { node, values, ref cause } = self.domains.trail[position];
            let (node, values) = (node as usize, self.trace.needed[node as usize] & values);
            self.graph.work += 2;
            if values == 0 {
                continue;
            }
            self.trace.needed[node] &= !values;
            self.graph.work += 10 + u64::from(values.count_ones());
            match cause.clone() {
                Cause::Decision => {
                    self.take_other_branch(position, (node, values));
                    return true;
                }
                Cause::Arc(arc) => {
                    let arc = &mut self.graph.arcs[arc as usize];
                    let (from, rows) = (arc.from as usize, tables.inward(arc.link));
                    arc.is_cited = true;
                    self.cite((
                        from,
                        ones(values).fold(0, |all, at| all | !rows.clashes(at as u8)),
                    ));
                }
                Cause::Reasons(reasons) => {
                    reasons.for_each(|at| self.cite(self.domains.reasons[at as usize]));
                }
            }
        }
        false
    }

    /// The decision at `position` failed for lack of `values`, so its node must take one of them.
    fn take_other_branch(&mut self, position: usize, (decided, values): NodeValues) {
        self.domains.backtrack(position, &self.graph);
        self.weights.resize(self.graph.nodes.len(), 0.0);
        let cause = self.domains.because(self.trace.nodes.drain(..).filter_map(|node| {
            self.weights[node] += self.bump;
            let needed = std::mem::take(&mut self.trace.needed[node]);
            (needed != 0).then_some((node, needed))
        }));
        self.domains.remove((decided, !values), cause, &self.graph);
        self.bump *= GROWTH;
        if self.bump > 1e100 {
            self.weights.iter_mut().for_each(|weight| *weight /= self.bump);
            self.bump = 1.0;
        }
    }
}
