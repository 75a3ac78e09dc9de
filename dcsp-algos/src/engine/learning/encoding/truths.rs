//! Terms as truths.

use super::numbers::is_plain;
use super::{Encoder, Side, SignedSum, TooWide};
use crate::engine::learning::propagators::{Member, Queued, Undescribed};
use crate::engine::membership::{membership, satisfying};
use dcsp_core::builtin::Comparison;
use dcsp_core::expression::{Op, Opaque, Term};
use dcsp_core::global::Literal;
use dcsp_core::limits::MIN_VALUE;
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{ConstraintSlot, VarSlot};
use itertools::Itertools;

/// A constraint that has no description sees the holes in a domain of up to this size.
const MAX_VALUES_SHOWN: u64 = 256;

/// For being false and for being true, the literal that implies it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Known {
    implying: [Option<Literal>; 2],
    /// The variable made for it, which both share.
    own: Option<Literal>,
}

impl Encoder<'_> {
    /// If `condition`, then the term's truth is `wanted`.
    pub fn imply(&mut self, condition: Literal, term: &Term, wanted: bool) {
        self.cdcl.trail.work += 40;
        match (term.op(), term.operands()) {
            _ if condition == Literal::FALSE => {}
            (Some(Op::Not), [inner]) => self.imply(condition, inner, !wanted),
            (Some(op @ (Op::And | Op::Or)), parts) if (*op == Op::And) == wanted => {
                parts.iter().for_each(|part| self.imply(condition, part, wanted));
            }
            (Some(Op::And | Op::Or), parts) => self.imply_some(condition, parts, wanted),
            _ => match membership(term) {
                Some((var, set)) => self.imply_member(
                    condition,
                    var.slot(),
                    if wanted { set } else { set.complement() },
                ),
                None if self.imply_by_table(condition, term, wanted) => {}
                None => {
                    // An atom may be simplified by what other rules have left of the domains. What it
                    // then folded would rest on those rules too, and no conflict would name them.
                    let rule = self.rule.take();
                    let implied = self.imply_atom(condition, term, wanted);
                    self.rule = rule;
                    if implied.is_err() {
                        let truth = self.define(|this| this.function(term));
                        let truth = truth.expect("a truth is 0 or 1, and its leaves are values");
                        self.clause([!condition, self.cdcl.trail.at_least(truth, 1).is(wanted)]);
                    }
                }
            },
        }
    }

    pub fn imply_member(&mut self, condition: Literal, var: VarSlot, set: ValueSet) {
        if condition != Literal::TRUE || !self.restrict(var, &set) {
            let id = self.variable(var);
            let literal = self.is_in(id, &set);
            self.clause([!condition, literal]);
        }
    }

    fn imply_some(&mut self, condition: Literal, parts: &[Term], wanted: bool) {
        if let [a, b] = parts
            && let Some(first) = self.inequality(a, wanted)
            && let Some(second) = self.inequality(b, wanted)
        {
            return self.require_either(condition, [&first, &second]);
        }
        let literals = parts.iter().map(|part| self.literal(part, wanted)).collect_vec();
        self.clause(literals.into_iter().chain([!condition]));
    }

    /// A literal that implies that the term's truth is `wanted`, and can be true if it is.
    pub(super) fn literal(&mut self, term: &Term, wanted: bool) -> Literal {
        if let Some(literal) = self.plain_literal(term) {
            return literal.is(wanted);
        } else if let (Some(Op::Not), [inner]) = (term.op(), term.operands()) {
            return self.literal(inner, !wanted);
        }
        let mut known = self.known.truths.get(term).copied().unwrap_or_default();
        if let Some(literal) = known.implying[usize::from(wanted)] {
            return literal;
        }
        let sum = self.inequality(term, wanted);
        let literal = sum.and_then(|sum| sum.as_literal(&self.cdcl.trail)).unwrap_or_else(|| {
            let own = known.own.get_or_insert_with(|| self.cdcl.add_boolean()).is(wanted);
            self.define(|this| this.imply(own, term, wanted));
            own
        });
        known.implying[usize::from(wanted)] = Some(literal);
        self.known.truths.insert(term.clone(), known);
        literal
    }

    /// A literal that is true exactly when the term is.
    pub(super) fn equivalent(&mut self, term: &Term) -> Literal {
        let (holds, fails) = (self.literal(term, true), self.literal(term, false));
        if holds != !fails {
            self.define(|this| this.clause([holds, fails]));
        }
        holds
    }

    /// The literal of a truth on at most one variable.
    pub(super) fn plain_literal(&mut self, term: &Term) -> Option<Literal> {
        let (id, set) = match *term {
            Term::Constant(value) => return Some(Literal::constant(value != 0)),
            Term::Variable(var) => {
                (self.variable(var.slot()), satisfying(Comparison::DiffersFrom, 0))
            }
            Term::Apply(_) => match membership(term) {
                Some((var, set)) => (self.variable(var.slot()), set),
                None => return self.tabulated_literal(term),
            },
        };
        Some(self.is_in(id, &set))
    }

    /// A sum that is at most 0 if the term, an inequality of plain sums, is `wanted`.
    fn inequality(&mut self, term: &Term, wanted: bool) -> Option<SignedSum> {
        let (&Op::Compare(how), [left, right]) = (term.op()?, term.operands()) else { return None };
        let how = if wanted { how } else { how.negated() };
        let is_plain =
            is_inequality(how) && membership(term).is_none() && is_plain(left) && is_plain(right);
        is_plain.then(|| self.excess_of(how, left, right).ok()).flatten()
    }

    /// A sum that is at most 0 if the inequality holds.
    fn excess_of(
        &mut self,
        how: Comparison,
        left: &Term,
        right: &Term,
    ) -> Result<SignedSum, TooWide> {
        let sign = if how.holds(0, 1) { 1 } else { -1 };
        let sum = self.linear(&[(sign, left), (-sign, right)], Side::Above)?;
        Ok(sum.plus((!how.holds(0, 0)).into()))
    }

    fn imply_atom(&mut self, condition: Literal, term: &Term, wanted: bool) -> Result<(), TooWide> {
        match (term.op(), term.operands()) {
            _ if self.imply_global(condition, term, wanted).is_some() => Ok(()),
            (Some(&Op::Compare(how)), [left, right]) => {
                self.compare(condition, if wanted { how } else { how.negated() }, left, right)
            }
            (Some(Op::In(set)), [operand]) => self.require_in(
                condition,
                operand,
                &if wanted { set.clone() } else { set.complement() },
            ),
            (Some(op @ Op::Holds(constraint)), scope) if op.global().is_none() => {
                self.undescribed(condition, constraint, scope, wanted);
                Ok(())
            }
            (op, _) if !op.is_some_and(Op::is_truth) => {
                let how = if wanted { Comparison::DiffersFrom } else { Comparison::Equals };
                self.compare(condition, how, term, &Term::Constant(0))
            }
            _ => Err(TooWide),
        }
    }

    fn compare(
        &mut self,
        condition: Literal,
        how: Comparison,
        left: &Term,
        right: &Term,
    ) -> Result<(), TooWide> {
        use Comparison::{AtLeast, AtMost, DiffersFrom, Equals, GreaterThan, LessThan};
        let is_leaf = |term: &Term| term.op().is_none();
        match (how, left.op(), left.operands()) {
            _ if is_leaf(left) && !is_leaf(right) => {
                self.compare(condition, how.mirrored(), right, left)?
            }
            // Each case on its own compares values, not only bounds.
            (Equals, Some(Op::Element), [index, entries @ ..]) if is_leaf(right) => {
                for (literal, entry) in self.element_cases(index, entries)? {
                    let case = self.all([condition, literal]);
                    self.imply(case, &entry.clone().compare(Equals, right.clone()), true);
                }
            }
            (AtMost | LessThan, Some(Op::Max), parts @ [_, ..])
            | (AtLeast | GreaterThan, Some(Op::Min), parts @ [_, ..])
                if is_leaf(right) =>
            {
                parts.iter().try_for_each(|part| self.compare(condition, how, part, right))?;
            }
            (AtLeast | GreaterThan, Some(Op::Abs), [inner]) if is_leaf(right) => {
                let below = self.excess_of(how, &Term::sum([(-1, inner.clone())], 0), right)?;
                let above = self.excess_of(how, inner, right)?;
                self.require_either(condition, [&below, &above]);
            }
            (Equals, ..) => {
                let difference = self.linear(&[(1, left), (-1, right)], Side::Exact)?;
                self.require_at_most_zero(condition, &difference);
                self.require_at_most_zero(condition, &difference.negated());
            }
            (DiffersFrom, ..) => {
                let difference = self.linear(&[(1, left), (-1, right)], Side::Exact)?;
                self.require_either(
                    condition,
                    [&difference.clone().plus(1), &difference.negated().plus(1)],
                );
            }
            _ => {
                let excess = self.excess_of(how, left, right)?;
                self.require_at_most_zero(condition, &excess);
            }
        }
        Ok(())
    }

    fn require_in(
        &mut self,
        condition: Literal,
        operand: &Term,
        set: &ValueSet,
    ) -> Result<(), TooWide> {
        let literal = match *set.spans() {
            // A set that reaches lower might stand for being unplaced.
            [Span { low, high }] if MIN_VALUE <= low && operand.op().is_some() => {
                let sum = self.linear(&[(1, operand)], Side::Exact)?;
                self.require_at_most_zero(condition, &sum.clone().plus(-i128::from(high)));
                self.require_at_most_zero(condition, &sum.negated().plus(low.into()));
                return Ok(());
            }
            _ => self.integer(operand).map(|id| self.is_in(id, set))?,
        };
        self.clause([!condition, literal]);
        Ok(())
    }

    /// Lets a constraint that has been described prune as well, if its author has written how.
    pub(super) fn add_own_pruning(&mut self, condition: Literal, rule: ConstraintSlot) {
        let (source, network) = (self.source, self.source.network);
        if network.constraint(rule).prunes_beyond_description(network)
            && network.description(rule).is_some()
        {
            let scope = source.scope(rule).map(|var| Term::Variable(network.var_id(var)));
            self.undescribed(
                condition,
                &Opaque::Posted(network.id(rule)),
                &scope.collect_vec(),
                true,
            );
        }
    }

    fn undescribed(
        &mut self,
        condition: Literal,
        constraint: &Opaque,
        scope: &[Term],
        holds: bool,
    ) {
        let (mut members, mut subscriptions) = (Vec::new(), vec![(condition.var, 0)]);
        for operand in scope {
            let &Term::Variable(var) = operand else { continue };
            let id = self.variable(var.slot());
            if self.known[id].size <= MAX_VALUES_SHOWN {
                let values = self.literals(id).to_vec();
                subscriptions.extend(values.iter().map(|&(_, literal)| (-literal.var, 0)));
                members.push((var, Member::Values(values)));
            } else {
                let bounds = self.bounds(id);
                self.cdcl.branching.activate(bounds.var);
                subscriptions.extend([(bounds.var, 0), (-bounds.var, 0)]);
                members.push((var, Member::Bounds(bounds, self.known[id].domain.clone())));
            }
        }
        let propagator =
            Undescribed::new(constraint.clone(), holds, condition, self.cdcl.origin, members);
        self.cdcl.propagators().0.add(Queued::Constraint(Box::new(propagator)), subscriptions);
    }
}

pub fn is_inequality(how: Comparison) -> bool {
    !matches!(how, Comparison::Equals | Comparison::DiffersFrom)
}
