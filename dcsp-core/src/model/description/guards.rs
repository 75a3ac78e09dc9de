//! What is known at a place in a condition, because Rust would not get there otherwise.

use crate::VarId;
use crate::builtin::Comparison;
use crate::constraint::View;
use crate::expression::{Bounds, FlatSum, Op, Term};
use itertools::Itertools;

/// Truths, each with whether it holds.
#[derive(Clone, Default)]
pub struct Guards(Vec<(Term, bool)>);

impl Guards {
    pub fn assume(&mut self, truth: &Term, holds: bool) {
        match (truth.op(), truth.operands()) {
            (Some(Op::Not), [inner]) => self.assume(inner, !holds),
            (Some(op @ (Op::And | Op::Or)), parts) if holds == (*op == Op::And) => {
                parts.iter().for_each(|part| self.assume(part, holds));
            }
            _ => self.0.push((truth.clone(), holds)),
        }
    }

    /// Those on `vars`, unless one of them is also on another variable.
    pub fn on(&self, vars: &[VarId]) -> Option<Vec<&(Term, bool)>> {
        let mut found = Vec::new();
        for guard in &self.0 {
            match guard.0.variables().iter().map(|var| vars.contains(var)).all_equal_value() {
                Ok(true) => found.push(guard),
                Ok(false) | Err(None) => {}
                Err(Some(_)) => return None,
            }
        }
        Some(found)
    }

    /// Tightens the `bounds` of `term` by the comparisons of which it is one side.
    pub fn narrow_directly(&self, term: &Term, bounds: Bounds, domains: &dyn View) -> Bounds {
        let is_side = |(left, _, right): &(&Term, _, &Term)| *left == term || *right == term;
        self.comparisons().filter(is_side).fold(bounds, |bounds, (left, how, right)| {
            let (how, other) = if left == term { (how, right) } else { (how.mirrored(), left) };
            comparing(bounds, how, other.bounds(domains))
        })
    }

    /// Tightens the `bounds` of a sum, as `a >= b` does those of `a - b`.
    pub fn narrow(&self, term: &Term, bounds: Bounds, domains: &dyn View) -> Bounds {
        self.comparisons().fold(bounds, |bounds, (left, how, right)| {
            let whole = Term::sum([(1, left.clone()), (-1, right.clone())], 0);
            let gap = comparing(whole.bounds(domains), how, Bounds::one(0));
            [1, -1].into_iter().fold(bounds, |bounds, sign| {
                let rest = merged(FlatSum::new([(1, term), (-sign, &whole)])).bounds(domains);
                let sum = Op::Sum { coefficients: [1, sign].into(), constant: 0 };
                bounds.intersection(sum.bounds(&[rest, gap]))
            })
        })
    }

    pub fn say_is_not_zero(&self, term: &Term) -> bool {
        self.comparisons().contains(&(term, Comparison::DiffersFrom, &Term::Constant(0)))
    }

    fn comparisons(&self) -> impl Iterator<Item = (&Term, Comparison, &Term)> {
        self.0.iter().filter_map(|(truth, holds)| match (truth.op()?, truth.operands()) {
            (&Op::Compare(how), [left, right]) => {
                Some((left, if *holds { how } else { how.negated() }, right))
            }
            _ => None,
        })
    }
}

/// Encloses the numbers within `bounds` that compare so with one within `other`.
fn comparing(bounds: Bounds, how: Comparison, other: Bounds) -> Bounds {
    let sides =
        [(-1, Bounds::at_most(other.high - 1)), (0, other), (1, Bounds::at_least(other.low + 1))];
    let allowed = sides.into_iter().filter(|&(sign, _)| how.holds(sign, 0));
    let parts = allowed.map(|(_, side)| side.intersection(bounds)).filter(|part| !part.is_empty());
    parts.reduce(Bounds::hull).unwrap_or(bounds)
}

/// The sum without the addends that cancel.
fn merged(FlatSum { addends, constant }: FlatSum) -> Term {
    let mut kept: Vec<(i64, Term)> = Vec::new();
    for (times, term) in addends {
        let cancels =
            |other: &(i64, Term)| other.0.checked_add(times) == Some(0) && other.1 == term;
        match kept.iter().position(cancels) {
            Some(position) => drop(kept.swap_remove(position)),
            None => kept.push((times, term)),
        }
    }
    Term::sum(kept, constant)
}
