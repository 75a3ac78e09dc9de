//! Numbers that are no sums: each gets a variable, which clauses or a propagator tie to its term.

use super::numbers::are_constants;
use super::{Encoder, Side, SignedSum, TooWide};
use crate::engine::learning::propagators::{Function, Queued, Tree};
use dcsp_core::UNPLACED;
use dcsp_core::expression::{Bounds, Op, Term};
use dcsp_core::global::{Affine, Literal, Signed};
use dcsp_core::values::{Span, ValueSet};
use itertools::Itertools;

/// The variable made for a term, and the sides on which it is tied to it so far.
#[derive(Clone, Copy, Debug)]
pub struct Known {
    var: Signed,
    side: Side,
}

impl Encoder<'_> {
    pub(super) fn nonlinear(&mut self, term: &Term, side: Side) -> Result<SignedSum, TooWide> {
        let (Some(op), operands) = (term.op(), term.operands()) else {
            return self.linear(&[(1, term)], side);
        };
        if let Some(known) = self.recall(term, side) {
            return Ok(known);
        }
        let signed = |sign: i128| operands.iter().map(move |operand| (sign, operand));
        match (op, operands) {
            _ if op.is_truth() => {
                let literal = match side {
                    Side::Above => !self.literal(term, false),
                    Side::Below => self.literal(term, true),
                    Side::Exact => self.equivalent(term),
                };
                Ok(self.as_number(literal).into())
            }
            (Op::Lookup(_), _) => self.affine(term).map(SignedSum::from),
            (Op::Element, [_, entries @ ..]) if are_constants(entries) => {
                self.affine(term).map(SignedSum::from)
            }
            (Op::Element, [index, entries @ ..]) => self.element(term, index, entries, side),
            (Op::Max, [_, ..]) => self.maximum(term, signed(1), side),
            (Op::Min, [_, ..]) => self.minimum(term, signed(-1), side),
            (Op::Abs, _) => self.maximum(term, signed(1).chain(signed(-1)), side),
            (Op::Product, [a, b]) => match self.switch(a, b) {
                Some((index, factor)) => {
                    self.element(term, index, &[Term::Constant(0), factor.clone()], side)
                }
                None => self.by_intervals(term),
            },
            (Op::Remainder, [dividend, divisor @ Term::Constant(times)]) if *times != 0 => {
                let quotient = Term::apply(Op::Quotient, [dividend.clone(), divisor.clone()]);
                let rest =
                    self.linear(&[(1, dividend), (-i128::from(*times), &quotient)], Side::Exact)?;
                let most = i128::from(*times).abs() - 1;
                let is_natural =
                    self.linear(&[(1, dividend)], Side::Exact)?.range(&self.cdcl.trail).low >= 0;
                let var = self
                    .add_number(Bounds { low: if is_natural { 0 } else { -most }, high: most })?;
                self.require_side(Literal::TRUE, var, Side::Exact, &rest);
                Ok(self.remember(term, var, Side::Exact))
            }
            _ => self.global_value(op, operands, side).map_or_else(|| self.by_intervals(term), Ok),
        }
    }

    fn by_intervals(&mut self, term: &Term) -> Result<SignedSum, TooWide> {
        self.function(term).map(|var| self.remember(term, var, Side::Exact))
    }

    fn recall(&self, term: &Term, side: Side) -> Option<SignedSum> {
        let known = self.known.numbers.get(term)?;
        (known.side == side || known.side == Side::Exact).then(|| Affine::from(known.var).into())
    }

    fn remember(&mut self, term: &Term, var: Signed, side: Side) -> SignedSum {
        let is_second = self.known.numbers.get(term).is_some_and(|known| known.var == var);
        let side = if is_second { Side::Exact } else { side };
        self.known.numbers.insert(term.clone(), Known { var, side });
        Affine::from(var).into()
    }

    /// The variable of `term`, which is made with this range if it has none.
    fn number_for(&mut self, term: &Term, range: Bounds) -> Result<Signed, TooWide> {
        self.known
            .numbers
            .get(term)
            .map(|known| known.var)
            .map_or_else(|| self.add_number(range), Ok)
    }

    fn minimum<'t>(
        &mut self,
        term: &Term,
        negated: impl Iterator<Item = (i128, &'t Term)>,
        side: Side,
    ) -> Result<SignedSum, TooWide> {
        let key = Term::sum([(-1, term.clone())], 0);
        self.maximum(&key, negated, side.times(-1)).map(SignedSum::negated)
    }

    pub(super) fn maximum<'t>(
        &mut self,
        term: &Term,
        operands: impl Iterator<Item = (i128, &'t Term)>,
        side: Side,
    ) -> Result<SignedSum, TooWide> {
        if let Some(known) = self.recall(term, side) {
            return Ok(known);
        }
        let sums: Vec<SignedSum> =
            operands.map(|addend| self.linear(&[addend], side)).try_collect()?;
        let ranges = sums.iter().map(|sum| sum.range(&self.cdcl.trail)).collect_vec();
        let (first, low) = ranges
            .iter()
            .map(|range| range.low)
            .enumerate()
            .max_by_key(|&(_, low)| low)
            .ok_or(TooWide)?;
        let high = ranges.iter().map(|range| range.high).fold(low, i128::max);
        let rivals =
            (0..sums.len()).filter(|&at| at == first || ranges[at].high > low).collect_vec();
        if rivals.len() == 1 {
            return Ok(sums[first].clone());
        }
        let low = if term.op() == Some(&Op::Abs) { low.max(0) } else { low };
        let var = self.number_for(term, Bounds { low, high })?;
        if side != Side::Below {
            rivals
                .iter()
                .for_each(|&at| self.require_side(Literal::TRUE, var, Side::Above, &sums[at]));
        }
        if side != Side::Above {
            let reached =
                rivals.iter().map(|&at| self.at_most_zero(&sums[at].clone().minus(var).negated()));
            let reached = reached.collect_vec();
            self.clause(reached);
        }
        Ok(self.remember(term, var, side))
    }

    fn element(
        &mut self,
        term: &Term,
        index: &Term,
        entries: &[Term],
        side: Side,
    ) -> Result<SignedSum, TooWide> {
        let mut cases = Vec::new();
        for (literal, entry) in self.element_cases(index, entries)? {
            cases.push((literal, self.linear(&[(1, entry)], side)?));
        }
        if cases.len() == 1 {
            return Ok(cases.swap_remove(0).1);
        }
        let ranges = cases.iter().map(|(_, sum)| sum.range(&self.cdcl.trail));
        let range =
            ranges.reduce(|a, b| Bounds { low: a.low.min(b.low), high: a.high.max(b.high) });
        let var = self.number_for(term, range.ok_or(TooWide)?)?;
        cases.iter().for_each(|(literal, sum)| self.require_side(*literal, var, side, sum));
        Ok(self.remember(term, var, side))
    }

    /// Each entry that `index` may pick, with the literal that it does. Outside the list it picks 0.
    pub(super) fn element_cases<'t>(
        &mut self,
        index: &Term,
        entries: &'t [Term],
    ) -> Result<Vec<(Literal, &'t Term)>, TooWide> {
        let index = self.integer(index)?;
        let positions = ValueSet::from(Span::new(0, entries.len() as i64 - 1));
        let mut cases = vec![(!self.is_in(index, &positions), &Term::FALSE)];
        for position in self.known[index].domain.intersection(&positions).live() {
            cases.push((self.equals(index, position), &entries[position as usize]));
        }
        cases.retain(|&(literal, _)| literal != Literal::FALSE);
        Ok(cases)
    }

    /// The factor that is 0 or 1, if one is, and the other.
    fn switch<'t>(&mut self, a: &'t Term, b: &'t Term) -> Option<(&'t Term, &'t Term)> {
        [(a, b), (b, a)].into_iter().find(|(factor, _)| match factor {
            Term::Variable(var) => {
                let id = self.variable(var.slot());
                self.known[id].domain.is_subset(&Span::new(0, 1).into())
            }
            _ => factor.op().is_some_and(Op::is_truth),
        })
    }

    /// A variable that interval arithmetic ties to the term.
    pub(super) fn function(&mut self, term: &Term) -> Result<Signed, TooWide> {
        let mut operands = Vec::new();
        let tree = self.tree(term, &mut operands)?;
        let trail = &self.cdcl.trail;
        let initial =
            |&x: &Affine| Bounds { low: trail.initial_min(x), high: trail.initial_max(x) };
        let var = self.add_number(tree.bounds(&operands.iter().map(initial).collect_vec()))?;
        self.tie_to_least(term, var);
        let vars = operands.iter().map(|operand| operand.var).chain([var]).collect_vec();
        vars.iter().for_each(|&var| self.cdcl.branching.activate(var));
        let function = Function { tree, operands, result: var.into() };
        let (function, bounds) = (Box::new(function), vars.into_iter().flat_map(|var| [var, -var]));
        let queued = Queued::Propagator(function, self.cdcl.origin);
        self.cdcl.propagators().0.add(queued, bounds.map(|var| (var, 0)));
        Ok(var)
    }

    /// The operator of `term` on integers. An operand that is too wide for one is spelled out.
    fn tree(&mut self, term: &Term, operands: &mut Vec<Affine>) -> Result<Tree, TooWide> {
        let part = |operand| match self.integer(operand) {
            Ok(id) => {
                operands.push(self.bounds(id));
                let integer = &self.known[id];
                let unplaced =
                    (integer.domain.live().min() == UNPLACED).then(|| integer.code(UNPLACED));
                Ok(Tree::Leaf(operands.len() - 1, unplaced))
            }
            Err(TooWide) => self.tree(operand, operands),
        };
        let parts = term.operands().iter().map(part).try_collect()?;
        Ok(Tree::Apply(term.op().ok_or(TooWide)?.clone(), parts))
    }
}
