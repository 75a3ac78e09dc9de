//! Rules on how often values occur.

use super::operand::{List, Operand};
use super::sum::{Addends, indicator};
use super::tuple::{Flat, Tuple};
use super::{all_of, count};
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::members::Member;
use crate::builtin::rules::all_equal::AllEqual;
use crate::builtin::rules::occurrences::{Occurrences, Quota, Quotas, UNLIMITED};
use crate::{Domain, Error, Numeric, Values, VarType};
use itertools::Itertools;
use std::ops::{Bound, RangeBounds};

/// No two members are equal. A member is a variable, a constant, or a tuple of those.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::all_different};
///
/// fn one_talk_at_a_time(talks: &[(Var<u8>, Var<u16>)]) -> Builtin {
///     all_different(talks) // by slot and room
/// }
/// ```
pub fn all_different(members: impl IntoIterator<Item: Tuple>) -> Builtin {
    each_value_at_most(members, 1)
}

/// No value, or tuple of values, occurs more than `times` times.
pub fn each_value_at_most(members: impl IntoIterator<Item: Tuple>, times: usize) -> Builtin {
    Builtin::build(|| {
        let member = |tuple| Ok(Member::new(Flat::new(&Tuple::owned(&tuple))?.atoms, ()));
        let members: Vec<_> = members.into_iter().map(member).collect::<Result<_, Error>>()?;
        if !members.iter().map(|member| member.atoms.len()).all_equal() {
            return Err(Error::InvalidConstraint("the tuples differ in length"));
        }
        Ok(bounded(members, Quotas::each_at_most(clamp(times))))
    })
}

/// No two members are equal, unless their value is one of `exempt`.
pub fn all_different_except<T: Domain>(
    members: impl IntoIterator<Item: Into<Operand<T>>>,
    exempt: impl Into<Values<T>>,
) -> Builtin {
    Builtin::build(|| {
        let exempt = Some(exempt.into().codes()?.clone());
        Ok(bounded(List::new(members)?.members(), Quotas { exempt, ..Quotas::each_at_most(1) }))
    })
}

/// Each listed value occurs a number of times that lies in its range. Other values are free.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::cardinality};
///
/// fn cover(shifts: &[Var<u8>]) -> Builtin {
///     cardinality(shifts, [(0, 2..=3), (1, 1..=1)])
/// }
/// ```
pub fn cardinality<T: Domain>(
    members: impl IntoIterator<Item: Into<Operand<T>>>,
    bounds: impl IntoIterator<Item = (T, impl RangeBounds<usize>)>,
) -> Builtin {
    Builtin::build(|| {
        let mut listed: Vec<_> =
            bounds.into_iter().map(|(value, times)| quota(&value, &times)).try_collect()?;
        listed.sort_unstable_by_key(|quota| quota.value);
        listed.dedup_by(|next, kept| {
            if next.value == kept.value {
                (kept.least, kept.most) = (kept.least.max(next.least), kept.most.min(next.most));
            }
            next.value == kept.value
        });
        // A range that is empty asks for more than any collection has.
        let empty = listed.iter_mut().filter(|quota| quota.least > quota.most);
        empty.for_each(|quota| (quota.least, quota.most) = (UNLIMITED, UNLIMITED));
        Ok(bounded(
            List::new(members)?.members(),
            Quotas { listed, ..Quotas::each_at_most(UNLIMITED) },
        ))
    })
}

/// Each listed value occurs exactly as often as its variable or constant says.
///
/// With constants alone, [`cardinality`] prunes more.
pub fn occurrences<T: Domain, N: Numeric>(
    members: impl IntoIterator<Item: Into<Operand<T>>>,
    counts: impl IntoIterator<Item = (T, impl Into<Operand<N>>)>,
) -> Builtin {
    let members = members.into_iter().map_into::<Operand<T>>().collect_vec();
    let (values, counts): (Vec<T>, Vec<Operand<N>>) =
        counts.into_iter().map(|(value, times)| (value, times.into())).unzip();
    let is_partition =
        values.iter().map(T::to_value).all_unique() && counts.iter().all(|times| !times.optional);
    // The counts add up to the members that take a listed value, which no single count sees.
    let total = (is_partition && values.len() > 1).then(|| {
        Builtin::build(|| {
            let mut total = Addends::weighing(&members, &indicator(&Values::from(&values))?)?;
            total.0.extend(Addends::times(counts.iter().map(|times| (-1, times)))?.0);
            total.compare(Comparison::Equals, Operand::<i64>::from(0))
        })
    });
    let each = values.into_iter().zip(counts);
    all_of(each.map(|(value, times)| count::<T>(&members, [value]).equals::<N>(times)).chain(total))
}

/// All members are equal.
pub fn all_equal<T: Domain>(members: impl IntoIterator<Item: Into<Operand<T>>>) -> Builtin {
    Builtin::build(|| Ok(Kind::AllEqual(Box::new(AllEqual::new(List::new(members)?.members())))))
}

pub(super) fn bounded(members: Vec<Member>, quotas: Quotas) -> Kind {
    Kind::Occurrences(Box::new(Occurrences::new(members, quotas)))
}

fn clamp(times: usize) -> u32 {
    times.try_into().unwrap_or(UNLIMITED)
}

fn quota<T: Domain>(value: &T, times: &impl RangeBounds<usize>) -> Result<Quota, Error> {
    let value = value.to_value().ok_or(Error::ValueOutOfRange)?;
    let least = match times.start_bound() {
        Bound::Included(&least) => clamp(least),
        Bound::Excluded(&below) => clamp(below.saturating_add(1)),
        Bound::Unbounded => 0,
    };
    Ok(match times.end_bound() {
        Bound::Included(&most) => Quota { value, least, most: clamp(most) },
        Bound::Excluded(0) => Quota { value, least: least.max(1), most: 0 },
        Bound::Excluded(&past) => Quota { value, least, most: clamp(past - 1) },
        Bound::Unbounded => Quota { value, least, most: UNLIMITED },
    })
}
