//! Comparisons of one variable with another, or with constants.

use super::comparisons::comparisons;
use super::expr::{Comparand, IntoExpr};
use super::{Between, all_of};
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::gap::Gap;
use crate::builtin::parts::limit::Limit;
use crate::builtin::rules::{pair::Pair, unary::Unary};
use crate::values::PLACED;
use crate::values::Span;
use crate::{Domain, Error, Numeric, Value, Values, Var, VarId, VarType};
use std::borrow::Borrow;
use std::fmt;
use std::ops::RangeInclusive;

/// Rules on one variable. Each holds while a variable in it is unplaced.
///
/// ```
/// use dcsp::{Builtin, Var};
///
/// fn rules(talk: Var<u8>, lunch: Var<u8>) -> [Builtin; 4] {
///     [
///         talk.differs_from(lunch),
///         talk.not_in([0, 11]),
///         talk.plus(2).at_most(lunch),
///         talk.distance(lunch).less_than(5),
///     ]
/// }
/// ```
impl<T: VarType> Var<T> {
    comparisons!([] impl Comparand<T::Placed>);

    /// The rule that this compares so with `other`, in the order of the values' codes.
    #[inline]
    pub fn compare(self, comparison: Comparison, other: impl Comparand<T::Placed>) -> Builtin {
        Offset { var: self, offset: 0 }.compare(comparison, other)
    }

    /// The rule that this takes one of `values`.
    pub fn is_in(self, values: impl Into<Values<T::Placed>>) -> Builtin {
        self.membership(&values.into(), true)
    }

    /// As [`is_in`](Self::is_in), for time windows that come from data. One that ends before it starts
    /// is [`Error::BadData`](crate::Error::BadData), and not just empty.
    pub fn in_windows(
        self,
        windows: impl IntoIterator<Item: Borrow<RangeInclusive<T::Placed>>>,
    ) -> Builtin {
        let span = |window: &RangeInclusive<T::Placed>| {
            let ends = window.start().to_value().zip(window.end().to_value());
            let (start, end) = ends.ok_or(Error::ValueOutOfRange)?;
            let fault = || format!("ends at {end}, before it starts at {start}");
            (start <= end)
                .then_some(Span::new(start, end))
                .ok_or_else(|| Error::bad_data(None, "window", fault()))
        };
        let times: Result<_, _> = windows.into_iter().map(|it| span(it.borrow())).collect();
        Builtin::build(|| Ok(Kind::Set(Unary::new(self.id(), times?, true))))
    }

    /// The rule that this takes none of `values`.
    pub fn not_in(self, values: impl Into<Values<T::Placed>>) -> Builtin {
        self.membership(&values.into(), false)
    }

    fn membership(self, values: &Values<T::Placed>, inside: bool) -> Builtin {
        Builtin::build(|| Ok(Kind::Set(Unary::new(self.id(), values.codes()?.clone(), inside))))
    }
}

impl<T: Domain> Var<Option<T>> {
    /// The rule that this has a value.
    pub fn is_placed(self) -> Builtin {
        Builtin(Kind::Range(Unary::placement(self.id(), true)))
    }

    /// The rule that this is left out.
    pub fn is_unplaced(self) -> Builtin {
        Builtin(Kind::Range(Unary::placement(self.id(), false)))
    }
}

impl<T: VarType<Placed: Numeric>> Var<T> {
    /// This plus a constant, which may be negative, to compare. The addition cannot overflow.
    #[inline]
    pub fn plus(self, offset: i64) -> Offset<T> {
        Offset { var: self, offset }
    }

    /// How far this lies from `other`, to compare with a constant.
    #[inline]
    pub fn distance<U: VarType<Placed = T::Placed>>(self, other: Var<U>) -> Distance {
        Distance { vars: [self.id(), other.id()] }
    }
}

/// A variable plus a constant. See [`Var::plus`].
#[must_use = "compare it to make a constraint"]
pub struct Offset<T> {
    pub(super) var: Var<T>,
    pub(super) offset: Value,
}

impl<T> Clone for Offset<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Offset<T> {}

impl<T> fmt::Debug for Offset<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Offset").field("var", &self.var).field("offset", &self.offset).finish()
    }
}

impl<T: VarType<Placed: Numeric>> From<Var<T>> for Offset<T> {
    fn from(var: Var<T>) -> Self {
        var.plus(0)
    }
}

impl<T: VarType> Offset<T> {
    comparisons!([] impl Comparand<T::Placed>);

    /// The rule that this compares so with `other`.
    #[inline]
    pub fn compare(self, comparison: Comparison, other: impl Comparand<T::Placed>) -> Builtin {
        let (var, other) = (self.var.id(), other.into_comparand().form);
        let Some(other) = other.operand::<()>() else {
            return self.into_expr().form.compare(comparison, other);
        };
        Builtin::build(|| {
            Ok(match other.atom()? {
                Atom::Var(second) => binary([var, second], Gap::offset(self.offset, comparison)),
                Atom::Constant(constant) => {
                    let inside = comparison != Comparison::DiffersFrom;
                    let one_range = if inside { comparison } else { Comparison::Equals };
                    let mut ranges =
                        one_range.lefts(i128::from(constant) - i128::from(self.offset));
                    let range = ranges.next().map_or(PLACED, |range| range.placed_values());
                    Kind::Range(Unary::new(var, range, inside))
                }
            })
        })
    }
}

/// The distance between two variables. See [`Var::distance`].
#[derive(Clone, Copy, Debug)]
#[must_use = "compare it to make a constraint"]
pub struct Distance {
    pub(super) vars: [VarId; 2],
}

impl Distance {
    comparisons!([] i64);

    /// The rule that this compares so with `other`.
    #[inline]
    pub fn compare(self, comparison: Comparison, other: i64) -> Builtin {
        Builtin(binary(self.vars, Gap::distance(comparison, other)))
    }

    /// The rule that this lies in `range`.
    pub fn is_in(self, range: impl Into<Between<i64>>) -> Builtin {
        Builtin::build(|| {
            let rule = |comparison, end: Atom| {
                binary(self.vars, Gap::distance(comparison, end.value(&|_| 0)))
            };
            Ok(by_comparisons(Limit::within(range.into().codes()?), rule))
        })
    }
}

/// Keeps to `limit` by one comparison, or by two for a range.
pub(super) fn by_comparisons(limit: Limit, rule: impl Fn(Comparison, Atom) -> Kind) -> Kind {
    match limit.ends() {
        [low, high] if low == high => rule(limit.comparison, low),
        [low, high] => {
            all_of([rule(Comparison::AtLeast, low), rule(Comparison::AtMost, high)].map(Builtin)).0
        }
    }
}

#[inline]
fn binary(vars: [VarId; 2], gap: Gap) -> Kind {
    if vars[0] == vars[1] {
        Kind::Range(Unary::new(vars[0], PLACED, gap.allows(0, 0)))
    } else {
        Kind::Pair(Pair { vars, gap })
    }
}
