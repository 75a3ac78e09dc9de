//! All that a move changes, and the trail by which it is taken back.

use super::node::{Node, NodeId, Var};
use dcsp_core::global::Worksheet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// What a move has added so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Delta {
    pub cost: i64,
    /// The violations, each times its weight.
    pub penalty: f64,
}

/// A point within a move to go back to. The default is its start.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub vars: usize,
    pub nodes: usize,
    cells: usize,
    delta: Delta,
}

/// A node as it was before a change.
#[derive(Clone, Copy, Debug)]
pub struct Before {
    pub node: NodeId,
    input: i64,
    pub value: i64,
}

/// Sums wrap around, so they are right again once the true value fits.
#[derive(Debug, Default)]
pub struct State {
    pub vars: Vec<Var>,
    pub nodes: Vec<Node>,
    pub sheet: Worksheet,
    pub delta: Delta,
    pub var_trail: Vec<(NodeId, Var)>,
    pub node_trail: Vec<Before>,
    /// The nodes that wait to be worked out, operands first.
    pub queue: BinaryHeap<Reverse<NodeId>>,
    /// Work that the meter has not been told of.
    pub work: u64,
}

impl State {
    #[inline]
    pub fn value(&self, node: NodeId) -> i64 {
        self.nodes[node as usize].value
    }

    /// Adds to a node's input. If other nodes read it, its value follows when its turn comes.
    #[inline]
    pub fn add(&mut self, id: NodeId, amount: i64) {
        let node = &mut self.nodes[id as usize];
        self.node_trail.push(Before { node: id, input: node.input, value: node.value });
        node.input = node.input.wrapping_add(amount);
        let value = node.shape.of(node.input);
        if !node.is_read {
            self.delta.add(node, value);
            node.value = value;
        } else if value != node.value {
            self.queue.push(Reverse(id));
        }
    }

    /// Gives a node another value. Telling its readers is up to the caller.
    #[inline]
    pub fn assign(&mut self, id: NodeId, value: i64) {
        let node = &mut self.nodes[id as usize];
        self.node_trail.push(Before { node: id, input: node.input, value: node.value });
        self.delta.add(node, value);
        node.value = value;
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        let (vars, nodes) = (self.var_trail.len(), self.node_trail.len());
        Mark { vars, nodes, cells: self.sheet.mark(), delta: self.delta }
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        self.work += 1 + (self.node_trail.len() - mark.nodes) as u64 / 2;
        for (var, before) in self.var_trail.drain(mark.vars..).rev() {
            self.vars[var as usize] = before;
        }
        for before in self.node_trail.drain(mark.nodes..).rev() {
            let node = &mut self.nodes[before.node as usize];
            (node.input, node.value) = (before.input, before.value);
        }
        self.sheet.undo(mark.cells);
        self.delta = mark.delta;
    }

    /// Makes the move final.
    pub fn forget(&mut self) {
        self.work += 1 + self.node_trail.len() as u64 / 2;
        self.var_trail.clear();
        self.node_trail.clear();
        self.sheet.commit();
        self.delta = Delta::default();
    }
}

impl Delta {
    /// Counts that `node` goes to `value`.
    #[inline]
    pub fn add(&mut self, node: &Node, value: i64) {
        let rise = value.wrapping_sub(node.value);
        self.cost = self.cost.wrapping_add(node.price.wrapping_mul(rise));
        self.penalty += node.weight * rise as f64;
    }
}
