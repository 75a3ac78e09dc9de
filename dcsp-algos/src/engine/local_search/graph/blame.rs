//! Walks down from a node, at random, to a variable that could change it as wanted.

use super::Graph;
use super::node::{Formula, NodeId, Shape};
use crate::engine::local_search::lists::{any, round};
use dcsp_core::expression::Op;
use dcsp_core::values::Span;
use dcsp_core::{Rng, Value};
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
    pub fn blame(&mut self, node: NodeId, rng: &mut Rng) -> Option<Proposal> {
        let held = self.state.nodes[node as usize];
        let amount = match held.weight > 0.0 && held.value != 0 {
            true if held.value > 1 && rng.one_in(2) => -1 - rng.below(held.value as usize) as i64,
            true => held.value.saturating_neg(),
            false => -held.price.signum() * (1 + rng.below(self.step(node)) as i64),
        };
        let mut wanted = (node, amount);
        loop {
            self.state.work += 2;
            match self.lead(wanted, rng)? {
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

    fn lead(&mut self, (id, amount): WantedChange, rng: &mut Rng) -> Option<Lead> {
        let node = &self.state.nodes[id as usize];
        let rise = input_rise(node.shape, node.input, amount, rng);
        let mut scanned = 0;
        let lead = match &self.infos[id as usize].formula {
            Formula::Variable => Some(Break(self.jump(id, amount))),
            Formula::Sum(literals, addends) => {
                round(literals.len() + addends.len(), rng).find_map(|index| {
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
            Formula::Bin(packing) => {
                let packing = &self.packings[*packing as usize];
                let bins = &self.state.cells[packing.first_cell..][..packing.sizes.len()];
                let item = round(bins.len(), rng).find(|&item| {
                    scanned += 1;
                    (bins[item] == i64::from(id)) == (rise <= 0)
                })?;
                scanned /= 4;
                let axis = rng.below(packing.axes.len());
                let operand = packing.item(item)[axis];
                let gap = packing.key(id, axis).saturating_sub(self.state.value(operand));
                Some(Continue((operand, gap)))
            }
            Formula::Word(word) => {
                let word = &self.words[*word as usize];
                let fault = round(word.letters.len(), rng).find(|&position| {
                    scanned += 1;
                    amount >= 0 || word.is_fault(&self.state, position)
                })?;
                let back = rng.bits().trailing_zeros().max(rng.bits().trailing_zeros()) as usize;
                Some(Continue((word.letters[fault.saturating_sub(back)], 0)))
            }
            Formula::Resource(resource) => self.overloader(*resource as usize, rng).map(Continue),
            Formula::Apply(op, operands) => {
                scanned = operands.len();
                self.operand_to_change(op, operands, node.value, amount, rng).map(Continue)
            }
            Formula::Opaque(_, operands) => any(operands, rng).map(|node| Continue((node, 0))),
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
        round(operands.len(), rng).map(|index| operands[index]).find_map(|operand| {
            let wanted = match op {
                Op::Min | Op::Max if amount != 0 => (operand, gap(operand)),
                _ => return self.can_change((operand, 0)).then_some((operand, 0)),
            };
            (wanted.1.signum() == amount.signum() && self.can_change(wanted)).then_some(wanted)
        })
    }

    /// A task that runs while the resource is overloaded, and how to get it past another such.
    fn overloader(&mut self, resource: usize, rng: &mut Rng) -> Option<WantedChange> {
        let resource = &mut self.resources[resource];
        let (capacity, mut seen, mut time) = (resource.capacity(&self.state), 0, None);
        resource.sweep(&mut self.state, Span::ALL, |from, _, load| {
            seen += usize::from(load > capacity);
            if load > capacity && rng.one_in(seen) {
                time = Some(from);
            }
        });
        let Some(time) = time else { return any(&resource.operands, rng).map(|node| (node, 0)) };
        let tasks = resource.tasks(&self.state).enumerate();
        let running: Vec<_> = tasks.filter(|(_, task)| task.loads(time, time + 1)).collect();
        let (index, task) = any(&running, rng)?;
        let others = running.iter().filter(|other| other.0 != index).map(|other| other.1);
        let later = others.clone().map(|other| other.end.saturating_sub(task.start)).min();
        let earlier = others.map(|other| other.start.saturating_sub(task.end)).max();
        let operands = &resource.operands[1 + 3 * index..][..3];
        let changes = [
            (operands[0], later.unwrap_or(0)),
            (operands[0], earlier.unwrap_or(0)),
            (operands[1], -1),
            (operands[2], -task.height),
            (resource.operands[0], 1),
        ];
        let changes: Vec<_> =
            changes.into_iter().filter(|&wanted| self.can_change(wanted)).collect();
        any(&changes, rng)
    }
}

/// What to add to the input of a node for its value to change by about `amount`.
fn input_rise(shape: Shape, input: i64, amount: i64, rng: &mut Rng) -> i64 {
    let way_in = |span: Span| input.max(span.low).min(span.high).saturating_sub(input);
    match shape {
        Shape::Same => amount,
        Shape::Distance(span) if !span.contains(input) => {
            amount.saturating_mul(-way_in(span).signum())
        }
        Shape::Inside(span) | Shape::Outside(span) if !span.contains(input) => way_in(span),
        Shape::Distance(span) | Shape::Inside(span) | Shape::Outside(span) => {
            way_out(span, input, rng)
        }
    }
}

/// What takes `input` just out of `span`, more likely by the nearer end.
fn way_out(span: Span, input: i64, rng: &mut Rng) -> i64 {
    let down = span.low.saturating_sub(input).saturating_sub(1);
    let up = span.high.saturating_sub(input).saturating_add(1);
    let (below, above) = (down.unsigned_abs(), up.unsigned_abs());
    if rng.bits() % below.saturating_add(above).max(1) < below { up } else { down }
}
