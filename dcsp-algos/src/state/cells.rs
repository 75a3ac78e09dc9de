//! Each variable's current domain, and the events of it.

use crate::sparse::{Column, SparseSet};
use dcsp_core::VarSlot;
use dcsp_core::constraint::Wake;
use dcsp_core::network::Declared;
use dcsp_core::values::{Live, Span, Universe, ValueSet};
use std::sync::Arc;

/// What has happened to a variable since the filter last heard of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DomainEvent {
    Assigned,
    Opened,
    Narrowed(Wake),
}

#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub(super) universe: Option<Arc<Universe>>,
    pub(super) bits: u64,
    pub(super) spans: Spans,
    pub(super) last: Option<u32>,
    /// The level of the decision on this variable, or 0.
    pub(super) decided_at: u32,
    pub(super) event: Option<DomainEvent>,
}

impl Cell {
    /// Takes on a declared domain, while no removal from this one is on the trail.
    pub fn declare(&mut self, declared: &Declared) {
        self.universe = declared.universe().cloned();
        match declared.live().word() {
            Some((_, bits)) => self.bits = bits,
            None => self.spans.declare(declared.values()),
        }
    }

    #[inline]
    pub(super) fn live(&self) -> Live<'_> {
        match &self.universe {
            Some(universe) => Live::from_bits(universe, self.bits),
            None => self.spans.live(),
        }
    }
}

/// The ranges of a wide domain. Many ranges are shared with the declared domain until it narrows.
#[derive(Clone, Debug)]
pub(super) enum Spans {
    Own(Vec<Span>),
    Shared(ValueSet),
}

impl Default for Spans {
    fn default() -> Self {
        Self::Own(Vec::new())
    }
}

impl Spans {
    const MAX_COPIED: usize = 64;

    fn declare(&mut self, values: &ValueSet) {
        match self {
            _ if values.spans().len() > Self::MAX_COPIED => *self = Self::Shared(values.clone()),
            Self::Own(spans) => values.spans().clone_into(spans),
            Self::Shared(_) => *self = Self::Own(values.spans().to_vec()),
        }
    }

    #[inline]
    fn live(&self) -> Live<'_> {
        match self {
            Self::Own(spans) => Live::from_spans(spans),
            Self::Shared(values) => values.live(),
        }
    }

    #[inline]
    pub fn edit(&mut self, change: impl FnOnce(&mut Vec<Span>)) {
        if let Self::Shared(values) = self {
            *self = Self::Own(values.spans().to_vec());
        }
        if let Self::Own(spans) = self {
            change(spans);
        }
    }
}

/// The part of the store that has an item for each variable, and so outlives a solve.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    pub by_var: Column<VarSlot, Cell>,
    /// The variables whose domains changed, either way, since a search last took note.
    pub touched: SparseSet<VarSlot>,
}
