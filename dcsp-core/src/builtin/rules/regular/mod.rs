//! A sequence that an automaton accepts.

pub mod encoding;
mod relaxation;
pub mod rule;
mod tracker;
mod unrolled;

use crate::Value;
use crate::expression::{Op, Shared, Term, Transitions};
use crate::global::{Cuts, Encoder, Global, Literal, Tracker, Worksheet};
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

    fn automaton(&self) -> Option<&Transitions> {
        Some(self)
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

    /// After a letter that it could not read, it is in the states that this letter can lead to. If it
    /// was in one of those, as after one night too many, it stays there.
    fn after_history(&self, word: &[Term], known: &[Option<i128>]) -> Option<(Term, i128)> {
        let past = known.iter().map_while(|&letter| Value::try_from(letter?).ok()).collect_vec();
        let (mut states, mut degree) = (vec![self.start], 0);
        for &letter in &past {
            let mut next = states.iter().flat_map(|&it| self.successors(it, letter)).collect_vec();
            if next.is_empty() {
                next.extend(self.arcs.iter().filter(|arc| arc.1 == letter).map(|arc| arc.2));
                degree += 1;
                if next.is_empty() || states.iter().any(|state| next.contains(state)) {
                    continue;
                }
            }
            states = next.into_iter().sorted_unstable().dedup().collect();
        }
        let (start, mut accepting) = (self.accepting.len() as u32, self.accepting.clone());
        accepting.push(states.iter().any(|&state| self.accepting[state as usize]));
        let first = self.arcs.iter().filter(|arc| states.contains(&arc.0));
        let first = first.map(|&(_, letter, to)| (start, letter, to)).sorted_unstable().dedup();
        let arcs = self.arcs.iter().copied().chain(first).collect();
        let rest = Op::Regular(Self::new(Transitions { start, accepting, arcs }));
        (degree > 0).then(|| (Term::apply(rest, word[past.len()..].iter().cloned()), degree))
    }

    fn relax(&self, word: &[Term], allowed: Span, cuts: &mut dyn Cuts) -> Option<()> {
        (allowed.low == 1).then(|| relaxation::relax(self, word, cuts))?
    }

    fn is_row(&self) -> bool {
        true
    }

    fn effort(&self, count: usize) -> u64 {
        32 * count as u64
    }
}
