//! Some resources, the aggregates of the members that choose each, and a term over those for each resource.

use super::aggregate::{Aggregate, Open};
use crate::builtin::Comparison;
use crate::builtin::parts::task::clamped;
use crate::expression::{Bounds, Evaluation, FlatSum, Op, Term};
use crate::saved::saved;
use crate::values::{Listing, Span};
use crate::{Value, VarId};
use itertools::Itertools;
use smallvec::SmallVec;
use std::ops::Range;

/// The operands are each member's key and value, and then the `extras`.
#[derive(Debug)]
pub struct Grouping {
    pub resources: Listing,
    /// Each with its members. [`VarId::placeholder`] stands for it in the terms.
    pub aggregates: Vec<(Aggregate, Range<usize>)>,
    /// The other variables that the terms mention, ascending.
    pub extras: Vec<VarId>,
    /// For each resource a number, which for a rule is how far it is from holding.
    pub amounts: Vec<Term>,
    /// For a rule, its truth for each resource.
    pub truths: Vec<Term>,
}

impl Grouping {
    pub fn members(&self) -> usize {
        self.aggregates.last().map_or(0, |it| it.1.end)
    }

    /// Whether all there is to it is one sum.
    pub fn is_one_sum(&self) -> bool {
        matches!(self.aggregates[..], [(Aggregate::Sum, _)]) && self.extras.is_empty()
    }

    pub fn group_of(&self, key: i128) -> Option<usize> {
        self.resources.position(key.try_into().ok()?)
    }

    /// The number of an aggregate, or after those of an extra.
    pub fn input(&self, var: VarId) -> usize {
        var.as_placeholder()
            .unwrap_or_else(|| self.aggregates.len() + self.extras.partition_point(|&it| it < var))
    }

    #[cfg(feature = "save")]
    fn by_position(&self, terms: &[Term]) -> Vec<Term> {
        let position = |var| Term::Variable(VarId::placeholder(self.input(var)));
        terms.iter().map(|term| term.with_variables(position)).collect()
    }

    #[inline]
    pub fn amount(&self, group: usize, input: impl Fn(usize) -> Value) -> Value {
        let values = &|var| input(self.input(var));
        let amount = self.amounts[group].value(Evaluation { values, posted: &|_| false });
        amount.clamp(-MAX_AMOUNT, MAX_AMOUNT) as Value
    }

    /// Each aggregate of each group, over the members that have a key and a value.
    pub fn tallies(&self, member: impl Fn(usize) -> Option<[i128; 2]>) -> Vec<Vec<Value>> {
        let tally = |(kind, own): &(Aggregate, Range<usize>)| {
            let members = own.clone().filter_map(&member);
            let members =
                members.filter_map(|[key, value]| Some((self.group_of(key)?, clamped(value))));
            kind.of_each(self.amounts.len(), members)
        };
        self.aggregates.iter().map(tally).collect()
    }

    pub fn amount_of(&self, group: usize, tallies: &[Vec<Value>], extras: &[i128]) -> Value {
        let extra = |at| clamped(extras[at - tallies.len()]);
        self.amount(group, |at| tallies.get(at).map_or_else(|| extra(at), |it| it[group]))
    }

    /// What each group's term can be, which is exact if the operands are fixed.
    pub fn amount_bounds(&self, operands: &[Bounds]) -> Vec<Bounds> {
        let (members, extras) = operands.split_at(2 * self.members());
        let members: &[[Bounds; 2]] = members.as_chunks().0;
        let each = self
            .aggregates
            .iter()
            .map(|(kind, own)| self.aggregate_bounds(*kind, &members[own.clone()]));
        let each = each.collect_vec();
        let group = |(group, term): (usize, &Term)| {
            let input =
                |at: usize| each.get(at).map_or_else(|| extras[at - each.len()], |it| it[group]);
            let inputs = (0..each.len() + extras.len()).map(|at| input(at).fixed().map(clamped));
            if let Some(inputs) = inputs.collect::<Option<SmallVec<[_; 4]>>>() {
                return Bounds::one(self.amount(group, |at| inputs[at]).into());
            }
            let Bounds { low, high } = term.fold(|part, operands: &[Bounds]| match part {
                &Term::Constant(value) => Bounds::one(value.into()),
                &Term::Variable(var) => input(self.input(var)),
                Term::Apply(_) => part.op().map_or(Bounds::ALL, |op| op.bounds(operands)),
            });
            Bounds::new(low.clamp(-MAX_AMOUNT, MAX_AMOUNT), high.clamp(-MAX_AMOUNT, MAX_AMOUNT))
        };
        self.amounts.iter().enumerate().map(group).collect()
    }

