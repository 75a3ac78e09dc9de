//! Recognises truths that depend only on the difference of two variables.

use super::Compiler;
use crate::engine::local_search::graph::node::NodeId;
use dcsp_core::UNPLACED;
use dcsp_core::expression::{Op, Term};
use dcsp_core::values::{Span, ValueSet};

/// Differences are looked at within this span, where nothing overflows.
const REACH: Span = Span::new(-1 << 61, 1 << 61);
/// Values and offsets within this span keep differences well inside the other.
const MODEST: Span = Span::new(-1 << 58, 1 << 58);

impl Compiler<'_> {
    /// The differences of `vars` for which `truth` is as `seen`, if they are one span and no
    /// unplaced variable makes it so.
    pub fn band(&self, truth: &Term, vars: [NodeId; 2], seen: bool) -> Option<Span> {
        let guards = |var: NodeId, part: &Term| match (part.op(), part.operands()) {
            (Some(Op::In(set)), [x]) => {
                self.variable(x) == Some(var) && set.spans() == [Span::one(UNPLACED)]
            }
            _ => false,
        };
        let parts = match truth.op() {
            Some(Op::Or) if !seen => truth.operands(),
            _ => std::slice::from_ref(truth),
        };
        let is_safe = |var| {
            !self.graph.domain(var).is_optional() || (!seen && parts.iter().any(|p| guards(var, p)))
        };
        vars.into_iter().all(is_safe).then_some(())?;
        let mut tests = parts.iter().filter(|part| !vars.iter().any(|&var| guards(var, part)));
        let holding = tests.try_fold(ValueSet::default(), |holding, part| {
            Some(holding.union(&self.differences(part, vars)?))
        })?;
        let set = if seen { holding } else { holding.complement() };
        let &[span] = set.intersection(&REACH.into()).spans() else { return None };
        let is_modest = |var| self.bounds(var).intersection(MODEST) == self.bounds(var);
        (span == Span::one(0) || vars.into_iter().all(is_modest)).then_some(span)
    }

    /// The differences for which `truth` holds.
    fn differences(&self, truth: &Term, vars: [NodeId; 2]) -> Option<ValueSet> {
        let mut parts = truth.operands().iter().map(|part| self.differences(part, vars));
        match (truth.op()?, truth.operands()) {
            (Op::Not, _) => Some(parts.next()??.complement()),
            (Op::And, _) => parts.reduce(|a, b| Some(a?.intersection(&b?)))?,
            (Op::Or, _) => parts.reduce(|a, b| Some(a?.union(&b?)))?,
            (Op::In(set), [quantity]) => self.preimage(quantity, set, vars),
            _ => {
                let test = self.test(truth)?;
                let inside = self.preimage(&test.quantity, &test.span.into(), vars)?;
                Some(if test.is_inside { inside } else { inside.complement() })
            }
        }
    }

    /// The differences for which `quantity` lies in `set`.
    fn preimage(&self, quantity: &Term, set: &ValueSet, vars: [NodeId; 2]) -> Option<ValueSet> {
        let mirror = |span: Span| Span::new(span.high.saturating_neg(), span.low.saturating_neg());
        if let (Some(Op::Abs), [inner]) = (quantity.op(), quantity.operands()) {
            let magnitudes = set.live().spans_within(Span::above(-1));
            let signed = magnitudes.flat_map(|span| [span, mirror(span)]).collect();
            return self.preimage(inner, &signed, vars);
        }
        let [x, y, offset] = self.affine(quantity, vars)?;
        let shift = |end: i64| end.saturating_sub(offset);
        let spans = set.spans().iter().map(|span| Span::new(shift(span.low), shift(span.high)));
        match (x, y) {
            (1, -1) if MODEST.contains(offset) => Some(spans.collect()),
            (-1, 1) if MODEST.contains(offset) => Some(spans.map(mirror).collect()),
            _ => None,
        }
    }

    /// The coefficients of the two variables in a linear term, and its constant.
    fn affine(&self, term: &Term, vars: [NodeId; 2]) -> Option<[i64; 3]> {
        if let Some(value) = self.constant(term) {
            return Some([0, 0, value]);
        }
        let Some(Op::Sum { coefficients, constant }) = term.op() else {
            return Some(if self.variable(term)? == vars[0] { [1, 0, 0] } else { [0, 1, 0] });
        };
        let mut total = [0, 0, *constant];
        for (times, operand) in coefficients.iter().zip(term.operands()) {
            for (sum, part) in total.iter_mut().zip(self.affine(operand, vars)?) {
                *sum = sum.checked_add(times.checked_mul(part)?)?;
            }
        }
        Some(total)
    }
}
