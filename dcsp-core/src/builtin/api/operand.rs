//! A variable or a constant of one type.

use crate::builtin::parts::atom::Atom;
use crate::builtin::parts::members::Member;
use crate::expression::Term;
use crate::time::Unfit;
use crate::{Domain, Error, Value, Var, VarId, VarType};
use std::fmt;
use std::marker::PhantomData;

/// A variable or a constant of type `T`.
///
/// Calls that take one also take a `Var<T>`, a `Var<Option<T>>`, a `T`, or a reference to any of
/// those. Name the type only to mix variables and constants in one list.
pub struct Operand<T> {
    atom: Result<Atom, Unfit>,
    pub(super) optional: bool,
    of_type: PhantomData<fn() -> T>,
}

impl<T> Operand<T> {
    /// An atom that may be unplaced.
    pub(super) fn optional(atom: Atom) -> Self {
        Self { atom: Ok(atom), optional: true, of_type: PhantomData }
    }

    pub(super) fn variable(var: VarId, optional: bool) -> Self {
        Self { atom: Ok(Atom::Var(var)), optional, of_type: PhantomData }
    }

    pub(super) fn unfit(why: Unfit) -> Self {
        Self { atom: Err(why), optional: false, of_type: PhantomData }
    }

    #[inline]
    pub(super) fn atom(self) -> Result<Atom, Error> {
        self.atom.map_err(Unfit::error)
    }

    pub(crate) fn term(self) -> Result<Term, Error> {
        self.atom().map(Atom::term)
    }

    pub(super) fn constant(self) -> Result<Value, Error> {
        match self.atom()? {
            Atom::Constant(value) => Ok(value),
            Atom::Var(_) => {
                Err(Error::InvalidConstraint("a variable stands where only a constant may"))
            }
        }
    }

    #[inline]
    pub(super) fn cast<U>(self) -> Operand<U> {
        Operand { atom: self.atom, optional: self.optional, of_type: PhantomData }
    }
}

impl<T: Domain> From<&T> for Operand<T> {
    #[inline]
    fn from(constant: &T) -> Self {
        let atom = constant.to_value().map(Atom::Constant).ok_or(Unfit::OutOfRange);
        Self { atom, optional: false, of_type: PhantomData }
    }
}

impl<T: Domain> From<T> for Operand<T> {
    #[inline]
    fn from(constant: T) -> Self {
        Self::from(&constant)
    }
}

impl<T: VarType> From<Var<T>> for Operand<T::Placed> {
    #[inline]
    fn from(var: Var<T>) -> Self {
        Self { atom: Ok(Atom::Var(var.id())), optional: T::OPTIONAL, of_type: PhantomData }
    }
}

impl<T: VarType> From<&Var<T>> for Operand<T::Placed> {
    #[inline]
    fn from(var: &Var<T>) -> Self {
        Self::from(*var)
    }
}

impl<T> From<&Self> for Operand<T> {
    #[inline]
    fn from(operand: &Self) -> Self {
        *operand
    }
}

impl<T> Clone for Operand<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Operand<T> {}

impl<T> fmt::Debug for Operand<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.atom {
            Ok(Atom::Var(var)) => var.fmt(f),
            Ok(Atom::Constant(value)) => value.fmt(f),
            Err(unfit) => unfit.fmt(f),
        }
    }
}

/// The atoms of a list of operands.
pub(super) struct List {
    pub atoms: Vec<Atom>,
    /// Whether any may be unplaced.
    pub optional: bool,
}

impl List {
    pub fn new<T>(operands: impl IntoIterator<Item: Into<Operand<T>>>) -> Result<Self, Error> {
        let mut list = Self { atoms: Vec::new(), optional: false };
        for operand in operands {
            let operand = operand.into();
            list.atoms.push(operand.atom()?);
            list.optional |= operand.optional;
        }
        Ok(list)
    }

    /// One member for each atom.
    pub fn members(self) -> Vec<Member> {
        self.atoms.into_iter().map(|atom| Member::new([atom], ())).collect()
    }
}
