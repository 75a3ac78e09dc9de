//! Weighted sums of the search's integers, and limits on them.

use super::{Encoder, TooWide};
use crate::engine::learning::propagators::{Edge, Sum};
use crate::engine::learning::trail::Trail;
use dcsp_core::expression::Bounds;
use dcsp_core::global::{Affine, Literal, Side, Signed};
use dcsp_core::limits::{MAX_VALUE, MIN_VALUE};
use dcsp_core::values::common_divisor;
use itertools::Itertools;
use smallvec::SmallVec;

/// No sum comes near the end of 128 bits, whatever is added to it.
const MAX_MAGNITUDE: i128 = 1 << 122;

#[derive(Clone, Debug, Default)]
pub struct SignedSum {
    /// Once normalised, the coefficients are positive, fit in 64 bits, and no variable comes twice.
    pub terms: Vec<(i128, Signed)>,
    pub constant: i128,
}

impl From<Affine> for SignedSum {
    fn from(Affine { var, offset }: Affine) -> Self {
        Self {
            terms: if var.variable() == 0 { Vec::new() } else { vec![(1, var)] },
            constant: offset,
        }
    }
}

impl SignedSum {
    pub fn add(&mut self, coefficient: i128, number: Affine) -> Result<(), TooWide> {
        let addend = coefficient.checked_mul(number.offset).ok_or(TooWide)?;
        self.constant = self.constant.checked_add(addend).ok_or(TooWide)?;
        i64::try_from(coefficient).map_err(|_| TooWide)?;
        if number.var.variable() != 0 {
            self.terms.push((coefficient, number.var));
        }
        Ok(())
    }

    pub fn add_all(&mut self, coefficient: i128, other: &Self) -> Result<(), TooWide> {
        self.add(coefficient, Affine::constant(other.constant))?;
        other.terms.iter().try_for_each(|&(own, var)| self.add(coefficient * own, var.into()))
    }

    pub fn normalised(mut self, trail: &Trail) -> Result<Self, TooWide> {
        let signed = |(coefficient, var): (i128, Signed), is_kept: bool| {
            if is_kept { (coefficient, var) } else { (-coefficient, -var) }
        };
        self.terms.iter_mut().for_each(|term| *term = signed(*term, term.1.is_positive()));
        self.merge_repeats();
        self.terms.retain(|&(coefficient, _)| coefficient != 0);
        let mut magnitude = self.constant.saturating_abs();
        for term in &mut self.terms {
            *term = signed(*term, term.0 > 0);
            i64::try_from(term.0).map_err(|_| TooWide)?;
            let largest = trail.initial_min(term.1).abs().max(trail.initial_max(term.1).abs());
            magnitude = magnitude.saturating_add(term.0 * largest);
        }
        if magnitude > MAX_MAGNITUDE { Err(TooWide) } else { Ok(self) }
    }

    /// Moves each variable's coefficients to where it first comes.
    fn merge_repeats(&mut self) {
        let mut order: SmallVec<[usize; 8]> = (0..self.terms.len()).collect();
        order.sort_unstable_by_key(|&at| (self.terms[at].1, at));
        for pair in order.windows(2).rev() {
            if self.terms[pair[0]].1 == self.terms[pair[1]].1 {
                self.terms[pair[0]].0 += std::mem::take(&mut self.terms[pair[1]].0);
            }
        }
    }

    pub fn negated(mut self) -> Self {
        self.terms.iter_mut().for_each(|(_, var)| *var = -*var);
        Self { constant: -self.constant, ..self }
    }

    pub fn plus(self, addend: i128) -> Self {
        Self { constant: self.constant + addend, ..self }
    }

    /// This less a variable that it does not mention.
    pub fn minus(mut self, var: Signed) -> Self {
        self.terms.push((1, -var));
        self
    }

    pub fn range(&self, trail: &Trail) -> Bounds {
        let end = |of: &dyn Fn(Signed) -> i128| {
            self.constant + self.terms.iter().map(|&(c, var)| c * of(var)).sum::<i128>()
        };
        Bounds { low: end(&|var| trail.initial_min(var)), high: end(&|var| trail.initial_max(var)) }
    }

    /// The literal that this is at most 0, if that takes no new variable.
    pub fn as_literal(&self, trail: &Trail) -> Option<Literal> {
        let Bounds { low, high } = self.range(trail);
        match self.terms[..] {
            _ if high <= 0 || low > 0 => Some(Literal::constant(high <= 0)),
            [(coefficient, var)] => {
                Some(trail.at_most(var, (-self.constant).div_euclid(coefficient)))
            }
            _ => None,
        }
    }
}

