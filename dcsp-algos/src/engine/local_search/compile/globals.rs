//! The nodes of globals.

use super::Compiler;
use crate::engine::local_search::graph::node::{Formula, NodeId, NodeInfo, Reader};
use crate::engine::local_search::graph::tracked::{Recomputing, Tracked};
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::{Global, Part, Tracker, Worksheet};
use dcsp_core::values::{Span, ValueSet};
use itertools::Itertools;
use std::ops::Range;

/// How far a global truth is from holding, as its tracker has it.
#[derive(Debug)]
struct Violation(Op);

impl Global for Violation {
    fn value(&self, operands: &[i128]) -> i128 {
        (self.0.value(operands) == Some(0)).into()
    }

    fn is_truth(&self) -> bool {
        false
    }
}

/// The global whose parts add up to `op`.
fn tracked_for(op: &Op) -> &Op {
    let violation = op.global().and_then(|global| (global as &dyn std::any::Any).downcast_ref());
    violation.map_or(op, |Violation(truth)| truth)
}

impl Compiler<'_> {
    /// A term that is 0 if `truth`, a global, holds. It is more only as a node.
    pub fn tracked_violation(&mut self, truth: &Term) -> Option<Term> {
        let op = truth.op().filter(|op| op.global().is_some() && op.is_truth())?;
        let violation = self
            .tables
            .violations
            .entry(op.clone())
            .or_insert_with(|| Violation(op.clone()).into());
        Some(Term::apply(violation.clone(), truth.operands().iter().cloned()))
    }

    /// Nodes whose values add up to a global number, or to the violation of a global truth.
    pub fn parts(&mut self, op: &Op, operands: &[Term]) -> Range<NodeId> {
        let (op, operands) = (tracked_for(op), self.values(operands));
        let (number, first_part) = (self.graph.trackers.len() as u32, self.next_node());
        let domains = operands.iter().map(|&node| self.reach(node)).collect_vec();
        let memos = self.tables.memos.len();
        let memo = *self.tables.memos.entry(op.clone()).or_insert(memos);
        let bounds = if op.is_truth() { Span::new(0, 1) } else { self.bounds_of(op, &operands) };

        let state = &mut self.graph.state;
        state.work += 2 * operands.len() as u64;
        let values = operands.iter().map(|&node| state.nodes[node as usize].value);
        let (window, sheet) = (state.sheet.open(values.clone(), memo), &mut state.sheet);
        let own = op.global().and_then(|global| global.track(&domains, sheet));
        let (tracker, window) = match own.filter(|_| !sheet.parts.is_empty()) {
            Some(tracker) => (tracker, window),
            None => {
                let window = sheet.open(values, memo);
                (recomputing(op, bounds, sheet), window)
            }
        };
        for Part { shape, load, loads, step, .. } in std::mem::take(&mut sheet.parts) {
            self.push(
                NodeInfo { formula: Formula::Part(number), bounds: shape.bounds(loads), step },
                shape,
                load,
            );
        }
        for (operand, &node) in (0..).zip(&operands) {
            self.listen(node, Reader::Operand { tracker: number, operand });
        }
        let tracked =
            Tracked { op: op.clone(), tracker, window, operands, first_part, is_deferred: false };
        tracked.book(&mut self.graph.state);
        self.graph.trackers.push(tracked);
        first_part..self.next_node()
    }

    /// All values that a node may have.
    fn reach(&self, node: NodeId) -> ValueSet {
        match self.graph.infos[node as usize] {
            NodeInfo { formula: Formula::Variable, .. } => self.graph.domain(node).set.clone(),
            NodeInfo { bounds, .. } => bounds.into(),
        }
    }
}

fn recomputing(op: &Op, bounds: Span, sheet: &mut Worksheet) -> Box<dyn Tracker> {
    let mut tracker = Recomputing { op: op.clone(), operands: Vec::new() };
    let load = tracker.load(sheet);
    sheet.add_cells(1, load);
    sheet.parts = vec![Part::new(load, bounds)];
    Box::new(tracker)
}
