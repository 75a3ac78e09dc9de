//! What the descriptions of rules are built from.
//!
//! They read the declared domains only to see which variables can be unplaced.

use super::atom::Atom;
use crate::constraint::View;
use crate::expression::{Op, Term};
use crate::values::{PLACED, Span, UNPLACED, ValueSet};
use itertools::Itertools;

/// A rule whose description would have more operands than this stays opaque.
pub const MAX_SIZE: usize = 1 << 20;

impl Atom {
    pub fn term(self) -> Term {
        match self {
            Self::Var(var) => Term::Variable(var),
            Self::Constant(value) => Term::Constant(value),
        }
    }

    /// The truth that it lies in `set`, which may hold `UNPLACED`.
    pub fn lies_in(self, set: &ValueSet) -> Term {
        match self {
            Self::Var(_) => self.term().is_in(set.clone()),
            Self::Constant(value) => truth(set.live().contains(value)),
        }
    }

    /// The truth that it is placed.
    pub fn placed(self, declared: &dyn View) -> Term {
        if self.is_placed(declared) { Term::TRUE } else { self.lies_in(&PLACED.into()) }
    }

    /// The truth that it is unplaced.
    pub fn unplaced(self, declared: &dyn View) -> Term {
        if self.is_placed(declared) {
            return Term::FALSE;
        }
        self.lies_in(&Span::one(UNPLACED).into())
    }
}

pub fn truth(holds: bool) -> Term {
    Term::Constant(holds.into())
}

pub fn all(truths: impl IntoIterator<Item = Term>) -> Term {
    Term::all(opened(&Op::And, truths))
}

pub fn any(truths: impl IntoIterator<Item = Term>) -> Term {
    Term::any(opened(&Op::Or, truths))
}

/// Replaces each `op` by its operands, but no deeper: what lies below may be shared.
fn opened(op: &Op, truths: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut flat = Vec::new();
    for part in truths {
        if part.op() == Some(op) {
            flat.extend_from_slice(part.operands())
        } else {
            flat.push(part)
        }
    }
    flat
}

/// The truth that `rule` holds or one of `atoms` is unplaced.
pub fn when_placed(atoms: impl IntoIterator<Item = Atom>, rule: Term, declared: &dyn View) -> Term {
    any(atoms.into_iter().map(|atom| atom.unplaced(declared)).chain([rule]))
}

pub fn plus(term: Term, offset: i64) -> Term {
    match term {
        _ if offset == 0 => term,
        Term::Constant(value) if value.checked_add(offset) > Some(UNPLACED) => {
            Term::Constant(value + offset)
        }
        _ => Term::sum([(1, term)], offset),
    }
}

/// What an associative `combine` makes of each prefix of `items`. The results share their parts,
/// so that their size is linear and their depth logarithmic.
pub fn prefixes<T: Clone>(mut items: Vec<T>, combine: &impl Fn(&T, &T) -> T) -> Vec<T> {
    if items.len() > 1 {
        let pairs = items.iter().tuples().map(|(a, b)| combine(a, b)).collect();
        for (pair, prefix) in prefixes(pairs, combine).into_iter().enumerate() {
            if let Some(next) = items.get_mut(2 * pair + 2) {
                *next = combine(&prefix, next);
            }
            items[2 * pair + 1] = prefix;
        }
    }
    items
}
