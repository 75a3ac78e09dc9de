//! Terms as sums, and as integers whose values can be asked for.

use super::integers::Encoded;
use super::{Encoder, Integer, Side, SignedSum, TooWide};
use crate::engine::arithmetic::Meaning;
use dcsp_core::expression::{Op, Term};
use dcsp_core::global::{Affine, Literal};
use dcsp_core::values::{Span, ValueSet, common_divisor};
use dcsp_core::{UNPLACED, Value};
use itertools::Itertools;

/// A sum being gathered. Addends that depend on the same small variable become one, since only one
/// of its values can be taken.
#[derive(Default)]
struct Gathered<'t> {
    sum: SignedSum,
    unary: Vec<(Integer, i128, &'t Term)>,
}

impl Encoder<'_> {
    /// The normalised sum of these multiples of terms.
    pub fn linear(&mut self, addends: &[(i128, &Term)], side: Side) -> Result<SignedSum, TooWide> {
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

    /// A sum that is at least this multiple of a term, and can equal it.
    pub fn cost(&mut self, weight: i64, term: &Term) -> Result<SignedSum, TooWide> {
        self.linear(&[(weight.into(), term)], Side::Above).or_else(|TooWide| {
            // A narrow cost may have parts that are too wide for a variable.
            let (whole, mut sum) = (self.function(term)?, SignedSum::default());
            sum.add(weight.into(), whole.into())?;
            sum.normalised(&self.cdcl.trail)
        })
    }

    /// A number, and by what it is divided to give a column of the relaxation.
    pub fn column(&mut self, meaning: Meaning) -> Option<(Affine, i128)> {
        Some(match meaning {
            Meaning::Truth(term) => {
                let Literal { var, bound } = self.equivalent(&term);
                (Affine { var, offset: 1 - i128::from(bound) }, 1)
            }
            Meaning::Number { term, times, offset } => {
                let number = self.affine(&term).ok()?.plus(-offset);
                (if times > 0 { number } else { -number }, times.abs().into())
            }
        })
    }

    pub(super) fn affine(&mut self, term: &Term) -> Result<Affine, TooWide> {
        let integer = self.integer(term)?;
        Ok(self.bounds(integer))
    }

    /// The term as an integer whose values can be asked for.
    pub(super) fn integer(&mut self, term: &Term) -> Result<Integer, TooWide> {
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
                self.add_integer(Encoded::new(Span::one(value).into()))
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
                    Encoded::new(Span::new(low.ok_or(TooWide)?, high.ok_or(TooWide)?).into());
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
        sum: &mut SignedSum,
        group: &[(Integer, i128, &Term)],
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
        let step = common_divisor(results.iter().map(|&(result, _)| result.abs_diff(least))) as u64;
        for (result, _) in &mut results {
            let steps = result.abs_diff(least).checked_div(step).unwrap_or(0);
            *result = steps.try_into().map_err(|_| TooWide)?;
        }
        let image = self.image(id, results);
        sum.add(1, Affine::constant(least.into()))?;
        sum.add(step.into(), self.bounds(image))
    }

    /// The integer that is each result while `id` lies in the span beside it.
    fn image(&mut self, id: Integer, mut results: Vec<(Value, Span)>) -> Integer {
        let domain = self.known[id].domain.clone();
        results.retain(|&(_, span)| domain.live().intersects(span));
        results.sort_unstable();
        let mut image = Encoded::new(results.iter().map(|&(result, _)| result).collect());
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
    ) -> Result<Integer, TooWide> {
        if pieces.clone().any(|(_, result)| result < dcsp_core::limits::MIN_VALUE) {
            return Err(TooWide);
        }
        let (id, listed) =
            (self.integer(operand)?, pieces.clone().map(|(span, _)| span).collect::<ValueSet>());
        let results = pieces.chain(listed.live().gaps().map(|gap| (gap, 0)));
        Ok(self.image(id, results.map(|(span, result)| (result, span)).collect()))
    }
}

/// Whether it is a sum of variables and constants.
pub fn is_plain(term: &Term) -> bool {
    term.op().is_none_or(|op| matches!(op, Op::Sum { .. }) && term.operands().iter().all(is_plain))
}

fn constant(term: &Term) -> Option<Value> {
    if let &Term::Constant(value) = term { Some(value) } else { None }
}

pub fn are_constants(terms: &[Term]) -> bool {
    terms.iter().all(|term| constant(term).is_some())
}
