//! The numbering that lets a small domain be one machine word.

use super::{Span, UNPLACED, Value};

/// Up to 64 values in ascending order: bit `i` of a word stands for the `i`-th.
#[derive(Debug)]
pub struct Universe {
    values: Box<[Value]>,
    first: Value,
    /// For each offset from `first`, how many values lie below. Empty if they are spread too wide.
    ranks: Box<[u8]>,
    /// A bit at each placed value, if all lie from 0 to 63.
    small: Option<u64>,
}

impl Universe {
    /// The most values that a universe holds.
    pub const CAPACITY: usize = 64;
    const MAX_RANKED_WIDTH: u64 = 1024;

    /// Numbers ascending `values`, unless there are too many.
    pub fn new(values: impl Iterator<Item = Value>) -> Option<Self> {
        let values: Box<[Value]> = values.take(Self::CAPACITY + 1).collect();
        if values.len() > Self::CAPACITY {
            return None;
        }
        let hull = values
            .first()
            .zip(values.last())
            .map_or(Span::EMPTY, |(&low, &high)| Span::new(low, high));
        let ranks = if hull.size() <= Self::MAX_RANKED_WIDTH {
            (hull.low..=hull.high).map(|at| values.partition_point(|&v| v < at) as u8).collect()
        } else {
            Box::default()
        };
        let mut placed = values.iter().filter(|&&value| value != UNPLACED);
        let small = placed.try_fold(0, |word, &v| (0..64).contains(&v).then(|| word | 1 << v));
        Some(Self { values, first: hull.low, ranks, small })
    }

    /// The values, ascending.
    #[inline]
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// Whether each value is its own number.
    #[inline]
    pub fn counts_from_zero(&self) -> bool {
        self.first == 0 && self.ranks.len() == self.values.len()
    }

    /// The number of `value`, if it is here.
    #[inline]
    pub fn index(&self, value: Value) -> Option<usize> {
        let rank = self.rank(value);
        (self.values.get(rank) == Some(&value)).then_some(rank)
    }

    /// The word of the values that lie in `span`.
    #[inline]
    pub fn bits(&self, span: Span) -> u64 {
        if span.low == span.high {
            return self.index(span.low).map_or(0, |index| 1 << index);
        }
        let end = span.high.checked_add(1).map_or(self.values.len(), |past| self.rank(past));
        lowest_bits(end) & !lowest_bits(self.rank(span.low))
    }

    /// The word of the values that lie in any of `spans`.
    pub fn bits_of(&self, spans: impl Iterator<Item = Span>) -> u64 {
        spans.fold(0, |bits, span| bits | self.bits(span))
    }

    /// The word of the values that `wanted` has a bit at, if all placed values lie from 0 to 63.
    #[inline]
    pub fn bits_of_small(&self, wanted: u64) -> Option<u64> {
        let small = self.small?;
        let holes = ones(!small & lowest_bits(64 - small.leading_zeros() as usize));
        // Squeezes out one hole, which has moved down by those closed before it.
        let close_up = |word: u64, (closed, hole): (usize, usize)| {
            let below = lowest_bits(hole - closed);
            word & below | word >> 1 & !below
        };
        let word = holes.enumerate().fold(wanted & small, close_up);
        Some(word << u32::from(self.first == UNPLACED))
    }

    /// The word of all values.
    #[inline]
    pub fn all(&self) -> u64 {
        lowest_bits(self.values.len())
    }

    #[inline]
    fn rank(&self, value: Value) -> usize {
        if value <= self.first {
            0
        } else if self.ranks.is_empty() {
            self.values.partition_point(|&other| other < value)
        } else {
            let offset = usize::try_from(value.abs_diff(self.first)).unwrap_or(usize::MAX);
            self.ranks.get(offset).map_or(self.values.len(), |&rank| rank.into())
        }
    }
}

#[inline]
fn lowest_bits(count: usize) -> u64 {
    if count >= 64 { u64::MAX } else { (1 << count) - 1 }
}

/// The positions of the set bits of `word`, ascending.
#[inline]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(position)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rng;

    #[test]
    fn small_values_map_to_their_bits() {
        let mut rng = Rng::new(0);
        for _ in 0..500 {
            let (present, wanted) = (rng.bits() >> rng.below(64), rng.bits());
            let unplaced = rng.one_in(2).then_some(UNPLACED);
            let values = unplaced.into_iter().chain(ones(present).map(|value| value as Value));
            let universe = Universe::new(values).unwrap();
            let one_by_one = universe.bits_of(ones(wanted).map(|value| Span::one(value as Value)));
            assert_eq!(universe.bits_of_small(wanted), Some(one_by_one), "{universe:?}");
        }
        for values in [[-1, 0], [0, 64]] {
            assert_eq!(Universe::new(values.into_iter()).unwrap().bits_of_small(1), None);
        }
    }
}
