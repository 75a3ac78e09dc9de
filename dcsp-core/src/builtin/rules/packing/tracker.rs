//! The load of each bin, as a part of its own.

use crate::expression::{Bins, Shared};
use crate::global::{Part, Shape, Tracker, Worksheet};
use crate::values::{Listing, Span, ValueSet};
use crate::{Rng, UNPLACED, Value};
use itertools::Itertools;

/// There may be this many bins, and this many more for each item.
const SPARE_BINS: u64 = 2048;
const BINS_PER_ITEM: u64 = 32;

/// The content of an item's cell while it is in no bin.
const NOWHERE: i64 = -1;

/// Each item has a cell, with its bin.
#[derive(Debug)]
pub struct Packing {
    bins: Shared<Bins>,
    /// The bins are all combinations of these values, with the last axis running fastest.
    axes: Box<[Listing]>,
}

impl Packing {
    /// The placed values on each axis, unless they make no bin or too many.
    pub fn axes(domains: &[ValueSet], width: usize) -> Option<Vec<ValueSet>> {
        let reach = |axis| {
            let spans = domains.iter().skip(axis).step_by(width).dedup().flat_map(ValueSet::spans);
            spans.map(|span| span.intersection(Span::above(UNPLACED))).collect::<ValueSet>()
        };
        let axes = (0..width).map(reach).collect_vec();
        let count = axes.iter().fold(1, |count, axis| axis.live().size().saturating_mul(count));
        (1..=SPARE_BINS + BINS_PER_ITEM * (domains.len() / width) as u64)
            .contains(&count)
            .then_some(axes)
    }

    pub fn new(
        bins: &Shared<Bins>,
        domains: &[ValueSet],
        shape_of: impl Fn(&[Value]) -> Shape,
        sheet: &mut Worksheet,
    ) -> Option<Self> {
        let axes = Self::axes(domains, bins.width)?;
        let axes = axes.iter().map(|axis| Listing::new(axis.live())).collect();
        let packing = Self { bins: bins.clone(), axes };
        let mut loads = vec![0_i64; packing.axes.iter().map(Listing::len).product()];
        for (item, &size) in bins.sizes.iter().enumerate() {
            let bin = packing.bin(packing.key(item, sheet).iter().copied());
            sheet.add_cells(1, bin.map_or(NOWHERE, |bin| bin as i64));
            bin.into_iter().for_each(|bin| loads[bin] = loads[bin].wrapping_add(size));
        }
        let total = bins.sizes.iter().fold(0_i64, |total, &size| total.saturating_add(size));
        for (bin, load) in loads.into_iter().enumerate() {
            let key = (0..bins.width).map(|axis| packing.coordinate(bin, axis)).collect_vec();
            let part = Part::new(load, Span::new(0, total)).with_shape(shape_of(&key));
            sheet.add_part(part.with_step(total as f64 / bins.sizes.len() as f64));
        }
        Some(packing)
    }

    #[inline]
    fn key<'a>(&self, item: usize, sheet: &'a Worksheet) -> &'a [Value] {
        &sheet.operands()[item * self.axes.len()..][..self.axes.len()]
    }

    #[inline]
    fn item_and_axis(&self, operand: usize) -> (usize, usize) {
        match self.axes.len() {
            1 => (operand, 0),
            width => (operand / width, operand % width),
        }
    }

    #[inline]
    fn bin(&self, key: impl Iterator<Item = Value>) -> Option<usize> {
        let mut axes = self.axes.iter().zip(key);
        axes.try_fold(0, |bin, (axis, value)| Some(bin * axis.len() + axis.position(value)?))
    }

    /// The value on `axis` that the items of `bin` have.
    fn coordinate(&self, bin: usize, axis: usize) -> Value {
        let stride: usize = self.axes[axis + 1..].iter().map(Listing::len).product();
        let values = &self.axes[axis].values;
        values[bin / stride % values.len()]
    }
}

impl Tracker for Packing {
    fn update(&mut self, operand: usize, _: Value, sheet: &mut Worksheet) {
        let (item, _) = self.item_and_axis(operand);
        let (left, entered) = (sheet.get(item), self.bin(self.key(item, sheet).iter().copied()));
        sheet.set(item, entered.map_or(NOWHERE, |bin| bin as i64));
        if left != NOWHERE {
            sheet.add(left as usize, -self.bins.sizes[item]);
        }
        if let Some(bin) = entered {
            sheet.add(bin, self.bins.sizes[item]);
        }
    }

    /// An item that could leave the bin, or one that could enter it.
    fn blame(
        &mut self,
        bin: usize,
        rise: i64,
        sheet: &mut Worksheet,
        rng: &mut Rng,
        changes: &mut Vec<(usize, i64)>,
    ) {
        let mut items = rng.round(self.bins.sizes.len()).zip(0..);
        let fits = |&(item, _): &_| (sheet.get(item) == bin as i64) == (rise <= 0);
        let Some((item, scanned)) = items.find(fits) else { return };
        let axis = rng.below(self.axes.len());
        let gap = self.coordinate(bin, axis).saturating_sub(self.key(item, sheet)[axis]);
        changes.push((item * self.axes.len() + axis, gap));
        sheet.spend(scanned / 24);
    }

    fn preview(
        &self,
        operand: usize,
        values: &[Value],
        sheet: &Worksheet,
        bins: &mut Vec<Option<usize>>,
    ) -> Option<i64> {
        let (item, axis) = self.item_and_axis(operand);
        let key = self.key(item, sheet).iter().enumerate();
        bins.extend(values.iter().map(|&value| {
            self.bin(key.clone().map(|(at, &held)| if at == axis { value } else { held }))
        }));
        Some(self.bins.sizes[item])
    }
}
