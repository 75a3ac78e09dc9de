//! Arc consistency on tables of bits, between variables of up to 64 values.

use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Trail};
use crate::engine::supports::unsupported;
use dcsp_core::global::Literal;
use dcsp_core::network::PairTable;
use dcsp_core::values::ones;
use std::sync::Arc;

#[derive(Debug)]
struct Link {
    other: u32,
    threshold: u32,
    table: Arc<PairTable>,
    /// The side of the table that its own variable is.
    side: usize,
    condition: Literal,
    origin: Origin,
}

/// A variable, with the relations that it is in.
#[derive(Debug)]
pub struct Choice {
    /// A bit for each value that is not false, as far as events have been heard.
    left: u64,
    literals: Box<[Literal]>,
    links: Vec<Link>,
    /// The greatest among the links.
    threshold: u32,
}

impl Choice {
    pub fn new(literals: Box<[Literal]>, trail: &Trail) -> Self {
        let left = (0..64)
            .zip(&literals)
            .map(|(bit, &literal)| u64::from(!trail.is_false(literal)) << bit)
            .sum();
        Self { left, literals, links: Vec::new(), threshold: 0 }
    }

    pub fn add_arc(
        &mut self,
        other: u32,
        (table, side): (Arc<PairTable>, usize),
        condition: Literal,
        origin: Origin,
    ) {
        let threshold = table.threshold(side).into();
        self.threshold = self.threshold.max(threshold);
        self.links.push(Link { other, threshold, table, side, condition, origin });
    }

    /// Hears that the value with this bit has gone or come back, and returns whether it may prune.
    #[inline]
    pub fn toggle(&mut self, bit: u8) -> bool {
        self.left ^= 1 << bit;
        self.left.count_ones() <= self.threshold
    }

    /// Removes the values of its neighbours that it no longer supports.
    pub fn propagate(&self, choices: &[Self], trail: &mut Trail) -> Result<(), Conflict> {
        let size = self.left.count_ones();
        let Some(&first) = self.literals.get(self.left.trailing_zeros() as usize) else {
            return Ok(());
        };
        let fixed = trail.is_true(first).then_some(first);
        trail.work += 2 * self.links.len() as u64;
        for link in self.links.iter().filter(|link| size <= link.threshold) {
            let other = &choices[link.other as usize];
            let is_enforced = trail.is_true(link.condition);
            if !is_enforced && (trail.is_false(link.condition) || !other.left.is_power_of_two()) {
                continue;
            }
            let (rows, mut shared) = (link.table.clashes(link.side), None);
            let clashes = |value| rows[value as usize];
            for at in ones(unsupported(clashes, self.left, other.left, &mut trail.work)) {
                let value = other.literals[at];
                let (premise, implied) =
                    if is_enforced { (link.condition, !value) } else { (value, !link.condition) };
                if !trail.is_true(premise) || trail.is_true(implied) {
                    continue;
                }
                let reason = match fixed {
                    Some(fixed) => {
                        *shared.get_or_insert_with(|| trail.because(link.origin, [fixed, premise]))
                    }
                    None => {
                        let all = u64::MAX >> (64 - rows.len());
                        let supports = all & !link.table.clashes(1 - link.side)[at];
                        let lost = ones(supports).map(|own| !self.literals[own]);
                        trail.because(link.origin, lost.chain([premise]))
                    }
                };
                trail.set(implied, reason)?;
            }
        }
        Ok(())
    }
}
