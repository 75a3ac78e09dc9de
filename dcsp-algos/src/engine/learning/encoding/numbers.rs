//! Terms as numbers.

use super::integers::Integer;
use super::linear::gcd;
use super::{Encoder, IntegerId, Linear, Side, TooWide};
use crate::engine::learning::literal::{Affine, Literal, Signed};
use crate::engine::learning::propagators::{Function, Shape};
use dcsp_core::expression::{Bounds, Op, Term};
use dcsp_core::values::{Span, ValueSet};
use dcsp_core::{UNPLACED, Value};
use itertools::Itertools;

/// The variable made for a term, and the sides on which it is tied to it so far.
#[derive(Clone, Copy, Debug)]
pub struct Known {
    var: Signed,
    side: Side,
}

/// A sum being gathered. Addends that depend on the same small variable become one, since only one
/// of its values can be taken.
#[derive(Default)]
struct Gathered<'t> {
    sum: Linear,
    unary: Vec<(IntegerId, i128, &'t Term)>,
}

impl Encoder<'_> {
    /// The normalised sum of these multiples of terms.
    pub fn linear(&mut self, addends: &[(i128, &Term)], side: Side) -> Result<Linear, TooWide> {
        let mut gathered = Gathered::default();
        for &(coefficient, term) in addends {
            self.gather(&mut gathered, coefficient, term, side)?;
        }
        let Gathered { mut sum, mut unary } = gathered;
        // Variables are often declared in the order of time, which suits a chain of partial sums.
        unary.sort_by_key(|&(id, ..)| self.known[id].slot);
        for group in unary.chunk_by(|a, b| a.0 == b.0) {
            self.add_unary(&mut sum, group, side)?;
        }
        sum.normalised(&self.cdcl.trail)
    }

    pub(super) fn affine(&mut self, term: &Term) -> Result<Affine, TooWide> {
        let integer = self.integer(term)?;
        Ok(self.bounds(integer))
    }

    /// The term as an integer whose values can be asked for.
    pub(super) fn integer(&mut self, term: &Term) -> Result<IntegerId, TooWide> {
        if let Term::Variable(var) = term {
            return Ok(self.variable(var.slot()));
        } else if let Some(&id) = self.known.integer_terms.get(term) {
            return Ok(id);
        }
        let is_tabulated = !is_plain(term) && !term.op().is_some_and(Op::is_truth);
        let sole = is_tabulated.then(|| self.sole_variable(term)).flatten();
        let table = sole.and_then(|id| Some((id, self.tabulate(id, &[(1, term)])?)));
        let id = match (table, term, term.op(), term.operands()) {
            (Some((id, results)), ..) => self.image(id, results),
            (_, &Term::Constant(value), ..) => {
                self.add_integer(Integer::new(Span::one(value).into()))
            }
            (.., Some(Op::Lookup(pieces)), [operand]) => {
                self.look_up(operand, pieces.iter().copied())?
            }
            (.., Some(Op::Element), [index, entries @ ..]) if are_constants(entries) => {
                self.look_up(index, (0..).map(Span::one).zip(entries.iter().filter_map(constant)))?
            }
            _ => {
                let sum = self.linear(&[(1, term)], Side::Exact)?;
                let bounds = self.as_affine(&sum)?;
                let trail = &self.cdcl.trail;
                let [low, high] = [trail.initial_min(bounds), trail.initial_max(bounds)]
                    .map(|end| Value::try_from(end).ok().filter(|&end| end != UNPLACED));
                let mut integer =
                    Integer::new(Span::new(low.ok_or(TooWide)?, high.ok_or(TooWide)?).into());
                integer.bounds = Some(bounds);
                self.add_integer(integer)
            }
        };
        self.known.integer_terms.insert(term.clone(), id);
        Ok(id)
    }

    fn gather<'t>(
        &mut self,
        into: &mut Gathered<'t>,
        coefficient: i128,
        term: &'t Term,
        side: Side,
    ) -> Result<(), TooWide> {
        self.cdcl.trail.work += 20;
        i64::try_from(coefficient).map_err(|_| TooWide)?;
        let (own_side, sum) = (side.times(coefficient), &mut into.sum);
        match (term, term.op(), term.operands()) {
            _ if coefficient == 0 => Ok(()),
            (&Term::Constant(value), ..) => sum.add(coefficient, Affine::constant(value.into())),
            (Term::Variable(_), ..) => sum.add(coefficient, self.affine(term)?),
            (_, Some(Op::Sum { coefficients, constant }), operands) => {
                sum.add(coefficient, Affine::constant((*constant).into()))?;
                operands.iter().zip(coefficients).try_for_each(|(operand, &times)| {
                    self.gather(into, coefficient * i128::from(times), operand, side)
                })
            }
            (
                _,
                Some(Op::Product),
                [Term::Constant(times), other] | [other, Term::Constant(times)],
            ) => self.gather(into, coefficient * i128::from(*times), other, side),
            (_, Some(Op::Count(set)), operands) => operands.iter().try_for_each(|operand| {
                let literal = match operand {
                    &Term::Constant(value) => Literal::constant(set.live().contains(value)),
                    _ => self.integer(operand).map(|id| self.is_in(id, set))?,
                };
                sum.add(coefficient, self.as_number(literal))
            }),
            _ => {
                let Some(id) = self.sole_variable(term) else {
                    return sum.add_all(
                        coefficient,
                        &self.define(|this| this.nonlinear(term, own_side))?,
                    );
                };
                into.unary.push((id, coefficient, term));
                Ok(())
            }
        }
    }

    fn add_unary(
        &mut self,
        sum: &mut Linear,
        group: &[(IntegerId, i128, &Term)],
        side: Side,
    ) -> Result<(), TooWide> {
        if let [(_, coefficient, term)] = *group
            && term.op().is_some_and(Op::is_truth)
        {
            return sum.add_all(coefficient, &self.nonlinear(term, side.times(coefficient))?);
        }
        let (id, addends) = (group[0].0, group.iter().map(|&(_, c, term)| (c, term)).collect_vec());
        let mut results = self.tabulate(id, &addends).ok_or(TooWide)?;
        let least = results.iter().map(|&(result, _)| result).min().unwrap_or(0);
        let step = results.iter().fold(0, |step, &(result, _)| gcd(step, result.abs_diff(least)));
        for (result, _) in &mut results {
            let steps = result.abs_diff(least).checked_div(step).unwrap_or(0);
            *result = steps.try_into().map_err(|_| TooWide)?;
        }
        let image = self.image(id, results);
        sum.add(1, Affine::constant(least.into()))?;
        sum.add(step.into(), self.bounds(image))
    }

    /// The integer that is each result while `id` lies in the span beside it.
    fn image(&mut self, id: IntegerId, mut results: Vec<(Value, Span)>) -> IntegerId {
        let domain = self.known[id].domain.clone();
        results.retain(|&(_, span)| domain.live().intersects(span));
        results.sort_unstable();
        let mut image = Integer::new(results.iter().map(|&(result, _)| result).collect());
        image.literals.clear();
        for group in results.chunk_by(|a, b| a.0 == b.0) {
            let values: ValueSet = group.iter().map(|&(_, span)| span).collect();
            image.literals.push((group[0].0, self.is_in(id, &values)));
        }
        self.add_integer(image)
    }

    fn look_up(
        &mut self,
        operand: &Term,
        pieces: impl Iterator<Item = (Span, i64)> + Clone,
    ) -> Result<IntegerId, TooWide> {
        if pieces.clone().any(|(_, result)| result < dcsp_core::limits::MIN_VALUE) {
            return Err(TooWide);
        }
        let (id, listed) =
            (self.integer(operand)?, pieces.clone().map(|(span, _)| span).collect::<ValueSet>());
        let results = pieces.chain(listed.live().gaps().map(|gap| (gap, 0)));
        Ok(self.image(id, results.map(|(span, result)| (result, span)).collect()))
    }

    fn nonlinear(&mut self, term: &Term, side: Side) -> Result<Linear, TooWide> {
        let (Some(op), operands) = (term.op(), term.operands()) else {
            return self.linear(&[(1, term)], side);
        };
        let known = self.known.numbers.get(term).copied();
        if let Some(known) = known.filter(|known| known.side == side || known.side == Side::Exact) {
            return Ok(Affine::from(known.var).into());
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
            (Op::Lookup(_), _) => self.affine(term).map(Linear::from),
            (Op::Element, [_, entries @ ..]) if are_constants(entries) => {
                self.affine(term).map(Linear::from)
            }
            (Op::Element, [index, entries @ ..]) => self.element(term, index, entries, side),
            (Op::Max, [_, ..]) => self.maximum(term, signed(1), side),
            (Op::Min, [_, ..]) => self.minimum(term, signed(-1), side),
            (Op::Abs, _) => self.maximum(term, signed(1).chain(signed(-1)), side),
            (Op::Distinct, _) => {
                self.distinct(operands).map_or_else(|| self.by_intervals(term), Ok)
            }
            (Op::Excess(bins), _) => {
                self.excess(bins, operands, side).map_or_else(|| self.by_intervals(term), Ok)
            }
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
            _ => self.by_intervals(term),
        }
    }

    fn by_intervals(&mut self, term: &Term) -> Result<Linear, TooWide> {
        self.function(term).map(|var| self.remember(term, var, Side::Exact))
    }

    fn remember(&mut self, term: &Term, var: Signed, side: Side) -> Linear {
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
    ) -> Result<Linear, TooWide> {
        let key = Term::sum([(-1, term.clone())], 0);
        self.maximum(&key, negated, side.times(-1)).map(Linear::negated)
    }

    pub(super) fn maximum<'t>(
        &mut self,
        term: &Term,
        operands: impl Iterator<Item = (i128, &'t Term)>,
        side: Side,
    ) -> Result<Linear, TooWide> {
        let known = self.known.numbers.get(term).copied();
        if let Some(known) = known.filter(|known| known.side == side || known.side == Side::Exact) {
            return Ok(Affine::from(known.var).into());
        }
        let sums: Vec<Linear> =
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
    ) -> Result<Linear, TooWide> {
        let (index, positions) =
            (self.integer(index)?, ValueSet::from(Span::new(0, entries.len() as i64 - 1)));
        let mut cases = vec![(!self.is_in(index, &positions), Linear::default())];
        for position in self.known[index].domain.intersection(&positions).live() {
            let entry = self.linear(&[(1, &entries[position as usize])], side)?;
            cases.push((self.equals(index, position), entry));
        }
        cases.retain(|&(literal, _)| literal != Literal::FALSE);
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
        let shape = self.shape(term, &mut operands)?;
        let trail = &self.cdcl.trail;
        let initial =
            |&x: &Affine| Bounds { low: trail.initial_min(x), high: trail.initial_max(x) };
        let var = self.add_number(shape.bounds(&operands.iter().map(initial).collect_vec()))?;
        let vars = operands.iter().map(|operand| operand.var).chain([var]).collect_vec();
        vars.iter().for_each(|&var| self.cdcl.branching.activate(var));
        let function = Function { shape, operands, result: var.into(), origin: self.cdcl.origin };
        self.cdcl
            .propagators()
            .0
            .add(function, vars.into_iter().flat_map(|var| [(var, 0), (-var, 0)]));
        Ok(var)
    }

    /// The operator of `term` on integers. An operand that is too wide for one is spelled out.
    fn shape(&mut self, term: &Term, operands: &mut Vec<Affine>) -> Result<Shape, TooWide> {
        let part = |operand| match self.integer(operand) {
            Ok(id) => {
                operands.push(self.bounds(id));
                let integer = &self.known[id];
                let unplaced =
                    (integer.domain.live().min() == UNPLACED).then(|| integer.code(UNPLACED));
                Ok(Shape::Leaf(operands.len() - 1, unplaced))
            }
            Err(TooWide) => self.shape(operand, operands),
        };
        let parts = term.operands().iter().map(part).try_collect()?;
        Ok(Shape::Apply(term.op().ok_or(TooWide)?.clone(), parts))
    }
}

/// Whether it is a sum of variables and constants.
pub fn is_plain(term: &Term) -> bool {
    term.op().is_none_or(|op| matches!(op, Op::Sum { .. }) && term.operands().iter().all(is_plain))
}

fn constant(term: &Term) -> Option<Value> {
    if let &Term::Constant(value) = term { Some(value) } else { None }
}

fn are_constants(terms: &[Term]) -> bool {
    terms.iter().all(|term| constant(term).is_some())
}
