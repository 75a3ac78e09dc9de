//! The amounts between any two kinds, and what a detour can save of them.

use itertools::iproduct;
use std::fmt;
use std::sync::OnceLock;

/// With more kinds than this, shortest paths take too long to find.
const FEW_KINDS: usize = 256;
/// The rows and the columns that a sample has.
const SAMPLED: usize = 32;

type Function = Box<dyn Fn(usize, usize) -> u32 + Send + Sync>;

#[derive(Default)]
pub struct Matrix {
    kinds: usize,
    /// Row after row, unless there is a function.
    amounts: Box<[i64]>,
    function: Option<Function>,
    largest: i64,
    is_symmetric: bool,
    /// For each kind, once it is asked for. With few kinds these are the shortest paths to all, and
    /// otherwise the least amounts to another and from another.
    bounds: Box<[OnceLock<Box<[i64]>>]>,
}

impl Matrix {
    pub fn stored(kinds: usize, amount: impl Fn(usize, usize) -> i64) -> Self {
        let mut amounts = Vec::with_capacity(kinds * kinds);
        (0..kinds).for_each(|a| amounts.extend((0..kinds).map(|b| amount(a, b).max(0))));
        let is_mirrored = |a| (0..a).all(|b| amounts[a * kinds + b] == amounts[b * kinds + a]);
        Self {
            is_symmetric: (0..kinds).all(is_mirrored),
            largest: amounts.iter().copied().max().unwrap_or(0),
            amounts: amounts.into(),
            ..Self::of_size(kinds)
        }
    }

    pub fn computed(kinds: usize, function: Function) -> Self {
        Self { function: Some(function), largest: u32::MAX.into(), ..Self::of_size(kinds) }
    }

    fn of_size(kinds: usize) -> Self {
        Self { kinds, bounds: vec![OnceLock::new(); kinds].into(), ..Self::default() }
    }

    #[inline]
    pub fn kinds(&self) -> usize {
        self.kinds
    }

    pub fn largest(&self) -> i64 {
        self.largest
    }

    #[inline]
    pub fn is_symmetric(&self) -> bool {
        self.is_symmetric
    }

    #[inline]
    pub fn between(&self, before: usize, after: usize) -> i64 {
        match &self.function {
            _ if before.max(after) >= self.kinds => 0,
            Some(function) => function(before, after).into(),
            None => self.amounts[before * self.kinds + after],
        }
    }

    #[inline]
    pub fn row(&self, before: usize) -> Option<&[i64]> {
        self.amounts.get(before.checked_mul(self.kinds)?..)?.get(..self.kinds)
    }

    pub fn typical(&self) -> f64 {
        let kinds = (0..self.kinds).step_by(1 + self.kinds / SAMPLED);
        let amounts = iproduct!(kinds.clone(), kinds).map(|(a, b)| self.between(a, b) as f64);
        let (count, total) = amounts
            .filter(|&amount| amount > 0.0)
            .fold((0.0, 0.0), |(count, total), amount| (count + 1.0, total + amount));
        total / f64::max(count, 1.0)
    }

    #[inline]
    pub fn least_between(&self, before: usize, after: usize) -> i64 {
        if before.max(after) >= self.kinds {
            0
        } else if self.kinds <= FEW_KINDS {
            self.bounds[before].get_or_init(|| self.shortest_paths(before))[after]
        } else {
            let steps = |kind: usize| self.bounds[kind].get_or_init(|| self.least_steps(kind));
            self.between(before, after).min(steps(before)[0].saturating_add(steps(after)[1]))
        }
    }

    /// A function is not asked for all its amounts, so its steps may be free.
    fn least_steps(&self, kind: usize) -> Box<[i64]> {
        let others = (0..self.kinds).filter(|&other| other != kind && self.function.is_none());
        let out = others.clone().map(|other| self.between(kind, other)).min();
        let back = match self.is_symmetric {
            true => out,
            false => others.map(|other| self.between(other, kind)).min(),
        };
        [out, back].map(Option::unwrap_or_default).into()
    }

    /// Dijkstra's algorithm, on paths of at least one step.
    fn shortest_paths(&self, from: usize) -> Box<[i64]> {
        let mut pending: Vec<_> = (0..self.kinds).collect();
        let mut least: Box<[_]> = pending.iter().map(|&to| self.between(from, to)).collect();
        while let Some(nearest) = (0..pending.len()).min_by_key(|&at| least[pending[at]]) {
            let via = pending.swap_remove(nearest);
            for &to in &pending {
                least[to] = least[to].min(least[via].saturating_add(self.between(via, to)));
            }
        }
        least
    }
}

/// A function equals only itself.
impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        let are_stored = self.function.is_none() && other.function.is_none();
        std::ptr::eq(self, other) || are_stored && self.amounts == other.amounts
    }
}

impl Eq for Matrix {}

impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.function {
            Some(_) => write!(f, "a function on {} kinds", self.kinds),
            None => f.debug_list().entries(self.amounts.chunks(self.kinds.max(1))).finish(),
        }
    }
}
