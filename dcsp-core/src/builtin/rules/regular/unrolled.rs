//! An automaton, position by position.

use crate::Value;
use crate::expression::Transitions;
use crate::values::Live;
use itertools::Itertools;
use std::ops::Range;

pub type Arc = (u32, Value, u32);

/// The arcs that lie on an accepting path within the domains, and where those of each
/// position lie among them.
pub fn useful_arcs<'a>(
    automaton: &Transitions,
    domains: impl Iterator<Item = Live<'a>>,
) -> (Vec<Arc>, Vec<Range<usize>>) {
    let (mut arcs, mut layers, mut states) = (Vec::new(), Vec::new(), vec![automaton.start]);
    for domain in domains {
        let start = arcs.len();
        for state in states.drain(..) {
            let first = automaton.arcs.partition_point(|arc| arc.0 < state);
            let leaving = automaton.arcs[first..].iter().take_while(|arc| arc.0 == state);
            arcs.extend(leaving.filter(|arc| domain.contains(arc.1)));
        }
        states.extend(arcs[start..].iter().map(|arc: &Arc| arc.2));
        states.sort_unstable();
        states.dedup();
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
