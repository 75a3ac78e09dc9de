//! A FlatZinc model as it is written, with each name replaced by what it stands for.

use crate::fault::{Fault, Result};
use dcsp::constraint::Span;
use dcsp::expression::ValueSet;
use std::rc::Rc;
use std::slice;

#[derive(Debug, Default)]
pub struct Program<'a> {
    pub variables: Vec<Variable>,
    pub reals: Vec<Real<'a>>,
    pub constraints: Vec<Constraint<'a>>,
    pub outputs: Vec<Output<'a>>,
    pub objective: Option<Objective<'a>>,
    /// Each item of a `warm_start` that the compiler did not introduce, with its value.
    pub start: Vec<(Value<'a>, i64)>,
    /// Those of the `solve` item.
    pub annotations: Vec<Value<'a>>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub domain: ValueSet,
    pub is_boolean: bool,
    /// It is a `var int`, whose domain has only the program's limits.
    pub is_boundless: bool,
    /// The compiler made it, and the user does not know it.
    pub is_introduced: bool,
    /// The compiler says that it follows from others.
    pub is_defined: bool,
}

/// A float variable.
#[derive(Debug)]
pub struct Real<'a> {
    pub name: &'a str,
    pub bounds: Option<[f64; 2]>,
    /// Its place in the text.
    pub offset: usize,
}

#[derive(Debug)]
pub struct Constraint<'a> {
    pub predicate: &'a str,
    pub arguments: Vec<Value<'a>>,
    /// The variable that the compiler says it determines.
    pub defines: Option<usize>,
    /// Its place in the text.
    pub offset: usize,
}

#[derive(Debug)]
pub struct Output<'a> {
    pub name: &'a str,
    /// The first and last index of each dimension, if it is an array. JSON names none.
    pub shape: Option<Vec<(i64, i64)>>,
    pub value: Value<'a>,
}

#[derive(Debug)]
pub struct Objective<'a> {
    pub value: Value<'a>,
    pub is_maximized: bool,
    /// What a float has been multiplied by.
    pub scale: i64,
}

#[derive(Clone, Debug)]
pub enum Value<'a> {
    Boolean(bool),
    Integer(i64),
    /// A position in [`Program::variables`].
    Variable(usize),
    Range(i64, i64),
    Set(ValueSet),
    Array(Rc<[Self]>),
    /// Also any name that is not declared.
    Annotation(&'a str, Rc<[Self]>),
    /// A set variable: each possible member, with the position of its Boolean.
    Members(Rc<[(i64, usize)]>),
    Float(f64),
    FloatRange([f64; 2]),
    /// Any other set of floats.
    Floats,
    /// A position in [`Program::reals`].
    Real(usize),
    /// A float that is shown: an integer and its denominator.
    Scaled(Rc<Self>, i64),
    String,
}

impl Value<'_> {
    /// A Boolean counts as 0 or 1.
    pub fn constant(&self) -> Result<i64> {
        match *self {
            Self::Boolean(truth) => Ok(truth.into()),
            Self::Integer(integer) => Ok(integer),
            _ => Err(self.is_not("a constant")),
        }
    }

    pub fn ensure_scalar(&self) -> Result<()> {
        match self {
            Self::Boolean(_) | Self::Integer(_) | Self::Variable(_) => Ok(()),
            _ => Err(self.is_not("an integer or a Boolean")),
        }
    }

    pub fn set(&self) -> Result<ValueSet> {
        match *self {
            Self::Range(low, high) => Ok(range(low, high)),
            Self::Set(ref set) => Ok(set.clone()),
            _ => Err(self.is_not("a set of integers")),
        }
    }

    pub fn array(&self) -> Result<&[Self]> {
        if let Self::Array(items) = self { Ok(items) } else { Err(self.is_not("an array")) }
    }

    pub fn constants(&self) -> Result<Vec<i64>> {
        self.array()?.iter().map(Self::constant).collect()
    }

    /// The items of an array, or else the value alone.
    pub fn items(&self) -> &[Self] {
        if let Self::Array(items) = self { items } else { slice::from_ref(self) }
    }

    pub fn variable(&self) -> Option<usize> {
        if let Self::Variable(index) = *self { Some(index) } else { None }
    }

    pub fn is_not(&self, wanted: &str) -> Fault {
        match self {
            Self::Annotation(name, _) => Fault::of_word(name, "is not declared"),
            Self::Float(_) | Self::FloatRange(_) | Self::Floats | Self::Real(_) => {
                Fault::unsupported("a float")
            }
            _ => Fault::invalid(format!("expected {wanted}")),
        }
    }
}

/// The variables among `values` and in their arrays, as often as they occur.
pub fn variables_in(values: &[Value]) -> impl Iterator<Item = usize> {
    values.iter().flat_map(Value::items).filter_map(Value::variable)
}

pub fn range(low: i64, high: i64) -> ValueSet {
    (low <= high).then_some(Span { low, high }).into_iter().collect()
}

pub fn ensure_same_length(lengths: &[usize]) -> Result<()> {
    if lengths.iter().all(|&length| length == lengths[0]) {
        Ok(())
    } else {
        Err(Fault::invalid("its arrays differ in length"))
    }
}
