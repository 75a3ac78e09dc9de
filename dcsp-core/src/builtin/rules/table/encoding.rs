//! Supports for a dense table, a literal for each row if there are few, and else a decision diagram.

use crate::Value;
use crate::builtin::rules::regular::encoding::{accept, support_values};
use crate::expression::{Rows, Transitions};
use crate::global::{Encoder, Integer, Literal};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::Arc;

const FEW_ROWS: usize = 500;
/// A table is dense if it has this many rows, and this many for each way to fill all columns but one.
const DENSE_ROWS: usize = 24;
const DENSITY: u64 = 4;

pub fn encode(
    rows: &Rows,
    columns: &[Integer],
    is_allowed: bool,
    condition: Literal,
    encoder: &mut dyn Encoder,
) {
    let count = rows.cells.len() / rows.width;
    let listed = || rows.iter().map(|row| row.iter().flatten().copied().collect()).collect();
    let is_dense = |at| DENSITY.saturating_mul(encoder.ways_without(columns, at)) <= count as u64;
    if is_allowed
        && count >= DENSE_ROWS
        && (0..rows.width).any(is_dense)
        && !rows.cells.contains(&None)
    {
        return encoder.allow_rows(condition, columns, listed(), count as u64);
    }
    let Some(diagram) = is_allowed.then(|| diagram_of(rows, encoder)).flatten() else {
        return list_rows(rows, columns, is_allowed, condition, encoder);
    };
    let ways = (0..rows.width).map(|at| encoder.ways_without(columns, at));
    if rows.width == 3 && ways.fold(0, u64::saturating_add) < diagram.arcs.len() as u64 {
        encoder.allow_rows(condition, columns, listed(), u64::MAX);
    } else {
        accept(&diagram, columns, condition, encoder);
    }
}

/// `None` for a table that is short or has wildcards.
fn diagram_of(rows: &Rows, encoder: &mut dyn Encoder) -> Option<Arc<Transitions>> {
    if rows.cells.len() <= FEW_ROWS * rows.width {
        return None;
    } else if encoder.memo().is_none() {
        encoder.spend(30 * rows.cells.len() as u64);
        let diagram = (!rows.cells.contains(&None)).then(|| Arc::new(decision_diagram(rows)));
        *encoder.memo() = Some(Box::new(diagram));
    }
    encoder.memo().as_ref()?.downcast_ref().cloned()?
}

fn list_rows(
    rows: &Rows,
    columns: &[Integer],
    is_allowed: bool,
    condition: Literal,
    encoder: &mut dyn Encoder,
) {
    let mut chosen = Vec::new();
    encoder.spend(4 * rows.cells.len() as u64);
    for row in rows.iter() {
        let cells = || row.iter().zip(columns).filter_map(|(&cell, &column)| Some((column, cell?)));
        if !cells().all(|(column, value)| encoder.domain(column).live().contains(value)) {
            continue;
        }
        let literals = cells().map(|(column, value)| encoder.equals(column, value)).collect_vec();
        if is_allowed {
            let choice = encoder.add_boolean();
            literals.into_iter().for_each(|literal| encoder.add_clause(&[!choice, literal]));
            chosen.push((row, choice));
        } else {
            encoder.clause(literals.into_iter().chain([condition]).map(|literal| !literal));
        }
    }
    if is_allowed {
        encoder.clause(chosen.iter().map(|&(_, choice)| choice).chain([!condition]));
        for (at, &column) in columns.iter().enumerate() {
            let cells = chosen.iter().map(|&(row, choice)| (row[at], choice));
            support_values(column, cells.sorted_unstable().as_slice(), condition, encoder);
        }
    }
}

impl dyn Encoder + '_ {
    /// If `condition`, then the integers have the values of one of the `rows`. An integer gets a clause of
    /// supports for each combination of the others, if those are at `most` so many. For one they must be.
    #[doc(hidden)]
    pub fn allow_rows(
        &mut self,
        condition: Literal,
        integers: &[Integer],
        mut rows: Vec<SmallVec<[Value; 4]>>,
        most: u64,
    ) {
        let domains = integers.iter().map(|&integer| self.domain(integer).live()).collect_vec();
        rows.retain(|row| row.iter().zip(&domains).all(|(&value, all)| all.contains(value)));
        let (mut integers, last) = (integers.to_vec(), integers.len() - 1);
        for _ in 0..=last {
            if self.ways_without(&integers, last) <= most {
                self.spend(40 * rows.len() as u64);
                rows.sort_unstable();
                rows.dedup();
                let others =
                    integers[..last].iter().map(|&it| self.literals(it).to_vec()).collect_vec();
                let mut rest = &rows[..];
                for way in others.iter().multi_cartesian_product() {
                    let fits =
                        |row: &&SmallVec<_>| way.iter().zip(*row).all(|(it, &value)| it.0 == value);
                    let own;
                    (own, rest) = rest.split_at(rest.iter().take_while(fits).count());
                    if (own.len() as u64) < self.size(integers[last]) {
                        let supports = own.iter().map(|row| self.equals(integers[last], row[last]));
                        let clause = supports
                            .chain([!condition])
                            .chain(way.iter().map(|it| !it.1))
                            .collect_vec();
                        self.add_clause(&clause);
                    }
                }
            }
            integers.rotate_left(1);
            rows.iter_mut().for_each(|row| row.rotate_left(1));
        }
    }

    fn ways_without(&self, integers: &[Integer], without: usize) -> u64 {
        let others = integers.iter().enumerate().filter(|it| it.0 != without);
        others.map(|it| self.size(*it.1)).fold(1, u64::saturating_mul)
    }
}

/// The automaton of rows without wildcards. Beginnings that can end in the same ways share a state.
fn decision_diagram(rows: &Rows) -> Transitions {
    type Beginning<'a> = (&'a [Option<Value>], u32);
    let mut beginnings = rows.iter().sorted_unstable().dedup().map(|row| (row, 0)).collect_vec();
    let (mut arcs, mut states) = (Vec::new(), FxHashMap::<Vec<(Value, u32)>, u32>::default());
    for column in (0..rows.width).rev() {
        let shorten = |alike: &[Beginning<'_>]| {
            let endings = alike.iter().filter_map(|&(row, next)| Some((row[column]?, next)));
            let state = states.len() as u32 + 1;
            *states.entry(endings.collect()).or_insert_with_key(|endings| {
                arcs.extend(endings.iter().map(|&(value, next)| (state, value, next)));
                state
            })
        };
        let groups = beginnings.chunk_by(|a, b| a.0[..column] == b.0[..column]);
        beginnings = groups.clone().map(|alike| alike[0].0).zip(groups.map(shorten)).collect();
    }
    let accepting = (0..=states.len()).map(|state| state == 0).collect();
    Transitions { start: states.len() as u32, accepting, arcs }
}
