//! The nodes that hold the values of terms.

use super::Compiler;
use super::linear::NodeSum;
use crate::engine::local_search::graph::node::saturate;
use crate::engine::local_search::graph::node::{Formula, NodeId, NodeInfo, Reader};
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Bounds, Op, Term};
use dcsp_core::global::Shape;
use dcsp_core::values::Span;
use itertools::Itertools;

/// The truth that a quantity lies inside a span, or outside it.
pub struct Test {
    pub quantity: Term,
    pub span: Span,
    pub is_inside: bool,
}

impl Compiler<'_> {
    /// The node of `term`.
    pub fn value(&mut self, term: &Term) -> NodeId {
        if let Term::Variable(id) = term {
            return self.graph.numbers[id];
        }
        if let Some(&node) = self.tables.values.get(term) {
            return node;
        }
        let mut sum = NodeSum::default();
        self.expand(&mut sum, 1, term);
        let node = self.node(sum, Shape::Same);
        self.tables.values.insert(term.clone(), node);
        node
    }

    pub fn values(&mut self, terms: &[Term]) -> Box<[NodeId]> {
        terms.iter().map(|term| self.value(term)).collect()
    }

    /// Adds a term that is no sum of its operands.
    pub fn add_compound(&mut self, sum: &mut NodeSum, times: i64, term: &Term) {
        match (term.op(), term.operands()) {
            (
                Some(op @ (Op::Max | Op::Min)),
                [Term::Constant(end), x] | [x, Term::Constant(end)],
            ) => {
                let (span, sign) = match op {
                    Op::Max => (Span::new(i64::MIN, *end), times),
                    _ => (Span::new(*end, i64::MAX), times.wrapping_neg()),
                };
                let (inner, shape) = (self.linear(x), Shape::Distance(span));
                let beyond = self.node(inner, shape);
                sum.add_constant(times, *end);
                return self.add_node(sum, sign, beyond);
            }
            (Some(Op::Max), [Term::Constant(0), short, over]) => {
                if let Some((quantity, span)) = between(short, over) {
                    let inner = self.linear(quantity);
                    let distance = self.node(inner, Shape::Distance(span));
                    return self.add_node(sum, times, distance);
                }
            }
            (Some(op), operands) if op.global().is_some() && !op.is_truth() => {
                return self.parts(op, operands).for_each(|part| self.add_node(sum, times, part));
            }
            _ => {}
        }
        let node = self.tables.values.get(term).copied().unwrap_or_else(|| self.compound(term));
        self.tables.values.insert(term.clone(), node);
        self.add_node(sum, times, node);
    }

    fn compound(&mut self, term: &Term) -> NodeId {
        let operands = term.operands();
        let (sum, shape) = match (self.test(term), term.op()) {
            (Some(Test { quantity, span, is_inside }), _) => {
                // Only the variable's own node tells that it is unplaced.
                let mut sum = NodeSum::default();
                match self.variable(&quantity) {
                    Some(var) => sum.addends.push((1, var)),
                    None => self.add(&mut sum, 1, &quantity),
                }
                (sum, if is_inside { Shape::Inside(span) } else { Shape::Outside(span) })
            }
            (_, Some(Op::Abs)) => (self.linear(&operands[0]), Shape::Distance(Span::one(0))),
            (_, Some(Op::And)) => (self.count(operands, false), Shape::Outside(Span::above(0))),
            (_, Some(Op::Or)) => (self.count(operands, true), Shape::Inside(Span::above(0))),
            (_, Some(op)) if op.global().is_some() => {
                let addends = self.parts(op, operands).map(|part| (1, part)).collect();
                (NodeSum { addends, ..NodeSum::default() }, Shape::Inside(Span::one(0)))
            }
            (_, op) => {
                let operands = self.values(operands);
                return match op {
                    Some(Op::Holds(_)) | None => {
                        self.recomputed(Formula::Opaque(term.clone(), operands), Span::new(0, 1))
                    }
                    Some(op) => {
                        let bounds = self.bounds_of(op, &operands);
                        self.recomputed(Formula::Apply(op.clone(), operands), bounds)
                    }
                };
            }
        };
        self.node(sum, shape)
    }

    /// How many of the truths are as `wanted`.
    pub fn count(&mut self, truths: &[Term], wanted: bool) -> NodeSum {
        let mut sum = NodeSum::default();
        sum.add_constant(truths.len() as i64, (!wanted).into());
        truths.iter().for_each(|truth| self.add(&mut sum, if wanted { 1 } else { -1 }, truth));
        sum
    }

    /// The bounds of `op` on these nodes.
    pub fn bounds_of(&self, op: &Op, operands: &[NodeId]) -> Span {
        let bounds = operands.iter().map(|&node| match self.graph.infos[node as usize] {
            NodeInfo { formula: Formula::Variable, .. } => {
                let live = self.graph.domain(node).set.live();
                Bounds { low: live.min().into(), high: live.max().into() }
            }
            NodeInfo { bounds, .. } => Bounds { low: bounds.low.into(), high: bounds.high.into() },
        });
        let Bounds { low, high } = op.bounds(&bounds.collect_vec());
        Span::new(saturate(low), saturate(high))
    }

    pub fn recomputed(&mut self, formula: Formula, bounds: Span) -> NodeId {
        let id = self.next_node();
        if let Formula::Apply(_, operands)
        | Formula::Posted(_, operands)
        | Formula::Opaque(_, operands) = &formula
        {
            operands.iter().for_each(|&operand| self.listen(operand, Reader::Apply(id)));
        }
        self.push(NodeInfo { formula, bounds, step: 1.0 }, Shape::Same, 0);
        self.graph.state.nodes[id as usize].value = self.graph.evaluate(id, self.checker);
        id
    }

    /// A comparison, or a test for one range, as a [`Test`].
    pub fn test(&self, term: &Term) -> Option<Test> {
        use Comparison::{AtLeast, AtMost, DiffersFrom, Equals, GreaterThan, LessThan};
        let (how, left, right) = match (term.op()?, term.operands()) {
            (Op::In(set), [quantity]) => {
                let &[span] = set.spans() else { return None };
                return Some(Test { quantity: quantity.clone(), span, is_inside: true });
            }
            (Op::Compare(how), [left, right]) => (*how, left, right),
            _ => return None,
        };
        let (quantity, end, is_mirrored) = match (self.constant(left), self.constant(right)) {
            (_, Some(end)) => (left.clone(), end, false),
            (Some(end), _) => (right.clone(), end, true),
            _ => (Term::sum([(1, left.clone()), (-1, right.clone())], 0), 0, false),
        };
        let (up_to, from) = (Span::new(i64::MIN, end), Span::new(end, i64::MAX));
        let span = match how {
            Equals | DiffersFrom => Span::one(end),
            AtMost | GreaterThan => {
                if is_mirrored {
                    from
                } else {
                    up_to
                }
            }
            AtLeast | LessThan => {
                if is_mirrored {
                    up_to
                } else {
                    from
                }
            }
        };
        Some(Test { quantity, span, is_inside: matches!(how, Equals | AtMost | AtLeast) })
    }
}

/// The quantity and its span, if these say how far it falls short of one end and passes the other.
fn between<'a>(short: &'a Term, over: &'a Term) -> Option<(&'a Term, Span)> {
    let end = |side: &'a Term, sign: i64| match (side.op()?, side.operands()) {
        (Op::Sum { coefficients, constant }, [quantity]) if coefficients[0] == sign => {
            Some((quantity, constant.checked_mul(-sign)?))
        }
        _ => None,
    };
    let ((quantity, low), (same, high)) = (end(short, -1)?, end(over, 1)?);
    (quantity == same && low <= high).then(|| (quantity, Span::new(low, high)))
}
