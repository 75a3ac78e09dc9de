//! Moves of the items of a packing.

use super::Mover;
use crate::engine::local_search::graph::blame::Proposal;
use crate::engine::local_search::graph::node::{NodeId, Reader};
use crate::engine::local_search::lists::round;
use crate::engine::subproblem::Checker;
use dcsp_core::Value;

impl Mover {
    /// The packing with the most axes in which `var` is an operand, and its item there.
    fn item_of(&self, var: NodeId) -> Option<(usize, usize)> {
        let items = self.graph.readers.of(var).iter().filter_map(|reader| match *reader {
            Reader::Item { packing, item } => Some((packing as usize, item as usize)),
            _ => None,
        });
        items.max_by_key(|&(packing, _)| {
            let packing = &self.graph.packings[packing];
            (packing.axes.len(), packing.sizes.len())
        })
    }

    /// The other item is one that has the suggested value, if there is such.
    pub(super) fn swap_items(&mut self, Proposal { var, value }: Proposal) -> Option<()> {
        let (number, item) = self.item_of(var)?;
        let (graph, mut scanned) = (&mut self.graph, 0);
        let packing = &graph.packings[number];
        let own_axis = packing.item(item).iter().position(|&operand| operand == var)?;
        let other = round(packing.sizes.len(), &mut self.rng).find(|&other| {
            scanned += 1;
            value.is_none_or(|value| graph.state.value(packing.item(other)[own_axis]) == value)
        });
        graph.state.work += scanned / 6;
        let is_whole = !self.rng.one_in(4);
        for axis in (0..packing.axes.len()).filter(|&axis| is_whole || axis == own_axis) {
            let [a, b] = [item, other?].map(|item| self.graph.packings[number].item(item)[axis]);
            if (a.max(b) as usize) < self.graph.state.vars.len() {
                self.swap(a, b);
            }
        }
        Some(())
    }

    pub(super) fn relocate(
        &mut self,
        var: NodeId,
        value: Value,
        checker: Checker<'_>,
    ) -> Option<()> {
        let (number, item) = self.item_of(var)?;
        self.shift(var, value)?;
        for axis in 0..self.graph.packings[number].axes.len() {
            let var_there = self.graph.packings[number].item(item)[axis];
            if var_there != var && (var_there as usize) < self.graph.state.vars.len() {
                let value = self.best_value(Proposal { var: var_there, value: None }, checker)?;
                self.shift(var_there, value);
            }
        }
        Some(())
    }
}
