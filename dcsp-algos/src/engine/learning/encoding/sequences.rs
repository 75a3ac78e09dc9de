//! Tables and automata, as clauses that give every value a support.

use super::{Encoder, IntegerId, TooWide};
use crate::engine::learning::literal::Literal;
use dcsp_core::Value;
use dcsp_core::expression::{Rows, Term, Transitions};
use dcsp_core::values::ValueSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// A column gets no supports if its wildcards would put more literals than this in them.
const MAX_WILDCARD_SUPPORTS: usize = 1 << 16;

/// A table with more rows than this is first compressed into a decision diagram.
const MAX_LISTED_ROWS: usize = 500;

type Arc = (u32, Value, u32);

impl Encoder<'_> {
    fn integers(&mut self, operands: &[Term]) -> Result<Vec<IntegerId>, TooWide> {
        operands.iter().map(|operand| self.integer(operand)).collect()
    }

    pub(super) fn table(
        &mut self,
        condition: Literal,
        rows: &Rows,
        operands: &[Term],
        is_allowed: bool,
    ) -> Result<(), TooWide> {
        let (columns, mut chosen) = (self.integers(operands)?, Vec::new());
        self.cdcl.trail.work += 4 * rows.cells.len() as u64;
        let fits = |(cell, &id): (&Option<Value>, &IntegerId)| {
            cell.is_none_or(|value| self.known[id].domain.live().contains(value))
        };
        let rows = rows.iter().filter(|row| row.iter().zip(&columns).all(fits)).collect_vec();
        if is_allowed && rows.len() > MAX_LISTED_ROWS && rows.iter().all(|row| !row.contains(&None))
        {
            self.cdcl.trail.work += 30 * (rows.len() * columns.len()) as u64;
            self.accept_path(condition, decision_diagram(rows), columns);
            return Ok(());
        }
        for row in rows {
            let cells = row.iter().zip(&columns).filter_map(|(&cell, &id)| Some((id, cell?)));
            let literals = cells.map(|(id, value)| self.equals(id, value)).collect_vec();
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
                self.support_values(condition, id, cells.sorted_unstable().collect());
            }
        }
        Ok(())
    }

    /// If `condition`, then the integer's value has a true literal among the sorted `supports`.
    fn support_values(
        &mut self,
        condition: Literal,
        id: IntegerId,
        supports: Vec<(Option<Value>, Literal)>,
    ) {
        let (wild, listed) =
            supports.split_at(supports.partition_point(|(value, _)| value.is_none()));
        if wild.len() * listed.len().min(self.known[id].size as usize) > MAX_WILDCARD_SUPPORTS {
            return;
        }
        let always = wild.iter().map(|&(_, literal)| literal).chain([!condition]);
        let is_listed = self.is_in(id, &listed.iter().filter_map(|&(value, _)| value).collect());
        self.clause(always.clone().chain([is_listed]));
        for group in listed.chunk_by(|a, b| a.0 == b.0) {
            let taken = group[0].0.map_or(Literal::TRUE, |value| self.equals(id, value));
            self.clause(
                group.iter().map(|&(_, literal)| literal).chain(always.clone()).chain([!taken]),
            );
        }
    }

    pub(super) fn regular(
        &mut self,
        condition: Literal,
        automaton: &Transitions,
        word: &[Term],
    ) -> Result<(), TooWide> {
        let letters = self.integers(word)?;
        let layers = self.useful_arcs(automaton, &letters);
        if layers.last().map_or(!automaton.accepting[automaton.start as usize], Vec::is_empty) {
            self.clause([!condition]);
        } else {
            self.accept_path(condition, layers, letters);
        }
        Ok(())
    }

    /// A literal for each state at each position, true along one path through the sorted arcs.
    fn accept_path(&mut self, condition: Literal, layers: Vec<Vec<Arc>>, letters: Vec<IntegerId>) {
        let last_state = layers.iter().flatten().map(|arc| arc.0.max(arc.2)).max().unwrap_or(0);
        let (mut before, mut after) = (vec![condition; last_state as usize + 1], Vec::new());
        for (mut arcs, letter) in layers.into_iter().zip(letters) {
            let targets = arcs.iter().map(|arc| arc.2).sorted_unstable().dedup().collect_vec();
            after.resize(before.len(), condition);
            for &state in &targets {
                after[state as usize] =
                    if targets.len() == 1 { condition } else { self.cdcl.add_boolean() };
            }
            self.clause(targets.iter().map(|&state| after[state as usize]).chain([!condition]));
            self.link_layers(&arcs, letter, [&before, &after], true);
            for arc in &mut arcs {
                *arc = (arc.2, arc.1, arc.0);
            }
            arcs.sort_unstable();
            self.link_layers(&arcs, letter, [&after, &before], false);
            let supports =
                arcs.iter().map(|&(state, value, _)| (Some(value), after[state as usize]));
            self.support_values(condition, letter, supports.sorted_unstable().dedup().collect());
            std::mem::swap(&mut before, &mut after);
        }
    }

    /// A state on the path has a letter and a neighbour by one of the sorted `arcs`.
    fn link_layers(
        &mut self,
        arcs: &[Arc],
        letter: IntegerId,
        [own, other]: [&[Literal]; 2],
        is_forward: bool,
    ) {
        for leaving in arcs.chunk_by(|a, b| a.0 == b.0) {
            let state = own[leaving[0].0 as usize];
            let neighbours =
                |arcs: &'_ [Arc]| arcs.iter().map(|arc| other[arc.2 as usize]).collect_vec();
            let has_letter = self.is_in(letter, &leaving.iter().map(|arc| arc.1).collect());
            self.clause([!state, has_letter]);
            self.clause(neighbours(leaving).into_iter().chain([!state]));
            if !is_forward || leaving.iter().map(|arc| arc.2).all_equal() {
                continue;
            }
            let by_value =
                leaving.chunk_by(|a, b| a.1 == b.1).map(|arcs| (neighbours(arcs), arcs[0].1));
            for alike in by_value.sorted_unstable().collect_vec().chunk_by(|a, b| a.0 == b.0) {
                let values: ValueSet = alike.iter().map(|&(_, value)| value).collect();
                let is_read = self.is_in(letter, &values);
                self.clause(alike[0].0.iter().copied().chain([!state, !is_read]));
            }
        }
    }

    /// For each position, the arcs that lie on an accepting path within the domains.
    fn useful_arcs(&mut self, automaton: &Transitions, letters: &[IntegerId]) -> Vec<Vec<Arc>> {
        let (mut layers, mut states) = (Vec::new(), vec![automaton.start]);
        for &letter in letters {
            let domain = self.known[letter].domain.live();
            let leaving = states.iter().flat_map(|&state| {
                let first = automaton.arcs.partition_point(|arc| arc.0 < state);
                automaton.arcs[first..].iter().take_while(move |arc| arc.0 == state)
            });
            let arcs = leaving.filter(|arc| domain.contains(arc.1)).copied().collect_vec();
            states = arcs.iter().map(|arc| arc.2).sorted_unstable().dedup().collect();
            self.cdcl.trail.work += 50 + 40 * arcs.len() as u64;
            layers.push(arcs);
        }
        states.retain(|&state| automaton.accepting[state as usize]);
        for arcs in layers.iter_mut().rev() {
            arcs.retain(|arc| states.binary_search(&arc.2).is_ok());
            states = arcs.iter().map(|arc| arc.0).dedup().collect();
        }
        layers
    }
}

/// For each column its arcs. Beginnings of rows that can end in the same ways share a state.
fn decision_diagram(mut rows: Vec<&[Option<Value>]>) -> Vec<Vec<Arc>> {
    rows.sort_unstable();
    let mut layers = vec![Vec::new(); rows[0].len()];
    let mut beginnings = rows.into_iter().dedup().map(|row| (row, 0)).collect_vec();
    for (column, arcs) in layers.iter_mut().enumerate().rev() {
        let mut states = FxHashMap::<Vec<(Value, u32)>, u32>::default();
        let shorten = |alike: &[(&[Option<Value>], u32)]| {
            let endings = alike.iter().filter_map(|&(row, next)| Some((row[column]?, next)));
            let state = states.len() as u32;
            *states.entry(endings.collect()).or_insert_with_key(|endings| {
                arcs.extend(endings.iter().map(|&(value, next)| (state, value, next)));
                state
            })
        };
        let groups = beginnings.chunk_by(|a, b| a.0[..column] == b.0[..column]);
        beginnings = groups.clone().map(|alike| alike[0].0).zip(groups.map(shorten)).collect();
    }
    layers
}
