//! Automata, as clauses that give every value a support.

use super::{Encoder, IntegerId, TooWide};
use crate::engine::learning::literal::Literal;
use dcsp_core::Value;
use dcsp_core::expression::{Term, Transitions};
use itertools::Itertools;
use std::ops::Range;

/// A column gets no supports if its wildcards would put more literals than this in them.
const MAX_WILDCARD_SUPPORTS: usize = 1 << 16;

type Arc = (u32, Value, u32);

impl Encoder<'_> {
    /// If `condition`, then the integer's value has a true literal among the sorted `supports`.
    pub(super) fn support_values(
        &mut self,
        condition: Literal,
        id: IntegerId,
        supports: &[(Option<Value>, Literal)],
    ) {
        let (wild, listed) =
            supports.split_at(supports.partition_point(|(value, _)| value.is_none()));
        if wild.len() * listed.len().min(self.known[id].size as usize) > MAX_WILDCARD_SUPPORTS {
            return;
        }
        let always = wild.iter().map(|&(_, literal)| literal).chain([!condition]);
        let is_listed = self.is_among(id, listed.iter().filter_map(|&(value, _)| value));
        self.clause(always.clone().chain([is_listed]));
        for group in listed.chunk_by(|a, b| a.0 == b.0) {
            let taken = group[0].0.map_or(Literal::TRUE, |value| self.equals(id, value));
            self.clause(
                group.iter().map(|&(_, literal)| literal).chain(always.clone()).chain([!taken]),
            );
        }
    }

    /// A literal for each state at each position, true along one accepting path.
    pub(super) fn regular(
        &mut self,
        condition: Literal,
        automaton: &Transitions,
        word: &[Term],
    ) -> Result<(), TooWide> {
        let letters = self.integers(word)?;
        let (mut arcs, layers) = self.useful_arcs(automaton, &letters);
        if layers.last().map_or(!automaton.accepting[automaton.start as usize], Range::is_empty) {
            self.clause([!condition]);
            return Ok(());
        }
        let mut before = vec![condition; automaton.accepting.len()];
        let (mut after, mut backward, mut supports) = (before.clone(), Vec::new(), Vec::new());
        for (layer, letter) in layers.into_iter().zip(letters) {
            let forward = &mut arcs[layer];
            backward.clear();
            backward.extend(forward.iter().map(|&(from, value, to)| (to, value, from)));
            backward.sort_unstable();
            let targets = backward.iter().map(|arc| arc.0 as usize).dedup();
            let is_sure = targets.clone().all_equal();
            for state in targets.clone() {
                after[state] = if is_sure { condition } else { self.cdcl.add_boolean() };
            }
            self.clause(targets.map(|state| after[state]).chain([!condition]));
            self.link_layers(forward, letter, [&before, &after]);
            self.follow_letters(forward, letter, [&before, &after]);
            self.link_layers(&backward, letter, [&after, &before]);
            supports.clear();
            supports.extend(backward.iter().map(|arc| (Some(arc.1), after[arc.0 as usize])));
            supports.sort_unstable();
            self.support_values(condition, letter, &supports);
            std::mem::swap(&mut before, &mut after);
        }
        Ok(())
    }

    /// A state on the path has a letter and a neighbour by one of the sorted `arcs`.
    fn link_layers(&mut self, arcs: &[Arc], letter: IntegerId, [own, other]: [&[Literal]; 2]) {
        for leaving in arcs.chunk_by(|a, b| a.0 == b.0) {
            let state = own[leaving[0].0 as usize];
            let has_letter = self.is_among(letter, leaving.iter().map(|arc| arc.1));
            self.clause([!state, has_letter]);
            self.clause(leaving.iter().map(|arc| other[arc.2 as usize]).chain([!state]));
        }
    }

    /// A state on the path and the letter there lead to the next state, or to one of several.
    fn follow_letters(
        &mut self,
        arcs: &mut [Arc],
        letter: IntegerId,
        [own, next]: [&[Literal]; 2],
    ) {
        for leaving in arcs.chunk_by_mut(|a, b| a.0 == b.0) {
            let state = own[leaving[0].0 as usize];
            if leaving.iter().map(|arc| arc.2).all_equal() {
                continue;
            }
            let is_deterministic = leaving.iter().tuple_windows().all(|(a, b)| a.1 != b.1);
            if is_deterministic {
                leaving.sort_unstable_by_key(|arc| (arc.2, arc.1));
            }
            for alike in
                leaving.chunk_by(|a, b| if is_deterministic { a.2 == b.2 } else { a.1 == b.1 })
            {
                let is_read = self.is_among(letter, alike.iter().map(|arc| arc.1));
                self.clause(
                    alike.iter().map(|arc| next[arc.2 as usize]).dedup().chain([!state, !is_read]),
                );
            }
        }
    }

    /// The arcs that lie on an accepting path within the domains, and where those of each
    /// position lie among them.
    fn useful_arcs(
        &mut self,
        automaton: &Transitions,
        letters: &[IntegerId],
    ) -> (Vec<Arc>, Vec<Range<usize>>) {
        let (mut arcs, mut layers, mut states) = (Vec::new(), Vec::new(), vec![automaton.start]);
        for &letter in letters {
            let (domain, start) = (self.known[letter].domain.live(), arcs.len());
            for state in states.drain(..) {
                let first = automaton.arcs.partition_point(|arc| arc.0 < state);
                let leaving = automaton.arcs[first..].iter().take_while(|arc| arc.0 == state);
                arcs.extend(leaving.filter(|arc| domain.contains(arc.1)));
            }
            states.extend(arcs[start..].iter().map(|arc: &Arc| arc.2));
            states.sort_unstable();
            states.dedup();
            self.cdcl.trail.work += 30 + 30 * (arcs.len() - start) as u64;
            layers.push(start..arcs.len());
        }
        states.retain(|&state| automaton.accepting[state as usize]);
        for layer in layers.iter_mut().rev() {
            let mut end = layer.start;
            for position in layer.clone() {
                arcs[end] = arcs[position];
                end += usize::from(states.binary_search(&arcs[end].2).is_ok());
            }
            layer.end = end;
            states.clear();
            states.extend(arcs[layer.clone()].iter().map(|arc| arc.0).dedup());
        }
        (arcs, layers)
    }
}
