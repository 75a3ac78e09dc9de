//! Items in bins, of which all-different is the simplest case.

use super::{Encoder, IntegerId, Linear, Side};
use crate::engine::learning::literal::{Affine, Literal};
use crate::engine::learning::propagators::{Collisions, Item, Task};
use dcsp_core::expression::{Bins, Bounds, Term};
use dcsp_core::{UNPLACED, Value};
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
struct Bin {
    capacity: i128,
    items: Vec<(i64, Literal)>,
}

impl Encoder<'_> {
    /// If `condition`, then no bin is overfull. Returns false if it has no encoding for that.
    pub(super) fn pack(&mut self, condition: Literal, bins: &Bins, operands: &[Term]) -> bool {
        let Ok(keys) = self.integers(operands) else { return false };
        let Some(listed) = self.list_bins(bins, &keys) else {
            return self.pack_unlisted(condition, bins, &keys);
        };
        // What the bins hold beyond all items is the most that any one may leave empty.
        let is_limited = |key: &[IntegerId]| {
            key.iter().map(|&id| self.known[id].domain.live()).all(|domain| {
                domain.min() != UNPLACED
                    && !bins.unlimited.spans().iter().any(|&span| domain.intersects(span))
            })
        };
        let sure = keys.chunks(bins.width).zip(&bins.sizes).filter(|(key, _)| is_limited(key));
        let demand: i128 = sure.map(|(_, &size)| i128::from(size)).sum();
        let usable =
            |bin: &Bin| bin.capacity.min(bin.items.iter().map(|&(size, _)| i128::from(size)).sum());
        let waste = listed.iter().map(usable).sum::<i128>() - demand;
        self.clause([!condition, Literal::constant(waste >= 0)]);
        for bin in &listed {
            let (load, least) = (self.load(bin), usable(bin) - waste);
            self.require_at_most_zero(condition, &load.clone().plus(-bin.capacity));
            self.require_at_most_zero(condition, &load.negated().plus(least));
        }
        true
    }

    /// By how much the bins are overfull, unless there are too many.
    pub(super) fn excess(&mut self, bins: &Bins, operands: &[Term], side: Side) -> Option<Linear> {
        let (keys, mut total) = (self.integers(operands).ok()?, Linear::default());
        for bin in self.list_bins(bins, &keys)? {
            let over = self.load(&bin).plus(-bin.capacity);
            let Bounds { low, high } = over.range(&self.cdcl.trail);
            if high <= 0 {
                continue;
            }
            let var = self.add_number(Bounds { low: low.max(0), high }).ok()?;
            self.require_side(Literal::TRUE, var, Side::Above, &over);
            if side != Side::Above {
                let is_over = self.cdcl.trail.at_least(var, 1);
                self.require_side(is_over, var, Side::Below, &over);
            }
            total.terms.push((1, var));
        }
        Some(total)
    }

    /// The number of different values, unless there are too many to choose from.
    pub(super) fn distinct(&mut self, operands: &[Term]) -> Option<Linear> {
        let (sizes, keys) = (vec![1; operands.len()], self.integers(operands).ok()?);
        let bins = Bins {
            width: 1,
            sizes,
            capacity: 0,
            listed: Vec::new(),
            unlimited: Default::default(),
        };
        let mut count = Linear::default();
        for bin in self.list_bins(&bins, &keys)? {
            let is_used = self.any(bin.items.iter().map(|&(_, literal)| literal));
            count.add(1, self.as_number(is_used)).ok()?;
        }
        count.normalised(&self.cdcl.trail).ok()
    }

    fn load(&mut self, bin: &Bin) -> Linear {
        let mut load = Linear::default();
        let added =
            bin.items.iter().try_for_each(|&(size, l)| load.add(size.into(), self.as_number(l)));
        let load = added.and_then(|()| load.normalised(&self.cdcl.trail));
        load.unwrap_or_else(|_| {
            // Only sizes on one literal that pass 64 bits together get here; they stay apart.
            let copies = bin.items.iter().map(|&(size, literal)| {
                let copy = self.cdcl.add_boolean();
                self.clause([!copy, literal]);
                self.clause([copy, !literal]);
                (size.into(), copy.var)
            });
            Linear { terms: copies.collect(), constant: 0 }
        })
    }

    fn list_bins(&mut self, bins: &Bins, keys: &[IntegerId]) -> Option<Vec<Bin>> {
        let count = |key: &[IntegerId]| {
            key.iter().fold(1_u64, |n, &id| n.saturating_mul(self.known[id].size))
        };
        let places = keys.chunks(bins.width).map(count).fold(0, u64::saturating_add);
        let limit = if bins.width == 1 { MAX_PLACES } else { MAX_TUPLES };
        let affordable = MAX_TUPLES.max(self.work_left / WORK_LEFT_PER_PLACE);
        if places > limit.min(affordable).min(MAX_PLACES_EACH * bins.sizes.len() as u64) {
            return None;
        }
        self.cdcl.trail.work += 40 * places;
        let (mut values, mut places) = (Vec::new(), Vec::new());
        for (key, &size) in keys.chunks(bins.width).zip(&bins.sizes).filter(|&(_, &size)| size > 0)
        {
            if let &[id] = key {
                for &(value, literal) in self.literals(id) {
                    places.push((values.len(), size, literal));
                    values.push(value);
                }
                continue;
            }
            let parts = key.iter().map(|&id| self.literals(id).to_vec()).collect_vec();
            for tuple in parts.into_iter().multi_cartesian_product() {
                places.push((
                    values.len(),
                    size,
                    self.all(tuple.iter().map(|&(_, literal)| literal)),
                ));
                values.extend(tuple.iter().map(|&(value, _)| value));
            }
        }
        let key =
            |&(start, ..): &(usize, i64, Literal)| -> &[Value] { &values[start..][..bins.width] };
        places.sort_by(|a, b| key(a).cmp(key(b)));
        let bin = |group: &[(usize, i64, Literal)]| {
            let items = group.iter().map(|&(_, size, literal)| (size, literal)).collect();
            Some(Bin { capacity: bins.capacity_of(key(&group[0]))?.into(), items })
        };
        Some(places.chunk_by(|a, b| key(a) == key(b)).filter_map(bin).collect())
    }

    /// Without a literal for each place: a bin is a moment in time, or a propagator watches tuples.
    fn pack_unlisted(&mut self, condition: Literal, bins: &Bins, keys: &[IntegerId]) -> bool {
        if bins.width == 1 && bins.listed.is_empty() {
            let limited = bins.unlimited.union(&[UNPLACED].into_iter().collect()).complement();
            let mut tasks = Vec::new();
            for (&id, &size) in keys.iter().zip(&bins.sizes) {
                let counts = self.is_in(id, &limited);
                let (start, length) = (self.bounds(id), self.as_number(counts));
                tasks.push(Task { start, length, height: Affine::constant(size.into()) });
            }
            return self
                .share_resource(condition, tasks, Affine::constant(bins.capacity.into()))
                .is_ok();
        }
        let is_narrow = keys.iter().all(|&id| self.known[id].size <= MAX_PLACES_EACH);
        if bins.width == 1 || condition != Literal::TRUE || !is_narrow {
            return false;
        }
        let (mut items, mut subscriptions) = (Vec::new(), Vec::new());
        for (key, &size) in keys.chunks(bins.width).zip(&bins.sizes) {
            let placed = |&id| {
                self.literals(id).iter().copied().filter(|&(v, _)| v != UNPLACED).collect_vec()
            };
            let parts = key.iter().map(placed).collect_vec();
            subscriptions.extend(
                parts.iter().flatten().map(|&(_, literal)| (literal.var, items.len() as u32)),
            );
            items.push(Item { size, parts });
        }
        let collisions = Collisions::new(items, bins.capacity, self.cdcl.origin);
        self.cdcl.propagators().0.add(collisions, subscriptions);
        true
    }
}
