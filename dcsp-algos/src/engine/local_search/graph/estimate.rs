//! Which values of a variable look good, found without trying them.

use super::Graph;
use super::node::{NodeId, Reader};
use super::state::Delta;
use super::tracked::Tracked;
use dcsp_core::global::Shape;
use dcsp_core::values::Span;
use dcsp_core::{Rng, UNPLACED, Value};

/// The most rules of one kind that give jump values at a time.
const MAX_JUMPS: usize = 8;

impl Graph {
    /// Fills `scores` with one for each value in the listed domain of `var`: up to a constant, the
    /// weighted violations plus `rate` times the cost. It leaves out pairs with `ignored`.
    ///
    /// Returns whether they tell the whole story. They miss what passes through several nodes.
    pub fn estimate(
        &mut self,
        var: NodeId,
        ignored: Option<NodeId>,
        rate: f64,
        scores: &mut Vec<f64>,
    ) -> bool {
        let (own, state) = (self.state.vars[var as usize], &mut self.state);
        let listed = &self.domains[own.domain as usize].listed;
        scores.clear();
        scores.resize(listed.len(), 0.0);
        let mut work = listed.len();
        let each = |node: NodeId| {
            let node = &state.nodes[node as usize];
            node.weight + rate * node.price as f64
        };
        for band in self.pairs.bands.of(var).iter().filter(|band| Some(band.other) != ignored) {
            let (other, each) = (state.vars[band.other as usize].value, each(band.node));
            let Span { low, high } = band.span;
            let hit =
                listed.within(Span::new(other.saturating_add(low), other.saturating_add(high)));
            work += 3 + hit.len() / 2;
            if band.is_graded || other == UNPLACED || listed.values[0] == UNPLACED {
                for (score, &value) in scores[hit.clone()].iter_mut().zip(&listed.values[hit]) {
                    *score += each * band.violation(value, other) as f64;
                }
            } else {
                scores[hit].iter_mut().for_each(|score| *score += each);
            }
        }
        for matrix in self.pairs.matrices.of(var).iter().filter(|m| Some(m.other) != ignored) {
            let (row, each) = (self.pairs.row(state, matrix), each(matrix.node));
            scores.iter_mut().zip(row).for_each(|(score, &cell)| *score += each * f64::from(cell));
            work += 3 + row.len() / 4;
        }

        // Each value is then priced as if the variable had none.
        let held = self.effects.of(own.slot);
        let (mut is_exact, nodes) = (true, &state.nodes);
        let mut price = |id: NodeId, lifted: i64, amount: i64| {
            let mut node = nodes[id as usize];
            is_exact &= !node.is_read;
            let (input, mut delta) = (node.input.wrapping_sub(lifted), Delta::default());
            node.value = node.shape.of(input);
            delta.add(&node, node.shape.of(input.wrapping_add(amount)));
            delta.penalty + rate * delta.cost as f64
        };
        for (slot, score) in (own.first_slot..).zip(scores.iter_mut()) {
            // Both lists ascend by node.
            let mut held = held.iter().peekable();
            for &(node, amount) in self.effects.of(slot) {
                while held.next_if(|effect| effect.0 < node).is_some() {}
                let lifted = held.next_if(|effect| effect.0 == node).map_or(0, |effect| effect.1);
                *score += price(node, lifted, amount);
                work += 3;
            }
        }
        let mut has_other_readers = false;
        for &reader in self.readers.of(var) {
            let Reader::Operand { tracker, operand } = reader else {
                has_other_readers = true;
                continue;
            };
            let Tracked { tracker, window, first_part, .. } = &self.trackers[tracker as usize];
            let sheet = state.sheet.enter(*window);
            self.parts.clear();
            let Some(load) =
                tracker.preview(operand as usize, &listed.values, sheet, &mut self.parts)
            else {
                has_other_readers = true;
                continue;
            };
            for (position, (score, part)) in scores.iter_mut().zip(&self.parts).enumerate() {
                let lifted = if position == own.position() { load } else { 0 };
                *score += part.map_or(0.0, |part| price(first_part + part as NodeId, lifted, load));
            }
            work += 4 * listed.len();
        }
        state.work += work as u64 / 6;
        is_exact && !has_other_readers
    }

    /// Whether some tracker names stretches for its operands to get clear of.
    pub fn has_obstacles(&mut self, rng: &mut Rng) -> bool {
        self.trackers.iter().any(|Tracked { tracker, window, operands, .. }| {
            (0..operands.len()).any(|operand| {
                tracker.obstacles(
                    operand,
                    self.state.sheet.enter(*window),
                    rng,
                    &mut self.obstacles,
                );
                self.obstacles.drain(..).len() > 0
            })
        })
    }

    /// Adds values of `var` at which some rule is just met.
    pub fn jumps(&mut self, var: NodeId, rng: &mut Rng, values: &mut Vec<Value>) {
        let own = self.state.vars[var as usize];
        let (domain, from) = (&self.domains[own.domain as usize], own.value);
        let mut beside = |below: i64, above: i64| {
            values.extend([domain.toward(below, false), domain.toward(above, true)]);
        };
        let bands = self.pairs.bands.of(var);
        for band in rng.round(bands.len()).take(2 * MAX_JUMPS).map(|index| &bands[index]) {
            let (other, Span { low, high }) =
                (self.state.vars[band.other as usize].value, band.span);
            let (low, high) = (other.saturating_add(low), other.saturating_add(high));
            beside(low.saturating_sub(1), high.saturating_add(1));
        }
        let readers = self.readers.of(var);
        for index in rng.round(readers.len()).take(MAX_JUMPS) {
            match readers[index] {
                Reader::Sum { node, coefficient } if from != UNPLACED => {
                    let node = &self.state.nodes[node as usize];
                    if let Shape::Distance(span) | Shape::Inside(span) | Shape::Outside(span) =
                        node.shape
                    {
                        let [first, second] = [span.low, span.high].map(|end| {
                            let gap = end.saturating_sub(node.input);
                            from.saturating_add(gap.saturating_div(coefficient))
                        });
                        beside(first.max(second), first.min(second));
                    }
                }
                Reader::Operand { tracker, operand } => {
                    let Tracked { tracker, window, .. } = &self.trackers[tracker as usize];
                    let sheet = self.state.sheet.enter(*window);
                    tracker.obstacles(operand as usize, sheet, rng, &mut self.obstacles);
                    self.obstacles.drain(..).for_each(|[below, above]| beside(below, above));
                }
                _ => {}
            }
        }
    }
}
