//! Cuts the ends off a wide domain in growing steps, without visiting each value.

use super::program::Program;
use crate::VarId;
use crate::constraint::{Domains, View, Wipeout};
use crate::expression::Bounds;
use crate::values::{Live, Span};

/// Enough to double a step across any domain, and halve it again.
const MAX_PROBES: usize = 256;

impl Program {
    /// Removes the least and the greatest values of `var` for as long as they make the whole false.
    pub fn shave(&self, var: VarId, domains: &mut dyn Domains) -> Result<(), Wipeout> {
        for from_below in [true, false] {
            let mut width: i64 = 1;
            for _ in 0..MAX_PROBES {
                domains.spend(self.cost())?;
                let (min, max) = (domains.domain(var).min(), domains.domain(var).max());
                let end = if from_below {
                    Span::new(min, min.saturating_add(width - 1).min(max))
                } else {
                    Span::new(max.saturating_sub(width - 1).max(min), max)
                };
                if self.enclose(&Probe { others: domains, var, values: [end] }) == Bounds::one(0) {
                    domains.remove_span(var, end)?;
                    width = width.saturating_mul(2);
                } else if width > 1 {
                    width /= 2;
                } else {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// The domains, with one variable held to some values.
struct Probe<'a> {
    others: &'a dyn View,
    var: VarId,
    values: [Span; 1],
}

impl View for Probe<'_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        if var == self.var { Live::from_spans(&self.values) } else { self.others.domain(var) }
    }
}
