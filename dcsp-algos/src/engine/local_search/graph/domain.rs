//! The values that a variable may take.

use dcsp_core::values::Listing;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{Rng, UNPLACED, Value};

/// A domain of more values is wide: nothing goes through all of it.
const MAX_LISTED: u64 = 128;

#[derive(Debug)]
pub struct Domain {
    pub set: ValueSet,
    /// Empty if the domain is wide.
    pub listed: Listing,
    /// From the least placed value to the greatest.
    pub bounds: Span,
    pub size: u64,
}

impl Domain {
    pub fn new(set: &ValueSet) -> Self {
        let (size, placed) = (set.live().size(), set.live().placed());
        let listed = if size <= MAX_LISTED { Listing::new(set.live()) } else { Listing::default() };
        let bounds =
            if placed.is_empty() { Span::one(0) } else { Span::new(placed.min(), placed.max()) };
        Self { set: set.clone(), listed, bounds, size }
    }

    #[inline]
    pub fn is_wide(&self) -> bool {
        self.size > MAX_LISTED
    }

    pub fn is_optional(&self) -> bool {
        self.set.live().min() == UNPLACED
    }

    #[inline]
    pub fn contains(&self, value: Value) -> bool {
        if self.is_wide() {
            self.set.live().contains(value)
        } else {
            self.listed.position(value).is_some()
        }
    }

    /// The first placed value from `value` on, upward or downward, or else the last one before it.
    pub fn toward(&self, value: Value, upward: bool) -> Value {
        let (live, value) = (self.set.live(), value.clamp(self.bounds.low, self.bounds.high));
        let found = if upward { live.at_least(value) } else { live.at_most(value) };
        found.unwrap_or_else(|| live.min())
    }

    pub fn nearest(&self, value: Value) -> Value {
        let (down, up) = (self.toward(value, false), self.toward(value, true));
        if down.abs_diff(value) < up.abs_diff(value) { down } else { up }
    }

    /// A random value. In a wide domain it is as often near `from` as far from it.
    #[inline]
    pub fn any(&self, from: Value, rng: &mut Rng) -> Value {
        if let Some(value) = rng.choose(&self.listed.values) {
            return value;
        }
        if self.is_optional() && rng.one_in(4) {
            return UNPLACED;
        }
        let size = self.bounds.size();
        if from == UNPLACED || rng.one_in(2) {
            return self.toward(self.bounds.low.wrapping_add_unsigned(rng.bits() % size), true);
        }
        let scale = rng.below(size.ilog2() as usize);
        let step = 1 + (rng.bits() & ((1 << scale) - 1)) as i64;
        let upward = rng.one_in(2);
        self.toward(from.saturating_add(if upward { step } else { -step }), upward)
    }
}
