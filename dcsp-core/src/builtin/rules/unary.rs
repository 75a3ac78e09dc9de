//! One variable lies inside, or outside, a set of values.

use crate::VarId;
use crate::builtin::parts::refute::{Evidence, Refute};
use crate::constraint::{Assignment, Constraint, Domains, Scope, View, Wake, Wipeout, by_cloning};
use crate::expression::Term;
use crate::saved::saved;
use crate::values::{Live, PLACED, Span, UNPLACED, ValueSet};
use itertools::Either;

/// A set of values. A single range is one that needs no allocation.
pub trait Set: Clone + Send + 'static {
    fn values(&self) -> Live<'_>;
}

impl Set for Span {
    #[inline]
    fn values(&self) -> Live<'_> {
        Live::from_spans(if self.is_empty() { &[] } else { std::slice::from_ref(self) })
    }
}

impl Set for ValueSet {
    #[inline]
    fn values(&self) -> Live<'_> {
        self.live()
    }
}

#[derive(Clone, Debug)]
pub struct Unary<S> {
    var: VarId,
    set: S,
    inside: bool,
    /// Whether the rule holds for an unplaced variable, if that is what it is about.
    /// Otherwise both it and its negation do.
    unplaced: Option<bool>,
}

impl Unary<Span> {
    pub fn placement(var: VarId, placed: bool) -> Self {
        Self { var, set: PLACED, inside: placed, unplaced: Some(!placed) }
    }
}

impl<S: Set> Unary<S> {
    #[inline]
    pub fn new(var: VarId, set: S, inside: bool) -> Self {
        Self { var, set, inside, unplaced: None }
    }

    /// The rule that holds for the values of `set`, and for an unplaced variable only if told to.
    pub fn exact(var: VarId, set: S, unplaced: bool) -> Self {
        Self { var, set, inside: true, unplaced: Some(unplaced) }
    }

    pub fn negate(&mut self) {
        self.inside = !self.inside;
        self.unplaced = self.unplaced.map(|holds| !holds);
    }

    /// The values for which the rule gives `verdict`.
    fn spans(&self, verdict: bool) -> impl Iterator<Item = Span> + '_ {
        let values = self.set.values();
        let placed = if self.inside == verdict {
            Either::Left(values.spans())
        } else {
            Either::Right(values.gaps().map(|gap| gap.intersection(PLACED)))
        };
        let unplaced = (self.unplaced.unwrap_or(true) == verdict).then_some(Span::one(UNPLACED));
        unplaced.into_iter().chain(placed).filter(|span| !span.is_empty())
    }
}

impl<S: Set> Constraint for Unary<S> {
    by_cloning!();

    #[inline]
    fn scope(&self, scope: &mut impl Scope) {
        scope.add(self.var);
    }

    #[inline]
    fn check(&self, values: &impl Assignment) -> bool {
        match values.value(self.var) {
            UNPLACED => self.unplaced.unwrap_or(true),
            value => self.set.values().contains(value) == self.inside,
        }
    }

    fn prune(&self, domains: &mut impl Domains) -> Result<(), Wipeout> {
        self.spans(false).try_for_each(|span| {
            domains.spend(1)?;
            domains.remove_span(self.var, span)
        })
    }

    fn wake(&self) -> Wake {
        Wake::Fixed
    }

    fn describe(&self, declared: &dyn View) -> Option<Term> {
        let possible = if declared.domain(self.var).min() == UNPLACED { Span::ALL } else { PLACED };
        let allowed = self.spans(true).map(|span| span.intersection(possible));
        Some(Term::Variable(self.var).is_in(allowed.collect()))
    }
}

impl<S: Set> Refute for Unary<S> {
    fn refute(&self, evidence: &mut dyn Evidence) -> bool {
        let domain = evidence.domain(self.var);
        let broken = !self.spans(true).any(|span| domain.intersects(span));
        if broken {
            self.spans(true).for_each(|span| evidence.cite_span(self.var, span));
        }
        broken
    }
}

saved!([S] Unary<S> { var, set, inside, unplaced });
