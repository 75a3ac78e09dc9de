//! A variable or a constant, without its type.

use crate::VarId;
use crate::constraint::{Assignment, Domains, Reason, Scope, View, Wipeout};
use crate::values::{Bounds, ENDLESS, Live, Span, UNPLACED, Value};

/// A constant acts as a variable with one value, which is never cited.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    Var(VarId),
    Constant(Value),
}

impl Atom {
    #[inline]
    pub fn var(self) -> Option<VarId> {
        match self {
            Self::Var(var) => Some(var),
            Self::Constant(_) => None,
        }
    }

    #[inline]
    pub fn list(self, scope: &mut impl Scope) {
        scope.add_all(self.var());
    }

    #[inline]
    pub fn value(self, values: &impl Assignment) -> Value {
        match self {
            Self::Var(var) => values.value(var),
            Self::Constant(value) => value,
        }
    }

    #[inline]
    pub fn domain(self, view: &(impl View + ?Sized)) -> Live<'_> {
        match self {
            Self::Var(var) => view.domain(var),
            Self::Constant(value) => Live::one(value),
        }
    }

    #[inline]
    pub fn remove(self, span: Span, domains: &mut impl Domains) -> Result<(), Wipeout> {
        match self {
            Self::Var(var) if !span.is_empty() => domains.remove_span(var, span),
            Self::Constant(value) if span.contains(value) => Err(Wipeout),
            _ => Ok(()),
        }
    }

    /// Whether it cannot be left out any more.
    #[inline]
    pub fn is_placed(self, view: &(impl View + ?Sized)) -> bool {
        self.domain(view).min() != UNPLACED
    }

    /// Keeps, of the placed values, those in the runs that `next_run` finds. Given a floor, it
    /// returns the first run that reaches it, if there is one.
    #[inline]
    pub fn restrict<D: Domains>(
        self,
        domains: &mut D,
        mut next_run: impl FnMut(&D, Value) -> Option<Span>,
    ) -> Result<(), Wipeout> {
        let mut next =
            Some(self.domain(domains).placed()).filter(|left| !left.is_empty()).map(Live::min);
        while let Some(floor) = next {
            domains.spend(1)?;
            let Some(run) = next_run(domains, floor) else {
                return self.remove(Span::new(floor, Value::MAX), domains);
            };
            if run.low > floor {
                self.remove(Span::new(floor, run.low - 1), domains)?;
            }
            next = run.high.checked_add(1).and_then(|past| self.domain(domains).at_least(past));
        }
        Ok(())
    }

    /// Keeps, of the placed values, those in `sorted`, which ascend.
    pub fn restrict_to(self, sorted: &[Value], domains: &mut impl Domains) -> Result<(), Wipeout> {
        self.restrict(domains, |_, floor| {
            sorted.get(sorted.partition_point(|&value| value < floor)).copied().map(Span::one)
        })
    }

    /// Cites that it was placed and at least `floor`.
    #[inline]
    pub fn cite_at_least(self, floor: i128, reason: &mut (impl Reason + ?Sized)) {
        self.cite(Span::one(UNPLACED), reason);
        self.cite(Bounds::new(-ENDLESS, floor - 1).placed_values(), reason);
    }

    /// Cites that it was at most `ceiling`.
    #[inline]
    pub fn cite_at_most(self, ceiling: i128, reason: &mut (impl Reason + ?Sized)) {
        self.cite(Bounds::new(ceiling + 1, ENDLESS).placed_values(), reason);
    }

    #[inline]
    pub fn cite(self, span: Span, reason: &mut (impl Reason + ?Sized)) {
        if let Self::Var(var) = self
            && !span.is_empty()
        {
            reason.cite_span(var, span);
        }
    }
}
