//! One trait for each phase in which a constraint is called, so that an illegal call does not compile.

use crate::values::{Live, Span, UNPLACED, Value, ones};
use crate::{Var, VarId, VarType};
use std::fmt;

/// Receives a list of variables. Any `FnMut(VarId)` is one.
pub trait Scope {
    /// Lists one variable.
    fn add(&mut self, var: impl Into<VarId>);

    /// Lists several variables.
    #[inline]
    fn add_all(&mut self, vars: impl IntoIterator<Item: Into<VarId>>) {
        vars.into_iter().for_each(|var| self.add(var));
    }
}

impl<F: FnMut(VarId)> Scope for F {
    #[inline]
    fn add(&mut self, var: impl Into<VarId>) {
        self(var.into());
    }
}

/// A value for every variable in a constraint's scope. Any `Fn(VarId) -> Value` is one.
pub trait Assignment {
    /// The solver value of `var`.
    fn value(&self, var: VarId) -> Value;

    /// The value of `var` as its Rust type.
    ///
    /// # Panics
    /// If the type's `Domain::decode` does not undo its `encode`.
    #[inline]
    fn get<T: VarType>(&self, var: Var<T>) -> T
    where
        Self: Sized,
    {
        T::from_value(self.value(var.id())).expect("`Domain::decode` undoes `Domain::encode`")
    }
}

impl<F: Fn(VarId) -> Value> Assignment for F {
    #[inline]
    fn value(&self, var: VarId) -> Value {
        self(var)
    }
}

/// The domains of the variables. None of them is empty.
pub trait View {
    /// The solver values that `var` has left.
    ///
    /// # Panics
    /// It may, if `var` is outside the constraint's scope or the filter's problem.
    fn domain(&self, var: VarId) -> Live<'_>;

    /// The values that `var` has left as their Rust type, in the order of their codes.
    #[inline]
    fn values<T: VarType>(&self, var: Var<T>) -> impl Iterator<Item = T>
    where
        Self: Sized,
    {
        self.domain(var.id()).iter().filter_map(T::from_value)
    }

    /// Whether `var` has the Rust value `value` left.
    #[inline]
    fn can_take<T: VarType>(&self, var: Var<T>, value: T) -> bool
    where
        Self: Sized,
    {
        value.to_value().is_some_and(|value| self.domain(var.id()).contains(value))
    }
}

/// The values that the variables rest on. As a [`View`] it shows their declared domains.
pub trait Resting: View {
    /// The value that `var` rests on, or `None` while it is open.
    fn value(&self, var: VarId) -> Option<Value>;
}

/// Resting values of which none is missing.
pub(super) struct Complete<'a, R>(pub &'a R);

impl<R: Resting> Assignment for Complete<'_, R> {
    #[inline]
    fn value(&self, var: VarId) -> Value {
        self.0.value(var).unwrap_or(UNPLACED)
    }
}

/// The current domains hold no solution, or the budget is spent. Pass it on with `?`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wipeout;

impl fmt::Display for Wipeout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the domains hold no solution")
    }
}

impl std::error::Error for Wipeout {}

/// Domains that can be narrowed. A removal that would empty one fails.
///
/// [`forbid`](Self::forbid) and [`require`](Self::require) take a typed handle and a Rust value.
/// The others work on solver values, where a number is itself.
pub trait Domains: View {
    /// Removes the values of `span`.
    fn remove_span(&mut self, var: VarId, span: Span) -> Result<(), Wipeout>;

    /// Counts `checks` tuples tested, or work of that size. Call it in every loop that can run
    /// long: it fails when the budget is spent or the solve is cancelled.
    fn spend(&mut self, checks: u64) -> Result<(), Wipeout>;

    /// Hears that [`prune_by_checks`](super::prune_by_checks) is about to run.
    #[doc(hidden)]
    #[inline]
    fn begin_checks(&mut self) -> Result<(), Wipeout> {
        Ok(())
    }

    /// Removes values by their bits in [`Live::word`], which must exist.
    #[doc(hidden)]
    fn remove_bits(&mut self, var: VarId, bits: u64) -> Result<(), Wipeout> {
        for index in ones(bits) {
            if let Some((universe, _)) = self.domain(var).word() {
                self.remove(var, universe.values()[index])?;
            }
        }
        Ok(())
    }

