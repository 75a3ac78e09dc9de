//! The values left to each variable, and why the others went.

use super::graph::ConstraintGraph;
use crate::sparse::SparseQueue;
use std::ops::Range;

/// Some values of a node.
pub type NodeValues = (usize, u64);

#[derive(Clone, Debug)]
pub enum Cause {
    Decision,
    Arc(u32),
    /// The values fail while those at these positions of the reasons are gone.
    Reasons(Range<u32>),
}

#[derive(Clone, Debug)]
pub struct Removal {
    pub node: u32,
    pub values: u64,
    pub cause: Cause,
}

#[derive(Debug, Default)]
pub struct BitDomains {
    pub left: Vec<u64>,
    pub trail: Vec<Removal>,
    pub reasons: Vec<NodeValues>,
    /// The nodes that have lost values since they last pruned their neighbours.
    pub narrowed: SparseQueue<usize>,
    /// What the nodes cost that have lost their reference values.
    pub cost: u64,
    /// For each decision, its position on the trail and the number of reasons before it.
    decisions: Vec<(usize, usize)>,
}

impl BitDomains {
    /// Takes in the nodes that the graph has loaded since the last call.
    #[inline]
    pub fn follow(&mut self, graph: &ConstraintGraph) {
        for node in &graph.nodes[self.left.len()..] {
            self.left.push(node.allowed);
            self.cost += if node.allowed & node.reference == 0 { node.move_cost.into() } else { 0 };
        }
    }

    #[inline]
    pub fn remove(&mut self, (node, values): NodeValues, cause: Cause, graph: &ConstraintGraph) {
        let (before, of) = (self.left[node], &graph.nodes[node]);
        let after = before & !values;
        self.left[node] = after;
        self.trail.push(Removal { node: node as u32, values: before & values, cause });
        if before & of.reference != 0 && after & of.reference == 0 {
            self.cost += u64::from(of.move_cost);
        }
        if after.count_ones() <= of.threshold {
            self.narrowed.push(node);
        }
    }

    /// Keeps values whose absence explains a removal, until the search backtracks.
    pub fn because(&mut self, reasons: impl IntoIterator<Item = NodeValues>) -> Cause {
        let start = self.reasons.len() as u32;
        self.reasons.extend(reasons);
        Cause::Reasons(start..self.reasons.len() as u32)
    }

    pub fn decide(&mut self, (node, value): NodeValues, graph: &ConstraintGraph) {
        self.decisions.push((self.trail.len(), self.reasons.len()));
        self.remove((node, !value), Cause::Decision, graph);
    }

    /// Undoes the decisions from `position` of the trail on, and all that followed from them.
    pub fn backtrack(&mut self, position: usize, graph: &ConstraintGraph) {
        while let Some((start, reasons)) = self.decisions.pop_if(|(start, _)| *start >= position) {
            self.reasons.truncate(reasons);
            for Removal { node, values, .. } in self.trail.drain(start..).rev() {
                let (left, of) = (&mut self.left[node as usize], &graph.nodes[node as usize]);
                if *left & of.reference == 0 && values & of.reference != 0 {
                    self.cost -= u64::from(of.move_cost);
                }
                *left |= values;
            }
            self.narrowed.clear();
        }
    }
}
