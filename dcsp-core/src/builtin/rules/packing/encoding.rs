//! A literal for each item in each bin, and a sum for each bin.

use super::collisions::{Collisions, Item};
use crate::builtin::rules::cumulative::{Task, share_resource};
use crate::expression::{Bins, Bounds};
use crate::global::{Affine, Encoder, Integer, Literal, Side};
use crate::{UNPLACED, Value};
use itertools::Itertools;

/// The most pairs of an item and a bin that get a literal, where that is a value of a variable.
const MAX_PLACES: u64 = 1 << 20;
/// The same where it is a conjunction, and an item has more than this many on average.
const MAX_TUPLES: u64 = 1 << 14;
const MAX_PLACES_EACH: u64 = 1 << 12;
/// These literals are made between two looks at the clock. So for each, the budget must have this much
/// work left, which is some ten times what it takes.
const WORK_LEFT_PER_PLACE: u64 = 1000;

/// A bin with a limit, and the size and literal of each item that may be in it.
pub struct Bin {
    capacity: i128,
    pub items: Vec<(i64, Literal)>,
}

impl Bin {
    fn most(&self) -> i128 {
        self.items.iter().map(|&(size, _)| i128::from(size)).sum()
    }

    /// By how much the load lies above `limit`.
    fn surplus(&self, limit: i128, encoder: &mut dyn Encoder) -> Vec<(i64, Affine)> {
        let load = self.items.iter().map(|&(size, literal)| (size, encoder.as_number(literal)));
        load.chain([(-1, Affine::constant(limit))]).collect()
    }
}

fn negated(sum: Vec<(i64, Affine)>) -> Vec<(i64, Affine)> {
    sum.into_iter().map(|(times, number)| (-times, number)).collect()
}

/// If `condition`, then no bin is overfull.
pub fn pack(
    bins: &Bins,
    keys: &[Integer],
    condition: Literal,
    encoder: &mut dyn Encoder,
) -> Option<()> {
    let Some(listed) = list_bins(bins, keys, encoder) else {
        return match bins.width {
            1 => pack_in_time(bins, keys, condition, encoder),
            _ => (condition == Literal::TRUE).then(|| watch_tuples(bins, keys, encoder))?,
        };
    };
    // What the bins hold beyond all items is the most that any one may leave empty.
    let is_limited = |key: &[Integer]| {
        key.iter().map(|&part| encoder.domain(part).live()).all(|domain| {
            domain.min() != UNPLACED
                && !bins.unlimited.spans().iter().any(|&span| domain.intersects(span))
        })
    };
    let sure = keys.chunks(bins.width).zip(&bins.sizes).filter(|(key, _)| is_limited(key));
    let demand: i128 = sure.map(|(_, &size)| i128::from(size)).sum();
    let usable = |bin: &Bin| bin.capacity.min(bin.most());
    let waste = listed.iter().map(usable).sum::<i128>() - demand;
    encoder.clause([!condition, Literal::constant(waste >= 0)]);
    for bin in &listed {
        let over = bin.surplus(bin.capacity, encoder);
        encoder.add_sum(condition, &over)?;
        if usable(bin) > waste {
            let under = negated(bin.surplus(usable(bin) - waste, encoder));
            encoder.add_sum(condition, &under)?;
        }
    }
    Some(())
}

/// By how much each bin is overfull, unless there are too many.
pub fn excess(
    bins: &Bins,
    keys: &[Integer],
    side: Side,
    encoder: &mut dyn Encoder,
) -> Option<Vec<(i64, Affine)>> {
    let mut total = Vec::new();
    for bin in list_bins(bins, keys, encoder)?.into_iter().filter(|bin| bin.most() > bin.capacity) {
        let sure = bin.items.iter().filter(|item| item.1 == Literal::TRUE);
        let least = sure.map(|item| i128::from(item.0)).sum::<i128>() - bin.capacity;
        let over = encoder.add_number(Bounds::new(least.max(0), bin.most() - bin.capacity))?;
        let mut rest = bin.surplus(bin.capacity, encoder);
        rest.push((-1, over));
        encoder.add_sum(Literal::TRUE, &rest)?;
        if side != Side::Above {
            encoder.add_sum(encoder.bounds().at_least(over, 1), &negated(rest))?;
        }
        total.push((1, over));
    }
    Some(total)
}

