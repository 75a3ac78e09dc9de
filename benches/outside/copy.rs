//! The library's own sources of `regular`, compiled in this crate, where only the public API exists.

#[path = "../../dcsp-core/src/builtin/rules/regular/encoding.rs"]
mod encoding;
#[path = "../../dcsp-core/src/builtin/rules/regular/tracker.rs"]
mod tracker;
#[path = "../../dcsp-core/src/builtin/rules/regular/unrolled.rs"]
mod unrolled;

use dcsp::constraint::Span;
use dcsp::expression::{Shared, Term, Transitions, ValueSet};
use dcsp::global::{Encoder, Global, Literal, Tracker, Worksheet};

#[derive(Debug)]
pub struct Regular(pub Shared<Transitions>);

impl Global for Regular {
    fn value(&self, word: &[i128]) -> i128 {
        self.0.value(word)
    }

    fn encode(
        &self,
        word: &[Term],
        condition: Literal,
        allowed: Span,
        encoder: &mut dyn Encoder,
    ) -> Option<()> {
        let letters = (allowed.low == 1).then(|| encoder.integers(word))??;
        encoding::accept(&self.0, &letters, condition, encoder);
        Some(())
    }

    fn track(&self, _: &[ValueSet], sheet: &mut Worksheet) -> Option<Box<dyn Tracker>> {
        Some(Box::new(tracker::Word::new(&self.0, sheet)))
    }

    fn is_row(&self) -> bool {
        true
    }

    fn effort(&self, count: usize) -> u64 {
        self.0.effort(count)
    }
}