    /// Removes one value.
    #[inline]
    fn remove(&mut self, var: VarId, value: Value) -> Result<(), Wipeout> {
        self.remove_span(var, Span::one(value))
    }

    /// Removes the values less than `floor`.
    #[inline]
    fn remove_below(&mut self, var: VarId, floor: Value) -> Result<(), Wipeout> {
        self.remove_span(var, Span::below(floor))
    }

    /// Removes the values greater than `ceiling`.
    #[inline]
    fn remove_above(&mut self, var: VarId, ceiling: Value) -> Result<(), Wipeout> {
        self.remove_span(var, Span::above(ceiling))
    }

    /// Removes every value but one.
    #[inline]
    fn fix(&mut self, var: VarId, value: Value) -> Result<(), Wipeout> {
        self.remove_below(var, value)?;
        self.remove_above(var, value)
    }

    /// [Removes](Self::remove) one Rust value.
    #[inline]
    fn forbid<T: VarType>(&mut self, var: Var<T>, value: T) -> Result<(), Wipeout>
    where
        Self: Sized,
    {
        value.to_value().map_or(Ok(()), |value| self.remove(var.id(), value))
    }

    /// [Removes all but](Self::fix) one Rust value.
    #[inline]
    fn require<T: VarType>(&mut self, var: Var<T>, value: T) -> Result<(), Wipeout>
    where
        Self: Sized,
    {
        self.fix(var.id(), value.to_value().ok_or(Wipeout)?)
    }

    /// Removes the values that `keep` rejects. It visits them all, at one check each.
    #[inline]
    fn retain(
        &mut self,
        var: VarId,
        mut keep: impl FnMut(&Self, Value) -> bool,
    ) -> Result<(), Wipeout>
    where
        Self: Sized,
    {
        if let Some((universe, bits)) = self.domain(var).word() {
            let rejected = ones(bits)
                .fold(0, |word, i| word | u64::from(!keep(self, universe.values()[i])) << i);
            self.spend(bits.count_ones().into())?;
            return if rejected == 0 { Ok(()) } else { self.remove_bits(var, rejected) };
        }
        let mut rejected = Span::EMPTY;
        let mut next = Some(self.domain(var).min());
        while let Some(value) = next {
            self.spend(1)?;
            if keep(self, value) {
                self.remove_span(var, std::mem::replace(&mut rejected, Span::EMPTY))?;
            } else {
                rejected = Span::new(if rejected.is_empty() { value } else { rejected.low }, value);
            }
            next = value.checked_add(1).and_then(|floor| self.domain(var).at_least(floor));
        }
        self.remove_span(var, rejected)
    }
}

/// Values that one call on [`Domains`] removed from a variable, or some of them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pruning<'a> {
    /// The variable that lost them.
    pub var: VarId,
    /// The values to explain.
    pub values: Live<'a>,
}

impl<'a> Pruning<'a> {
    /// The removal of `values` from `var`.
    pub fn new(var: VarId, values: Live<'a>) -> Self {
        Self { var, values }
    }
}

/// Collects why values were pruned. As a [`View`] it shows the domains just before the pruning.
///
/// A citation names values that a variable had lost by then; values that it still had are ignored.
/// The reason is right if the constraint, the declared domains and the cited losses together
/// rule out the pruned values.
pub trait Reason: View {
    /// Cites the values of `span` that `var` had lost.
    fn cite_span(&mut self, var: VarId, span: Span);

    /// Cites everything that `var` had lost.
    #[inline]
    fn cite(&mut self, var: VarId) {
        self.cite_span(var, Span::ALL);
    }

    /// Cites that `var` was at least its least value.
    #[inline]
    fn cite_min(&mut self, var: VarId) {
        self.cite_span(var, Span::below(self.domain(var).min()));
    }

    /// Cites that `var` was at most its greatest value.
    #[inline]
    fn cite_max(&mut self, var: VarId) {
        self.cite_span(var, Span::above(self.domain(var).max()));
    }
}
