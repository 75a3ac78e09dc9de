//! Régin's arc consistency for a plain all-different on values from 0 to 63, in word operations.

use crate::builtin::parts::members::Member;
use crate::constraint::{Domains, Wipeout};
use crate::values::{Live, Span, ones};

/// Prunes `members`, which have one atom each and share no variable. Returns `None`, having done
/// nothing, if a value is out of range.
pub fn prune(members: &[Member], domains: &mut impl Domains) -> Option<Result<(), Wipeout>> {
    let mut words = [0; 64];
    let words = words.get_mut(..members.len())?;
    for (word, member) in words.iter_mut().zip(members) {
        *word = as_word(member.atoms[0].domain(domains))?;
    }
    Some(narrow(members, words, domains))
}

#[inline]
fn as_word(domain: Live<'_>) -> Option<u64> {
    match domain.word() {
        _ if domain.min() < 0 || domain.max() > 63 => None,
        Some((universe, bits)) if universe.counts_from_zero() => Some(bits),
        _ => Some(domain.iter().fold(0, |word, value| word | 1 << value)),
    }
}

fn narrow(members: &[Member], words: &[u64], domains: &mut impl Domains) -> Result<(), Wipeout> {
    domains.spend(4 * words.len() as u64)?;
    let mut matching = Matching { words, holders: [0; 64], held: 0 };
    if !(0..words.len()).all(|member| matching.augment(member, &mut 0)) {
        return Err(Wipeout);
    }
    // The values to which the holder of each value can give way, directly or down a chain.
    let mut reach = [0; 64];
    ones(matching.held).for_each(|value| reach[value] = words[matching.holders[value]]);
    let movable = ones(matching.held)
        .fold(0, |word, value| word | u64::from(!reach[value].is_power_of_two()) << value);
    let end = 64 - matching.held.leading_zeros() as usize;
    for via in ones(movable) {
        let further = reach[via];
        reach[..end]
            .iter_mut()
            .for_each(|word| *word |= further & (*word >> via & 1).wrapping_neg());
    }
    let stuck = ones(matching.held)
        .fold(0, |word, value| word | u64::from(reach[value] & !matching.held == 0) << value);
    for own in ones(movable) {
        let member = matching.holders[own];
        for value in ones(words[member] & stuck).filter(|&value| reach[value] >> own & 1 == 0) {
            members[member].atoms[0].remove(Span::one(value as i64), domains)?;
        }
    }
    Ok(())
}

struct Matching<'a> {
    words: &'a [u64],
    holders: [usize; 64],
    held: u64,
}

impl Matching<'_> {
    /// Finds `member` a value, moving holders of values not yet `tried`. Recurses at most 64 deep.
    fn augment(&mut self, member: usize, tried: &mut u64) -> bool {
        let found = ones(self.words[member] & !self.held).next().or_else(|| {
            let untried = self.words[member] & !*tried;
            *tried |= untried;
            ones(untried).find(|&value| self.augment(self.holders[value], tried))
        });
        found
            .inspect(|&value| {
                self.holders[value] = member;
                self.held |= 1 << value;
            })
            .is_some()
    }
}
