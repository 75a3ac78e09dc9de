//! Lets the local search ask constraints about values that are not the current ones.
//!
//! One that keeps counts hears how these differ from what it last heard, and in the end is told the
//! current values again.

use super::source::Rules;
use super::subproblem::{Blame, PostedRules};
use crate::state::var_state::VarStates;
use dcsp_core::constraint::{Resting, View};
use dcsp_core::values::Live;
use dcsp_core::{ConstraintId, ConstraintSlot, Value, VarId, VarSlot};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

pub struct BorrowedRules<'a> {
    vars: &'a VarStates,
    borrowed: RefCell<(&'a mut dyn Rules, FxHashMap<ConstraintSlot, Heard>)>,
}

/// The variables of a rule, and what it takes them to rest on.
struct Heard {
    vars: Vec<VarId>,
    positions: FxHashMap<VarSlot, usize>,
    values: Vec<Option<Value>>,
    is_incremental: bool,
}

impl Heard {
    fn new(rule: ConstraintSlot, network: &dyn Rules, vars: &VarStates) -> Self {
        let scope = network.members(rule).iter().map(|member| member.var);
        Self {
            vars: scope.clone().map(|var| network.var_id(var)).collect(),
            positions: scope.clone().zip(0..).collect(),
            values: scope.map(|var| vars.current(var)).collect(),
            is_incremental: network.constraint(rule).dyn_is_incremental(),
        }
    }

    #[inline]
    fn tell(
        &mut self,
        rule: ConstraintSlot,
        position: usize,
        to: Option<Value>,
        network: &mut dyn Rules,
    ) {
        let from = std::mem::replace(&mut self.values[position], to);
        if self.is_incremental && from != to {
            network.tell_moved(rule, self.vars[position], from, to);
        }
    }
}

impl<'a> BorrowedRules<'a> {
    pub fn new(network: &'a mut dyn Rules, vars: &'a VarStates) -> Self {
        Self { vars, borrowed: RefCell::new((network, FxHashMap::default())) }
    }
}

impl PostedRules for BorrowedRules<'_> {
    fn holds(&self, rule: ConstraintId, values: &dyn Fn(VarId) -> Value) -> bool {
        self.borrowed.borrow().0.constraint(rule.slot()).dyn_check(&values)
    }

    fn blame(&self, rule: ConstraintId, values: &[Value], most: usize) -> Blame {
        let ((network, all), rule) = (&mut *self.borrowed.borrow_mut(), rule.slot());
        let heard = all.entry(rule).or_insert_with(|| Heard::new(rule, *network, self.vars));
        for (position, &value) in values.iter().enumerate() {
            if heard.values[position] != Some(value) {
                // A defined variable may have followed its term out of its domain, and then rests nowhere.
                let is_declared = network.domain(heard.vars[position]).contains(value);
                heard.tell(rule, position, is_declared.then_some(value), *network);
            }
        }
        let mut blame = Blame::default();
        let values = |var: VarId| values[heard.positions[&var.slot()]];
        if !heard.is_incremental && network.constraint(rule).dyn_check(&values) {
            return blame;
        }
        while blame.depth < most {
            let (mut blamed, resting) = (Vec::new(), Rested { heard, network: *network });
            let mut note = |var: VarId| blamed.push(heard.positions[&var.slot()]);
            if !network.constraint(rule).dyn_blame(&resting, &mut note) {
                break;
            }
            let gone = blamed.first().copied();
            blame.positions.append(&mut blamed);
            blame.depth += 1;
            let Some(gone) = gone.filter(|_| blame.depth < most) else { break };
            heard.tell(rule, gone, None, *network);
        }
        blame
    }
}

impl Drop for BorrowedRules<'_> {
    fn drop(&mut self) {
        let (network, all) = self.borrowed.get_mut();
        for (&rule, heard) in all.iter_mut().filter(|_| !std::thread::panicking()) {
            for position in 0..heard.vars.len() {
                heard.tell(
                    rule,
                    position,
                    self.vars.current(heard.vars[position].slot()),
                    *network,
                );
            }
        }
    }
}

struct Rested<'a> {
    heard: &'a Heard,
    network: &'a dyn Rules,
}

impl View for Rested<'_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        self.network.domain(var)
    }
}

impl Resting for Rested<'_> {
    fn value(&self, var: VarId) -> Option<Value> {
        self.heard.values[self.heard.positions[&var.slot()]]
    }
}
