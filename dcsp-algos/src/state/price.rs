//! What the values of an open variable cost.

use dcsp_core::Value;

#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub value: Value,
    pub price: u64,
}

/// What one clash does to the price of its values.
#[derive(Clone, Copy, Debug)]
pub enum Surcharge {
    Add(u64),
    /// Raises a price that would otherwise be 0. For a clash that may be paid for already.
    AtLeast(u64),
    /// The values are not offered.
    Bar,
}

/// From this value on, the surcharges of a wide domain differ by so much.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub from: Value,
    pub surcharge: Surcharge,
    pub sign: i64,
}

impl Step {
    /// A sort is slow to compile, so it is kept out of generic code.
    pub fn sort(steps: &mut [Self]) {
        steps.sort_unstable_by_key(|step| step.from);
    }
}