    /// A member whose key is open is taken to be able to join any group.
    fn aggregate_bounds(&self, kind: Aggregate, members: &[[Bounds; 2]]) -> Vec<Bounds> {
        let (mut roaming, mut settled) = (Open::NONE, Vec::new());
        for &[key, value] in members {
            match key.fixed() {
                Some(key) => settled.extend(self.group_of(key).map(|group| (group, value))),
                None => roaming.add(value, false),
            }
        }
        settled.sort_unstable_by_key(|it| it.0);
        let (mut all, mut sure) =
            (vec![kind.bounds(&mut [], &roaming); self.amounts.len()], Vec::new());
        for group in settled.chunk_by(|a, b| a.0 == b.0) {
            let mut open = Open { ..roaming };
            sure.clear();
            for &(_, value) in group {
                value
                    .fixed()
                    .map_or_else(|| open.add(value, true), |value| sure.push(clamped(value)));
            }
            all[group[0].0] = kind.bounds(&mut sure, &open);
        }
        all
    }

    /// If each amount is how far the one sum lies outside a span, those spans.
    pub fn spans(&self) -> Option<Vec<Span>> {
        self.is_one_sum().then_some(())?;
        match self.truths.is_empty() {
            true => self.amounts.iter().map(free_of_cost).collect(),
            false => self.truths.iter().map(allowed).collect(),
        }
    }

    /// Whether each amount is just the one sum.
    pub fn is_plain(&self) -> bool {
        self.is_one_sum() && self.amounts.iter().all(|it| it.as_variable().is_some())
    }
}

/// What one group counts for at most, so that a sum of them does not overflow.
pub const MAX_AMOUNT: i128 = 1 << 61;

/// The values of the placeholder for which a truth holds, if those are one span.
fn allowed(truth: &Term) -> Option<Span> {
    match (truth.op(), truth.operands()) {
        (Some(Op::In(set)), [Term::Variable(_)]) => set.live().placed().spans().exactly_one().ok(),
        (Some(Op::And), parts) => parts
            .iter()
            .map(allowed)
            .try_fold(Span::ALL, |all, it| Some(all.intersection(it?)))
            .filter(|it| !it.is_empty()),
        (Some(Op::Compare(how)), &[Term::Variable(_), Term::Constant(limit)]) => match how {
            Comparison::AtMost => Some(Span::new(Value::MIN, limit)),
            Comparison::AtLeast => Some(Span::new(limit, Value::MAX)),
            Comparison::Equals => Some(Span::one(limit)),
            _ => None,
        },
        _ => (*truth == Term::TRUE).then_some(Span::ALL),
    }
}

/// The span from which an amount is the distance of the placeholder.
fn free_of_cost(amount: &Term) -> Option<Span> {
    let (inner, is_one_sided) = match (amount.op()?, amount.operands()) {
        (Op::Abs, [inner]) => (inner, false),
        (Op::Max, [inner, Term::Constant(0)] | [Term::Constant(0), inner]) => (inner, true),
        _ => return None,
    };
    let FlatSum { addends, constant } = FlatSum::new([(1, inner)]);
    let [(sign @ (1 | -1), Term::Variable(_))] = addends[..] else { return None };
    let zero = constant.checked_mul(-sign)?;
    Some(match sign {
        _ if !is_one_sided => Span::one(zero),
        1 => Span::new(Value::MIN, zero),
        _ => Span::new(zero, Value::MAX),
    })
}

// The extras may be in another order once they are loaded, so the terms name them by position.
saved!(Grouping, |it| {
    resources as Vec<_>: it.resources.values,
    aggregates as Vec<(_, _, _)>: it.aggregates.iter().map(|(how, own)| (*how, own.start, own.end)).collect_vec(),
    extras as usize: it.extras.len(),
    amounts: it.by_position(&it.amounts),
    truths: it.by_position(&it.truths)
} => Self {
    resources: Listing::new(resources),
    extras: (aggregates.len()..).take(extras).map(VarId::placeholder).collect(),
    aggregates: aggregates.into_iter().map(|(how, start, end)| (how, start..end)).collect(),
    amounts,
    truths,
});