/// The bins that have a limit, unless there are too many.
pub fn list_bins(bins: &Bins, keys: &[Integer], encoder: &mut dyn Encoder) -> Option<Vec<Bin>> {
    let count =
        |key: &[Integer]| key.iter().map(|&part| encoder.size(part)).fold(1, u64::saturating_mul);
    let places = keys.chunks(bins.width).map(count).fold(0, u64::saturating_add);
    let limit = if bins.width == 1 { MAX_PLACES } else { MAX_TUPLES };
    let affordable = MAX_TUPLES.max(encoder.work_left() / WORK_LEFT_PER_PLACE);
    if places > limit.min(affordable).min(MAX_PLACES_EACH * bins.sizes.len() as u64) {
        return None;
    }
    encoder.spend(40 * places);
    let (mut values, mut places) = (Vec::new(), Vec::new());
    for (key, &size) in keys.chunks(bins.width).zip(&bins.sizes).filter(|&(_, &size)| size > 0) {
        if let &[only] = key {
            for &(value, literal) in encoder.literals(only) {
                places.push((values.len(), size, literal));
                values.push(value);
            }
            continue;
        }
        let parts = key.iter().map(|&part| encoder.literals(part).to_vec()).collect_vec();
        for tuple in parts.into_iter().multi_cartesian_product() {
            places.push((values.len(), size, encoder.conjunction(tuple.iter().map(|it| it.1))));
            values.extend(tuple.iter().map(|&(value, _)| value));
        }
    }
    let key = |&(start, ..): &(usize, i64, Literal)| -> &[Value] { &values[start..][..bins.width] };
    places.sort_by(|a, b| key(a).cmp(key(b)));
    let bin = |group: &[(usize, i64, Literal)]| {
        let items = group.iter().map(|&(_, size, literal)| (size, literal)).collect();
        Some(Bin { capacity: bins.capacity_of(key(&group[0]))?.into(), items })
    };
    Some(places.chunk_by(|a, b| key(a) == key(b)).filter_map(bin).collect())
}

/// Without a literal for each place: a bin is a moment in time, and an item a task.
fn pack_in_time(
    bins: &Bins,
    keys: &[Integer],
    condition: Literal,
    encoder: &mut dyn Encoder,
) -> Option<()> {
    bins.listed.is_empty().then_some(())?;
    let limited = bins.unlimited.union(&[UNPLACED].into_iter().collect()).complement();
    let tasks = keys.iter().zip(&bins.sizes).map(|(&key, &size)| {
        let counts = encoder.is_in(key, &limited);
        let (start, length) = (encoder.affine(key), encoder.as_number(counts));
        Task { start, length, height: Affine::constant(size.into()) }
    });
    share_resource(tasks.collect(), Affine::constant(bins.capacity.into()), condition, encoder)
}

/// Without a literal for each place: a propagator watches the parts of each tuple.
fn watch_tuples(bins: &Bins, keys: &[Integer], encoder: &mut dyn Encoder) -> Option<()> {
    keys.iter().all(|&part| encoder.size(part) <= MAX_PLACES_EACH).then_some(())?;
    let (mut items, mut subscriptions) = (Vec::new(), Vec::new());
    for (key, &size) in keys.chunks(bins.width).zip(&bins.sizes) {
        let placed = |&part| {
            encoder.literals(part).iter().copied().filter(|it| it.0 != UNPLACED).collect_vec()
        };
        let parts = key.iter().map(placed).collect_vec();
        subscriptions
            .extend(parts.iter().flatten().map(|&(_, literal)| (literal.var, items.len())));
        items.push(Item { size, parts });
    }
    encoder.post(Box::new(Collisions::new(items, bins.capacity)), &subscriptions);
    Some(())
}
