//! A literal for each row if there are few, else supports or a decision diagram.

use crate::Value;
use crate::builtin::rules::regular::encoding::{accept, support_values};
use crate::expression::{Rows, Transitions};
use crate::global::{Encoder, Integer, Literal};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::sync::Arc;

const FEW_ROWS: usize = 500;

pub fn encode(
    rows: &Rows,
    columns: &[Integer],
    is_allowed: bool,
    condition: Literal,
    encoder: &mut dyn Encoder,
) {
    let Some(diagram) = is_allowed.then(|| diagram_of(rows, encoder)).flatten() else {
        return list_rows(rows, columns, is_allowed, condition, encoder);
    };
    let sizes = columns.iter().map(|&column| encoder.size(column));
    let pairs = sizes.tuple_combinations().map(|(a, b)| a.saturating_mul(b));
    match *columns {
        [a, b, c] if pairs.fold(0, u64::saturating_add) < diagram.arcs.len() as u64 => {
            let triples =
                rows.iter().filter_map(|row| row.iter().flatten().copied().collect_array());
            encoder.allow_triples(condition, [a, b, c], triples.collect());
        }
        _ => accept(&diagram, columns, condition, encoder),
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
    /// If `condition`, then the values of any two of the integers leave the third one of `triples`.
    pub fn allow_triples(
        &mut self,
        condition: Literal,
        mut integers: [Integer; 3],
        mut triples: Vec<[Value; 3]>,
    ) {
        let domains = integers.map(|integer| self.domain(integer).live());
        triples.retain(|triple| (0..3).all(|at| domains[at].contains(triple[at])));
        for _ in 0..3 {
            self.spend(40 * triples.len() as u64);
            triples.sort_unstable();
            triples.dedup();
            let [first, second, third] = integers.map(|integer| self.literals(integer).to_vec());
            let mut rest = &triples[..];
            for (&(a, takes_a), &(b, takes_b)) in first.iter().cartesian_product(&second) {
                let own;
                (own, rest) = rest.split_at(rest.partition_point(|triple| triple[..2] == [a, b]));
                if own.len() < third.len() {
                    let supports = own.iter().map(|triple| self.equals(integers[2], triple[2]));
                    let clause = supports.chain([!condition, !takes_a, !takes_b]).collect_vec();
                    self.add_clause(&clause);
                }
            }
            integers.rotate_left(1);
            triples.iter_mut().for_each(|triple| triple.rotate_left(1));
        }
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
