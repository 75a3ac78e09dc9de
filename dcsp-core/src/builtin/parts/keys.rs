//! The keys that a member can still take.

use crate::VarId;
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::buckets::{Bucket, Buckets, Key};
use crate::constraint::{Domains, View, Wipeout};
use crate::values::{UNPLACED, Value};
use smallvec::SmallVec;

/// How many keys the atoms can take, or `u64::MAX` if one may be unplaced.
#[inline]
pub fn count(atoms: &[Atom], view: &(impl View + ?Sized)) -> u64 {
    atoms.iter().map(|atom| atom.domain(view)).fold(1, |product: u64, domain| {
        product.saturating_mul(if domain.min() == UNPLACED { u64::MAX } else { domain.size() })
    })
}

#[inline]
pub fn can_take(atoms: &[Atom], key: &Key, view: &(impl View + ?Sized)) -> bool {
    atoms.iter().zip(&key.0).all(|(atom, &value)| atom.domain(view).contains(value))
}

/// The first key of the atoms that `wanted` accepts.
#[inline]
pub fn find(
    atoms: &[Atom],
    view: &(impl View + ?Sized),
    mut wanted: impl FnMut(&Key) -> bool,
) -> Option<Key> {
    let mut key = Key(atoms.iter().map(|_| 0).collect());
    complete(atoms, view, &mut key, &mut wanted).then_some(key)
}

fn complete(
    atoms: &[Atom],
    view: &(impl View + ?Sized),
    key: &mut Key,
    wanted: &mut impl FnMut(&Key) -> bool,
) -> bool {
    // Fixed atoms are passed in a loop, so the depth is at most the logarithm of `count`.
    let first = key.0.len() - atoms.len();
    for (offset, atom) in atoms.iter().enumerate() {
        let (domain, later) = (atom.domain(view), &atoms[offset + 1..]);
        let Some(value) = domain.fixed() else {
            return domain.iter().any(|value| {
                key.0[first + offset] = value;
                if later.is_empty() { wanted(key) } else { complete(later, view, key, wanted) }
            });
        };
        key.0[first + offset] = value;
    }
    wanted(key)
}

/// Removes the values of `var` that would give a member a key whose bucket `is_closed`.
/// `key` holds the values of the member's other atoms.
#[inline]
pub fn avoid_closed(
    var: VarId,
    atoms: &[Atom],
    mut key: Key,
    buckets: &Buckets,
    is_closed: impl Fn(&Key, Option<Bucket>) -> bool,
    domains: &mut impl Domains,
) -> Result<(), Wipeout> {
    let Some(at) = atoms.iter().position(|atom| atom.var() == Some(var)) else { return Ok(()) };
    let is_repeated = atoms[at + 1..].contains(&Atom::Var(var));
    let put = |key: &mut Key, value: Value| {
        key.0[at] = value;
        if is_repeated {
            let slots = key.0.iter_mut().zip(atoms).filter(|(_, atom)| atom.var() == Some(var));
            slots.for_each(|(slot, _)| *slot = value);
        }
    };
    let domain = domains.domain(var);
    if domain.word().is_some() || domain.size() <= buckets.len() as u64 {
        return domains.retain(var, |_, value| {
            put(&mut key, value);
            value == UNPLACED || !is_closed(&key, buckets.get(&key))
        });
    }
    domains.spend(buckets.len() as u64)?;
    let closed = buckets.iter().filter_map(|(held, bucket)| {
        put(&mut key, held.0[at]);
        (key == held && is_closed(&held, Some(bucket))).then_some(held.0[at])
    });
    // In any other order each removal could shift all the ranges that are left.
    let mut closed: SmallVec<[Value; 32]> = closed.collect();
    closed.sort_unstable();
    closed.into_iter().try_for_each(|value| domains.remove(var, value))
}
