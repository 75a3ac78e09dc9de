//! Relations that are worked out once, for all searches of one problem.

use crate::engine::tabulation::Speller;
use dcsp_core::expression::{Rows, Shared, Transitions};
use dcsp_core::network::PairTable;
use dcsp_core::values::{Universe, ValueSet};
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Debug, Default)]
pub struct RelationCache {
    pub(super) speller: Speller,
    /// By the truth that is wanted and the spelling of the term, and by the values of its variables.
    pub(super) pairs: FxHashMap<(Vec<i64>, [ValueSet; 2]), Arc<PairTable>>,
    /// `None` for a table that has wildcards.
    pub(super) diagrams: FxHashMap<Shared<Rows>, Option<Shared<Transitions>>>,
    /// By their addresses.
    universes: FxHashMap<usize, ValueSet>,
}

impl RelationCache {
    pub fn universe(&mut self, universe: &Universe) -> ValueSet {
        let values = || universe.values().iter().copied().collect();
        self.universes.entry(std::ptr::from_ref(universe).addr()).or_insert_with(values).clone()
    }
}
