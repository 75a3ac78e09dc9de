//! Any operator that has nothing better, by interval arithmetic on its operands.

use dcsp_core::UNPLACED;
use dcsp_core::constraint::Wipeout;
use dcsp_core::expression::{Bounds, Op};
use dcsp_core::global::{Affine, BoundStore, Inference, Literal, Propagator};
use itertools::Itertools;

/// With more operands than this only the result is narrowed.
const MAX_SHAVED: usize = 8;

/// A term whose leaves are operands of the propagator.
#[derive(Debug)]
pub enum Tree {
    /// An operand's number, and the value of it that stands for being unplaced.
    Leaf(usize, Option<i128>),
    Apply(Op, Vec<Tree>),
}

impl Tree {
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

/// `result` equals `tree`.
#[derive(Debug)]
pub struct Function {
    pub tree: Tree,
    pub operands: Vec<Affine>,
    pub result: Affine,
}

impl Function {
    /// The literals behind `bounds`, which the operands had when they were read.
    fn cite(&self, bounds: &[Bounds], search: &BoundStore) -> Vec<Literal> {
        let both = |(&x, range): (&Affine, &Bounds)| {
            [search.at_least(x, range.low), search.at_most(x, range.high)]
        };
        self.operands.iter().zip(bounds).flat_map(both).collect()
    }

    /// Cuts off the values at one end of an operand for which the result would be out of range.
    fn shave(
        &self,
        number: usize,
        from_above: bool,
        bounds: &[Bounds],
        search: &mut dyn Inference,
    ) -> Result<(), Wipeout> {
        let (Bounds { low, high }, mut trial) = (bounds[number], bounds.to_vec());
        let (least, most) = (search.min(self.result), search.max(self.result));
        let mut misses = |count: i128| {
            trial[number] = match from_above {
                true => Bounds { low: high - count + 1, high },
                false => Bounds { low, high: low + count - 1 },
            };
            search.spend(30);
            let result = self.tree.bounds(&trial);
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
        let mut literals = self.cite(bounds, search);
        literals[2 * number + usize::from(!from_above)] = Literal::TRUE;
        literals.extend([search.at_least(self.result, least), search.at_most(self.result, most)]);
        let operand = self.operands[number];
        let implied = match from_above {
            true => search.at_most(operand, high - cut),
            false => search.at_least(operand, low + cut),
        };
        search.infer(implied, &literals)
    }
}

impl Propagator for Function {
    fn propagate(&mut self, search: &mut dyn Inference) -> Result<(), Wipeout> {
        let read = |&x: &Affine| Bounds { low: search.min(x), high: search.max(x) };
        let bounds = self.operands.iter().map(read).collect_vec();
        search.spend(40 + 10 * bounds.len() as u64);
        let Bounds { low, high } = self.tree.bounds(&bounds);
        let implied = [search.at_least(self.result, low), search.at_most(self.result, high)];
        if !implied.iter().all(|&literal| search.is_true(literal)) {
            let reason = self.cite(&bounds, search);
            implied.into_iter().try_for_each(|literal| search.infer(literal, &reason))?;
        }
        let is_tight = search.min(self.result) > low || search.max(self.result) < high;
        if is_tight && bounds.len() <= MAX_SHAVED {
            for number in 0..bounds.len() {
                self.shave(number, false, &bounds, search)?;
                self.shave(number, true, &bounds, search)?;
            }
        }
        Ok(())
    }
}
