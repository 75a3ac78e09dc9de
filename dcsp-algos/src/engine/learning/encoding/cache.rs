//! Relations that are worked out once, for all searches of one problem.

use crate::engine::tabulation::Speller;
use dcsp_core::expression::Op;
use dcsp_core::network::PairTable;
use dcsp_core::values::{Universe, ValueSet};
use rustc_hash::FxHashMap;
use std::any::Any;
use std::sync::Arc;

#[derive(Debug, Default)]
pub struct RelationCache {
    pub(super) speller: Speller,
    /// By the truth that is wanted and the spelling of the term, and by the values of its variables.
    pub(super) pairs: FxHashMap<(Vec<i64>, [ValueSet; 2]), Arc<PairTable>>,
    /// What the global behind an operator has left for its later terms.
    pub(super) memos: FxHashMap<Op, Option<Box<dyn Any + Send>>>,
    /// By their addresses.
    universes: FxHashMap<usize, ValueSet>,
}

impl RelationCache {
    pub fn universe(&mut self, universe: &Universe) -> ValueSet {
        let values = || universe.values().iter().copied().collect();
        self.universes.entry(std::ptr::from_ref(universe).addr()).or_insert_with(values).clone()
    }
}
