//! A rule on two variables of at most 64 values each, as bits.

use crate::values::ones;

/// For each value of either variable, the values of the other that clash with it. The first
/// variable is side 0.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct PairTable {
    clashes: [Box<[u64]>; 2],
    thresholds: [u8; 2],
}

impl PairTable {
    /// The table with a row of `columns` bits for each value of the first variable.
    pub fn new(rows: Box<[u64]>, columns: usize) -> Self {
        let mut transposed = vec![0; columns].into_boxed_slice();
        for (index, &row) in rows.iter().enumerate() {
            ones(row).for_each(|column| transposed[column] |= 1 << index);
        }
        let most_clashes = |rows: &[u64]| rows.iter().map(|row| row.count_ones() as u8).max();
        let thresholds = [&transposed, &rows].map(|rows| most_clashes(rows).unwrap_or(0));
        Self { clashes: [rows, transposed], thresholds }
    }

    /// What each value of one side rules out for the other.
    #[inline]
    pub fn clashes(&self, side: usize) -> &[u64] {
        &self.clashes[side]
    }

    /// With more values left than this, a side supports every value of the other.
    #[inline]
    pub fn threshold(&self, side: usize) -> u8 {
        self.thresholds[side]
    }
}
