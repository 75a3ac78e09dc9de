//! Members that each choose a resource, and a rule or a number on the group of each resource.

pub mod across;
pub mod aggregate;
mod encoding;
mod excerpt;
pub mod grouping;
mod tracker;

use crate::Value;
use crate::builtin::parts::task::clamped;
use crate::constraint::View;
use crate::expression::{Bounds, Op, Term};
use crate::global::{Affine, Encoder, Global, Literal, Side, Tracker, Worksheet};
use crate::limits::MIN_VALUE;
use crate::saved::saved;
use crate::values::{Span, ValueSet, common_divisor};
use across::Across;
use grouping::Grouping;
use itertools::Itertools;
use std::sync::Arc;

#[derive(Debug)]
pub struct Grouped {
    pub grouping: Arc<Grouping>,
    pub across: Across,
    /// Whether it says that no group breaks its rule.
    pub is_truth: bool,
}

impl Grouped {
    /// What follows for one sum from the total of the members that are sure to be in some group.
    fn by_total(&self, operands: &[Bounds]) -> Option<Bounds> {
        let grouping =
            Some(&*self.grouping).filter(|it| it.is_one_sum() && !it.amounts.is_empty())?;
        let members: &[[Bounds; 2]] = operands.as_chunks().0;
        let is_inside = |key: Bounds| {
            let keys = Span::new(clamped(key.low), clamped(key.high));
            grouping.resources.within(keys).len() as u64 == keys.size()
        };
        let sizes = members.iter().map(|[_, size]| {
            size.fixed().filter(|&it| (MIN_VALUE.into()..=Value::MAX.into()).contains(&it))
        });
        let sizes: Vec<_> = sizes.collect::<Option<_>>()?;
        (sizes.iter().map(|size| size.abs()).sum::<i128>() < grouping::MAX_AMOUNT).then_some(())?;
        let totals = members.iter().zip(&sizes).fold(Bounds::one(0), |all, (&[key, _], &size)| {
            let size = Bounds::one(size);
            all.add(if is_inside(key) { size } else { size.including(0) })
        });
        if grouping.is_plain() {
            let step = common_divisor(sizes).max(1);
            return Some(self.across.given_total(totals.fixed()?, step, grouping.amounts.len()));
        }
        let spans = grouping.spans().filter(|_| self.across == Across::Sum)?;
        let [least, most] = [|it: &Span| it.low, |it: &Span| it.high]
            .map(|end| spans.iter().map(end).map(i128::from).sum::<i128>());
        Some(Bounds::new(
            (least - totals.high).max(totals.low - most).min(grouping::MAX_AMOUNT),
            Bounds::ALL.high,
        ))
    }

    fn written_out(&self, operands: &[Term]) -> Option<Term> {
        encoding::combined(
            self.across,
            encoding::written_out(&self.grouping, &self.grouping.amounts, operands)?,
        )
    }
}

impl Global for Grouped {
    fn value(&self, operands: &[i128]) -> i128 {
        let (grouping, member) = (&*self.grouping, |at| [operands[2 * at], operands[2 * at + 1]]);
        let (tallies, extras) =
            (grouping.tallies(|at| Some(member(at))), &operands[2 * grouping.members()..]);
        let amounts =
            (0..grouping.amounts.len()).map(|it| grouping.amount_of(it, &tallies, extras));
        let value = self.across.of(amounts.map(i128::from).collect_vec().into_iter());
        if self.is_truth { (value == 0).into() } else { value }
    }

    fn is_truth(&self) -> bool {
        self.is_truth
    }

    fn takes(&self, count: usize) -> bool {
        count == 2 * self.grouping.members() + self.grouping.extras.len()
    }

    fn bounds(&self, operands: &[Bounds]) -> Bounds {
        let bounds = self.across.bounds(&self.grouping.amount_bounds(operands));
        let by_total = bounds.fixed().is_none().then(|| self.by_total(operands)).flatten();
        let bounds = bounds.intersection(by_total.unwrap_or(Bounds::ALL));
        if self.is_truth { Bounds::truth(bounds.low <= 0, bounds.high > 0) } else { bounds }
    }

    fn violation(&self, operands: &[Term]) -> Option<Term> {
        let degree = Self { grouping: self.grouping.clone(), is_truth: false, ..*self };
        self.is_truth.then(|| Term::apply(Op::from(degree), operands.iter().cloned()))
    }

    /// What follows from the total is left to the bounds, which clause learning goes by as well.
    fn encode(
        &self,
        operands: &[Term],
        condition: Literal,
        allowed: Span,
        encoder: &mut dyn Encoder,
    ) -> Option<()> {
        let truth = match self.is_truth {
            true if allowed.low == 1 => {
                Term::all(encoding::written_out(&self.grouping, &self.grouping.truths, operands)?)
            }
            true => return None,
            false => self.written_out(operands)?.is_in(allowed.into()),
        };
        encoder.add_truth(condition, &truth);
        None
    }

    fn encode_value(
        &self,
        operands: &[Term],
        _: Side,
        encoder: &mut dyn Encoder,
    ) -> Option<Vec<(i64, Affine)>> {
        Some(vec![(1, encoder.number(&self.written_out(operands)?)?)])
    }

    fn track(&self, domains: &[ValueSet], sheet: &mut Worksheet) -> Option<Box<dyn Tracker>> {
        Some(Box::new(tracker::Tallies::new(&self.grouping, self.across, domains, sheet)))
    }

    fn excerpt(
        &self,
        operands: &[Term],
        known: &[Option<i128>],
        domains: &dyn View,
    ) -> Option<Term> {
        excerpt::excerpt(self, operands, known, domains)
    }

    fn effort(&self, count: usize) -> u64 {
        4 * count as u64 + 16 * self.grouping.amounts.len() as u64
    }
}

saved!(Grouped { grouping, across, is_truth });
