//! The one type of all built-in constraints.

use super::parts::refute::{Evidence, Refute};
use super::rules::logic::{AllOf, AnyOf, Not};
use super::rules::sequence::rule::Sequence;
use super::rules::{all_equal::AllEqual, cumulative::rule::Cumulative};
use super::rules::{calendar::rule::Calendar, cumulative::grouped::GroupedCumulative};
use super::rules::{channel::Channel, circuit::Circuit, packing::rule::BinPacking};
use super::rules::{distinct_values::rule::DistinctValues, table::rule::Extension};
use super::rules::{element::Element, extremum::Extremum, formula::Formula, invalid::Invalid};
use super::rules::{lexicographic::Lexicographic, no_overlap::NoOverlap, occurrences::Occurrences};
use super::rules::{ordered::Ordered, pair::Pair, regular::rule::Regular, sum::Sum};
use super::rules::{owned::Owned, precedence::Precedence, runs::RunLimits};
use super::rules::{unary::Unary, when_placed::WhenPlaced};
use crate::constraint::erased::Erased;
use crate::constraint::{Boxed, Constraint, View, has_own_prune};
use crate::values::{Span, ValueSet};
use crate::{Error, Value, VarId};
use std::any::Any;

/// Any built-in constraint, or a boxed one of another type.
#[derive(Debug)]
#[must_use = "a constraint does nothing until it is added to a solver"]
pub struct Builtin(pub(super) Kind);

macro_rules! kinds {
    ($($variant:ident($rule:ty),)+) => {
        #[derive(Debug)]
        pub(super) enum Kind {
            $($variant($rule),)+
        }

        impl Constraint for Kind {
            crate::forward_constraint!($($variant),+);
        }

        impl Refute for Builtin {
            fn refute(&self, evidence: &mut dyn Evidence) -> bool {
                match &self.0 {
                    $(Kind::$variant(rule) => rule.refute(evidence),)+
                }
            }
        }
    };
}

kinds! {
    Range(Unary<Span>),
    Set(Unary<ValueSet>),
    Pair(Pair),
    Occurrences(Box<Occurrences>),
    AllEqual(Box<AllEqual>),
    DistinctValues(Box<DistinctValues>),
    Sum(Box<Sum>),
    Extremum(Box<Extremum>),
    Element(Box<Element>),
    Ordered(Box<Ordered>),
    Lexicographic(Box<Lexicographic>),
    Extension(Box<Extension>),
    Regular(Box<Regular>),
    NoOverlap(Box<NoOverlap>),
    Cumulative(Box<Cumulative>),
    GroupedCumulative(Box<GroupedCumulative>),
    Sequence(Box<Sequence>),
    Calendar(Box<Calendar>),
    BinPacking(Box<BinPacking>),
    RunLimits(Box<RunLimits>),
    Precedence(Box<Precedence>),
    Circuit(Box<Circuit>),
    Channel(Box<Channel>),
    AnyOf(Box<AnyOf<Builtin>>),
    AllOf(Box<AllOf<Builtin>>),
    Not(Box<Not<Builtin>>),
    Optional(Box<WhenPlaced<Builtin>>),
    Formula(Box<Formula>),
    Boxed(Boxed),
    Owned(Owned),
    Invalid(Box<Invalid>),
}

impl Builtin {
    /// Takes in a constraint whose type the model does not list. It is called through a vtable.
    pub fn boxed(constraint: impl Constraint) -> Self {
        Self(Kind::Boxed(Boxed::new(constraint)))
    }

    /// A constraint that reports `error` when it is validated.
    pub(crate) fn invalid(error: Error) -> Self {
        Self::build(|| Err(error))
    }

    pub(crate) fn is_sum(&self) -> bool {
        matches!(self.0, Kind::Sum(_))
    }

    /// What `build` returns, or a constraint that reports its error when it is validated.
    #[inline]
    pub(super) fn build(build: impl FnOnce() -> Result<Kind, Error>) -> Self {
        Self(build().unwrap_or_else(|error| Kind::Invalid(Box::new(Invalid(error)))))
    }
}

impl Kind {
    #[inline(never)]
    fn precompiled(&self) -> &dyn Erased {
        self
    }

    /// Whether it may have no description, however small it is.
    pub(super) fn may_be_opaque(&self) -> bool {
        match self {
            Self::Optional(inner) => inner.0.0.may_be_opaque(),
            Self::Not(inner) => inner.0.0.may_be_opaque(),
            other => matches!(other, Self::Boxed(_) | Self::Circuit(_)),
        }
    }

    /// Makes the rule hold while a variable is unplaced, if any can be.
    #[inline]
    pub(super) fn when_placed(self, optional: bool) -> Self {
        if optional { Self::Optional(Box::new(WhenPlaced(Builtin(self)))) } else { self }
    }
}

impl dyn Erased {
    /// Whether it has a `prune` that may see more than its description shows. That of a built-in does not.
    pub fn prunes_beyond_description(&self, declared: &dyn View) -> bool {
        let is_built_in =
            (self as &dyn Any).downcast_ref().is_some_and(|kind| !matches!(kind, &Kind::Boxed(_)));
        !is_built_in && has_own_prune(self, declared)
    }
}

/// The kinds that a re-solve leans on are monomorphized into the search. The others are compiled
/// once, in this crate, which keeps an application's build short.
macro_rules! dispatch {
    // For a sum or a table this is long, and the price of a vtable small beside it.
    ($this:ident, prune_resting $arguments:tt) => {
        match &$this.0 {
            Kind::Range(rule) => rule.prune_resting $arguments,
            Kind::Set(rule) => rule.prune_resting $arguments,
            Kind::Pair(rule) => rule.prune_resting $arguments,
            Kind::Occurrences(rule) => rule.prune_resting $arguments,
            Kind::Boxed(rule) => rule.prune_resting $arguments,
            other => other.precompiled().prune_resting $arguments,
        }
    };
    ($this:ident, $($call:tt)+) => {
        match &$this.0 {
            Kind::Range(rule) => rule.$($call)+,
            Kind::Set(rule) => rule.$($call)+,
            Kind::Pair(rule) => rule.$($call)+,
            Kind::Occurrences(rule) => rule.$($call)+,
            Kind::Sum(rule) => rule.$($call)+,
            Kind::Extension(rule) => rule.$($call)+,
            Kind::Boxed(rule) => rule.$($call)+,
            other => other.precompiled().$($call)+,
        }
    };
}

impl Constraint for Builtin {
    crate::forward_constraint!(@each #[inline] [dispatch]);

    #[inline]
    fn as_erased(&self) -> &dyn Erased {
        self.0.precompiled()
    }

    fn moved(&mut self, var: VarId, from: Option<Value>, to: Option<Value>) {
        self.0.moved(var, from, to);
    }

    fn join(&mut self, part: &Self) -> bool {
        self.0.join(&part.0)
    }

    fn leave(&mut self, part: &Self) -> bool {
        self.0.leave(&part.0)
    }

    fn try_clone(&self) -> Option<Self> {
        self.0.try_clone().map(Self)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_builtin_fits_in_forty_bytes() {
        assert!(size_of::<super::Builtin>() <= 40);
    }
}
