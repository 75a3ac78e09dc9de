//! Walks down from a node, at random, to a variable that could change it as wanted.

use super::node::{Formula, NodeId};
use super::{Graph, MAX_BLAMES};
use crate::engine::subproblem::Checker;
use dcsp_core::expression::Op;
use dcsp_core::global::Shape;
use dcsp_core::values::Span;
use dcsp_core::{Rng, Value};
use smallvec::SmallVec;
use std::ops::ControlFlow::{self, Break, Continue};

/// A variable, and perhaps the value that it should jump to.
#[derive(Clone, Copy, Debug)]
pub struct Proposal {
    pub var: NodeId,
    pub value: Option<Value>,
}

/// A node, and what should be added to its value. An amount of 0 asks for any change.
type WantedChange = (NodeId, i64);

/// The end of the walk, or its next step.
type Lead = ControlFlow<Proposal, WantedChange>;

impl Graph {
    /// A variable that could lower the violation or the cost of `node`. It may find none.
    pub fn blame(&mut self, node: NodeId, rng: &mut Rng, checker: Checker<'_>) -> Option<Proposal> {
        let held = self.state.nodes[node as usize];
        let amount = match held.weight > 0.0 && held.value != 0 {
            true if held.value > 1 && rng.one_in(2) => -1 - rng.below(held.value as usize) as i64,
            true => held.value.saturating_neg(),
            false => -held.price.signum() * (1 + rng.below(self.step(node)) as i64),
        };
        let mut wanted = (node, amount);
        loop {
            self.state.work += 2;
            match self.lead(wanted, rng, checker)? {
                Break(proposal) => return Some(proposal),
                Continue(next) => wanted = next,
            }
        }
    }

    fn step(&self, node: NodeId) -> usize {
        self.infos[node as usize].step as usize
    }

    fn can_change(&self, (node, amount): WantedChange) -> bool {
        let (value, bounds) = (self.state.value(node), self.infos[node as usize].bounds);
        (amount <= 0 && value > bounds.low) || (amount >= 0 && value < bounds.high)
    }

    fn lead(
        &mut self,
        (id, amount): WantedChange,
        rng: &mut Rng,
        checker: Checker<'_>,
    ) -> Option<Lead> {
        let node = &self.state.nodes[id as usize];
        let rise = input_rise(node.shape, node.input, amount, rng);
        let mut scanned = 0;
        let lead = match &self.infos[id as usize].formula {
            Formula::Variable => Some(Break(self.jump(id, amount))),
            Formula::Sum(literals, addends) => {
                rng.round(literals.len() + addends.len()).find_map(|index| {
                    scanned += 1;
                    let Some(literal) = literals.get(index) else {
                        let (coefficient, node) = addends[index - literals.len()];
                        let steps = rise.unsigned_abs().div_ceil(coefficient.unsigned_abs());
                        let sign = rise.signum() * coefficient.signum();
                        let wanted = (node, sign.saturating_mul(steps.min(1 << 62) as i64));
                        return self.can_change(wanted).then_some(Continue(wanted));
                    };
                    let holds = self.state.vars[literal.var as usize].slot == literal.slot;
                    let helps = rise == 0 || holds != ((literal.amount > 0) == (rise > 0));
                    let value = (!holds).then(|| self.slot_values[literal.slot as usize]);
                    helps.then_some(Break(Proposal { var: literal.var, value }))
                })
            }
            Formula::Pair(pair) => {
                let side = rng.below(2);
                let difference = self.value(pair.vars[0]).wrapping_sub(self.value(pair.vars[1]));
                let band = pair.band.filter(|band| amount < 0 && band.low < band.high);
                let rise = band.map_or(0, |band| way_out(band, difference, rng));
                let rise = if side == 0 { rise } else { rise.saturating_neg() };
                Some(Break(self.jump(pair.vars[side], rise)))
            }
            &Formula::Part(tracker) => self.ask(tracker, id, rise, rng).map(Continue),
            Formula::Apply(op, operands) => {
                scanned = operands.len();
                self.operand_to_change(op, operands, node.value, amount, rng).map(Continue)
            }
            Formula::Posted(rule, operands) => {
                let values = operands.iter().map(|&operand| self.state.value(operand));
                let blamed = checker.blame(*rule, &values.collect::<Vec<_>>(), MAX_BLAMES);
                scanned = 3 * (1 + blamed.depth) * operands.len();
                rng.choose(&blamed.positions).map(|position| Continue((operands[position], 0)))
            }
            Formula::Opaque(_, operands) => rng.choose(operands).map(|node| Continue((node, 0))),
        };
        self.state.work += scanned as u64 / 6;
        lead
    }

