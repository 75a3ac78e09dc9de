//! Rules on tasks that take time, and boxes that take room.

use super::operand::{List, Operand};
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::limit::Limit;
use crate::builtin::parts::members::Member;
use crate::builtin::rules::{cumulative::rule::Cumulative, no_overlap::NoOverlap};
use crate::time::LengthFor;
use crate::{Domain, Error, Numeric};
use itertools::Itertools;

/// No two of the tasks, each a `(start, length)`, run at the same time.
/// A task whose length is zero or less takes no time.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::no_overlap};
///
/// fn one_oven(bread: Var<u32>, cake: Var<u32>) -> Builtin {
///     no_overlap([(bread, 50), (cake, 35)])
/// }
/// ```
pub fn no_overlap<S: Domain, L: LengthFor<S>>(
    tasks: impl IntoIterator<Item = (impl Into<Operand<S>>, impl Into<Operand<L>>)>,
) -> Builtin {
    let boxes = tasks.into_iter().map(|(start, length)| ([start], [length]));
    no_overlap_boxes(boxes, ZeroLength::Ignored)
}

/// What [`no_overlap_boxes`] makes of a box that has a length of zero or less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ZeroLength {
    /// It may lie anywhere.
    Ignored,
    /// It may touch another box, but not lie inside it.
    KeptOutside,
}

/// No two of the boxes overlap: in some dimension, one ends no later than the other starts.
/// A box is its `(origin, lengths)`, each a list with one entry for each dimension.
pub fn no_overlap_boxes<S: Domain, L: LengthFor<S>>(
    boxes: impl IntoIterator<
        Item = (
            impl IntoIterator<Item: Into<Operand<S>>>,
            impl IntoIterator<Item: Into<Operand<L>>>,
        ),
    >,
    zero_length: ZeroLength,
) -> Builtin {
    Builtin::build(|| {
        let mut members = Vec::new();
        let mut dimensions = None;
        for (origin, lengths) in boxes {
            let (origin, lengths) = (List::new(origin)?.atoms, List::new(lengths)?.atoms);
            if [origin.len(), lengths.len()] != [*dimensions.get_or_insert(origin.len()); 2] {
                return Err(Error::InvalidConstraint("origins and lengths differ in dimension"));
            }
            members.push(Member::new(origin.into_iter().interleave(lengths), ()));
        }
        Ok(Kind::NoOverlap(Box::new(NoOverlap::new(members, zero_length == ZeroLength::Ignored))))
    })
}

/// The greatest load that the tasks, each a `(start, length, height)`, put on a resource at any
/// time. A task whose length or height is zero or less puts none.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::cumulative};
///
/// fn crew_of_five(roof: Var<u16>, walls: Var<u16>) -> Builtin {
///     cumulative([(roof, 4, 3), (walls, 6, 4)]).at_most(5)
/// }
/// ```
pub fn cumulative<S: Domain, L: LengthFor<S>, H: Numeric>(
    tasks: impl IntoIterator<
        Item = (impl Into<Operand<S>>, impl Into<Operand<L>>, impl Into<Operand<H>>),
    >,
) -> Load {
    let members = tasks.into_iter().map(|(start, length, height)| {
        Ok(Member::new([start.into().atom()?, length.into().atom()?, height.into().atom()?], ()))
    });
    Load(members.collect())
}

/// The greatest load on a resource. See [`cumulative`].
///
/// The rule holds while the variable that it is compared with is unplaced.
#[derive(Clone, Debug)]
#[must_use = "compare it to make a constraint"]
pub struct Load(Result<Vec<Member>, Error>);

impl Load {
    /// The rule that this is at most `other`.
    pub fn at_most<N: Numeric>(self, other: impl Into<Operand<N>>) -> Builtin {
        self.limited(Comparison::AtMost, other.into())
    }

    /// The rule that this is less than `other`.
    pub fn less_than<N: Numeric>(self, other: impl Into<Operand<N>>) -> Builtin {
        self.limited(Comparison::LessThan, other.into())
    }

    fn limited<N>(self, comparison: Comparison, other: Operand<N>) -> Builtin {
        Builtin::build(|| {
            let limit = Limit::new(comparison, other.atom()?);
            Ok(Kind::Cumulative(Box::new(Cumulative::new(self.0?, limit))))
        })
    }
}
