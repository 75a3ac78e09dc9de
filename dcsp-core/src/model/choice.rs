//! Variables whose values come from a list made at run time.

use super::access::Field;
use super::builder::{EntityBuilder, VarSpec};
use super::fields::Decided;
use super::handles::EachValue;
use super::handles::{Handles, Visitor};
use super::key::hash_of;
use super::lookups::Picks;
use crate::builtin::{Operand, Tuple};
use crate::constraint::Assignment;
use crate::values::Span;
use crate::{Builtin, Domain, Error, UNPLACED, Value, Values, Var, VarId, VarType};
use itertools::Itertools;
use std::borrow::Borrow;
use std::fmt;
use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

/// What the solver holds in place of a `T` from a `one_of` list: a 63-bit hash of it.
///
/// Equal values have equal codes in every list. Codes are in no useful order, and may differ
/// between builds, so store the values instead.
pub struct Code<T>(Value, PhantomData<fn() -> T>);

impl<T: Hash> Code<T> {
    /// The code of `value`.
    pub fn of(value: &T) -> Self {
        Self((hash_of(value) >> 1) as Value, PhantomData)
    }
}

impl<T: 'static> Domain for Code<T> {
    fn all() -> Values<Self> {
        Values::from_codes([Span::new(0, Value::MAX)])
    }

    #[inline]
    fn encode(&self) -> Option<Value> {
        Some(self.0)
    }

    #[inline]
    fn decode(code: Value) -> Option<Self> {
        (code >= 0).then_some(Self(code, PhantomData))
    }
}

impl<T> Clone for Code<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Code<T> {}

impl<T> PartialEq for Code<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Code<T> {}

impl<T> Hash for Code<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<T> fmt::Debug for Code<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:x}", self.0)
    }
}

/// The values of a `one_of` list, in the order of their codes.
#[derive(Debug)]
pub struct Options<T> {
    codes: Box<[Value]>,
    values: Box<[T]>,
}

impl<T: Clone + Eq + Hash + 'static> Options<T> {
    /// The options of a list, and the spec of a variable of type `V` over their codes.
    pub fn with_spec<V: VarType<Placed = Code<T>>>(
        list: impl IntoIterator<Item: Borrow<T>>,
        move_cost: Option<u32>,
        unplaced_cost: u32,
    ) -> Result<(Arc<Self>, VarSpec), Error> {
        let coded = list.into_iter().map(|item| (Code::of(item.borrow()).0, item.borrow().clone()));
        let (codes, values): (Vec<_>, Vec<T>) = coded.sorted_by_key(|pair| pair.0).dedup().unzip();
        if codes.iter().tuple_windows().any(|(a, b)| a == b) {
            return Err(Error::OptionsCollide);
        }
        let all = Values::from_codes(codes.iter().copied().map(Span::one));
        let options = Self { codes: codes.into(), values: values.into() };
        Ok((Arc::new(options), VarSpec::new::<V>(all, move_cost, unplaced_cost)?))
    }
}

/// The handle of a `#[var(one_of = ..)]` field of type `T`: a variable, and its options.
///
/// It dereferences to a [`Var`] over the options' [`Code`]s, and built-in constraints take it as
/// one. For a field of type `Option<T>`, `V` is `Option<Code<T>>`.
pub struct Choice<T, V = Code<T>> {
    var: Var<V>,
    options: Arc<Options<T>>,
}

impl<T: Hash + 'static, V: VarType<Placed = Code<T>>> Choice<T, V> {
    /// The rule that this is `value`.
    pub fn is(&self, value: &T) -> Builtin {
        self.var.equals(Code::of(value))
    }

    /// The rule that this is not `value`.
    pub fn is_not(&self, value: &T) -> Builtin {
        self.var.differs_from(Code::of(value))
    }

    /// What `function` makes of the chosen option. It is called at once on each option.
    pub fn map<U: Domain>(&self, mut function: impl FnMut(&T) -> U) -> crate::Expr<U> {
        let options = self.options.codes.iter().zip(&self.options.values);
        let pairs = options.map(|(&code, option)| Some((code, function(option).to_value()?)));
        self.var.looked_up(pairs.collect::<Option<_>>().ok_or(Error::ValueOutOfRange))
    }
}

impl<T, V> Choice<T, V> {
    /// The options, in no particular order.
    pub fn options(&self) -> &[T] {
        &self.options.values
    }

