//! Expressions without their types.

use super::{Op, Opaque};
use crate::builtin::Comparison;
use crate::constraint::Assignment;
use crate::values::ValueSet;
use crate::{Constraint, ConstraintId, Value, VarId};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, PoisonError};

/// An expression over solver values. Clones share their memory, and terms that are built alike
/// are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// A number.
    Constant(Value),
    /// The value of a variable.
    Variable(VarId),
    /// An operator and its operands, which [`op`](Self::op) and [`operands`](Self::operands) show.
    Apply(Arc<Node>),
}

/// An operator with its operands.
#[derive(Debug, PartialEq, Eq)]
pub struct Node {
    /// It comes first, so that unequal nodes are told apart at once.
    hash: u64,
    depth: u32,
    op: Op,
    operands: Box<[Term]>,
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

/// What it takes to work out a term.
#[derive(Clone, Copy)]
#[expect(missing_debug_implementations, reason = "it holds only closures")]
pub struct Evaluation<'a> {
    /// The value of each variable.
    pub values: &'a dyn Fn(VarId) -> Value,
    /// Whether an [`Opaque::Posted`] constraint holds on those values.
    pub posted: &'a dyn Fn(ConstraintId) -> bool,
}

/// Building.
impl Term {
    /// The truth that always holds.
    pub const TRUE: Self = Self::Constant(1);
    /// The truth that never holds.
    pub const FALSE: Self = Self::Constant(0);

    /// `op` on `operands`, which must be as many as it takes.
    pub fn apply(op: Op, operands: impl IntoIterator<Item = Self>) -> Self {
        let operands: Box<[Self]> = operands.into_iter().collect();
        let depth = 1 + operands.iter().map(Self::depth).max().unwrap_or(0);
        let hash = FxBuildHasher.hash_one((&op, &operands));
        Self::Apply(Arc::new(Node { hash, depth, op, operands }))
    }

    /// The sum of `constant` and of each term times its coefficient.
    pub fn sum(addends: impl IntoIterator<Item = (i64, Self)>, constant: i64) -> Self {
        let (coefficients, operands): (Vec<_>, Vec<_>) = addends.into_iter().unzip();
        Self::apply(Op::Sum { coefficients: coefficients.into(), constant }, operands)
    }

    /// Whether this compares so with `other`.
    #[must_use]
    pub fn compare(self, how: Comparison, other: Self) -> Self {
        Self::apply(Op::Compare(how), [self, other])
    }

    /// Whether this lies in `set`.
    #[must_use]
    pub fn is_in(self, set: ValueSet) -> Self {
        Self::apply(Op::In(set), [self])
    }

    /// Whether this truth is false.
    #[must_use]
    pub fn negated(self) -> Self {
        Self::apply(Op::Not, [self])
    }
}

/// Reading.
impl Term {
    /// The operator, unless this is a constant or a variable.
    #[inline]
    pub fn op(&self) -> Option<&Op> {
        if let Self::Apply(node) = self { Some(&node.op) } else { None }
    }

    /// The operands, of which a constant or a variable has none.
    #[inline]
    pub fn operands(&self) -> &[Self] {
        if let Self::Apply(node) = self { &node.operands } else { &[] }
    }

    /// The most operators on a path down to a constant or a variable.
    #[inline]
    pub fn depth(&self) -> u32 {
        if let Self::Apply(node) = self { node.depth } else { 0 }
    }

    /// Its value.
    pub fn value(&self, at: Evaluation<'_>) -> i128 {
        let node = match self {
            Self::Constant(value) => return (*value).into(),
            Self::Variable(var) => return at.values.value(*var).into(),
            Self::Apply(node) => node,
        };
        match &node.op {
            Op::Holds(Opaque::Posted(id)) => (at.posted)(*id).into(),
            Op::Holds(Opaque::Owned(rule)) => {
                rule.lock().unwrap_or_else(PoisonError::into_inner).check(&at.values).into()
            }
            op => {
                let operands = node.operands.iter().map(|operand| operand.value(at));
                op.value(&operands.collect::<SmallVec<[_; 4]>>()).unwrap_or_default()
            }
        }
    }
}
