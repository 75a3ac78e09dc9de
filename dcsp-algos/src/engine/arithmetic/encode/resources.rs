//! What items ask of bins, and tasks of a resource.

use super::Encoder;
use super::variables::MAX_BITS;
use crate::engine::arithmetic::linear::Linear;
use crate::engine::arithmetic::relaxation::{HIGH, LOW};
use dcsp_core::UNPLACED;
use dcsp_core::expression::{Bins, Term};
use dcsp_core::values::common_divisor;
use dcsp_core::values::{Span, ValueSet};
use itertools::Itertools;

/// The most pairs, of items and bins or of tasks, that are written out for one rule.
const MAX_PAIRS: usize = 1 << 16;

struct Task {
    start: Linear,
    length: Linear,
    height: Linear,
    /// The earliest start, and the latest end at the least length.
    window: [i128; 2],
    /// The least length and the least height.
    least: [i128; 2],
}

impl Encoder<'_, '_> {
    /// A set that holds every value of the terms.
    pub fn values_of<'t>(&mut self, terms: impl Iterator<Item = &'t Term>) -> Option<ValueSet> {
        let mut spans = Vec::new();
        for term in terms {
            if let Term::Variable(var) = term {
                spans.extend(self.variables.get(var)?.domain.spans());
            } else {
                let number = self.number(term)?;
                let [low, high] = self.range(&number)?.map(i64::try_from);
                spans.push(Span::new(low.ok()?, high.ok()?));
            }
        }
        self.allowance.spend(spans.len()).map(|()| spans.into_iter().collect())
    }

    /// A column that is at least the excess of each bin, and that of all bins taken as one.
    pub fn excess(&mut self, bins: &Bins, keys: &[Term]) -> Option<Linear> {
        let (mut need, mut certain) = (0, Vec::new());
        for (key, &size) in keys.chunks_exact(bins.width).zip(&bins.sizes) {
            let values = self.values_of(key.iter())?;
            let may_escape = values.live().contains(UNPLACED)
                || (bins.width == 1 && !values.intersection(&bins.unlimited).live().is_empty());
            if !may_escape {
                need += i128::from(size);
                certain.push((key, size));
            }
        }
        let step = common_divisor(certain.iter().map(|item| item.1)).max(1);
        let usable = |capacity: i64| i128::from(capacity) / step * step;
        let mut room = usable(bins.capacity);
        for at in 0..bins.width {
            let values = self.values_of(certain.iter().map(|item| &item.0[at]))?;
            room = room.saturating_mul(values.live().size().into());
            for bin in
                bins.listed.iter().filter(|bin| bins.width == 1 && values.live().contains(bin.0))
            {
                room = room.saturating_add(usable(bin.1) - usable(bins.capacity));
            }
        }
        let most = bins.sizes.iter().map(|&size| i128::from(size)).sum();
        let excess = self.relaxation.add_column([(need > room).into(), most], 0);
        let used = self.values_of(keys.iter())?;
        let count = used.live().size();
        if bins.width == 1
            && need <= room
            && count <= MAX_BITS
            && count as usize * keys.len() <= MAX_PAIRS
        {
            for (bin, capacity) in
                used.live().iter().filter_map(|bin| Some((bin, bins.capacity_of(&[bin])?)))
            {
                let bin = ValueSet::from(Span::one(bin));
                let load = self.weigh(
                    keys.iter().zip(&bins.sizes).map(|(key, &size)| (key, bin.clone(), size)),
                )?;
                self.not_negative(&excess.minus(&load, capacity.into())?, None)?;
            }
        }
        Some(excess)
    }

    /// If the items fill every bin, as in a permutation, says what their bins' names add up to.
    pub fn fill_exactly(&mut self, bins: &Bins, keys: &[Term], rule: usize) -> Option<()> {
        let used = self.values_of(keys.iter())?;
        (bins.width == 1 && used.live().size() <= keys.len() as u64).then_some(())?;
        let (mut room, mut total) = (0, 0_i128);
        for bin in used.live() {
            let capacity = i128::from(bins.capacity_of(&[bin])?);
            (room, total) = (room + capacity, total.checked_add(capacity * i128::from(bin))?);
        }
        let sizes = bins.sizes.iter().map(|&size| i128::from(size));
        (sizes.clone().sum::<i128>() == room).then_some(())?;
        let names: Vec<_> = keys.iter().map(|key| self.number(key)).collect::<Option<_>>()?;
        let surplus = Linear::sum(sizes.zip(&names), total.checked_neg()?)?;
        self.not_negative(&surplus, Some(rule))?;
        self.not_negative(&surplus.times(-1, 0)?, Some(rule))
    }

    /// Says that the tasks' areas fit, and that two which are too high together lie apart.
    pub fn cumulative(&mut self, operands: &[Term], rule: usize) -> Option<()> {
        let capacity = self.number(&operands[0])?;
        let capacity = self.range(&capacity)?[HIGH];
        let mut tasks = Vec::new();
        for (start, length, height) in operands[1..].iter().tuples() {
            let [start, length, height] =
                [self.number(start)?, self.number(length)?, self.number(height)?];
            let (starts, least) =
                (self.range(&start)?, [self.range(&length)?[LOW], self.range(&height)?[LOW]]);
            tasks.push(Task {
                start,
                length,
                height,
                window: [starts[LOW], starts[HIGH] + least[0]],
                least,
            });
        }
        if capacity < 0 || self.is_overloaded(&tasks, capacity)? {
            return self.clause(&[], Some(rule));
        }
        if tasks.len().saturating_pow(2) <= MAX_PAIRS {
            self.keep_apart(&tasks, capacity, rule)?;
        }
        self.limit_area(&tasks, capacity, rule)
    }

    /// Whether the tasks that must lie in some window have more area than it has. Lengths with a
    /// common divisor can be packed on its grid, and so can heights, which wastes what is left over.
    fn is_overloaded(&mut self, tasks: &[Task], capacity: i128) -> Option<bool> {
        let present = tasks.iter().filter(|task| task.least.iter().all(|&least| least > 0));
        let by_end = present.sorted_by_key(|task| task.window[HIGH]).collect_vec();
        let starts = by_end.iter().map(|task| task.window[LOW]).sorted_unstable().dedup();
        for from in starts.take(1 + MAX_PAIRS / (1 + by_end.len())) {
            self.allowance.spend(8 * by_end.len())?;
            let (mut area, mut grid) = (0_i128, [0, 0]);
            for task in by_end.iter().filter(|task| task.window[LOW] >= from) {
                area = area.saturating_add(task.least[0].saturating_mul(task.least[1]));
                grid = [0, 1].map(|at| common_divisor([grid[at], task.least[at]]));
                let width = task.window[HIGH] - from;
                if area > (width - width % grid[0]).saturating_mul(capacity - capacity % grid[1]) {
                    return Some(true);
                }
            }
        }
        Some(false)
    }

    fn keep_apart(&mut self, tasks: &[Task], capacity: i128, rule: usize) -> Option<()> {
        let zero = Linear::constant(0);
        for (a, b) in tasks.iter().tuple_combinations() {
            self.allowance.spend(8)?;
            let both = Linear::sum([(1, &a.height), (1, &b.height)], 0)?;
            if self.range(&both)?[HIGH] <= capacity {
                continue;
            }
            let mut ways = vec![self.at_most(&both, &Linear::constant(capacity))?];
            for (first, second) in [(a, b), (b, a)] {
                ways.push(self.at_most(&first.length, &second.start.minus(&first.start, 0)?)?);
                ways.push(self.at_most(&first.length, &zero)?);
            }
            self.clause(&ways, Some(rule))?;
        }
        Some(())
    }

    /// The areas add up to no more than the horizon has, whatever lengths and heights are chosen.
    fn limit_area(&mut self, tasks: &[Task], capacity: i128, rule: usize) -> Option<()> {
        let (mut areas, mut ends) = (Vec::new(), Vec::new());
        for task in tasks.iter().filter(|task| task.least.iter().any(|&least| least >= 0)) {
            areas.push(self.product(&task.length, &task.height)?);
            ends.extend([
                task.window[LOW],
                self.range(&task.start)?[HIGH] + self.range(&task.length)?[HIGH],
            ]);
        }
        let (first, last) = ends.into_iter().minmax().into_option()?;
        let spare = Linear::sum(
            areas.iter().map(|area| (-1, area)),
            (last - first).checked_mul(capacity)?,
        )?;
        self.not_negative(&spare, Some(rule))
    }
}
