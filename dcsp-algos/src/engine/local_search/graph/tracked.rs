//! A global in the graph. Each part of its tracker is a node.

use super::node::{NodeId, saturate};
use super::state::State;
use dcsp_core::Value;
use dcsp_core::expression::Op;
use dcsp_core::global::{Tracker, Window, Worksheet};
use std::cmp::Reverse;

#[derive(Debug)]
pub struct Tracked {
    pub op: Op,
    pub tracker: Box<dyn Tracker>,
    pub window: Window,
    pub operands: Box<[NodeId]>,
    pub first_part: NodeId,
    /// Whether it waits to settle, for which its first part is in the queue.
    pub is_deferred: bool,
}

impl Tracked {
    #[inline]
    pub fn update(&mut self, operand: usize, value: Value, state: &mut State) {
        let sheet = state.sheet.enter(self.window);
        let old = sheet.replace_operand(operand, value);
        self.tracker.update(operand, old, sheet);
        if std::mem::take(&mut sheet.is_deferred) && !std::mem::replace(&mut self.is_deferred, true)
        {
            state.queue.push(Reverse(self.first_part));
        }
        self.book(state);
    }

    #[inline]
    pub fn settle(&mut self, state: &mut State) {
        if std::mem::take(&mut self.is_deferred) {
            self.tracker.settle(state.sheet.enter(self.window));
            state.sheet.is_deferred = false;
            self.book(state);
        }
    }

    /// Passes on to the graph what the tracker has written into the sheet.
    #[inline]
    pub fn book(&self, state: &mut State) {
        while let Some((part, rise)) = state.sheet.rises.pop() {
            state.add(self.first_part + part as NodeId, rise);
        }
        state.work += std::mem::take(&mut state.sheet.work);
    }
}

/// The tracker of a global that has none: it works out the whole value again, and keeps it in a cell.
#[derive(Debug)]
pub struct Recomputing {
    pub op: Op,
    pub operands: Vec<i128>,
}

impl Recomputing {
    /// The value of a number, and the violation of a truth.
    pub fn load(&mut self, sheet: &mut Worksheet) -> i64 {
        let Some(global) = self.op.global() else { return 0 };
        self.operands.clear();
        self.operands.extend(sheet.operands().iter().map(|&operand| i128::from(operand)));
        sheet.spend(1 + (self.operands.len() as u64 + global.effort(self.operands.len())) / 4);
        let value = global.value(&self.operands);
        if global.is_truth() { (value == 0).into() } else { saturate(value) }
    }
}

impl Tracker for Recomputing {
    fn update(&mut self, _: usize, _: Value, sheet: &mut Worksheet) {
        sheet.defer();
    }

    fn settle(&mut self, sheet: &mut Worksheet) {
        let load = self.load(sheet);
        sheet.add(0, load.wrapping_sub(sheet.get(0)));
        sheet.set(0, load);
    }
}
