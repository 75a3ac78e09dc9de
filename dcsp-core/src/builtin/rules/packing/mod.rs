//! Items that go into bins of limited capacity. All-different is the simplest case.

mod collisions;
pub mod encoding;
mod fillings;
pub mod loads;
pub mod moves;
mod relaxation;
pub mod rule;
pub mod tracker;

use crate::builtin::Comparison;
use crate::constraint::View;
use crate::expression::Op;
use crate::expression::{Bins, Bounds, Shared, Term};
use crate::global::{
    Affine, Cuts, Encoder, Global, Literal, Move, Shape, Side, Tracker, Worksheet,
};
use crate::values::{Span, UNPLACED, ValueSet};
use itertools::Itertools;
use tracker::Packing;

/// This many items that must differ, or fewer, are kept apart in pairs.
const FEW_ITEMS: usize = 8;
/// The same, where they have too many values for each to be a bin.
const MAX_PAIRED_ITEMS: usize = 256;

impl Bins {
    /// Room for one of `count` items under each value.
    pub(crate) fn all_different(count: usize) -> Self {
        let (sizes, listed, unlimited) = (vec![1; count], Vec::new(), ValueSet::default());
        Self { width: 1, sizes, capacity: 1, listed, unlimited }
    }

    fn is_all_different(&self) -> bool {
        (self.width, self.capacity) == (1, 1)
            && self.sizes.iter().all(|&size| size == 1)
            && self.listed.is_empty()
            && self.unlimited.spans().is_empty()
    }
}

/// The excess of all bins.
impl Global for Shared<Bins> {
    fn value(&self, keys: &[i128]) -> i128 {
        self.loads(|position| Some(keys[position])).excess()
    }

    fn is_truth(&self) -> bool {
        false
    }

    fn takes(&self, count: usize) -> bool {
        self.width > 0 && count == self.width * self.sizes.len()
    }

    fn bounds(&self, keys: &[Bounds]) -> Bounds {
        let least = self.loads(|position| keys[position].fixed()).excess();
        let items = keys.chunks(self.width).zip(&self.sizes);
        let open = items.filter(|(key, _)| key.iter().any(|part| part.fixed().is_none()));
        Bounds::new(least, least + open.map(|(_, &size)| i128::from(size)).sum::<i128>())
    }

    fn decompose(&self, items: &[Term], allowed: Span, declared: &dyn View) -> Option<Term> {
        (is_none(allowed) && items.len() <= MAX_PAIRED_ITEMS && self.is_all_different())
            .then_some(())?;
        let domains = items.iter().map(|item| item.domain(declared)).collect_vec();
        (items.len() <= FEW_ITEMS || Packing::axes(&domains, 1).is_none()).then_some(())?;
        Some(Term::all(items.iter().zip(&domains).tuple_combinations().map(|(a, b)| {
            let optional =
                [a, b].into_iter().filter(|(_, domain)| domain.live().contains(UNPLACED));
            let unplaced = optional.map(|(item, _)| item.clone().is_in(Span::one(UNPLACED).into()));
            Term::any(unplaced.chain([a.0.clone().compare(Comparison::DiffersFrom, b.0.clone())]))
        })))
    }

    fn encode(
        &self,
        keys: &[Term],
        condition: Literal,
        allowed: Span,
        encoder: &mut dyn Encoder,
    ) -> Option<()> {
        let keys = is_none(allowed).then(|| encoder.integers(keys))??;
        encoding::pack(self, &keys, condition, encoder)
    }

    fn encode_value(
        &self,
        keys: &[Term],
        side: Side,
        encoder: &mut dyn Encoder,
    ) -> Option<Vec<(i64, Affine)>> {
        encoding::excess(self, &encoder.integers(keys)?, side, encoder)
    }

    fn track(&self, domains: &[ValueSet], sheet: &mut Worksheet) -> Option<Box<dyn Tracker>> {
        let excess = |key: &[_]| {
            Shape::Distance(Span::new(i64::MIN, self.capacity_of(key).unwrap_or(i64::MAX)))
        };
        Some(Box::new(Packing::new(self, domains, excess, sheet)?))
    }

    fn moves(&self) -> Vec<Box<dyn Move>> {
        moves::of(self)
    }

    fn relax(&self, keys: &[Term], allowed: Span, cuts: &mut dyn Cuts) -> Option<()> {
        match allowed {
            Span::ALL => relaxation::bound_excess(self, keys, cuts),
            _ => is_none(allowed).then(|| relaxation::fill_exactly(self, keys, cuts))?,
        }
    }

    /// The items that stay take their room off the bins that the others can reach.
    fn excerpt(&self, keys: &[Term], known: &[Option<i128>], domains: &dyn View) -> Option<Term> {
        (self.width == 1).then_some(())?;
        let held = self.loads(|position| known[position]);
        let free = (0..keys.len()).filter(|&item| known[item].is_none());
        let (keys, sizes): (Vec<_>, _) = free.map(|it| (keys[it].clone(), self.sizes[it])).unzip();
        let reach: ValueSet =
            keys.iter().flat_map(|it| it.domain(domains).spans().to_vec()).collect();
        let special =
            self.listed.iter().map(|bin| bin.0).chain(held.rooms().map(|(key, _)| key[0]));
        let special = special.filter(|&bin| reach.live().contains(bin)).sorted_unstable().dedup();
        let listed = special.filter_map(|bin| Some((bin, held.room(&[bin])?.max(0) as i64)));
        let (listed, unlimited) = (listed.collect(), self.unlimited.clone());
        let bins = Shared::new(Bins { sizes, listed, unlimited, ..**self });
        let excess = Term::apply(Op::Excess(bins), keys);
        Some(match held.excess() {
            0 => excess,
            more => Term::sum([(1, excess)], more.try_into().ok()?),
        })
    }

    fn effort(&self, count: usize) -> u64 {
        16 * count as u64
    }
}

/// Whether no excess is `allowed`.
fn is_none(allowed: Span) -> bool {
    allowed.low <= 0 && allowed.high == 0
}
