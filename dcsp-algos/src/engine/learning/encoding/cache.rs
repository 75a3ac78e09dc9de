//! Relations that are worked out once, for all searches of one problem.

use crate::engine::learning::propagators::PairTable;
use dcsp_core::Value;
use dcsp_core::expression::{Op, Rows, Shared, Transitions};
use dcsp_core::values::{Universe, ValueSet};
use rustc_hash::FxHashMap;

/// A term with its variables numbered, so that rules that are alike share a table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Token {
    Constant(Value),
    Variable(bool),
    Apply(Op, usize),
}

#[derive(Debug, Default)]
pub struct RelationCache {
    /// By the term, the values of its variables, and the truth that is wanted.
    pub(super) of_terms: FxHashMap<(Vec<Token>, [ValueSet; 2], bool), PairTable>,
    pub(super) compiled: FxHashMap<(Vec<u64>, usize), PairTable>,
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
