//! The built-in rule for a comparison.

use super::weights::is_long_lookup;
use super::{Lowering, addends, operand, operands};
use crate::builtin::api::sum::Addends;
use crate::builtin::parts::limit::Limit;
use crate::builtin::{Builtin, Comparison, all_different, element, maximum, minimum, n_values};
use crate::expression::{Bounds, FlatSum, Op, Term};
use crate::limits::MIN_VALUE;
use crate::values::Span;
use crate::{UNPLACED, Var, VarId};

impl Lowering<'_> {
    pub(super) fn comparison(&self, left: &Term, how: Comparison, right: &Term) -> Option<Builtin> {
        self.against(left, how, right)
            .or_else(|| self.against(right, how.mirrored(), left))
            .or_else(|| self.linear(FlatSum::new([(1, left), (-1, right)]), how))
    }

    /// The rule that `term`, which is not a sum, compares so with a variable or a constant.
    fn against(&self, term: &Term, how: Comparison, atom: &Term) -> Option<Builtin> {
        let (all, right) = (term.operands(), operand(atom)?);
        if let Term::Variable(var) = *term {
            return Some(number(var).compare(how, right));
        }
        Some(match (term.op()?, all, atom) {
            (Op::Min, [_, ..], _) => minimum(operands(all)?).compare(how, right),
            (Op::Max, [_, ..], _) => maximum(operands(all)?).compare(how, right),
            (Op::Distinct, _, &Term::Constant(count))
                if how == Comparison::Equals
                    && count == all.len() as i64
                    && self.are_placed(all) =>
            {
                all_different(operands(all)?)
            }
            (Op::Distinct, ..) => n_values(operands(all)?).compare(how, right),
            (Op::Element, [index, entries @ ..], _) => {
                let FlatSum { addends, constant } = FlatSum::new([(1, index)]);
                let [(1, Term::Variable(var))] = addends[..] else { return None };
                // Outside the list the term is 0, whereas the built-in rule is broken.
                let listed = Bounds::new(
                    -i128::from(constant),
                    entries.len() as i128 - 1 - i128::from(constant),
                );
                let ranges = self.ranges.get(&var).map(|set| set.live());
                ranges
                    .into_iter()
                    .chain([self.declared.domain(var)])
                    .find(|&range| listed.covers(range.into()))?;
                element(operands(entries)?, number(var).plus(constant)).compare(how, right)
            }
            (Op::Abs, [difference], &Term::Constant(distance)) => {
                let difference = FlatSum::new([(1, difference)]);
                let [x, y] = as_difference(&difference).filter(|_| difference.constant == 0)?;
                x.distance(y).compare(how, distance)
            }
            _ => return None,
        })
    }

    /// The rule that a sum lies in `span`, unless two gaps between variables say it better.
    pub(super) fn sum_within(&self, term: &Term, span: Span) -> Option<Builtin> {
        let sum = Some(FlatSum::new([(1, term)])).filter(|sum| as_difference(sum).is_none())?;
        let [low, high] = [span.low, span.high]
            .map(|end| end.checked_sub(sum.constant).filter(|&end| end >= MIN_VALUE));
        let limit = Limit::within(Span::new(low?, high?).into());
        self.summed(&sum.addends)?.limited(limit, false).ok().map(Builtin)
    }

    fn summed(&self, multiples: &[(i64, Term)]) -> Option<Addends> {
        if is_long_lookup(multiples) { None } else { addends(multiples, self.declared) }
    }

    fn are_placed(&self, terms: &[Term]) -> bool {
        let mut vars = terms.iter().filter_map(Term::as_variable);
        vars.all(|var| self.declared.domain(var).min() != UNPLACED)
    }

    /// The rule that `sum` compares so with 0.
    fn linear(&self, sum: FlatSum, how: Comparison) -> Option<Builtin> {
        let right = sum.constant.checked_neg()?;
        if let Some([x, y]) = as_difference(&sum) {
            return Some(x.plus(sum.constant).compare(how, y));
        }
        let special = match &sum.addends[..] {
            [(1, only)] => self.against(only, how, &Term::Constant(right)),
            [(-1, only)] => self.against(only, how.mirrored(), &Term::Constant(sum.constant)),
            _ => None,
        };
        special.or_else(|| {
            // A count stays one if the variable that it is compared with keeps to its own side.
            let (members, right) = match &sum.addends[..] {
                [members @ .., (-1, last @ Term::Variable(_))]
                    if right == 0 && members.iter().all(|member| member.1.op().is_some()) =>
                {
                    (members, operand(last)?)
                }
                members => (members, operand(&Term::Constant(right))?),
            };
            self.summed(members)?.compare(how, right).ok().map(Builtin)
        })
    }
}

fn number(var: VarId) -> Var<i64> {
    Var::from_id(var)
}

/// The two variables of `x - y`, plus any constant.
fn as_difference(sum: &FlatSum) -> Option<[Var<i64>; 2]> {
    let ([(1, x), (-1, y)] | [(-1, y), (1, x)]) = &sum.addends[..] else { return None };
    Some([x.as_variable()?, y.as_variable()?].map(number))
}