    /// The option that has this code.
    #[inline]
    pub fn option(&self, code: Code<T>) -> Option<&T> {
        self.with_code(code.0)
    }

    #[inline]
    fn with_code(&self, code: Value) -> Option<&T> {
        self.options.codes.binary_search(&code).ok().map(|index| &self.options.values[index])
    }

    #[inline]
    fn chosen(&self, values: &impl Assignment) -> &T {
        self.with_code(values.value(self.var.id())).expect("a rule checks its values first")
    }
}

impl<T, V> Deref for Choice<T, V> {
    type Target = Var<V>;

    fn deref(&self) -> &Var<V> {
        &self.var
    }
}

impl<T, V> Clone for Choice<T, V> {
    fn clone(&self) -> Self {
        Self { var: self.var, options: self.options.clone() }
    }
}

impl<T, V> fmt::Debug for Choice<T, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.var.fmt(f)
    }
}

macro_rules! as_variable {
    ($($choice:ty),+) => {$(
        impl<T, V> From<$choice> for VarId {
            fn from(choice: $choice) -> Self {
                choice.var.id()
            }
        }

        impl<T: 'static, V: VarType<Placed = Code<T>>> From<$choice> for Operand<Code<T>> {
            fn from(choice: $choice) -> Self {
                choice.var.into()
            }
        }

        impl<T: 'static, V: VarType<Placed = Code<T>>> Tuple for $choice {
            type Values = Code<T>;
            #[doc(hidden)]
            type Owned = <Var<V> as Tuple>::Owned;

            fn owned(&self) -> Self::Owned {
                self.var.owned()
            }
        }
    )+};
}

as_variable!(Choice<T, V>, &Choice<T, V>);

impl<T: Hash + 'static, V: VarType<Placed = Code<T>>> Picks<T> for Choice<T, V> {
    type Of = V;

    fn var(&self) -> Var<V> {
        self.var
    }

    fn code(key: &T) -> Option<Value> {
        Some(Code::of(key).0)
    }
}

impl<T, V: VarType> Handles for Choice<T, V> {
    #[inline]
    fn visit(&self, visitor: &mut impl Visitor) {
        visitor.choice(self.var.id(), V::OPTIONAL, &self.options.codes);
    }
}

fn code_of<T: Hash>(value: Option<&T>) -> Value {
    value.map_or(UNPLACED, |value| Code::of(value).0)
}

macro_rules! choice_fields {
    ($($data:ty as $code:ty, unplaced: $unplaced:expr;)+) => {$(
        impl<T: Clone + Hash + 'static> Decided for Choice<T, $code> {
            type Data = $data;
            type Placed = T;
            type Spec = (Arc<Options<T>>, VarSpec);

            fn build(
                builder: &mut dyn EntityBuilder,
                (options, spec): &Self::Spec,
                data: &$data,
                old: Option<&Self>,
            ) -> Result<Self, Error> {
                let var = builder.var(old.map(VarId::from), spec, Some(code_of::<T>(data.into())))?;
                Ok(Self { var: Var::from_id(var), options: options.clone() })
            }

            fn copy(data: &$data) -> $data {
                data.clone()
            }

            fn each_value(&self, data: &$data, field: &'static str, visit: EachValue<'_>) {
                visit(self.var.id(), Some(code_of::<T>(data.into())), field);
            }

            fn fill(&self, data: &mut $data, values: &impl Fn(VarId) -> Option<Value>) -> bool {
                let value = values(self.var.id()).and_then(|code| match code {
                    UNPLACED => $unplaced,
                    code => self.with_code(code).cloned().map(Into::into),
                });
                value.map(|value| *data = value).is_some()
            }

            fn placed(&self, _data: &$data, values: &impl Assignment) -> T {
                self.chosen(values).clone()
            }
        }

        impl<T> Field<$data> for Choice<T, $code> {
            type Value = T;
            type Handle = Self;

            #[inline]
            fn read<'a>(&'a self, _: &'a $data, values: &impl Assignment) -> impl Deref<Target = T> {
                self.chosen(values)
            }

            fn handle<'a>(&'a self, _data: &'a $data) -> &'a Self {
                self
            }
        }
    )+};
}

choice_fields! {
    T as Code<T>, unplaced: None;
    Option<T> as Option<Code<T>>, unplaced: Some(None);
}
