//! The subproblem as a graph of sums, kept up to date by their deltas.
//!
//! Most nodes add up literals (`variable == value`) and other nodes, and pass the sum through a
//! [`Shape`](dcsp_core::global::Shape). Literals are listed by value, so a change touches only the sums that
//! mention the old value or the new one. A node may have a price, which makes it a part of the
//! cost, and a weight, which makes it the violation of a rule.
//!
//! A move is some calls of [`Graph::set`], then [`Graph::settle`], then `undo` or `commit`.

pub mod blame;
pub mod domain;
mod estimate;
pub mod node;
pub mod pairs;
pub mod state;
pub mod tracked;

use super::lists::Pool;
use crate::adjacency::Lists;
use crate::engine::subproblem::Checker;
use dcsp_core::expression::{Evaluation, Op};
use dcsp_core::{Value, VarId};
use domain::Domain;
use node::{Formula, NodeId, NodeInfo, Reader, saturate};
use pairs::Pairs;
use rustc_hash::FxHashMap;
use state::State;
use std::cmp::Reverse;
use tracked::Tracked;

/// The degree of violation of a rule that has no description stops growing here.
pub const MAX_BLAMES: usize = 64;
/// It leaves room for errors of rounding.
const HARDENING: f64 = 1.001;

#[derive(Debug, Default)]
pub struct Graph {
    pub state: State,
    pub infos: Vec<NodeInfo>,
    /// The node of each variable, which for a defined one is that of its term.
    pub numbers: FxHashMap<VarId, NodeId>,
    pub domains: Vec<Domain>,
    /// The value of each slot.
    pub slot_values: Vec<Value>,
    pub wide_slots: FxHashMap<(NodeId, Value), u32>,
    /// For each slot, the sums that it adds to, and how much.
    pub effects: Lists<(NodeId, i64)>,
    pub readers: Lists<Reader>,
    pub pairs: Pairs,
    pub trackers: Vec<Tracked>,
    /// The rest is as of the last commit.
    pub cost: i128,
    /// The value with which each node that has a price is counted in the cost.
    pub counted: Vec<i64>,
    pub violated: Pool,
    /// The nodes that cost more than the least that they can.
    pub costly: Pool,
    /// The variables that have changed since this was cleared.
    pub changed: Pool,
    operands: Vec<i128>,
    /// Room for what trackers answer.
    changes: Vec<(usize, i64)>,
    parts: Vec<Option<usize>>,
    obstacles: Vec<[Value; 2]>,
}

impl Graph {
    #[inline]
    pub fn value(&self, var: NodeId) -> Value {
        self.state.vars[var as usize].value
    }

    #[inline]
    pub fn domain(&self, var: NodeId) -> &Domain {
        &self.domains[self.state.vars[var as usize].domain as usize]
    }

    #[inline]
    pub fn is_feasible(&self) -> bool {
        self.violated.members().is_empty()
    }

    /// The slot of `value`, unless it lies outside the domain.
    #[inline]
    pub fn slot(&self, var: NodeId, value: Value) -> Option<u32> {
        let domain = self.domain(var);
        if domain.is_wide() {
            let slot = || self.wide_slots.get(&(var, value)).copied().unwrap_or(0);
            return domain.contains(value).then(slot);
        }
        Some(self.state.vars[var as usize].first_slot + domain.listed.position(value)? as u32)
    }

    /// Gives `var` a value. Fails, and does nothing, if that lies outside the domain.
    pub fn set(&mut self, var: NodeId, value: Value) -> Option<()> {
        let before = self.state.vars[var as usize];
        if value == before.value {
            return Some(());
        }
        let (slot, state) = (self.slot(var, value)?, &mut self.state);
        state.work += 2;
        state.var_trail.push((var, before));
        state.vars[var as usize] = node::Var { value, slot, ..before };
        for &(node, amount) in self.effects.of(before.slot) {
            state.add(node, amount.wrapping_neg());
        }
        for &(node, amount) in self.effects.of(slot) {
            state.add(node, amount);
        }
        self.pairs.update(state, var, before);
        if state.nodes[var as usize].is_read {
            self.publish(var, value);
        }
        Some(())
    }

    /// Works out the nodes that wait.
    #[inline]
    pub fn settle(&mut self, checker: Checker<'_>) {
        let mut last = None;
        while let Some(Reverse(node)) = self.state.queue.pop() {
            if last.replace(node) != Some(node) {
                let value = self.evaluate(node, checker);
                if value != self.state.value(node) {
                    self.publish(node, value);
                }
            }
        }
    }

