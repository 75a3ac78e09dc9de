//! Expressions without their types.

use super::op::look_up;
use super::{Op, Opaque};
use crate::builtin::Comparison;
use crate::global::Global;
use crate::values::{Span, UNPLACED, ValueSet};
use crate::{Constraint, ConstraintId, Value, VarId};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

/// Recursion is several times faster than a fold, but works out a shared part each time.
const MAX_RECURSIVE_SIZE: u32 = 4096;
const MAX_RECURSIVE_DEPTH: u32 = 32;
const MAX_ITEM_SIZE: usize = 16;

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
pub struct Node {
    hash: u64,
    depth: u32,
    /// Its operators and leaves, with a shared part counted each time that it is used.
    size: u32,
    pub(crate) op: Op,
    operands: SmallVec<[Term; 2]>,
}

/// Comparing, showing and dropping recurse no deeper than [`Term::MAX_DEPTH`]. Past that a node
/// equals only itself.
impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        let may_be_alike = self.hash == other.hash && self.depth <= Term::MAX_DEPTH;
        std::ptr::eq(self, other)
            || may_be_alike && self.op == other.op && self.operands == other.operands
    }
}

impl Eq for Node {}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.op.fmt(f)?;
        if self.depth <= Term::MAX_DEPTH { self.operands.fmt(f) } else { f.write_str("[..]") }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if self.depth > Term::MAX_DEPTH {
            let mut pending = std::mem::take(&mut self.operands).into_vec();
            while let Some(term) = pending.pop() {
                if let Term::Apply(node) = term
                    && let Some(mut node) = Arc::into_inner(node)
                {
                    pending.extend(std::mem::take(&mut node.operands));
                }
            }
        }
    }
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
    /// The deepest term that the solver looks into. A deeper rule still works, as a whole.
    pub const MAX_DEPTH: u32 = 200;

    /// `op` on `operands`, which must be as many as it takes.
    pub fn apply(op: Op, operands: impl IntoIterator<Item = Self>) -> Self {
        let mut operands: SmallVec<[Self; 2]> = operands.into_iter().collect();
        operands.shrink_to_fit();
        let depth = 1 + operands.iter().map(Self::depth).max().unwrap_or(0);
        let size = operands.iter().map(Self::size).fold(1, u32::saturating_add);
        let hash = match &op {
            // Many variables may share one long table, which a sample tells from others.
            Op::Lookup(pieces) if pieces.len() > 32 => {
                let sample = pieces.iter().step_by(pieces.len() / 16);
                FxBuildHasher.hash_one((SmallVec::<[_; 32]>::from_iter(sample), &operands))
            }
            _ => FxBuildHasher.hash_one((&op, &operands)),
        };
        Self::Apply(Arc::new(Node { hash, depth, size, op, operands }))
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
        match (&self, self.op(), self.operands()) {
            (Self::Constant(truth), ..) => Self::Constant((*truth == 0).into()),
            (_, Some(Op::Not), [inner]) if inner.op().is_some_and(Op::is_truth) => inner.clone(),
            _ => Self::apply(Op::Not, [self]),
        }
    }

    /// Whether this is other than 0.
    #[must_use]
    pub fn truth(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant((value != 0).into()),
            _ if self.op().is_some_and(Op::is_truth) => self,
            _ => self.compare(Comparison::DiffersFrom, Self::Constant(0)),
        }
    }

    /// Whether `var` is unplaced.
    pub fn unplaced(var: VarId) -> Self {
        Self::Variable(var).is_in(Span::one(UNPLACED).into())
    }

    /// Whether all of `truths` are true.
    pub fn all(truths: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(Op::And, Self::TRUE, truths)
    }

    /// Whether one of `truths` is true.
    pub fn any(truths: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(Op::Or, Self::FALSE, truths)
    }

    fn junction(op: Op, neutral: Self, truths: impl IntoIterator<Item = Self>) -> Self {
        let mut open = truths.into_iter().filter(|truth| *truth != neutral).dedup().collect_vec();
        match open.iter().position(|truth| matches!(truth, Self::Constant(_))) {
            Some(decisive) => open.swap_remove(decisive),
            None if open.len() > 1 => Self::apply(op, open),
            None => open.pop().unwrap_or(neutral),
        }
    }

    /// This times `other`. A constant factor makes it a sum, and two equal factors a square.
    #[must_use]
    pub fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Constant(factor), term) | (term, Self::Constant(factor)) => {
                Self::sum([(factor, term)], 0)
            }
            (a, b) if a == b => Self::apply(Op::Power, [a.flattened(), Self::Constant(2)]),
            (a, b) => Self::apply(Op::Product, [a.flattened(), b.flattened()]),
        }
    }

    /// The entry that this picks, counted from 0, or 0 if there is no such.
    #[must_use]
    pub fn pick(self, entries: impl IntoIterator<Item = Self>) -> Self {
        let Self::Constant(index) = self else {
            return Self::apply(Op::Element, std::iter::once(self).chain(entries));
        };
        let entry = usize::try_from(index).ok().and_then(|index| entries.into_iter().nth(index));
        entry.unwrap_or(Self::Constant(0))
    }
}

