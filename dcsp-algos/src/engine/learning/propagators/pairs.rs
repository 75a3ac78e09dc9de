//! Arc consistency on tables of bits, between variables of up to 64 values.

use crate::engine::learning::literal::Literal;
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Trail};
use crate::engine::supports::unsupported;
use dcsp_core::values::ones;
use std::sync::Arc;

/// A relation as each of its two variables sees it.
pub type PairTable = [Arc<Supports>; 2];

#[derive(Debug)]
pub struct Supports {
    /// For each own value, the values of the other variable that go with it.
    forward: Vec<u64>,
    /// The other way round.
    backward: Vec<u64>,
    /// With more own values left than this, every value of the other has a support.
    tolerance: u32,
}

impl Supports {
    /// Those of `others` that go with none of `own`.
    #[inline]
    fn unsupported(&self, own: u64, others: u64, work: &mut u64) -> u64 {
        unsupported(|value| !self.forward[value as usize], own, others, work)
    }

    /// The relation with a row of `columns` bits for each value of its first variable.
    pub fn table(rows: Vec<u64>, columns: usize) -> PairTable {
        let column =
            |at: usize| (0..).zip(&rows).fold(0, |bits, (i, row)| bits | (row >> at & 1) << i);
        let columns: Vec<u64> = (0..columns).map(column).collect();
        [(&rows, &columns), (&columns, &rows)].map(|(forward, backward)| {
            let clashes = backward.iter().map(|own| forward.len() as u32 - own.count_ones());
            let tolerance = clashes.max().unwrap_or(0);
            Arc::new(Self { forward: forward.clone(), backward: backward.clone(), tolerance })
        })
    }
}

#[derive(Debug)]
struct Link {
    other: u32,
    tolerance: u32,
    supports: Arc<Supports>,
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
    tolerance: u32,
}

impl Choice {
    pub fn new(literals: Box<[Literal]>, trail: &Trail) -> Self {
        let left = (0..64)
            .zip(&literals)
            .map(|(bit, &literal)| u64::from(!trail.is_false(literal)) << bit)
            .sum();
        Self { left, literals, links: Vec::new(), tolerance: 0 }
    }

    pub fn add_arc(
        &mut self,
        other: u32,
        supports: Arc<Supports>,
        condition: Literal,
        origin: Origin,
    ) {
        self.tolerance = self.tolerance.max(supports.tolerance);
        self.links.push(Link { other, tolerance: supports.tolerance, supports, condition, origin });
    }

    /// Hears that the value with this bit has gone or come back, and returns whether it may prune.
    #[inline]
    pub fn toggle(&mut self, bit: u8) -> bool {
        self.left ^= 1 << bit;
        self.left.count_ones() <= self.tolerance
    }

    /// Removes the values of its neighbours that it no longer supports.
    pub fn propagate(&self, choices: &[Self], trail: &mut Trail) -> Result<(), Conflict> {
        let size = self.left.count_ones();
        let Some(&first) = self.literals.get(self.left.trailing_zeros() as usize) else {
            return Ok(());
        };
        let fixed = trail.is_true(first).then_some(first);
        trail.work += 2 * self.links.len() as u64;
        for link in self.links.iter().filter(|link| size <= link.tolerance) {
            let other = &choices[link.other as usize];
            let is_enforced = trail.is_true(link.condition);
            if !is_enforced && (trail.is_false(link.condition) || !other.left.is_power_of_two()) {
                continue;
            }
            let mut shared = None;
            for at in ones(link.supports.unsupported(self.left, other.left, &mut trail.work)) {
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
                        let lost = ones(link.supports.backward[at]).map(|own| !self.literals[own]);
                        trail.because(link.origin, lost.chain([premise]))
                    }
                };
                trail.set(implied, reason)?;
            }
        }
        Ok(())
    }
}
