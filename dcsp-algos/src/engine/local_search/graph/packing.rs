//! Items that load the bins which their operands name. Each bin is a node.

use super::node::NodeId;
use super::state::State;
use crate::engine::local_search::listing::Listing;

/// The content of an item's cell while it is in no bin.
pub const NOWHERE: i64 = -1;

#[derive(Debug)]
pub struct Packing {
    /// For each item, one for each axis.
    pub operands: Box<[NodeId]>,
    pub sizes: Box<[i64]>,
    /// The bins are all combinations of these values, with the last axis running fastest.
    pub axes: Box<[Listing]>,
    pub first_bin: NodeId,
    /// The cells from this one on hold the node of each item's bin.
    pub first_cell: usize,
}

impl Packing {
    #[inline]
    pub fn item(&self, item: usize) -> &[NodeId] {
        &self.operands[item * self.axes.len()..][..self.axes.len()]
    }

    /// The bin that `item` is in when its operands have these values.
    #[inline]
    pub fn bin(&self, item: usize, value: impl Fn(NodeId) -> i64) -> Option<NodeId> {
        let mut bin = 0;
        for (axis, &operand) in self.axes.iter().zip(self.item(item)) {
            bin = bin * axis.len() + axis.position(value(operand))?;
        }
        Some(self.first_bin + bin as NodeId)
    }

    /// The value on `axis` that the items of `bin` have.
    pub fn key(&self, bin: NodeId, axis: usize) -> i64 {
        let stride: usize = self.axes[axis + 1..].iter().map(Listing::len).product();
        let values = &self.axes[axis].values;
        values[(bin - self.first_bin) as usize / stride % values.len()]
    }

    /// Follows a change of an operand of `item`.
    #[inline]
    pub fn update(&self, state: &mut State, item: usize) {
        let (cell, size) = (self.first_cell + item, self.sizes[item]);
        let (left, entered) = (state.cells[cell], self.bin(item, |operand| state.value(operand)));
        state.write(cell, entered.map_or(NOWHERE, i64::from));
        if left != NOWHERE {
            state.add(left as NodeId, -size);
        }
        if let Some(bin) = entered {
            state.add(bin, size);
        }
    }
}
