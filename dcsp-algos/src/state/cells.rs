//! Each variable's current domain, and the events of it.

use crate::sparse::{Column, SparseSet};
use dcsp_core::VarSlot;
use dcsp_core::constraint::Wake;
use dcsp_core::network::Declared;
use dcsp_core::values::{Live, Span, Universe};
use std::sync::Arc;

/// What has happened to a variable since the filter last heard of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DomainEvent {
    Assigned,
    Opened,
    Narrowed(Wake),
}

#[derive(Debug, Default)]
pub struct Cell {
    pub(super) universe: Option<Arc<Universe>>,
    pub(super) bits: u64,
    pub(super) spans: Vec<Span>,
    pub(super) last: Option<u32>,
    /// The level of the decision on this variable, or 0.
    pub(super) decided_at: u32,
    pub(super) event: Option<DomainEvent>,
}

impl Cell {
    /// Takes on a declared domain, while no removal from this one is on the trail.
    pub fn declare(&mut self, declared: &Declared) {
        self.universe = declared.universe().cloned();
        self.spans.clear();
        match declared.live().word() {
            Some((_, bits)) => self.bits = bits,
            None => self.spans.extend(declared.values().spans()),
        }
    }

    #[inline]
    pub(super) fn live(&self) -> Live<'_> {
        match &self.universe {
            Some(universe) => Live::from_bits(universe, self.bits),
            None => Live::from_spans(&self.spans),
        }
    }
}

/// The part of the store that has an item for each variable, and so outlives a solve.
#[derive(Debug, Default)]
pub struct Cells {
    pub by_var: Column<VarSlot, Cell>,
    /// The variables whose domains changed, either way, since a search last took note.
    pub touched: SparseSet<VarSlot>,
}
