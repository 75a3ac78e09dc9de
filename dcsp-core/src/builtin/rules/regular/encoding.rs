//! Clauses that give every value a support.

use super::unrolled::{Arc, useful_arcs};
use crate::Value;
use crate::expression::Transitions;
use crate::global::{Encoder, Integer, Literal};
use itertools::Itertools;
use smallvec::SmallVec;
use std::ops::Range;

/// A column gets no supports if its wildcards would put more literals than this in them.
const MAX_WILDCARD_SUPPORTS: usize = 1 << 16;

type Letters = SmallVec<[Value; 32]>;

/// If `condition`, then the integer's value has a true literal among the sorted `supports`.
pub fn support_values(
    integer: Integer,
    supports: &[(Option<Value>, Literal)],
    condition: Literal,
    encoder: &mut dyn Encoder,
) {
    let (wild, listed) = supports.split_at(supports.partition_point(|(value, _)| value.is_none()));
    if wild.len() * listed.len().min(encoder.size(integer) as usize) > MAX_WILDCARD_SUPPORTS {
        return;
    }
    let always = wild.iter().map(|&(_, literal)| literal).chain([!condition]);
    let is_listed = encoder
        .is_among(integer, &listed.iter().filter_map(|&(value, _)| value).collect::<Letters>());
    encoder.clause(always.clone().chain([is_listed]));
    for group in listed.chunk_by(|a, b| a.0 == b.0) {
        let taken = group[0].0.map_or(Literal::TRUE, |value| encoder.equals(integer, value));
        encoder.clause(
            group.iter().map(|&(_, literal)| literal).chain(always.clone()).chain([!taken]),
        );
    }
}

/// A literal for each state at each position, true along one accepting path.
pub fn accept(
    automaton: &Transitions,
    letters: &[Integer],
    condition: Literal,
    encoder: &mut dyn Encoder,
) {
    let (mut arcs, layers) =
        useful_arcs(automaton, letters.iter().map(|&it| encoder.domain(it).live()));
    encoder.spend(30 * (layers.len() + arcs.len()) as u64);
    if layers.last().map_or(!automaton.accepting[automaton.start as usize], Range::is_empty) {
        return encoder.clause([!condition]);
    }
    let mut before = vec![condition; automaton.accepting.len()];
    let (mut after, mut backward, mut supports) = (before.clone(), Vec::new(), Vec::new());
    for (layer, &letter) in layers.into_iter().zip(letters) {
        let forward = &mut arcs[layer];
        backward.clear();
        backward.extend(forward.iter().map(|&(from, value, to)| (to, value, from)));
        backward.sort_unstable();
        let targets = backward.iter().map(|arc| arc.0 as usize).dedup();
        let is_sure = targets.clone().all_equal();
        for state in targets.clone() {
            after[state] = if is_sure { condition } else { encoder.add_boolean() };
        }
        encoder.clause(targets.map(|state| after[state]).chain([!condition]));
        link_layers(forward, letter, [&before, &after], encoder);
        follow_letters(forward, letter, [&before, &after], encoder);
        link_layers(&backward, letter, [&after, &before], encoder);
        supports.clear();
        supports.extend(backward.iter().map(|arc| (Some(arc.1), after[arc.0 as usize])));
        supports.sort_unstable();
        support_values(letter, &supports, condition, encoder);
        std::mem::swap(&mut before, &mut after);
    }
}

/// A state on the path has a letter and a neighbour by one of the sorted `arcs`.
fn link_layers(
    arcs: &[Arc],
    letter: Integer,
    [own, other]: [&[Literal]; 2],
    encoder: &mut dyn Encoder,
) {
    for leaving in arcs.chunk_by(|a, b| a.0 == b.0) {
        let state = own[leaving[0].0 as usize];
        let has_letter = encoder.is_among(letter, &letters_of(leaving));
        encoder.clause([!state, has_letter]);
        encoder.clause(leaving.iter().map(|arc| other[arc.2 as usize]).chain([!state]));
    }
}

/// A state on the path and the letter there lead to the next state, or to one of several.
fn follow_letters(
    arcs: &mut [Arc],
    letter: Integer,
    [own, next]: [&[Literal]; 2],
    encoder: &mut dyn Encoder,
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
        for alike in leaving.chunk_by(|a, b| if is_deterministic { a.2 == b.2 } else { a.1 == b.1 })
        {
            let is_read = encoder.is_among(letter, &letters_of(alike));
            encoder.clause(
                alike.iter().map(|arc| next[arc.2 as usize]).dedup().chain([!state, !is_read]),
            );
        }
    }
}

fn letters_of(arcs: &[Arc]) -> Letters {
    arcs.iter().map(|arc| arc.1).collect()
}
