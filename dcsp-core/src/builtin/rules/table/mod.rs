//! Allowed or forbidden rows.

mod allowed;
mod boxes;
pub mod columns;
mod compact;
mod encoding;
mod forbidden;
mod grid;
mod relaxation;
pub mod rule;
mod scratch;

use crate::constraint::View;
use crate::expression::{Rows, Shared, Term};
use crate::global::{Cuts, Encoder, Global, Literal};
use crate::values::Span;

/// A table of this many cells, or fewer, is written out as a disjunction.
const FEW_CELLS: usize = 48;

impl Global for Shared<Rows> {
    fn value(&self, operands: &[i128]) -> i128 {
        let fits = |(cell, &x): (&Option<i64>, _)| cell.is_none_or(|value| x == value.into());
        self.iter().any(|row| row.iter().zip(operands).all(fits)).into()
    }

    fn takes(&self, count: usize) -> bool {
        count > 0 && count == self.width
    }

    fn decompose(&self, operands: &[Term], allowed: Span, _: &dyn View) -> Option<Term> {
        (self.cells.len() <= FEW_CELLS).then_some(())?;
        let matches = Term::any(self.iter().map(|row| {
            let cells = row.iter().zip(operands);
            Term::all(cells.filter_map(|(&cell, x)| Some(x.clone().is_in(Span::one(cell?).into()))))
        }));
        Some(if allowed.low == 1 { matches } else { matches.negated() })
    }

    fn rows(&self) -> Option<&Rows> {
        Some(self)
    }

    fn encode(
        &self,
        operands: &[Term],
        condition: Literal,
        allowed: Span,
        encoder: &mut dyn Encoder,
    ) -> Option<()> {
        let columns = encoder.integers(operands)?;
        encoding::encode(self, &columns, allowed.low == 1, condition, encoder);
        Some(())
    }

    fn relax(&self, operands: &[Term], allowed: Span, cuts: &mut dyn Cuts) -> Option<()> {
        relaxation::relax(self, operands, allowed.low == 1, cuts)
    }

    fn is_row(&self) -> bool {
        true
    }

    fn effort(&self, _: usize) -> u64 {
        (self.cells.len() / self.width) as u64
    }
}
