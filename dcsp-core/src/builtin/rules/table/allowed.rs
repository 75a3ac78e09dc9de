//! A table of allowed rows is arc consistent.

use super::columns::{intersect, meets};
use super::grid::Grid;
use super::scratch::Scratch;
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::refute::Evidence;
use crate::constraint::{Domains, Wipeout};
use crate::values::Span;

/// Keeps the values that some valid row holds.
pub fn prune(table: &Grid, valid: &[u64], domains: &mut impl Domains) -> Result<(), Wipeout> {
    for (atom, column) in table.columns() {
        if atom.domain(domains).fixed().is_some() || meets(valid, column.wild()) {
            continue;
        }
        // `unsettled` holds the values above the last one that was found supported.
        let (mut start, mut unsettled) = (0, Span::ALL);
        while let Some(position) = column.next_in(atom.domain(domains), start) {
            domains.spend(1 + column.set(position).len() as u64 / 8)?;
            start = position + 1;
            if meets(valid, column.set(position)) {
                let value = column.values[position];
                atom.remove(unsettled.intersection(Span::below(value)), domains)?;
                unsettled = Span::above(value);
            }
        }
        atom.remove(unsettled, domains)?;
    }
    Ok(())
}

/// Cites a lost value only if it is in a row that nothing else rules out.
pub fn refute(table: &Grid, scratch: &mut Scratch, evidence: &mut dyn Evidence) -> bool {
    let assumed = evidence.assumed();
    let is_given = |atom: Atom| atom.var().is_none() || atom.var() == assumed;
    let given = table.columns().filter(|&(atom, _)| is_given(atom));
    let cited = || table.columns().filter(|&(atom, _)| !is_given(atom));
    let given_count = table.columns().len() - cited().count();

    // `spare` is a stack of the rows that were valid before each cited column was filtered.
    table.rows.fill(&mut scratch.valid);
    scratch.spare.clear();
    for (at, column) in given.chain(cited()).enumerate() {
        if at >= given_count {
            scratch.spare.extend_from_slice(&scratch.valid);
        }
        // Filtering fails only through its budget, and this one has none.
        let _ = scratch.filter(column, evidence, |_, _| Ok(()));
    }
    let broken = scratch.valid.iter().all(|&bits| bits == 0);
    if !broken || !evidence.listens() || table.rows.count == 0 {
        return broken;
    }

    let Scratch { valid: uncited, spare, .. } = scratch;
    table.rows.fill(uncited);
    for ((atom, column), before) in cited().rev().zip(spare.rchunks_mut(uncited.len())) {
        intersect(before, uncited);
        for (position, &value) in column.values.iter().enumerate() {
            if meets(before, column.set(position)) {
                atom.cite(Span::one(value), evidence);
                column.set(position).iter().for_each(|&(at, bits)| uncited[at as usize] &= !bits);
            }
        }
    }
    true
}
