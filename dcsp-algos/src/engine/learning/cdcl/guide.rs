//! The third way to branch: in the order that the modeller has suggested.

use crate::engine::learning::trail::Trail;
use crate::state::search_order::{ValueOrder, VariableOrder};
use dcsp_core::global::{Affine, Literal};

/// A number's bounds, and the literals of its values if it has those.
#[derive(Debug)]
pub struct Guided {
    pub bounds: Affine,
    pub values: Box<[Literal]>,
}

#[derive(Debug, Default)]
pub struct Guide {
    pub is_in_use: bool,
    pub phases: Vec<(Vec<Guided>, VariableOrder, ValueOrder)>,
    /// A phase and a position in it, before which all is fixed.
    cursor: (usize, usize),
}

impl Guide {
    pub fn rewind(&mut self) {
        self.cursor = (0, 0);
    }

    #[inline]
    pub fn decision(&mut self, trail: &mut Trail) -> Option<Literal> {
        self.is_in_use.then_some(())?;
        loop {
            let (numbers, variable, value) = self.phases.get(self.cursor.0)?;
            let is_open = |it: &&Guided| !trail.is_fixed(it.bounds.var);
            let Some(fixed) = numbers[self.cursor.1..].iter().position(|it| is_open(&it)) else {
                trail.work += 2 * (numbers.len() - self.cursor.1) as u64;
                self.cursor = (self.cursor.0 + 1, 0);
                continue;
            };
            self.cursor.1 += fixed;
            let looked_at = if *variable == VariableOrder::AsListed { 1 } else { usize::MAX };
            let mut work = 2 * fixed;
            let open = numbers[self.cursor.1..].iter().take(looked_at).filter(is_open);
            let Guided { bounds, .. } =
                *open.min_by_key(|it| it.rank(*variable, trail, &mut work))?;
            trail.work += work as u64;
            let (low, high) = (trail.min(bounds), trail.max(bounds));
            return Some(match value {
                ValueOrder::Least => trail.at_most(bounds, low),
                ValueOrder::Greatest => trail.at_least(bounds, high),
                ValueOrder::LowerHalf => trail.at_most(bounds, low + (high - low) / 2),
                ValueOrder::UpperHalf => trail.at_least(bounds, high - (high - low) / 2),
            });
        }
    }
}

impl Guided {
    fn rank(&self, order: VariableOrder, trail: &Trail, work: &mut usize) -> i128 {
        let (low, high) = (trail.min(self.bounds), trail.max(self.bounds));
        *work += 6;
        let mut size = || {
            *work += self.values.len();
            let left = self.values.iter().filter(|&&it| !trail.is_false(it)).count();
            if self.values.is_empty() { high - low + 1 } else { left as i128 }
        };
        match order {
            VariableOrder::AsListed => 0,
            VariableOrder::FewestValues => size(),
            VariableOrder::MostValues => -size(),
            VariableOrder::LeastValue => low,
            VariableOrder::GreatestValue => -high,
        }
    }
}
