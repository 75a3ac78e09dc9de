//! Arc consistency on tables of bits, between variables of up to 64 values.

use crate::engine::learning::literal::Literal;
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Trail};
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
    literals: Box<[Literal]>,
    links: Vec<Link>,
    /// The greatest among the links.
    tolerance: u32,
}

impl Choice {
    pub fn new(literals: Box<[Literal]>) -> Self {
        Self { literals, links: Vec::new(), tolerance: 0 }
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

    /// Removes the values of its neighbours that it no longer supports.
    pub fn propagate(&self, choices: &[Self], trail: &mut Trail) -> Result<(), Conflict> {
        let possible = |(at, &literal)| u64::from(!trail.is_false(literal)) << at;
        let left: u64 = (0..64).zip(&self.literals).map(possible).sum();
        let size = left.count_ones();
        trail.work += self.literals.len() as u64;
        if size > self.tolerance || size == 0 {
            return Ok(());
        }
        let only = self.literals[left.trailing_zeros() as usize];
        let fixed = trail.is_true(only).then_some(only);
        trail.work += self.links.len() as u64;
        for link in self.links.iter().filter(|link| size <= link.tolerance) {
            if trail.is_false(link.condition) {
                continue;
            }
            let (others, supports) = (&choices[link.other as usize].literals, &*link.supports);
            let supported = ones(left).fold(0, |bits, own| bits | supports.forward[own]);
            let unsupported = !supported & u64::MAX >> (64 - others.len());
            trail.work += u64::from(4 + size + unsupported.count_ones());
            let is_enforced = trail.is_true(link.condition);
            for at in ones(unsupported) {
                let (premise, implied) = match others[at] {
                    other if is_enforced && !trail.is_false(other) => (link.condition, !other),
                    other if !is_enforced && trail.is_true(other) => (other, !link.condition),
                    _ => continue,
                };
                let lost = if fixed.is_some() { 0 } else { supports.backward[at] };
                let lost = ones(lost).map(|own| !self.literals[own]);
                let reason = trail.because(link.origin, lost.chain(fixed).chain([premise]));
                trail.set(implied, reason)?;
            }
        }
        Ok(())
    }
}
