//! Numbers that are worked out from a list, to compare.

use super::Between;
use super::comparisons::comparisons;
use super::expr::{Form, IntoExpr, Parts};
use super::lowering::{Unknown, addends};
use super::operand::{List, Operand};
use super::sum::{Addends, indicator};
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::limit::Limit;
use crate::builtin::rules::distinct_values::rule::DistinctValues;
use crate::builtin::rules::sum::Weight;
use crate::expression::{FlatSum, Op, Term};
use crate::values::Span;
use crate::{Domain, Error, Numeric, Values, VarType};
use itertools::Itertools;

/// A sum or a count. Compare it with a variable or a constant of any numeric type.
///
/// The rule holds while that variable is unplaced.
#[derive(Clone, Debug)]
#[must_use = "compare it to make a constraint"]
pub struct Quantity(Result<Counted, Error>);

#[derive(Clone, Debug)]
enum Counted {
    Sum(Addends),
    DistinctValues(Vec<Atom>),
    /// Of expressions that no built-in rule takes.
    Formula(Parts),
}

impl Quantity {
    comparisons!([N: Numeric] impl IntoExpr<N>);

    /// The rule that this compares so with `other`.
    pub fn compare<N: Numeric>(self, comparison: Comparison, other: impl IntoExpr<N>) -> Builtin {
        self.compare_with(comparison, other.into_expr().form)
    }

    fn compare_with(self, comparison: Comparison, other: Form) -> Builtin {
        Builtin::build(|| match (self.0?, other.operand::<()>()) {
            (Counted::Sum(addends), Some(right)) => addends.compare(comparison, right),
            (Counted::DistinctValues(atoms), Some(right)) => {
                let limit = Limit::new(comparison, right.atom()?);
                Ok(Kind::DistinctValues(Box::new(DistinctValues::new(atoms, limit))))
            }
            (counted, _) => Ok(Form::from(Self(Ok(counted)).parts()).compare(comparison, other).0),
        })
    }

    /// The rule that this lies in `range`.
    ///
    /// ```
    /// use dcsp::{Builtin, Var, builtin::sum};
    ///
    /// fn full_time(hours: &[Var<u8>]) -> Builtin {
    ///     sum(hours).is_in(36..=40)
    /// }
    /// ```
    pub fn is_in<N: Numeric>(self, range: impl Into<Between<N>>) -> Builtin {
        Builtin::build(|| {
            let range = range.into().codes()?;
            let limit = Limit::within(range);
            match self.0? {
                Counted::Sum(addends) => addends.limited(limit, false),
                Counted::DistinctValues(atoms) => {
                    Ok(Kind::DistinctValues(Box::new(DistinctValues::new(atoms, limit))))
                }
                Counted::Formula(parts) => Ok(Form::from(Ok(parts)).within(range).0),
            }
        })
    }

    pub(super) fn sum_of(addends: Result<Addends, Error>) -> Self {
        Self(addends.map(Counted::Sum))
    }

    /// The quantity as an expression.
    pub(super) fn parts(self) -> Result<Parts, Error> {
        match self.0? {
            Counted::Sum(addends) => addends.term().map(Parts::from),
            Counted::DistinctValues(atoms) => {
                Ok(Term::apply(Op::Distinct, atoms.iter().map(|atom| atom.term())).into())
            }
            Counted::Formula(parts) => Ok(parts),
        }
    }

    /// A sum whose addends each depend on one variable is a built-in one, which members can join.
    fn gathered(sum: Result<Parts, Error>) -> Self {
        Self(sum.map(|parts| {
            let FlatSum { addends: mut multiples, constant } = FlatSum::new([(1, &parts.term)]);
            multiples.extend((constant != 0).then_some((1, Term::Constant(constant))));
            let addends = addends(&multiples, &Unknown).filter(|_| parts.definedness == Term::TRUE);
            addends.map_or(Counted::Formula(parts), Counted::Sum)
        }))
    }
}

pub(super) fn forms<T>(members: impl IntoIterator<Item: IntoExpr<T>>) -> Vec<Form> {
    members.into_iter().map(|member| member.into_expr().form).collect()
}

/// The sum of the members. It is worked out in 128 bits, whatever their type.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::sum};
///
/// fn working_week(hours: &[Var<u8>]) -> Builtin {
///     sum(hours).at_most(40)
/// }
/// ```
pub fn sum<T: Numeric>(members: impl IntoIterator<Item: IntoExpr<T>>) -> Quantity {
    weighted_sum(members.into_iter().map(|member| (1, member)))
}

/// The sum of the members, each times its coefficient.
pub fn weighted_sum<T: Numeric>(
    members: impl IntoIterator<Item = (i64, impl IntoExpr<T>)>,
) -> Quantity {
    let (coefficients, members): (Vec<_>, Vec<_>) =
        members.into_iter().map(|(times, member)| (times, member.into_expr().form)).unzip();
    match Form::operands::<T>(&members) {
        Some(plain) => {
            Quantity(Addends::times::<T>(coefficients.into_iter().zip(plain)).map(Counted::Sum))
        }
        None => Quantity::gathered(Parts::sum(coefficients, members)),
    }
}

/// The sum of a weight for each member, which depends on its value. A value that is not listed
/// weighs nothing, and one that is listed twice is an error.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::sum_by_value};
///
/// fn fits_in_memory(a: Var<Option<u8>>, b: Var<Option<u8>>) -> Builtin {
///     sum_by_value([(a, [(1, 40), (2, 90)]), (b, [(1, 25), (3, 70)])]).at_most(100)
/// }
/// ```
pub fn sum_by_value<T: Domain>(
    members: impl IntoIterator<Item = (impl Into<Operand<T>>, impl IntoIterator<Item = (T, i64)>)>,
) -> Quantity {
    let weighed = members.into_iter().map(|(member, weights)| {
        let piece = |(value, weight): (T, i64)| Some((Span::one(value.to_value()?), weight));
        let pieces: Option<Vec<_>> = weights.into_iter().map(piece).collect();
        let mut pieces = pieces.ok_or(Error::ValueOutOfRange)?;
        pieces.sort_unstable();
        if pieces.iter().tuple_windows().any(|(a, b)| a.0 == b.0) {
            return Err(Error::InvalidConstraint("a value has two weights"));
        }
        Ok((member, Weight::by_value(pieces)))
    });
    Quantity(Addends::new(weighed).map(Counted::Sum))
}

/// How many members take one of `values`.
pub fn count<T: Domain>(
    members: impl IntoIterator<Item: IntoExpr<T>>,
    values: impl Into<Values<T>>,
) -> Quantity {
    let (members, values) = (forms(members), values.into());
    let Some(plain) = Form::operands::<T>(&members) else {
        return Quantity::gathered(values.codes().and_then(|set| Parts::count(members, set)));
    };
    let addends = indicator(&values).and_then(|weight| Addends::weighing::<T>(plain, &weight));
    Quantity(addends.map(Counted::Sum))
}

/// How many different values the members take.
pub fn n_values<T: Domain>(members: impl IntoIterator<Item: IntoExpr<T>>) -> Quantity {
    let members = forms(members);
    Quantity(match Form::operands::<T>(&members) {
        Some(plain) => List::new::<T>(plain).map(|list| Counted::DistinctValues(list.atoms)),
        None => Parts::distinct(members).map(Counted::Formula),
    })
}
