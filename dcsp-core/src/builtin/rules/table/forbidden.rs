//! A table of forbidden rows is arc consistent without wildcards. With them, rows may overlap
//! and cannot be counted, so each row prunes alone, as a clause does.

use super::columns::{Column, RowSet, holds_row, insert_all, meets};
use super::grid::Grid;
use super::scratch::Scratch;
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::refute::Evidence;
use crate::constraint::{Domains, Wipeout};
use crate::values::Span;

pub fn prune(
    table: &Grid,
    scratch: &mut Scratch,
    domains: &mut impl Domains,
) -> Result<(), Wipeout> {
    // The sizes are those that the valid rows were found with, whatever is removed below.
    scratch.sizes.clear();
    scratch.sizes.extend(table.columns().map(|(atom, _)| atom.domain(domains).size()));
    if table.rows.columns.iter().all(|column| column.wild().is_empty()) {
        prune_by_counting(table, scratch, domains)
    } else {
        prune_row_by_row(table, scratch, domains)
    }
}

/// Removes a value if its valid rows are as many as the combinations of the other columns.
fn prune_by_counting(
    table: &Grid,
    Scratch { valid, sizes, .. }: &Scratch,
    domains: &mut impl Domains,
) -> Result<(), Wipeout> {
    let combinations =
        sizes.iter().fold(1, |product: u128, &size| product.saturating_mul(size.into()));
    if combinations == 1 {
        return Err(Wipeout);
    }
    for (column, &size) in table.columns().zip(sizes) {
        let needed = combinations / u128::from(size);
        let shared =
            |&(at, bits): &(u32, u64)| u128::from((valid[at as usize] & bits).count_ones());
        if needed <= table.rows.count as u128 {
            remove_where(column, domains, |set| set.iter().map(shared).sum::<u128>() == needed)?;
        }
    }
    Ok(())
}

/// Removes a value if it is the last cell of a valid row that is still open.
fn prune_row_by_row(
    table: &Grid,
    Scratch { valid, matched: wild, spare: open_before, sizes }: &mut Scratch,
    domains: &mut impl Domains,
) -> Result<(), Wipeout> {
    let unfixed = || table.columns().zip(&*sizes).filter(|(_, size)| **size > 1).map(|pair| pair.0);
    open_before.clear();
    open_before.resize(valid.len(), 0);
    for (_, column) in unfixed() {
        domains.spend(valid.len() as u64)?;
        wild.fill(0);
        insert_all(wild, column.wild());
        for ((valid, before), wild) in valid.iter_mut().zip(&mut *open_before).zip(&*wild) {
            *valid &= !*before | wild;
            *before |= !wild;
        }
    }
    if valid.iter().zip(&*open_before).any(|(valid, open)| valid & !open != 0) {
        return Err(Wipeout);
    }
    unfixed().try_for_each(|column| remove_where(column, domains, |set| meets(valid, set)))
}

fn remove_where(
    (atom, column): (Atom, &Column),
    domains: &mut impl Domains,
    is_forbidden: impl Fn(&RowSet) -> bool,
) -> Result<(), Wipeout> {
    let mut start = 0;
    while let Some(position) = column.next_in(atom.domain(domains), start) {
        domains.spend(column.set(position).len() as u64)?;
        if is_forbidden(column.set(position)) {
            atom.remove(Span::one(column.values[position]), domains)?;
        }
        start = position + 1;
    }
    Ok(())
}

/// Cites the cells of a row that the domains cannot escape.
pub fn refute(table: &Grid, evidence: &mut dyn Evidence) -> bool {
    let Some(row) = table.rows.find(|at| table.atoms[at].domain(evidence).fixed()) else {
        return false;
    };
    let named = table.columns().filter(|(_, column)| !holds_row(column.wild(), row));
    named.for_each(|(atom, _)| atom.cite(Span::ALL, evidence));
    true
}
