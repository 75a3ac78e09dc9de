//! How far a rule is from holding.

use super::{Op, Term};
use crate::builtin::Comparison;
use crate::limits::{MAX_VALUE, MIN_VALUE};
use crate::values::{Span, UNPLACED, ValueSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

impl Term {
    /// The degree to which this truth is false: 0 if it holds, and else at least 1.
    ///
    /// A comparison or a range is off by the least change of its left side that would mend it. A
    /// conjunction adds up its parts, and a disjunction takes the least, leaving out those that only
    /// say that a variable is unplaced. A global [may have a degree](crate::global::Global::violation),
    /// as a resource's overload is. Anything else is off by 1, and so is a variable outside a set
    /// that is no mere limit, since its values may be labels.
    #[must_use]
    pub fn violation(&self) -> Self {
        self.violation_with(true, &mut |_, _| None)
    }

    /// How far it is from being as `wanted`. `special` may give another degree for any part.
    #[doc(hidden)]
    pub fn violation_with(&self, wanted: bool, special: Special<'_>) -> Self {
        if self.depth() > Self::MAX_DEPTH {
            is(self, !wanted)
        } else {
            Degrees { junctions: FxHashMap::default(), special }.of(self, wanted)
        }
    }
}

type Special<'s> = &'s mut dyn FnMut(&Term, bool) -> Option<Term>;

struct Degrees<'a, 's> {
    /// Those met so far, since a part may be shared many times over.
    junctions: FxHashMap<(&'a Term, bool), Term>,
    special: Special<'s>,
}

impl<'a> Degrees<'a, '_> {
    /// How far `truth` is from being as `wanted`.
    fn of(&mut self, truth: &'a Term, wanted: bool) -> Term {
        let degree =
            (self.special)(truth, wanted).or_else(|| match (truth.op(), truth.operands()) {
                (Some(Op::Not), [inner]) => Some(self.of(inner, !wanted)),
                (Some(Op::And | Op::Or), _) => Some(self.of_junction(truth, wanted)),
                (Some(&Op::Compare(how)), [left, right]) => {
                    of_comparison(left, if wanted { how } else { how.negated() }, right)
                }
                (Some(Op::In(set)), [member]) => {
                    of_membership(member, &if wanted { set.clone() } else { set.complement() })
                }
                (op, operands) => op?.global().filter(|_| wanted)?.violation(operands),
            });
        degree.unwrap_or_else(|| is(truth, !wanted))
    }

    fn of_junction(&mut self, junction: &'a Term, wanted: bool) -> Term {
        if let Some(known) = self.junctions.get(&(junction, wanted)) {
            return known.clone();
        }
        let parts = junction.operands();
        let degree = if (junction.op() == Some(&Op::And)) == wanted {
            total(parts.iter().map(|part| self.of(part, wanted)))
        } else {
            // That a variable could be left out does not make a rule on it any less broken.
            let (unplacements, claims): (Vec<_>, Vec<_>) =
                parts.iter().partition(|part| is_unplacement(part, wanted));
            let degrees = claims.into_iter().map(|part| self.of(part, wanted)).collect_vec();
            if degrees.iter().all(|degree| degree.op().is_some_and(Op::is_truth)) {
                is(junction, !wanted)
            } else {
                let nearest = least(degrees.into_iter()).unwrap_or(Term::TRUE);
                let is_unplaced = Term::any(unplacements.into_iter().map(|part| is(part, wanted)));
                is_unplaced.pick([nearest, Term::Constant(0)])
            }
        };
        self.junctions.insert((junction, wanted), degree.clone());
        degree
    }
}

fn of_comparison(left: &Term, how: Comparison, right: &Term) -> Option<Term> {
    Some(match how {
        Comparison::AtMost => surplus(left, right, 0),
        Comparison::LessThan => surplus(left, right, 1),
        Comparison::AtLeast => surplus(right, left, 0),
        Comparison::GreaterThan => surplus(right, left, 1),
        Comparison::Equals => Term::apply(Op::Abs, [difference(left, right, 0)]),
        Comparison::DiffersFrom => return None,
    })
}

fn of_membership(member: &Term, set: &ValueSet) -> Option<Term> {
    let placed = set.intersection(&Span::new(MIN_VALUE, MAX_VALUE).into());
    let distance = |&Span { low, high }: &Span| {
        let short = (low > MIN_VALUE).then(|| Term::sum([(-1, member.clone())], low));
        let over = (high < MAX_VALUE).then(|| Term::sum([(1, member.clone())], -high));
        Term::apply(Op::Max, [Term::Constant(0)].into_iter().chain(short).chain(over))
    };
    match (member, placed.spans()) {
        (&Term::Variable(var), [limit]) if limit.low == MIN_VALUE || limit.high == MAX_VALUE => {
            let if_unplaced = Term::Constant((set.live().min() != UNPLACED).into());
            Some(Term::unplaced(var).pick([distance(limit), if_unplaced]))
        }
        (Term::Apply(_), spans) => least(spans.iter().map(distance)),
        _ => None,
    }
}

/// Whether `truth`, being as `wanted`, says just that some variable is unplaced.
fn is_unplacement(truth: &Term, wanted: bool) -> bool {
    match (truth.op(), truth.operands()) {
        (Some(Op::Not), [inner]) => is_unplacement(inner, !wanted),
        (Some(Op::Or), parts) => {
            wanted && parts.iter().all(|part| part.depth() == 1 && is_unplacement(part, true))
        }
        (Some(Op::In(set)), [Term::Variable(_)]) => wanted && set.live().fixed() == Some(UNPLACED),
        _ => false,
    }
}

fn is(truth: &Term, wanted: bool) -> Term {
    if wanted { truth.clone().truth() } else { truth.clone().negated() }
}

fn total(degrees: impl Iterator<Item = Term>) -> Term {
    degrees.exactly_one().unwrap_or_else(|all| Term::sum(all.map(|degree| (1, degree)), 0))
}

fn least(degrees: impl Iterator<Item = Term>) -> Option<Term> {
    degrees.at_most_one().unwrap_or_else(|all| Some(Term::apply(Op::Min, all)))
}

fn difference(left: &Term, right: &Term, offset: i64) -> Term {
    Term::sum([(1, left.clone()), (-1, right.clone())], offset)
}

fn surplus(left: &Term, right: &Term, offset: i64) -> Term {
    Term::apply(Op::Max, [Term::Constant(0), difference(left, right, offset)])
}
