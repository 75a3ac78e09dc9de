//! Automata, as clauses that give every value a support.

use super::{Encoder, IntegerId, TooWide};
use crate::engine::learning::literal::Literal;
use dcsp_core::Value;
use dcsp_core::expression::{Term, Transitions};
use dcsp_core::values::ValueSet;
use itertools::Itertools;

/// A column gets no supports if its wildcards would put more literals than this in them.
const MAX_WILDCARD_SUPPORTS: usize = 1 << 16;

type Arc = (u32, Value, u32);

impl Encoder<'_> {
    pub(super) fn integers(&mut self, operands: &[Term]) -> Result<Vec<IntegerId>, TooWide> {
        operands.iter().map(|operand| self.integer(operand)).collect()
    }

    /// If `condition`, then the integer's value has a true literal among the sorted `supports`.
    pub(super) fn support_values(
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

    /// A literal for each state at each position, true along one accepting path.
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
            return Ok(());
        }
        let (mut before, mut after) = (vec![condition; automaton.accepting.len()], Vec::new());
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
        Ok(())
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
