//! Any operator that has nothing better, by interval arithmetic on its operands.

use super::Propagator;
use crate::engine::learning::literal::{Affine, Literal};
use crate::engine::learning::proof::Origin;
use crate::engine::learning::trail::{Conflict, Trail};
use crate::engine::source::ProblemSource;
use crate::state::meter::Meter;
use dcsp_core::UNPLACED;
use dcsp_core::expression::{Bounds, Op};
use itertools::Itertools;

/// With more operands than this only the result is narrowed.
const MAX_SHAVED: usize = 8;

/// A term whose leaves are operands of the propagator.
#[derive(Debug)]
pub enum Shape {
    /// An operand's number, and the value of it that stands for being unplaced.
    Leaf(usize, Option<i128>),
    Apply(Op, Vec<Shape>),
}

impl Shape {
    pub fn bounds(&self, operands: &[Bounds]) -> Bounds {
        match self {
            &Self::Leaf(number, unplaced) => {
                let decode = |end| if Some(end) == unplaced { UNPLACED.into() } else { end };
                Bounds { low: decode(operands[number].low), high: decode(operands[number].high) }
            }
            Self::Apply(op, parts) => {
                op.bounds(&parts.iter().map(|part| part.bounds(operands)).collect_vec())
            }
        }
    }
}

/// `result` equals `shape`.
#[derive(Debug)]
pub struct Function {
    pub shape: Shape,
    pub operands: Vec<Affine>,
    pub result: Affine,
    pub origin: Origin,
}

impl Function {
    /// The literals behind `bounds`, which the operands had when they were read.
    fn cite(&self, bounds: &[Bounds], trail: &Trail) -> Vec<Literal> {
        let both = |(&x, range): (&Affine, &Bounds)| {
            [trail.at_least(x, range.low), trail.at_most(x, range.high)]
        };
        self.operands.iter().zip(bounds).flat_map(both).collect()
    }

    /// Cuts off the values at one end of an operand for which the result would be out of range.
    fn shave(
        &self,
        number: usize,
        from_above: bool,
        bounds: &[Bounds],
        trail: &mut Trail,
    ) -> Result<(), Conflict> {
        let (Bounds { low, high }, mut trial) = (bounds[number], bounds.to_vec());
        let (least, most) = (trail.min(self.result), trail.max(self.result));
        let mut misses = |count: i128| {
            trial[number] = match from_above {
                true => Bounds { low: high - count + 1, high },
                false => Bounds { low, high: low + count - 1 },
            };
            trail.work += 30;
            let result = self.shape.bounds(&trial);
            result.high < least || result.low > most
        };
        if low == high || !misses(1) {
            return Ok(());
        }
        let (mut cut, mut kept) = (1, high - low + 1);
        while cut + 1 < kept {
            let middle = cut.midpoint(kept);
            *if misses(middle) { &mut cut } else { &mut kept } = middle;
        }
        let mut literals = self.cite(bounds, trail);
        literals[2 * number + usize::from(!from_above)] = Literal::TRUE;
        literals.extend([trail.at_least(self.result, least), trail.at_most(self.result, most)]);
        let (reason, operand) = (trail.because(self.origin, literals), self.operands[number]);
        let implied = match from_above {
            true => trail.at_most(operand, high - cut),
            false => trail.at_least(operand, low + cut),
        };
        trail.set(implied, reason)
    }
}

impl Propagator for Function {
    fn propagate(
        &mut self,
        trail: &mut Trail,
        _: &ProblemSource<'_>,
        _: &mut Meter<'_>,
    ) -> Result<(), Conflict> {
        let read = |&x: &Affine| Bounds { low: trail.min(x), high: trail.max(x) };
        let bounds = self.operands.iter().map(read).collect_vec();
        trail.work += 40 + 10 * bounds.len() as u64;
        let Bounds { low, high } = self.shape.bounds(&bounds);
        let implied = [trail.at_least(self.result, low), trail.at_most(self.result, high)];
        if !implied.iter().all(|&literal| trail.is_true(literal)) {
            let reason = trail.because(self.origin, self.cite(&bounds, trail));
            implied.into_iter().try_for_each(|literal| trail.set(literal, reason))?;
        }
        let is_tight = trail.min(self.result) > low || trail.max(self.result) < high;
        if is_tight && bounds.len() <= MAX_SHAVED {
            for number in 0..bounds.len() {
                self.shave(number, false, &bounds, trail)?;
                self.shave(number, true, &bounds, trail)?;
            }
        }
        Ok(())
    }
}
