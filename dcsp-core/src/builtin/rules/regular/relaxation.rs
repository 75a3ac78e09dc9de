//! A word is a path through the automaton's states, position by position.

use super::unrolled::useful_arcs;
use crate::Value;
use crate::expression::{Term, Transitions};
use crate::global::{Cuts, Network};
use itertools::Itertools;
use std::collections::BTreeMap;

/// With more arcs than this, the rule is left out.
const MAX_ARCS: usize = 1 << 14;

pub fn relax(automaton: &Transitions, word: &[Term], cuts: &mut dyn Cuts) -> Option<()> {
    let domains: Vec<_> = word.iter().map(|letter| cuts.values(letter)).collect::<Option<_>>()?;
    cuts.spend(automaton.arcs.len().saturating_mul(word.len()))?;
    let (arcs, layers) = useful_arcs(automaton, domains.iter().map(|it| it.live()));
    let (mut network, states) = (Network::default(), automaton.accepting.len());
    for (position, (layer, letter)) in layers.into_iter().zip(word).enumerate() {
        // Letters that all states treat alike share their arcs.
        let mut classes = BTreeMap::<Vec<[u32; 2]>, Vec<Value>>::new();
        let by_letter = arcs[layer].iter().sorted_unstable_by_key(|arc| (arc.1, arc.0, arc.2));
        for (value, own) in &by_letter.chunk_by(|arc| arc.1) {
            classes.entry(own.map(|arc| [arc.0, arc.2]).collect()).or_default().push(value);
        }
        for (steps, values) in classes {
            let first = network.arcs.len();
            let node = |layer: usize, state: u32| layer * states + state as usize;
            network.arcs.extend(
                steps.iter().map(|&[from, to]| [node(position, from), node(position + 1, to)]),
            );
            let is_read = letter.clone().is_in(values.into_iter().collect());
            network.bundles.push((is_read, (first..network.arcs.len()).collect()));
        }
    }
    (1..=MAX_ARCS).contains(&network.arcs.len()).then(|| cuts.add_path(&network))?
}
