//! A variable as a number, and as a bit for each of its values.

use super::truths::Truth;
use super::{Encoder, Purpose};
use crate::engine::arithmetic::linear::Linear;
use crate::engine::subproblem::Variable;
use dcsp_core::expression::Term;
use dcsp_core::values::common_divisor;
use dcsp_core::values::{Live, Span, ValueSet};
use dcsp_core::{UNPLACED, Value, VarId};
use itertools::Itertools;
use std::rc::Rc;

/// The most values that get a bit each.
const MAX_BITS: u64 = 1024;

/// With more values than this, a range of them is told by the bounds of the number.
const FEW_VALUES: u64 = 16;

/// Each form is made when it is first needed.
pub struct Encoded<'a> {
    pub domain: Live<'a>,
    guess: Value,
    number: Option<Linear>,
    bits: Option<Rc<[(Value, Linear)]>>,
    unplaced: Option<Linear>,
}

impl<'a> Encoded<'a> {
    pub fn new(variable: &'a Variable) -> Self {
        let domain = variable.domain.live();
        let guess =
            variable.current.and_then(|value| domain.at_least(value)).unwrap_or(domain.min());
        Self { domain, guess, number: None, bits: None, unplaced: None }
    }

    pub fn has_bits(&self) -> bool {
        self.bits.is_some() || self.domain.size() == 2
    }

    /// What it is taken for while it is unplaced. No rule depends on that.
    fn placed(&self, value: Value) -> i128 {
        value.max(self.domain.placed().min()).into()
    }
}

impl Encoder<'_, '_> {
    /// Its column counts the steps between its values, so that a grid shows as a common divisor.
    pub fn variable(&mut self, var: VarId) -> Option<Linear> {
        let encoded = self.variables.get_mut(&var)?;
        if encoded.number.is_some() {
            return encoded.number.clone();
        }
        let (low, high) = (encoded.placed(UNPLACED), encoded.placed(encoded.domain.max()));
        let ends = encoded
            .domain
            .placed()
            .spans()
            .flat_map(|span| [span.low, span.high.min(span.low.saturating_add(1))]);
        let step = common_divisor(ends.map(|value| i128::from(value) - low)).max(1);
        let column = self
            .relaxation
            .add_column([0, (high - low) / step], (encoded.placed(encoded.guess) - low) / step);
        let number = column.times(step, low)?;
        encoded.number = Some(number.clone());
        self.name(&number, &Term::Variable(var));
        self.link(var).map(|()| number)
    }

    /// Each value, with what is 1 if the variable takes it and else 0.
    pub fn bits(&mut self, var: VarId) -> Option<Rc<[(Value, Linear)]>> {
        let Encoded { domain, guess, ref bits, .. } = *self.variables.get(&var)?;
        if bits.is_some() {
            return bits.clone();
        }
        self.grow(domain.size() as usize)?;
        let bits: Rc<[_]> = match domain.iter().collect_vec()[..] {
            [only] => [(only, Linear::constant(1))].into(),
            [low, high] if low != UNPLACED => {
                let is_high = Linear::column(self.variable(var)?.entries[0].0);
                [(low, is_high.times(-1, 1)?), (high, is_high)].into()
            }
            ref values => values
                .iter()
                .map(|&value| (value, self.relaxation.add_column([0, 1], (value == guess).into())))
                .collect(),
        };
        for (value, bit) in bits.iter().filter(|_| self.purpose == Purpose::Search).collect_vec() {
            self.name(bit, &Term::Variable(var).is_in(Span::one(*value).into()));
        }
        self.equate(&Linear::sum(bits.iter().map(|bit| (1, &bit.1)), 0)?, &Linear::constant(1))?;
        self.variables.get_mut(&var)?.bits = Some(Rc::clone(&bits));
        self.link(var).map(|()| bits)
    }

    /// Ties the number to the bits, once both exist.
    fn link(&mut self, var: VarId) -> Option<()> {
        let encoded = self.variables.get(&var)?;
        let (Some(number), Some(bits)) = (encoded.number.clone(), &encoded.bits) else {
            return Some(());
        };
        let low = encoded.placed(UNPLACED);
        let total =
            Linear::sum(bits.iter().map(|(value, bit)| (encoded.placed(*value) - low, bit)), low)?;
        self.equate(&number, &total)
    }

    pub fn takes_one_of(&mut self, var: VarId, set: &ValueSet) -> Option<Truth> {
        let Encoded { domain, ref bits, .. } = *self.variables.get(&var)?;
        let inside: ValueSet =
            set.spans().iter().flat_map(|&span| domain.spans_within(span)).collect();
        let (size, times) = (domain.size(), inside.live().size());
        let is_few = bits.is_some() || size <= FEW_VALUES || times == 1 || times == size - 1;
        self.grow(1 + inside.spans().len())?;
        if times == 0 || times == size {
            return Some(Truth::bit(Linear::constant(times > 0)));
        }
        if size <= MAX_BITS && (is_few || set.spans().len() > 1) {
            let (bits, is_small) = (self.bits(var)?, 2 * times <= size);
            self.allowance.spend(bits.len())?;
            let fewer = bits.iter().filter(|bit| inside.live().contains(bit.0) == is_small);
            let truth = Truth::bit(Linear::sum(fewer.map(|bit| (1, &bit.1)), 0)?);
            return truth.holds_if(is_small);
        }
        let number = self.variable(var)?;
        let is_inside =
            self.lies_in(&number, set.intersection(&Span::above(UNPLACED).into()).spans())?;
        if domain.min() != UNPLACED {
            return Some(is_inside);
        }
        let encoded = self.variables.get_mut(&var)?;
        let is_unplaced = Truth::bit(
            encoded
                .unplaced
                .get_or_insert_with(|| {
                    self.relaxation.add_column([0, 1], (encoded.guess == UNPLACED).into())
                })
                .clone(),
        );
        if set.live().contains(UNPLACED) {
            self.any(vec![is_unplaced, is_inside])
        } else {
            self.all(vec![is_unplaced.negated()?, is_inside])
        }
    }
}
