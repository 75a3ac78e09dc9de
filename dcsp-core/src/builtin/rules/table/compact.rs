//! Incremental pruning for a table of allowed rows whose columns have few values.
//!
//! A stack holds the rows that were valid under ever smaller domains. No trail undoes it: a call
//! drops the layers whose domains do not include the current ones, and narrows the one left on top.

use super::columns::Column;
use super::grid::Grid;
use crate::constraint::{Domains, Wipeout};
use crate::values::ones;

#[derive(Clone, Debug, Default)]
pub struct Layers {
    /// For each layer and column, the positions of the values that were left.
    left: Vec<u64>,
    /// The valid rows of each layer, as their words that are not zero, and where each layer starts.
    words: Vec<(u32, u64)>,
    starts: Vec<usize>,
    current: Vec<u64>,
}

impl Layers {
    /// Whether [`prune`](Self::prune) can serve.
    pub fn suit(table: &Grid, domains: &impl Domains) -> bool {
        table.rows.count > 0
            && !table.atoms.is_empty()
            && table.columns().all(|(atom, column)| {
                let domain = atom.domain(domains);
                column.is_dense() && (domain.word().is_some() || domain.fixed().is_some())
            })
    }

    pub fn prune(&mut self, table: &Grid, domains: &mut impl Domains) -> Result<(), Wipeout> {
        self.current.clear();
        self.current
            .extend(table.columns().map(|(atom, column)| column.positions(atom.domain(domains))));
        self.uncover(table);
        self.narrow(table, domains)?;
        let valid = &self.words[self.top()..];
        let meets = |set: &[u64]| valid.iter().any(|&(at, bits)| set[at as usize] & bits != 0);
        for (atom, column) in table.columns() {
            let Some(var) = atom.var().filter(|&var| domains.domain(var).size() > 1) else {
                continue;
            };
            if column.wild().is_empty() || !meets(column.dense_wild()) {
                domains.spend(valid.len() as u64)?;
                domains.retain(var, |_, value| {
                    column.position(value).is_some_and(|at| meets(column.dense(at)))
                })?;
            }
        }
        Ok(())
    }

    fn top(&self) -> usize {
        self.starts.last().copied().unwrap_or(0)
    }

    /// Leaves on top a layer whose domains include the current ones. The first holds every row.
    fn uncover(&mut self, table: &Grid) {
        let width = self.current.len();
        if self.starts.is_empty() {
            let count = table.rows.count;
            let word = |at: usize| (at as u32, u64::MAX >> (64 * (at + 1)).saturating_sub(count));
            self.words.extend((0..count.div_ceil(64)).map(word));
            self.left.extend(table.rows.columns.iter().map(Column::all_positions));
            self.starts.push(0);
        }
        let includes =
            |left: &[u64]| left.iter().zip(&self.current).all(|(then, now)| now & !then == 0);
        while !includes(&self.left[self.left.len() - width..]) {
            self.left.truncate(self.left.len() - width);
            self.words.truncate(self.starts.pop().unwrap_or(0));
        }
    }

    /// Pushes a layer for the current domains, unless the top one is for them. Fails if no row is valid.
    fn narrow(&mut self, table: &Grid, domains: &mut impl Domains) -> Result<(), Wipeout> {
        let before = &self.left[self.left.len() - self.current.len()..];
        if before == self.current {
            return Ok(());
        }
        let (below, start) = (self.top(), self.words.len());
        domains.spend(((start - below) * self.current.len()) as u64)?;
        self.words.extend_from_within(below..);
        for ((column, &then), &now) in table.rows.columns.iter().zip(before).zip(&self.current) {
            if then != now {
                keep_matching(&mut self.words, start, column, then, now);
            }
        }
        if self.words.len() == start {
            return Err(Wipeout);
        }
        self.starts.push(start);
        self.left.extend(&self.current);
        Ok(())
    }
}

/// Drops from `words[start..]` the rows whose value in `column` is among `then` but not `now`.
fn keep_matching(words: &mut Vec<(u32, u64)>, start: usize, column: &Column, then: u64, now: u64) {
    let lost = then & !now;
    let by_loss = lost.count_ones() <= now.count_ones();
    let mut kept = start;
    for position in start..words.len() {
        let (at, bits) = words[position];
        let union =
            |values| ones(values).fold(0, |word, value| word | column.dense(value)[at as usize]);
        let bits = bits
            & if by_loss { !union(lost) } else { union(now) | column.dense_wild()[at as usize] };
        words[kept] = (at, bits);
        kept += usize::from(bits != 0);
    }
    words.truncate(kept);
}
