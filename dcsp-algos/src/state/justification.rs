//! Sets of constraints that justify a conclusion.

use crate::sparse::SparseMap;
use dcsp_core::ConstraintSlot;
use dcsp_core::values::ones;

/// Up to 64 neighbouring constraints of a stored set.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    index: usize,
    bits: u64,
}

impl Block {
    /// Block 0 is no constraint's: it marks a set that stands for all of them.
    const EVERYTHING: Self = Self { index: 0, bits: 1 };

    pub fn constraints(self) -> impl Iterator<Item = ConstraintSlot> {
        let bits = if self.index == Self::EVERYTHING.index { 0 } else { self.bits };
        ones(bits).map(move |bit| ConstraintSlot(((self.index - 1) * 64 + bit) as u32))
    }

    #[inline]
    fn of(constraint: ConstraintSlot) -> Self {
        let slot = usize::from(constraint);
        Self { index: 1 + slot / 64, bits: 1 << (slot % 64) }
    }
}

/// A set of constraints that is being built or queried.
#[derive(Clone, Debug, Default)]
pub struct Justification(SparseMap<usize, u64>);

impl Justification {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub fn insert(&mut self, constraint: ConstraintSlot) {
        self.merge(&[Block::of(constraint)]);
    }

    /// Makes the set stand for whatever constraints there are.
    pub fn insert_everything(&mut self) {
        self.merge(&[Block::EVERYTHING]);
    }

    #[inline]
    pub fn merge(&mut self, blocks: &[Block]) {
        blocks.iter().for_each(|block| *self.0.or_insert(block.index, 0) |= block.bits);
    }

    #[inline]
    pub fn is_everything(&self) -> bool {
        self.0.contains(Block::EVERYTHING.index)
    }

    #[inline]
    pub fn contains(&self, constraint: ConstraintSlot) -> bool {
        self.is_everything() || self.shared(Block::of(constraint)) != 0
    }

    /// Whether `blocks` holds one of these constraints, of which there must be some.
    pub fn meets(&self, blocks: &[Block]) -> bool {
        blocks.iter().any(|&b| b.index == Block::EVERYTHING.index || self.shared(b) != 0)
    }

    pub fn includes(&self, blocks: &[Block]) -> bool {
        blocks.iter().all(|&block| self.shared(block) == block.bits)
    }

    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Block> {
        self.0.entries().iter().map(|&(index, bits)| Block { index, bits })
    }

    /// The constraints that were inserted by name.
    pub fn constraints(&self) -> impl Iterator<Item = ConstraintSlot> {
        self.blocks().flat_map(Block::constraints)
    }

    #[inline]
    fn shared(&self, block: Block) -> u64 {
        self.0.get(block.index).map_or(0, |bits| bits & block.bits)
    }
}
