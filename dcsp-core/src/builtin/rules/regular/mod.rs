//! A sequence that an automaton accepts.

pub mod encoding;
pub mod rule;
mod tracker;

use crate::Value;
use crate::expression::{Shared, Term, Transitions};
use crate::global::{Encoder, Global, Literal, Tracker, Worksheet};
use crate::values::{Span, ValueSet};
use itertools::Itertools;

impl Global for Shared<Transitions> {
    fn value(&self, word: &[i128]) -> i128 {
        let states = word.iter().fold(vec![self.start], |states, &letter| {
            let Ok(letter) = Value::try_from(letter) else { return Vec::new() };
            let next = states.into_iter().flat_map(|state| self.successors(state, letter));
            next.sorted_unstable().dedup().collect()
        });
        states.into_iter().any(|state| self.accepting[state as usize]).into()
    }

    fn encode(
        &self,
        word: &[Term],
        condition: Literal,
        allowed: Span,
        encoder: &mut dyn Encoder,
    ) -> Option<()> {
        let letters = (allowed.low == 1).then(|| encoder.integers(word))??;
        encoding::accept(self, &letters, condition, encoder);
        Some(())
    }

    fn track(&self, domains: &[ValueSet], sheet: &mut Worksheet) -> Option<Box<dyn Tracker>> {
        (!domains.is_empty()).then(|| Box::new(tracker::Word::new(self, sheet)) as _)
    }

    fn is_row(&self) -> bool {
        true
    }

    fn effort(&self, count: usize) -> u64 {
        32 * count as u64
    }
}
