//! Cuts the long globals in a term down to the few operands that may change.

use super::substitution::Held;
use dcsp_core::VarId;
use dcsp_core::constraint::View;
use dcsp_core::expression::{Evaluation, Op, Term};
use dcsp_core::values::Live;
use itertools::Itertools;
use std::cell::Cell;

/// Globals are looked for down to this depth.
const LEVELS: u32 = 4;
/// It is mostly cache misses.
const WORK_PER_OPERAND: u64 = 24;

/// What stays, and what the other variables can be.
pub struct Surroundings<'a> {
    pub held: Held<'a>,
    pub domains: &'a dyn View,
    /// Whether a global with so many operands is worth cutting down.
    pub is_long: &'a dyn Fn(usize) -> bool,
}

impl Surroundings<'_> {
    /// A term with the same value here, or for a hard rule one that implies it.
    pub fn excerpt(&self, term: &Term, is_rule: bool, work: &mut u64) -> Term {
        self.shortened(term, is_rule, LEVELS, work)
    }

    fn shortened(&self, term: &Term, may_be_stricter: bool, levels: u32, work: &mut u64) -> Term {
        let (Some(op), operands, 1..) = (term.op(), term.operands(), levels) else {
            return term.clone();
        };
        if let Some(global) = op.global() {
            if !(self.is_long)(operands.len()) || global.is_truth() && !may_be_stricter {
                return term.clone();
            }
            *work += WORK_PER_OPERAND * operands.len() as u64;
            let known = operands.iter().map(|operand| self.known(operand)).collect_vec();
            return global.excerpt(operands, &known, self).unwrap_or_else(|| term.clone());
        }
        let is_monotone = may_be_stricter && matches!(op, Op::And | Op::Or);
        let parts = operands.iter().map(|it| self.shortened(it, is_monotone, levels - 1, work));
        Some(parts.collect_vec())
            .filter(|parts| parts != operands)
            .map_or_else(|| term.clone(), |parts| Term::apply(op.clone(), parts))
    }

    fn known(&self, term: &Term) -> Option<i128> {
        match *term {
            Term::Constant(value) => Some(value.into()),
            Term::Variable(var) => (self.held)(var).map(i128::from),
            Term::Apply(_) => {
                let is_known = Cell::new(true);
                let values = &|var| {
                    (self.held)(var).unwrap_or_else(|| {
                        is_known.set(false);
                        self.domains.domain(var).min()
                    })
                };
                Some(term.value(Evaluation { values, posted: &|_| false }))
                    .filter(|_| is_known.get())
            }
        }
    }
}

impl View for Surroundings<'_> {
    fn domain(&self, var: VarId) -> Live<'_> {
        (self.held)(var).map_or_else(|| self.domains.domain(var), Live::one)
    }
}
