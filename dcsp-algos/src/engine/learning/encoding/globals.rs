//! Lets a global encode itself.

use super::{Encoder, SignedSum};
use crate::engine::learning::propagators::Queued;
use dcsp_core::Value;
use dcsp_core::expression::{Bounds, Op, Term};
use dcsp_core::global::{
    self, Affine, BoundStore, Integer, Literal, Propagator, Sealed, Side, Signed,
};
use dcsp_core::values::{Span, ValueSet};
use std::any::Any;

impl Encoder<'_> {
    /// If `condition`, then `truth` is as `wanted`. `None` unless that is up to a global which can say it.
    pub(super) fn imply_global(
        &mut self,
        condition: Literal,
        truth: &Term,
        wanted: bool,
    ) -> Option<()> {
        let (term, global, allowed) = truth.as_global(wanted)?;
        let encode = |encoder: &mut dyn global::Encoder| {
            global.encode(term.operands(), condition, allowed, encoder)
        };
        self.for_global(term.op()?, encode).or_else(|| {
            let simpler = global.decompose(term.operands(), allowed, self.source.network)?;
            self.imply(condition, &simpler, true);
            Some(())
        })
    }

    pub(super) fn global_value(
        &mut self,
        op: &Op,
        operands: &[Term],
        side: Side,
    ) -> Option<SignedSum> {
        let global = op.global()?;
        let addends =
            self.for_global(op, |encoder| global.encode_value(operands, side, encoder))?;
        self.sum_of(&addends)
    }

    /// The least value of a global number often has an encoding, as no overload has.
    pub(super) fn tie_to_least(&mut self, term: &Term, var: Signed) {
        let Some((op, global)) = term.op().and_then(|op| Some((op, op.global()?))) else { return };
        let least = self.cdcl.trail.initial_min(var);
        let (is_least, allowed) =
            (self.cdcl.trail.at_most(var, least), Span::new(Value::MIN, least as Value));
        if !global.is_truth() {
            self.for_global(op, |encoder| {
                global.encode(term.operands(), is_least, allowed, encoder)
            });
        }
    }

    pub(super) fn for_global<T>(
        &mut self,
        op: &Op,
        encode: impl FnOnce(&mut dyn global::Encoder) -> T,
    ) -> T {
        encode(&mut ForGlobal { encoder: self, op })
    }

    fn sum_of(&self, addends: &[(i64, Affine)]) -> Option<SignedSum> {
        let mut sum = SignedSum::default();
        addends.iter().try_for_each(|&(times, number)| sum.add(times.into(), number)).ok()?;
        sum.normalised(&self.cdcl.trail).ok()
    }
}

struct ForGlobal<'e, 'a> {
    encoder: &'e mut Encoder<'a>,
    op: &'e Op,
}

impl Sealed for ForGlobal<'_, '_> {}

impl global::Encoder for ForGlobal<'_, '_> {
    fn bounds(&self) -> &BoundStore {
        &self.encoder.cdcl.trail
    }
    fn integer(&mut self, term: &Term) -> Option<Integer> {
        self.encoder.integer(term).ok()
    }
    fn domain(&self, integer: Integer) -> &ValueSet {
        &self.encoder.known[integer].domain
    }
    fn affine(&mut self, integer: Integer) -> Affine {
        self.encoder.bounds(integer)
    }
    fn literals(&mut self, integer: Integer) -> &[(Value, Literal)] {
        self.encoder.literals(integer)
    }
    fn equals(&mut self, integer: Integer, value: Value) -> Literal {
        self.encoder.equals(integer, value)
    }
    fn is_in(&mut self, integer: Integer, set: &ValueSet) -> Literal {
        self.encoder.is_in(integer, set)
    }
    fn is_among(&mut self, integer: Integer, values: &[Value]) -> Literal {
        self.encoder.is_among(integer, values.iter().copied())
    }
    fn as_number(&mut self, literal: Literal) -> Affine {
        self.encoder.as_number(literal)
    }
    fn disjunction(&mut self, literals: &[Literal]) -> Literal {
        self.encoder.any(literals.iter().copied())
    }
    fn add_boolean(&mut self) -> Literal {
        self.encoder.cdcl.add_boolean()
    }
    fn add_number(&mut self, bounds: Bounds) -> Option<Affine> {
        (bounds.low <= bounds.high)
            .then(|| self.encoder.add_number(bounds).ok().map(Affine::from))?
    }
    fn add_clause(&mut self, literals: &[Literal]) {
        self.encoder.clause(literals.iter().copied());
    }
    fn add_sum(&mut self, condition: Literal, addends: &[(i64, Affine)]) -> Option<()> {
        let sum = self.encoder.sum_of(addends)?;
        self.encoder.require_at_most_zero(condition, &sum);
        Some(())
    }
    fn add_either(&mut self, condition: Literal, sums: [&[(i64, Affine)]; 2]) -> Option<()> {
        let [first, second] = sums.map(|addends| self.encoder.sum_of(addends));
        self.encoder.require_either(condition, [&first?, &second?]);
        Some(())
    }
    fn add_truth(&mut self, condition: Literal, truth: &Term) {
        self.encoder.imply(condition, truth, true);
    }
    fn post(&mut self, propagator: Box<dyn Propagator>, subscriptions: &[(Signed, usize)]) {
        let queued = Queued::Propagator(propagator, self.encoder.cdcl.origin);
        self.encoder.cdcl.propagators().0.add(queued, subscriptions.iter().copied());
    }
    fn branch_on(&mut self, var: Signed) {
        self.encoder.cdcl.branching.activate(var);
    }
    fn spend(&mut self, work: u64) {
        self.encoder.cdcl.trail.work += work;
    }
    fn work_left(&self) -> u64 {
        self.encoder.work_left
    }
    fn memo(&mut self) -> &mut Option<Box<dyn Any + Send>> {
        self.encoder.known.cache.memos.entry(self.op.clone()).or_default()
    }
}
