//! Conditions that say the same with their subjects swapped.

use crate::expression::{FlatSum, Op, Term};
use itertools::Itertools;
use std::collections::HashMap;

/// Whether two terms differ at most in an order that does not matter.
pub fn is_alike(a: &Term, b: &Term) -> bool {
    let (ours, theirs) = (a.operands(), b.operands());
    let in_order = |theirs: &mut dyn Iterator<Item = &Term>| {
        ours.iter().zip(theirs).all(|(a, b)| is_alike(a, b))
    };
    let covers = |all: &[Term], some: &[Term]| {
        some.iter().all(|part| all.iter().any(|other| is_alike(part, other)))
    };
    match (a.op(), b.op()) {
        _ if a == b => true,
        (Some(Op::Compare(how)), Some(Op::Compare(other))) => {
            how == other && in_order(&mut theirs.iter())
                || how.mirrored() == *other && in_order(&mut theirs.iter().rev())
        }
        (Some(Op::Abs), Some(Op::Abs)) => addends(&ours[0], 1) == addends(&theirs[0], -1),
        (Some(op @ (Op::And | Op::Or | Op::Min | Op::Max)), Some(other)) => {
            op == other && covers(ours, theirs) && covers(theirs, ours)
        }
        (Some(Op::Not), Some(Op::Not)) => in_order(&mut theirs.iter()),
        _ => false,
    }
}

/// The parts of `times * term` as a sum, whatever their order.
fn addends(term: &Term, times: i64) -> (HashMap<(i64, Term), usize>, i64) {
    let FlatSum { addends, constant } = FlatSum::new([(times, term)]);
    (addends.into_iter().counts(), constant)
}
