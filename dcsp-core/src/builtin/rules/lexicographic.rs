//! One list comes before another, as words do in a dictionary. It is arc consistent (Frisch and
//! others, "Global constraints for lexicographic orderings", 2002).

use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::describe::{all, any};
use crate::builtin::parts::gap::Gap;
use crate::builtin::parts::refute::{Evidence, Refute, by_refuting};
use crate::constraint::{Assignment, Constraint, Domains, Scope, View, Wake, Wipeout, by_cloning};
use crate::expression::Term;
use crate::saved::saved;

#[derive(Clone, Debug)]
pub struct Lexicographic {
    /// The atoms of the earlier and of the later list, position by position.
    pub pairs: Vec<[Atom; 2]>,
    pub strict: bool,
}

impl Lexicographic {
    pub fn negate(&mut self) {
        self.pairs.iter_mut().for_each(|pair| pair.reverse());
        self.strict = !self.strict;
    }

    /// If the lists from `start` on cannot be in order, the position up to which that shows.
    fn out_of_order(&self, start: usize, view: &(impl View + ?Sized)) -> Option<usize> {
        for (at, [early, late]) in self.pairs.iter().enumerate().skip(start) {
            let (least, greatest) = (early.domain(view).min(), late.domain(view).max());
            if early != late && least != greatest {
                return (least > greatest).then_some(at + 1);
            }
        }
        self.strict.then_some(self.pairs.len())
    }
}

/// The truths that the first list is at most the second, and less. Halving keeps them shallow.
fn describe_orders(pairs: &[[Atom; 2]]) -> [Term; 2] {
    match pairs {
        [] => [Term::TRUE, Term::FALSE],
        [[early, late]] => [Comparison::AtMost, Comparison::LessThan]
            .map(|order| early.term().compare(order, late.term())),
        _ => {
            let (front, back) = pairs.split_at(pairs.len() / 2);
            let [at_most, less] = describe_orders(front);
            describe_orders(back).map(|rest| all([at_most.clone(), any([less.clone(), rest])]))
        }
    }
}

impl Constraint for Lexicographic {
    by_cloning!();
    by_refuting!(explain, blame);

    fn scope(&self, scope: &mut impl Scope) {
        self.pairs.iter().flatten().for_each(|atom| atom.list(scope));
    }

    fn check(&self, values: &impl Assignment) -> bool {
        let list = |side: usize| self.pairs.iter().map(move |pair| pair[side].value(values));
        if self.strict { list(0).lt(list(1)) } else { list(0).le(list(1)) }
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        domains.spend(self.pairs.len() as u64)?;
        let may_differ = |[early, late]: &[Atom; 2]| {
            let value = early.domain(domains).fixed();
            early != late && (value.is_none() || value != late.domain(domains).fixed())
        };
        let Some(first) = self.pairs.iter().position(may_differ) else {
            return if self.strict { Err(Wipeout) } else { Ok(()) };
        };
        let must_differ = self.out_of_order(first + 1, domains).is_some();
        let gap = Gap::offset(must_differ.into(), Comparison::AtMost);
        (0..2).try_for_each(|side| gap.prune(self.pairs[first], side, domains))
    }

    fn wake(&self) -> Wake {
        Wake::Bounds
    }

    fn describe(&self, _: &dyn View) -> Option<Term> {
        let [at_most, less] = describe_orders(&self.pairs);
        Some(if self.strict { less } else { at_most })
    }
}

impl Refute for Lexicographic {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let Some(end) = self.out_of_order(0, evidence) else { return false };
        for [early, late] in self.pairs[..end].iter().filter(|[early, late]| early != late) {
            early.cite_at_least(early.domain(evidence).min().into(), evidence);
            late.cite_at_most(late.domain(evidence).max().into(), evidence);
        }
        true
    }
}

saved!(Lexicographic { pairs, strict });
