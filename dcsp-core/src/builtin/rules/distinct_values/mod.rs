//! The number of different values. Each value is a bin, which counts if it holds an item.

pub mod rule;

use super::packing::{encoding::list_bins, moves, tracker::Packing};
use crate::UNPLACED;
use crate::builtin::Comparison::AtMost;
use crate::constraint::View;
use crate::expression::{Bins, Bounds, Op, Shared, Term};
use crate::global::{Affine, Cuts, Encoder, Global, Move, Shape, Side, Tracker, Worksheet};
use crate::values::{Span, ValueSet};
use itertools::Itertools;
use smallvec::SmallVec;

#[derive(Debug)]
pub struct Distinct;

impl Global for Distinct {
    fn value(&self, members: &[i128]) -> i128 {
        let mut placed: SmallVec<[i128; 16]> =
            members.iter().copied().filter(|&member| member != UNPLACED.into()).collect();
        placed.sort_unstable();
        placed.iter().dedup().count() as i128
    }

    fn is_truth(&self) -> bool {
        false
    }

    fn bounds(&self, members: &[Bounds]) -> Bounds {
        let fixed = members.iter().filter_map(|member| member.fixed()).collect_vec();
        let (known, open) = (self.value(&fixed), (members.len() - fixed.len()) as i128);
        let has_one = members.iter().any(|member| !member.contains(UNPLACED.into()));
        Bounds::new(known.max(has_one.into()), known + open)
    }

    /// As many values as members is an all-different.
    fn decompose(&self, members: &[Term], allowed: Span, declared: &dyn View) -> Option<Term> {
        let are_placed = || members.iter().all(|it| !it.domain(declared).live().contains(UNPLACED));
        (allowed.low == members.len() as i64 && !allowed.is_empty() && are_placed())
            .then_some(())?;
        let clashes = Op::Excess(Shared::new(Bins::all_different(members.len())));
        Some(Term::apply(clashes, members.iter().cloned()).compare(AtMost, Term::Constant(0)))
    }

    fn encode_value(
        &self,
        members: &[Term],
        _: Side,
        encoder: &mut dyn Encoder,
    ) -> Option<Vec<(i64, Affine)>> {
        let bins =
            list_bins(&Bins::all_different(members.len()), &encoder.integers(members)?, encoder)?;
        let counts = bins.iter().map(|bin| {
            let is_used = encoder.disjunction(&bin.items.iter().map(|item| item.1).collect_vec());
            (1, encoder.as_number(is_used))
        });
        Some(counts.collect())
    }

    fn track(&self, domains: &[ValueSet], sheet: &mut Worksheet) -> Option<Box<dyn Tracker>> {
        let bins = Shared::new(Bins::all_different(domains.len()));
        Some(Box::new(Packing::new(&bins, domains, |_| Shape::Inside(Span::above(0)), sheet)?))
    }

    fn moves(&self) -> Vec<Box<dyn Move>> {
        vec![Box::new(moves::SwapItems { width: 1 })]
    }

    fn relax(&self, members: &[Term], allowed: Span, cuts: &mut dyn Cuts) -> Option<()> {
        let values = (allowed == Span::ALL).then(|| cuts.values_of(members))??;
        let placed = values.intersection(&Span::above(UNPLACED).into());
        let most = placed.live().size().try_into().ok()?;
        cuts.add(&cuts.term().compare(AtMost, Term::Constant(most)))
    }

    fn effort(&self, count: usize) -> u64 {
        16 * count as u64
    }
}