/// Reading.
impl Term {
    /// The variable, if this is one.
    #[inline]
    pub fn as_variable(&self) -> Option<VarId> {
        if let Self::Variable(var) = *self { Some(var) } else { None }
    }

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

    /// The global and the values that it must have, if this truth being as `wanted` says just that.
    #[doc(hidden)]
    pub fn as_global(&self, wanted: bool) -> Option<(&Self, &dyn Global, Span)> {
        let (quantity, how, limit) = match (self.op()?, self.operands()) {
            (&Op::Compare(how), [quantity, Self::Constant(limit)]) => (quantity, how, *limit),
            (&Op::Compare(how), [Self::Constant(limit), quantity]) => {
                (quantity, how.mirrored(), *limit)
            }
            (op, _) => {
                return Some((
                    self,
                    op.global().filter(|it| it.is_truth())?,
                    Span::one(wanted.into()),
                ));
            }
        };
        let global = quantity.op()?.global().filter(|it| !it.is_truth())?;
        let allowed = match if wanted { how } else { how.negated() } {
            Comparison::Equals => Span::one(limit),
            Comparison::AtMost => Span::new(Value::MIN, limit),
            Comparison::AtLeast => Span::new(limit, Value::MAX),
            Comparison::LessThan => Span::below(limit),
            Comparison::GreaterThan => Span::above(limit),
            Comparison::DiffersFrom => return None,
        };
        Some((quantity, global, allowed)).filter(|_| !allowed.is_empty() && allowed != Span::ALL)
    }

    /// The most operators on a path down to a constant or a variable.
    #[inline]
    pub fn depth(&self) -> u32 {
        if let Self::Apply(node) = self { node.depth } else { 0 }
    }

    /// Its value.
    pub fn value(&self, at: Evaluation<'_>) -> i128 {
        // A long list of short terms is large without sharing anything.
        let listed = |it: &Self| it.operands().len();
        let is_short = self.size() <= MAX_RECURSIVE_SIZE || {
            let items = listed(self).max(self.operands().iter().take(4).map(listed).sum());
            self.size() as usize <= MAX_ITEM_SIZE * items
        };
        if is_short && self.depth() <= MAX_RECURSIVE_DEPTH {
            return self.value_by_recursion(&at);
        }
        self.fold(|term, operands| term.value_given(&at, |position| operands[position]))
    }

    #[inline]
    fn value_by_recursion(&self, at: &Evaluation<'_>) -> i128 {
        match (self.op(), self.operands()) {
            // The commonest operator in a long list, as the length of each task is.
            (Some(Op::Lookup(pieces)), &[Self::Variable(var)]) => {
                look_up(pieces, (at.values)(var)).into()
            }
            _ => self.value_of_operator(at),
        }
    }

    fn value_of_operator(&self, at: &Evaluation<'_>) -> i128 {
        let operands = self.operands();
        self.value_given(at, |position| match &operands[position] {
            Self::Variable(var) => (at.values)(*var).into(),
            operand => operand.value_by_recursion(at),
        })
    }

    #[inline]
    fn value_given(&self, at: &Evaluation<'_>, operand: impl Fn(usize) -> i128) -> i128 {
        match self {
            Self::Constant(value) => (*value).into(),
            Self::Variable(var) => (at.values)(*var).into(),
            Self::Apply(node) => match node.op.opaque() {
                Some(Opaque::Posted(id)) => (at.posted)(*id).into(),
                Some(Opaque::Owned(rule)) => rule.get().check(&at.values).into(),
                None => node.op.evaluate(node.operands.len(), operand).unwrap_or_default(),
            },
        }
    }

    pub(crate) fn size(&self) -> u32 {
        if let Self::Apply(node) = self { node.size } else { 1 }
    }
}
