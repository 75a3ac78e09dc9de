//! One value out of a list: the least, the greatest, or the one at an index.

use super::Between;
use super::compare::{Offset, by_comparisons};
use super::comparisons::comparisons;
use super::expr::{Comparand, Form, IntoExpr, Parts};
use super::operand::{List, Operand};
use super::quantity::forms;
use crate::builtin::kinds::{Builtin, Kind};
use crate::builtin::parts::comparison::Comparison;
use crate::builtin::parts::gap::Gap;
use crate::builtin::parts::limit::Limit;
use crate::builtin::rules::{element::Element, extremum::Extremum};
use crate::expression::Term;
use crate::{Domain, Error, Value, VarId, VarType};
use std::fmt;
use std::marker::PhantomData;

/// One value out of a list. Compare it with a variable or a constant of the same type.
///
/// The rule holds while that variable is unplaced, or no placed value is picked.
#[must_use = "compare it to make a constraint"]
pub struct Picked<T> {
    from: Vec<Form>,
    pick: Pick,
    of_type: PhantomData<fn() -> T>,
}

#[derive(Clone, Copy, Debug)]
enum Pick {
    Extremum { is_maximum: bool },
    At { index: VarId, offset: Value, is_optional: bool },
}

impl Pick {
    fn limited(self, list: Vec<Operand<()>>, limit: Limit) -> Result<Kind, Error> {
        let atoms = List::new::<()>(list)?.atoms;
        Ok(match self {
            Self::Extremum { is_maximum } => {
                Kind::Extremum(Box::new(Extremum::new(atoms, is_maximum, limit)))
            }
            Self::At { index, offset, .. } => by_comparisons(limit, |comparison, atom| {
                let gap = Gap::offset(0, comparison);
                Kind::Element(Box::new(Element::new(atoms.clone(), index, offset, gap, atom)))
            }),
        })
    }
}

impl<T: Domain> Picked<T> {
    comparisons!([] impl Comparand<T>);

    /// The rule that this compares so with `other`.
    pub fn compare(self, comparison: Comparison, other: impl Comparand<T>) -> Builtin {
        let other = other.into_comparand().form;
        Builtin::build(|| match Form::operands(&self.from).zip(other.operand::<()>()) {
            Some((list, right)) => self.pick.limited(list, Limit::new(comparison, right.atom()?)),
            None => Ok(Form::from(self.parts()).compare(comparison, other).0),
        })
    }

    /// The rule that this lies in `range`.
    pub fn is_in(self, range: impl Into<Between<T>>) -> Builtin {
        Builtin::build(|| match (Form::operands(&self.from), range.into().codes()?) {
            (Some(list), range) => self.pick.limited(list, Limit::within(range)),
            (None, range) => Ok(Form::from(self.parts()).within(range).0),
        })
    }

    /// The value as an expression.
    pub(super) fn parts(self) -> Result<Parts, Error> {
        match self.pick {
            Pick::Extremum { is_maximum } => Parts::extremum(self.from, is_maximum),
            Pick::At { index, offset, is_optional } => {
                let index = Form::Plain(Operand::variable(index, is_optional));
                Parts::element(self.from, index.map(|var| Term::sum([(1, var)], offset)), false)
            }
        }
    }

    fn new(list: impl IntoIterator<Item: IntoExpr<T>>, pick: Pick) -> Self {
        Self { from: forms(list), pick, of_type: PhantomData }
    }
}

impl<T> Clone for Picked<T> {
    fn clone(&self) -> Self {
        Self { from: self.from.clone(), pick: self.pick, of_type: PhantomData }
    }
}

impl<T> fmt::Debug for Picked<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Picked").field("from", &self.from).field("pick", &self.pick).finish()
    }
}

/// The least of the members.
pub fn minimum<T: Domain>(members: impl IntoIterator<Item: IntoExpr<T>>) -> Picked<T> {
    Picked::new(members, Pick::Extremum { is_maximum: false })
}

/// The greatest of the members.
pub fn maximum<T: Domain>(members: impl IntoIterator<Item: IntoExpr<T>>) -> Picked<T> {
    Picked::new(members, Pick::Extremum { is_maximum: true })
}

/// The entry of `list` at `index`, counted from 0. An index outside the list breaks the rule.
/// For a list that counts from 1, pass `index.plus(-1)`.
///
/// ```
/// use dcsp::{Builtin, Var, builtin::element};
///
/// fn seats_everyone(room: Var<usize>, audience: Var<u32>) -> Builtin {
///     element([200, 30, 45], room).at_least(audience)
/// }
/// ```
pub fn element<T: Domain, I: VarType>(
    list: impl IntoIterator<Item: IntoExpr<T>>,
    index: impl Into<Offset<I>>,
) -> Picked<T> {
    let Offset { var, offset } = index.into();
    Picked::new(list, Pick::At { index: var.id(), offset, is_optional: I::OPTIONAL })
}
