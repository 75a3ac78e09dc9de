//! Rules on items that take up room.

use super::sum::Addends;
use super::tuple::{Flat, Tuple};
use super::{Operand, Quantity, all_of, weighted_sum};
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::rules::packing::loads::{Capacities, Item};
use crate::builtin::rules::packing::rule::BinPacking;
use crate::builtin::rules::sum::Weight;
use crate::values::Span;
use crate::{Domain, Error, Numeric, VarType};
use itertools::Itertools;
use std::fmt;
use std::marker::PhantomData;

/// The load of each bin, from items that are each a `(bin, size)`.
///
/// A bin is a variable, a constant, or a tuple of those. A size is a constant that is not negative.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::bin_packing};
///
/// fn cores_suffice(web: Var<u16>, database: Var<u16>) -> Builtin {
///     bin_packing([(web, 24), (database, 48)]).at_most(64) // on each host
/// }
/// ```
pub fn bin_packing<B: Tuple, S: Numeric>(
    items: impl IntoIterator<Item = (B, impl Into<Operand<S>>)>,
) -> Packing<B::Values> {
    let item =
        |(bin, size): (B, _)| Ok(Item::new(Flat::new(&bin.owned())?.atoms, amount::<S>(size)?));
    Packing { items: items.into_iter().map(item).collect(), of_type: PhantomData }
}

fn amount<N>(amount: impl Into<Operand<N>>) -> Result<i64, Error> {
    match amount.into().constant()? {
        ..0 => Err(Error::InvalidConstraint("a size or a capacity is negative")),
        amount => Ok(amount),
    }
}

/// The loads of bins that are named by values of type `B`. See [`bin_packing`].
#[must_use = "give it capacities to make a constraint"]
pub struct Packing<B> {
    items: Result<Vec<Item>, Error>,
    of_type: PhantomData<fn() -> B>,
}

impl<B> Packing<B> {
    /// The rule that each bin holds at most `capacity`, a constant that is not negative.
    pub fn at_most<N: Numeric>(self, capacity: impl Into<Operand<N>>) -> Builtin {
        self.within(amount(capacity).map(Capacities::Each))
    }

    fn within(self, capacities: Result<Capacities, Error>) -> Builtin {
        Builtin::build(|| {
            let items = self.items?;
            if !items.iter().map(|item| item.atoms.len()).all_equal() {
                return Err(Error::InvalidConstraint("the tuples differ in length"));
            }
            Ok(Kind::BinPacking(Box::new(BinPacking::new(items, capacities?))))
        })
    }
}

impl<B: Domain> Packing<B> {
    /// The rule that each listed bin holds at most its own capacity. Other bins hold any amount.
    pub fn with_capacities<N: Numeric>(
        self,
        capacities: impl IntoIterator<Item = (B, impl Into<Operand<N>>)>,
    ) -> Builtin {
        let coded = capacities.into_iter().map(|(bin, capacity)| {
            Ok((bin.to_value().ok_or(Error::ValueOutOfRange)?, amount(capacity)?))
        });
        self.within(coded.try_collect().and_then(|mut listed: Vec<(i64, i64)>| {
            listed.sort_unstable();
            if listed.iter().tuple_windows().any(|(a, b)| a.0 == b.0) {
                return Err(Error::InvalidConstraint("a bin has two capacities"));
            }
            Ok(Capacities::Listed(listed))
        }))
    }

    /// The load of one bin, for any other rule on it.
    pub fn load(&self, bin: B) -> Quantity {
        Quantity::sum_of(self.items.clone().and_then(|items| {
            let bin = Span::one(bin.to_value().ok_or(Error::ValueOutOfRange)?);
            let weighed = items.iter().map(|item| {
                Ok((Operand::<B>::optional(item.atoms[0]), Weight::by_value([(bin, item.data)])))
            });
            Addends::new::<B>(weighed)
        }))
    }
}

impl<B> Clone for Packing<B> {
    fn clone(&self) -> Self {
        Self { items: self.items.clone(), of_type: PhantomData }
    }
}

impl<B> fmt::Debug for Packing<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Packing").field("items", &self.items).finish()
    }
}

/// The items, each an `(amount, weight, profit)`, weigh at most `capacity` in all and bring at
/// least `least_profit`. An item's weight and profit count as many times as its amount says.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::knapsack};
///
/// fn worth_the_trip(crates: Var<u8>, barrels: Var<u8>) -> Builtin {
///     knapsack([(crates, 30, 5), (barrels, 80, 14)], 1000, 170)
/// }
/// ```
pub fn knapsack<T: Numeric, C: Numeric, P: Numeric>(
    items: impl IntoIterator<Item = (impl Into<Operand<T>>, i64, i64)>,
    capacity: impl Into<Operand<C>>,
    least_profit: impl Into<Operand<P>>,
) -> Builtin {
    let (weights, profits): (Vec<_>, Vec<_>) = items
        .into_iter()
        .map(|(amount, weight, profit)| {
            let amount: Operand<T> = amount.into();
            ((weight, amount), (profit, amount))
        })
        .unzip();
    all_of([
        weighted_sum::<T>(weights).at_most::<C>(capacity.into()),
        weighted_sum::<T>(profits).at_least::<P>(least_profit.into()),
    ])
}
