//! Gives each bin of a packing a node.

use super::Compiler;
use crate::engine::local_search::graph::node::{Formula, NodeId, NodeInfo, Reader, Shape};
use crate::engine::local_search::graph::packing::{NOWHERE, Packing};
use crate::engine::local_search::listing::Listing;
use dcsp_core::expression::{Op, Term};
use dcsp_core::values::{Span, ValueSet};
use itertools::Itertools;
use std::ops::Range;

/// There may be this many bins, and this many more for each item.
const SPARE_BINS: u64 = 2048;
const BINS_PER_ITEM: u64 = 32;

impl Compiler<'_> {
    /// Nodes whose values add up to an `Excess` or a `Distinct`, unless they would be too many.
    pub fn bins(&mut self, op: &Op, operands: &[Term]) -> Option<Range<NodeId>> {
        let (width, sizes): (_, Box<[i64]>) = match op {
            Op::Excess(bins) => (bins.width, bins.sizes.as_slice().into()),
            _ => (1, vec![1; operands.len()].into()),
        };
        let operands = self.values(operands);
        let axes = (0..width).map(|axis| self.reach(operands.iter().skip(axis).step_by(width)));
        let axes = axes.collect_vec();
        let count = axes.iter().fold(1, |count, axis| axis.live().size().saturating_mul(count));
        if count == 0 || count > SPARE_BINS + BINS_PER_ITEM * sizes.len() as u64 {
            return None;
        }
        let (number, first_bin) = (self.graph.packings.len() as u32, self.next_node());
        let axes = axes.iter().map(|axis| Listing::new(axis.live())).collect();
        let first_cell = self.graph.state.cells.len();
        let packing = Packing { operands, sizes, axes, first_bin, first_cell };

        let mut loads = vec![0_i64; count as usize];
        for (item, &size) in packing.sizes.iter().enumerate() {
            let bin = packing.bin(item, |operand| self.graph.state.value(operand));
            self.graph.state.cells.push(bin.map_or(NOWHERE, i64::from));
            if let Some(load) = bin.map(|bin| &mut loads[(bin - first_bin) as usize]) {
                *load = load.wrapping_add(size);
            }
            for &operand in packing.item(item) {
                self.listen(operand, Reader::Item { packing: number, item: item as u32 });
            }
        }
        let total = packing.sizes.iter().fold(0_i64, |total, &size| total.saturating_add(size));
        let step = (total as f64 / packing.sizes.len() as f64).max(1.0);
        for (bin, load) in (first_bin..).zip(loads) {
            let shape = match op {
                Op::Excess(bins) => {
                    let key = (0..width).map(|axis| packing.key(bin, axis)).collect_vec();
                    Shape::Distance(Span::new(i64::MIN, bins.capacity_of(&key).unwrap_or(i64::MAX)))
                }
                _ => Shape::Inside(Span::above(0)),
            };
            let bounds = shape.bounds(Span::new(0, total));
            self.push(NodeInfo { formula: Formula::Bin(number), bounds, step }, shape, load);
        }
        self.graph.packings.push(packing);
        Some(first_bin..self.next_node())
    }

    /// All placed values that any of the nodes may have.
    fn reach<'a>(&self, nodes: impl Iterator<Item = &'a NodeId>) -> ValueSet {
        let (mut domains, mut spans) = (Vec::new(), Vec::new());
        for &node in nodes {
            match self.graph.state.vars.get(node as usize) {
                Some(var) => domains.push(var.domain as usize),
                None => spans.push(self.bounds(node)),
            }
        }
        let domains = domains.into_iter().sorted_unstable().dedup();
        spans.extend(domains.flat_map(|domain| self.graph.domains[domain].set.spans()));
        let placed = Span::above(dcsp_core::UNPLACED);
        spans.into_iter().map(|span| span.intersection(placed)).collect()
    }
}
