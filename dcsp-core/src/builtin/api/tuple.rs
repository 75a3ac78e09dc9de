//! Several variables and constants, each with its own type.

use super::Operand;
use crate::builtin::parts::atom::Atom;
use crate::constraint::Assignment;
use crate::{Domain, Error, Var, VarType};
use smallvec::SmallVec;

/// A variable or a constant, or a tuple, an array, a slice or a `Vec` of those, nested at will.
/// The trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a variable, a constant, or a tuple or list of those"
)]
pub trait Tuple {
    /// The same shape with a placed value for each variable. A slice becomes a `Vec`.
    type Values;

    #[doc(hidden)]
    type Owned: Read<Values = Self::Values>;

    #[doc(hidden)]
    fn owned(&self) -> Self::Owned;
}

/// A [`Tuple`] that borrows nothing. Nobody outside can name it, which seals that trait.
pub trait Read: Clone + Send + 'static {
    type Values;

    fn each(&self, visit: &mut impl FnMut(Operand<()>));

    /// `None` unless every variable holds a value of its placed type.
    fn read(&self, values: &impl Assignment) -> Option<Self::Values>;
}

/// The atoms of a tuple from left to right.
pub(super) struct Flat {
    pub atoms: SmallVec<[Atom; 4]>,
    pub optional: bool,
}

impl Flat {
    pub fn new(tuple: &impl Read) -> Result<Self, Error> {
        let mut flat = Self { atoms: SmallVec::new(), optional: false };
        let mut outcome = Ok(());
        tuple.each(&mut |operand| match operand.atom() {
            Ok(atom) => {
                flat.atoms.push(atom);
                flat.optional |= operand.optional;
            }
            Err(error) => outcome = Err(error),
        });
        outcome.map(|()| flat)
    }
}

impl<T: Domain> Read for Operand<T> {
    type Values = T;

    #[inline]
    fn each(&self, visit: &mut impl FnMut(Operand<()>)) {
        visit(self.cast());
    }

    #[inline]
    fn read(&self, values: &impl Assignment) -> Option<T> {
        T::decode(self.atom().ok()?.value(values))
    }
}

impl<R: Read> Read for Vec<R> {
    type Values = Vec<R::Values>;

    fn each(&self, visit: &mut impl FnMut(Operand<()>)) {
        self.iter().for_each(|item| item.each(visit));
    }

    fn read(&self, values: &impl Assignment) -> Option<Self::Values> {
        self.iter().map(|item| item.read(values)).collect()
    }
}

impl<R: Read, const N: usize> Read for [R; N] {
    type Values = [R::Values; N];

    fn each(&self, visit: &mut impl FnMut(Operand<()>)) {
        self.iter().for_each(|item| item.each(visit));
    }

    fn read(&self, values: &impl Assignment) -> Option<Self::Values> {
        let read: SmallVec<[R::Values; N]> =
            self.iter().map(|item| item.read(values)).collect::<Option<_>>()?;
        read.into_inner().ok()
    }
}

impl<T: Domain> Tuple for T {
    type Values = T;
    #[doc(hidden)]
    type Owned = Operand<T>;

    #[inline]
    fn owned(&self) -> Operand<T> {
        self.into()
    }
}

/// Implements [`Tuple`] for each of the types, which differ only in what they borrow.
macro_rules! tuple_for {
    ($generics:tt $($type:ty),+ => $body:tt) => {
        $(tuple_for!(@one $generics $type => $body);)+
    };
    (@one [$($generics:tt)*] $type:ty => { $values:ty, $owned:ty, |$this:ident| $convert:expr }) => {
        impl<$($generics)*> Tuple for $type {
            type Values = $values;
            #[doc(hidden)]
            type Owned = $owned;

            #[inline]
            fn owned(&self) -> $owned {
                let $this = self;
                $convert
            }
        }
    };
}

tuple_for!([T: VarType] Var<T>, &Var<T> => {
    T::Placed, Operand<T::Placed>, |var| Var::<T>::from_id(var.id()).into()
});
tuple_for!([T: Domain] Operand<T>, &Operand<T> => {
    T, Operand<T>, |operand| Operand::<T>::clone(operand)
});
tuple_for!([V: Tuple] Vec<V>, &Vec<V>, &[V] => {
    Vec<V::Values>, Vec<V::Owned>, |list| list.iter().map(V::owned).collect()
});
tuple_for!([V: Tuple, const N: usize] [V; N], &[V; N] => {
    [V::Values; N], [V::Owned; N], |array| array.each_ref().map(V::owned)
});

macro_rules! tuples {
    ($($name:ident $index:tt)+) => {
        tuple_for!([$($name: Tuple),+] ($($name,)+), &($($name,)+) => {
            ($($name::Values,)+), ($($name::Owned,)+), |tuple| ($(tuple.$index.owned(),)+)
        });

        impl<$($name: Read),+> Read for ($($name,)+) {
            type Values = ($($name::Values,)+);

            #[inline]
            fn each(&self, visit: &mut impl FnMut(Operand<()>)) {
                $(self.$index.each(visit);)+
            }

            #[inline]
            fn read(&self, values: &impl Assignment) -> Option<Self::Values> {
                Some(($(self.$index.read(values)?,)+))
            }
        }
    };
}

/// Calls a macro with the type names and indices of each tuple of up to eight.
macro_rules! for_each_arity {
    ($macro:ident) => {
        $macro!(A 0);
        $macro!(A 0 B 1);
        $macro!(A 0 B 1 C 2);
        $macro!(A 0 B 1 C 2 D 3);
        $macro!(A 0 B 1 C 2 D 3 E 4);
        $macro!(A 0 B 1 C 2 D 3 E 4 F 5);
        $macro!(A 0 B 1 C 2 D 3 E 4 F 5 G 6);
        $macro!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);
    };
}

pub(super) use for_each_arity;

for_each_arity!(tuples);