    fn jump(&self, var: NodeId, amount: i64) -> Proposal {
        let from = self.value(var);
        let value = || self.domain(var).toward(from.saturating_add(amount), amount > 0);
        Proposal { var, value: (amount != 0).then(value).filter(|&value| value != from) }
    }

    fn operand_to_change(
        &self,
        op: &Op,
        operands: &[NodeId],
        value: i64,
        amount: i64,
        rng: &mut Rng,
    ) -> Option<WantedChange> {
        let goal = value.saturating_add(amount);
        let gap = |operand| goal.saturating_sub(self.state.value(operand));
        if let (Op::Element, Some(&index)) = (op, operands.first()) {
            let picked = usize::try_from(self.state.value(index)).ok();
            let picked = picked.and_then(|position| operands[1..].get(position));
            let wanted =
                picked.map(|&node| (node, amount)).filter(|&wanted| self.can_change(wanted));
            let is_worthwhile = self.can_change((index, 0)) && rng.one_in(2);
            return Some(wanted.filter(|_| !is_worthwhile).unwrap_or((index, 0)));
        }
        // Any operand can lower a minimum, and only those below the goal can raise it.
        rng.round(operands.len()).map(|index| operands[index]).find_map(|operand| {
            let wanted = match op {
                Op::Min | Op::Max if amount != 0 => (operand, gap(operand)),
                _ => return self.can_change((operand, 0)).then_some((operand, 0)),
            };
            (wanted.1.signum() == amount.signum() && self.can_change(wanted)).then_some(wanted)
        })
    }

    /// One of the changes that a tracker names for its `part`.
    fn ask(
        &mut self,
        tracker: u32,
        part: NodeId,
        rise: i64,
        rng: &mut Rng,
    ) -> Option<WantedChange> {
        let tracked = &mut self.trackers[tracker as usize];
        let (part, sheet) = (part - tracked.first_part, self.state.sheet.enter(tracked.window));
        self.changes.clear();
        tracked.tracker.blame(part as usize, rise, sheet, rng, &mut self.changes);
        tracked.book(&mut self.state);
        let operands = &self.trackers[tracker as usize].operands;
        let changes = self.changes.iter().map(|&(operand, amount)| (operands[operand], amount));
        let possible = changes.filter(|&wanted| self.can_change(wanted) || self.changes.len() == 1);
        rng.choose(&possible.collect::<SmallVec<[_; 8]>>())
    }
}

/// What to add to the input of a node for its value to change by about `amount`.
fn input_rise(shape: Shape, input: i64, amount: i64, rng: &mut Rng) -> i64 {
    let way_in = |span: Span| input.max(span.low).min(span.high).saturating_sub(input);
    match shape {
        Shape::Distance(span) if !span.contains(input) => {
            amount.saturating_mul(-way_in(span).signum())
        }
        Shape::Inside(span) | Shape::Outside(span) if !span.contains(input) => way_in(span),
        Shape::Distance(span) | Shape::Inside(span) | Shape::Outside(span) => {
            way_out(span, input, rng)
        }
        _ => amount,
    }
}

/// What takes `input` just out of `span`, more likely by the nearer end.
fn way_out(span: Span, input: i64, rng: &mut Rng) -> i64 {
    let down = span.low.saturating_sub(input).saturating_sub(1);
    let up = span.high.saturating_sub(input).saturating_add(1);
    let (below, above) = (down.unsigned_abs(), up.unsigned_abs());
    if rng.bits() % below.saturating_add(above).max(1) < below { up } else { down }
}
