//! Tables: a literal for each row if there are few, else supports or a decision diagram.

use super::{Encoder, IntegerId, TooWide};
use crate::engine::learning::literal::Literal;
use dcsp_core::Value;
use dcsp_core::expression::{Rows, Shared, Term, Transitions};
use itertools::Itertools;
use rustc_hash::FxHashMap;

const FEW_ROWS: usize = 500;

impl Encoder<'_> {
    pub(super) fn table(
        &mut self,
        condition: Literal,
        rows: &Shared<Rows>,
        operands: &[Term],
        is_allowed: bool,
    ) -> Result<(), TooWide> {
        let columns = self.integers(operands)?;
        let Some(diagram) = is_allowed.then(|| self.diagram_of(rows)).flatten() else {
            self.list_rows(condition, rows, &columns, is_allowed);
            return Ok(());
        };
        let sizes = columns.iter().map(|&id| self.known[id].size);
        let pairs = sizes.tuple_combinations().map(|(a, b)| a.saturating_mul(b));
        match columns[..] {
            [a, b, c] if pairs.fold(0, u64::saturating_add) < diagram.arcs.len() as u64 => {
                let triples =
                    rows.iter().filter_map(|row| row.iter().flatten().copied().collect_array());
                self.allow_triples(condition, [a, b, c], triples.collect());
                Ok(())
            }
            _ => self.regular(condition, &diagram, operands),
        }
    }

    fn diagram_of(&mut self, rows: &Shared<Rows>) -> Option<Shared<Transitions>> {
        if rows.cells.len() <= FEW_ROWS * rows.width {
            return None;
        }
        let diagram = self.known.cache.diagrams.entry(rows.clone()).or_insert_with(|| {
            self.cdcl.trail.work += 30 * rows.cells.len() as u64;
            (!rows.cells.contains(&None)).then(|| Shared::new(decision_diagram(rows)))
        });
        diagram.clone()
    }

    fn list_rows(
        &mut self,
        condition: Literal,
        rows: &Rows,
        columns: &[IntegerId],
        is_allowed: bool,
    ) {
        let mut chosen = Vec::new();
        self.cdcl.trail.work += 4 * rows.cells.len() as u64;
        for row in rows.iter() {
            let cells = || row.iter().zip(columns).filter_map(|(&cell, &id)| Some((id, cell?)));
            if !cells().all(|(id, value)| self.known[id].domain.live().contains(value)) {
                continue;
            }
            let literals = cells().map(|(id, value)| self.equals(id, value)).collect_vec();
            if is_allowed {
                let choice = self.cdcl.add_boolean();
                literals.into_iter().for_each(|literal| self.clause([!choice, literal]));
                chosen.push((row, choice));
            } else {
                self.clause(literals.into_iter().chain([condition]).map(|literal| !literal));
            }
        }
        if is_allowed {
            self.clause(chosen.iter().map(|&(_, choice)| choice).chain([!condition]));
            for (column, &id) in columns.iter().enumerate() {
                let cells = chosen.iter().map(|&(row, choice)| (row[column], choice));
                self.support_values(condition, id, cells.sorted_unstable().as_slice());
            }
        }
    }

    /// If `condition`, then the values of any two of the integers leave the third one of `triples`.
    pub(super) fn allow_triples(
        &mut self,
        condition: Literal,
        mut ids: [IntegerId; 3],
        mut triples: Vec<[Value; 3]>,
    ) {
        triples.retain(|triple| {
            (0..3).all(|at| self.known[ids[at]].domain.live().contains(triple[at]))
        });
        for _ in 0..3 {
            self.cdcl.trail.work += 40 * triples.len() as u64;
            triples.sort_unstable();
            triples.dedup();
            let [first, second, third] = ids.map(|id| self.literals(id).to_vec());
            let mut rest = &triples[..];
            for (&(a, takes_a), &(b, takes_b)) in first.iter().cartesian_product(&second) {
                let own;
                (own, rest) = rest.split_at(rest.partition_point(|triple| triple[..2] == [a, b]));
                if own.len() < third.len() {
                    let supports =
                        own.iter().map(|triple| self.equals(ids[2], triple[2])).collect_vec();
                    self.clause(supports.into_iter().chain([!condition, !takes_a, !takes_b]));
                }
            }
            ids.rotate_left(1);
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
