//! Terms on one or two small variables, value by value. That says more than any row on their numbers can.

use super::Encoder;
use crate::engine::arithmetic::linear::Linear;
use crate::engine::membership::membership;
use dcsp_core::UNPLACED;
use dcsp_core::builtin::Comparison::DiffersFrom;
use dcsp_core::expression::{Evaluation, Op, Term};
use itertools::Itertools;

/// The most pairs of values that are looked at.
const MAX_PAIRS: u64 = 1 << 12;
/// The most values of one variable, and the deepest term on it.
const MAX_VALUES: u64 = 64;
const MAX_DEPTH: u32 = 6;

impl Encoder<'_, '_> {
    /// A term on one small variable as a sum of its bits. What is linear or plain is left alone.
    pub fn tabulated(&mut self, term: &Term) -> Option<Linear> {
        let is_plain = matches!(term.op()?, Op::Sum { .. } | Op::Not | Op::Count(_))
            || membership(term).is_some();
        let [var] =
            (!is_plain && term.depth() <= MAX_DEPTH).then(|| term.variables())?.try_into().ok()?;
        let domain = self.variables.get(&var)?.domain;
        (domain.size() <= MAX_VALUES && domain.min() != UNPLACED && is_known(term)).then_some(())?;
        let bits = self.bits(var)?;
        self.allowance.spend(8 * bits.len())?;
        let results =
            bits.iter().map(|it| term.value(Evaluation { values: &|_| it.0, posted: &|_| true }));
        let results = results.collect_vec();
        let usual = results.iter().copied().sorted_unstable().dedup_with_count().max()?.1;
        Linear::sum(results.iter().map(|it| it - usual).zip(bits.iter().map(|it| &it.1)), usual)
    }

    /// Says that each value of one needs a partner in the other, if both have bits or are to differ.
    pub fn support_values(&mut self, rule: &Term) -> Option<()> {
        let vars: [_; 2] = rule.variables().try_into().ok()?;
        let [a, b] = [self.variables.get(&vars[0])?, self.variables.get(&vars[1])?];
        let pairs = a.domain.size().saturating_mul(b.domain.size());
        let is_wanted =
            a.has_bits() && b.has_bits() || rule.op() == Some(&Op::Compare(DiffersFrom));
        (is_wanted && (5..=MAX_PAIRS).contains(&pairs) && is_known(rule)).then_some(())?;
        self.allowance.spend(8 * pairs as usize)?;
        let sides = [self.bits(vars[0])?, self.bits(vars[1])?];
        for (own, other) in [(0, 1), (1, 0)] {
            for (value, bit) in sides[own].iter() {
                let (partners, rest): (Vec<_>, Vec<_>) = sides[other].iter().partition(|it| {
                    let values = &|var| if var == vars[own] { *value } else { it.0 };
                    rule.value(Evaluation { values, posted: &|_| true }) != 0
                });
                let (sign, fewer, constant) =
                    if partners.len() <= rest.len() { (1, partners, 0) } else { (-1, rest, 1) };
                let spare = fewer.iter().map(|it| (sign, &it.1)).chain([(-1, bit)]);
                self.not_negative(&Linear::sum(spare, constant)?, None)?;
            }
        }
        Some(())
    }
}

fn is_known(term: &Term) -> bool {
    term.fold(|part, inner| {
        !inner.contains(&false) && part.op().is_none_or(|op| op.opaque().is_none())
    })
}
