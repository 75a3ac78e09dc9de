//! Rust's integers and `bool`, and times, whose operators are known.

use crate::expression::Bounds;
use crate::time::{Length, Time};
use std::marker::PhantomData;

/// One of those types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScalarType {
    /// `bool`.
    Truth,
    /// With its number of bits.
    Signed(u32),
    /// The same.
    Unsigned(u32),
}

impl ScalarType {
    /// Its values, short of the ends at which a term stops growing.
    pub(super) fn range(self) -> Bounds {
        let most = |bits: u32| (1 << bits.min(125)) - 1;
        match self {
            Self::Truth => Bounds::TRUTHS,
            Self::Signed(bits) => Bounds::new(-most(bits - 1) - 1, most(bits - 1)),
            Self::Unsigned(bits) => Bounds::new(0, most(bits)),
        }
    }

    pub(super) fn unsigned(self) -> Self {
        if let Self::Signed(bits) = self { Self::Unsigned(bits) } else { self }
    }
}

/// A value that a term can hold, with its type.
pub type Scalar = (i64, ScalarType);

/// One of those types, or a reference to it.
pub trait Primitive {
    /// Which one.
    const TYPE: ScalarType;

    /// The number, if it fits.
    fn number(&self) -> Option<i64>;
}

macro_rules! primitives {
    ($($($primitive:ident)+: $make:expr;)+) => {$($(
        impl Primitive for $primitive {
            const TYPE: ScalarType = $make(Self::BITS);

            fn number(&self) -> Option<i64> {
                i64::try_from(*self).ok()
            }
        }
    )+)+};
}

primitives! {
    i8 i16 i32 i64 i128 isize: ScalarType::Signed;
    u8 u16 u32 u64 u128 usize: ScalarType::Unsigned;
}

impl Primitive for bool {
    const TYPE: ScalarType = ScalarType::Truth;

    fn number(&self) -> Option<i64> {
        Some((*self).into())
    }
}

/// Their operators are those of their steps.
impl<T, const STEP: u32> Primitive for Time<T, STEP> {
    const TYPE: ScalarType = i64::TYPE;

    fn number(&self) -> Option<i64> {
        Some(self.steps())
    }
}

impl<const STEP: u32> Primitive for Length<STEP> {
    const TYPE: ScalarType = i64::TYPE;

    fn number(&self) -> Option<i64> {
        Some(self.steps())
    }
}

impl<T: Primitive> Primitive for &T {
    const TYPE: ScalarType = T::TYPE;

    fn number(&self) -> Option<i64> {
        T::number(self)
    }
}

/// Gives two copies of an expression one type, so that the `1` of `start + 1` is inferred on its
/// own as it is in the whole.
#[derive(Debug)]
pub struct TypeOf<T: ?Sized>(PhantomData<T>);

impl<T: ?Sized> TypeOf<T> {
    /// One whose type is still to be inferred.
    pub const UNKNOWN: Self = Self(PhantomData);

    /// Passes `value` through.
    #[inline]
    pub fn of<'a>(&self, value: &'a T) -> &'a T {
        value
    }
}