impl Encoder<'_> {
    /// If `condition`, then the normalised sum is at most 0.
    pub fn require_at_most_zero(&mut self, condition: Literal, sum: &SignedSum) {
        let trail = &self.cdcl.trail;
        if condition == Literal::FALSE {
            return;
        } else if let Some(literal) = sum.as_literal(trail) {
            return self.clause([!condition, literal]);
        }
        let divisor = common_divisor(sum.terms.iter().map(|&(c, _)| c));
        let limit = (-sum.constant).div_euclid(divisor);
        let terms =
            sum.terms.iter().map(|&(c, var)| (c as i64 / divisor as i64, var)).collect_vec();
        let Bounds { low, high } = sum.range(trail);
        let is_boolean = |var| trail.initial_max(var) - trail.initial_min(var) == 1;
        let raised = || terms.iter().map(|&(_, var)| trail.at_least(var, trail.initial_max(var)));
        let coefficients = || sum.terms.iter().map(|&(coefficient, _)| coefficient);
        let origin = self.cdcl.origin;
        if coefficients().all(|coefficient| high <= coefficient) {
            // Any one term below its greatest value is enough.
            let clause = raised().map(|literal| !literal).chain([!condition]).collect_vec();
            self.clause(clause);
        } else if condition == Literal::TRUE
            && terms.iter().all(|&(_, var)| is_boolean(var))
            && coefficients().all(|coefficient| low + coefficient <= 0 && low + 2 * coefficient > 0)
        {
            self.at_most_one(&raised().collect_vec());
        } else if let ([(1, from), (1, other)], Ok(gap)) = (&terms[..], i64::try_from(-limit)) {
            let edge = Edge { from: *from, to: -*other, gap, condition, origin };
            self.cdcl.trail.work += 60;
            self.cdcl.propagators().0.add_edge(edge);
        } else {
            terms.iter().for_each(|&(_, var)| self.cdcl.branching.activate(var));
            let (propagators, trail) = self.cdcl.propagators();
            trail.work += 50 + 30 * terms.len() as u64;
            propagators
                .add_sum(Sum::new(&terms, limit, condition, origin, trail).decomposable(trail));
        }
    }

    /// A literal that implies that the normalised sum is at most 0, and can be true if it is.
    pub(super) fn at_most_zero(&mut self, sum: &SignedSum) -> Literal {
        sum.as_literal(&self.cdcl.trail).unwrap_or_else(|| {
            let literal = self.cdcl.add_boolean();
            self.define(|this| this.require_at_most_zero(literal, sum));
            literal
        })
    }

    /// If `condition`, then one of two normalised sums is at most 0.
    pub(super) fn require_either(&mut self, condition: Literal, sums: [&SignedSum; 2]) {
        let trail = &self.cdcl.trail;
        if condition == Literal::TRUE && sums.iter().all(|sum| sum.as_literal(trail).is_none()) {
            let first = self.cdcl.add_boolean();
            let [a, b] = sums.map(|sum| sum.range(&self.cdcl.trail).low);
            self.cdcl.branching.prefer(first.var, (a <= b).into());
            self.require_at_most_zero(first, sums[0]);
            return self.require_at_most_zero(!first, sums[1]);
        }
        match sums.map(|sum| sum.as_literal(trail)) {
            [Some(Literal::TRUE), _] | [_, Some(Literal::TRUE)] => {}
            [Some(Literal::FALSE), _] => self.require_at_most_zero(condition, sums[1]),
            [_, Some(Literal::FALSE)] => self.require_at_most_zero(condition, sums[0]),
            _ => {
                let [first, second] = sums.map(|sum| self.at_most_zero(sum));
                self.clause([!condition, first, second]);
            }
        }
    }

    /// If `condition`, then `var` lies on that side of the normalised sum.
    pub(super) fn require_side(
        &mut self,
        condition: Literal,
        var: Signed,
        side: Side,
        sum: &SignedSum,
    ) {
        for part in side.parts() {
            let excess = sum.clone().minus(var);
            let excess = if part == Side::Above { excess } else { excess.negated() };
            self.require_at_most_zero(condition, &excess);
        }
    }

    pub fn add_number(&mut self, Bounds { low, high }: Bounds) -> Result<Signed, TooWide> {
        if low < MIN_VALUE.into() || high > MAX_VALUE.into() {
            return Err(TooWide);
        }
        Ok(self.cdcl.add_integer(low as i64, high as i64))
    }

    /// One integer that equals the normalised sum.
    pub(super) fn as_affine(&mut self, sum: &SignedSum) -> Result<Affine, TooWide> {
        match sum.terms[..] {
            [] => Ok(Affine::constant(sum.constant)),
            [(1, var)] => Ok(Affine { var, offset: sum.constant }),
            _ => {
                let var = self.add_number(sum.range(&self.cdcl.trail))?;
                self.define(|this| this.require_side(Literal::TRUE, var, Side::Exact, sum));
                Ok(var.into())
            }
        }
    }
}