    /// Makes a settled move final.
    pub fn commit(&mut self) {
        for index in 0..self.state.node_trail.len() {
            let before = self.state.node_trail[index];
            if before.value != self.state.value(before.node) {
                self.account(before.node);
            }
        }
        self.state.var_trail.iter().for_each(|&(var, _)| self.changed.set(var, true));
        self.state.forget();
    }

    /// Makes a rule of each cost of which one unit is more than this plan pays in all, so that no
    /// better one pays it. It then weighs as much as it needs to, and no longer sets the temperature.
    pub fn harden(&mut self) {
        let nodes = || self.state.nodes.iter().zip(&self.infos);
        let stake: f64 = nodes().map(|(node, info)| node.excess(info)).sum();
        for (node, info) in self.state.nodes.iter_mut().zip(&self.infos) {
            if node.price as f64 > HARDENING * stake && (node.value, info.bounds.low) == (0, 0) {
                (node.price, node.is_rule) = (0, true);
            }
        }
    }

    /// Gives each rule the weight by which a typical step of violation counts as 1.
    pub fn reset_weights(&mut self) {
        self.state.work += self.infos.len() as u64 / 4;
        for (node, info) in self.state.nodes.iter_mut().zip(&self.infos) {
            node.weight = if node.is_rule { 1.0 / info.step } else { 0.0 };
        }
    }

    /// Counts a node's value in the cost, and puts it in the pools that it belongs to.
    #[inline]
    pub fn account(&mut self, id: NodeId) {
        let node = &self.state.nodes[id as usize];
        if node.is_rule {
            self.violated.set(id, node.value != 0);
        }
        if node.price != 0 {
            let before = std::mem::replace(&mut self.counted[id as usize], node.value);
            let rise = i128::from(node.value) - i128::from(before);
            self.cost = self.cost.wrapping_add(rise.wrapping_mul(node.price.into()));
            let bounds = self.infos[id as usize].bounds;
            let cheapest = if node.price > 0 { bounds.low } else { bounds.high };
            self.costly.set(id, node.value != cheapest);
        }
    }

    fn publish(&mut self, node: NodeId, value: i64) {
        let state = &mut self.state;
        let rise = value.wrapping_sub(state.value(node));
        state.assign(node, value);
        for &reader in self.readers.of(node) {
            state.work += 1;
            match reader {
                Reader::Sum { node, coefficient } => {
                    state.add(node, coefficient.wrapping_mul(rise));
                }
                Reader::Apply(node) => state.queue.push(Reverse(node)),
                Reader::Operand { tracker, operand } => {
                    self.trackers[tracker as usize].update(operand as usize, value, state);
                }
            }
        }
    }

    /// The value that a node should have, once its operands have theirs.
    pub fn evaluate(&mut self, id: NodeId, checker: Checker<'_>) -> i64 {
        let state = &mut self.state;
        state.work += 1;
        match &self.infos[id as usize].formula {
            Formula::Apply(op, operands) => {
                state.work += operands.len() as u64 / 4;
                let values = operands.iter().map(|&operand| state.value(operand));
                match op {
                    Op::Min => return values.min().unwrap_or(0),
                    Op::Max => return values.max().unwrap_or(0),
                    _ => self.operands.clear(),
                }
                self.operands.extend(values.map(i128::from));
                state.work += 1;
                saturate(op.value(&self.operands).unwrap_or(0))
            }
            Formula::Posted(rule, operands) => {
                let values = operands.iter().map(|&operand| state.value(operand));
                let depth = checker.blame(*rule, &values.collect::<Vec<_>>(), MAX_BLAMES).depth;
                state.work += (2 + depth as u64) * (1 + operands.len() as u64 / 2);
                depth as i64
            }
            Formula::Opaque(term, operands) => {
                state.work += 2 + 2 * operands.len() as u64;
                let value_of = |id| self.numbers.get(&id).map_or(0, |&node| state.value(node));
                let posted = |constraint| checker.holds(constraint, &value_of);
                saturate(term.value(Evaluation { values: &value_of, posted: &posted }))
            }
            formula => {
                if let &Formula::Part(tracker) = formula {
                    self.trackers[tracker as usize].settle(state);
                }
                let node = &state.nodes[id as usize];
                node.shape.of(node.input)
            }
        }
    }
}
