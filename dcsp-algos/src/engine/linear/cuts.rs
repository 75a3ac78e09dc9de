//! Inequalities that cut off the present fractions, and no integers within the present ends.
//!
//! Each comes from one sum that is at most 0: a row, or a row of the tableau (Gomory, 1960). It is a cover
//! (Balas, 1975), or a mixed-integer rounding (Nemhauser and Wolsey, 1990).

use super::{HIGH, LOW, Program, Row, TOLERANCE};
use dcsp_core::values::common_divisor;
use itertools::Itertools;
use std::collections::BTreeMap;

/// A rounding tells apart this many fractions. It has many divisors, so that simple ones stay exact.
const STEPS: i128 = 840;
/// The rows of the tableau, and the divisors of any other row, that are tried.
const TABLEAU_ROWS: usize = 40;
const DIVISORS: usize = 3;
const LARGEST_COEFFICIENT: i128 = 1 << 24;
/// A cut lies at least this far from the present values.
const LEAST_DEPTH: f64 = 1e-3;

/// A multiple of an unknown's distance from one of its ends.
#[derive(Clone, Copy)]
struct Addend {
    unknown: usize,
    side: usize,
    times: i128,
    width: i128,
    value: f64,
}

/// The addends come to at most `limit`.
struct Knapsack {
    addends: Vec<Addend>,
    limit: i128,
}

impl Program {
    /// The deepest first. It must stand at its optimum.
    pub fn cuts(&mut self, longest: usize) -> Vec<Row> {
        let mut found = Vec::new();
        let by_fraction = |it: &(usize, i128, f64)| (it.2 - 0.5).abs().to_bits();
        let columns = self.fractions().k_smallest_by_key(TABLEAU_ROWS, by_fraction).collect_vec();
        for (column, ..) in columns {
            let entries = self.tableau_row(column).entries;
            let divisor = entries.iter().find(|it| it.0 == column).map_or(0, |it| it.1.abs());
            let rounded = self.knapsack(entries.into_iter()).rounded(divisor);
            found.extend(rounded.and_then(|it| self.in_columns(&it, longest)));
        }
        for row in 0..self.rows().len() {
            let (unknown, entries) = (self.columns() + row, self.rows()[row].clone());
            if self.room(unknown) > TOLERANCE || entries.iter().all(|it| it.1.abs() == 1) {
                continue;
            }
            for sign in [1, -1] {
                let entries = entries.iter().copied().chain([(unknown, -1)]);
                let knapsack = self.knapsack(entries.map(|it| (it.0, sign * i128::from(it.1))));
                let inside = knapsack.addends.iter().filter(|it| it.value > TOLERANCE);
                let divisors = inside.map(|it| it.times.abs()).filter(|&it| it > 1).unique();
                let all = divisors
                    .take(DIVISORS)
                    .map(|it| knapsack.rounded(it))
                    .chain([knapsack.cover()]);
                let all = all.flatten().filter_map(|it| self.in_columns(&it, longest));
                found.extend(all.max_by(|a, b| a.0.total_cmp(&b.0)));
            }
        }
        found.into_iter().sorted_by(|a, b| b.0.total_cmp(&a.0)).map(|it| it.1).collect()
    }

    fn knapsack(&mut self, entries: impl Iterator<Item = (usize, i128)>) -> Knapsack {
        let (mut addends, mut limit) = (Vec::new(), 0);
        for (unknown, times) in entries {
            let ends @ [low, high] = self.ends(unknown);
            let distances = [self.above(unknown, low), -self.above(unknown, high)];
            let side = if distances[LOW] <= distances[HIGH] { LOW } else { HIGH };
            limit -= times * ends[side];
            let (times, width) = (if side == LOW { times } else { -times }, high - low);
            addends.extend((width > 0).then_some(Addend {
                unknown,
                side,
                times,
                width,
                value: distances[side],
            }));
        }
        *self.simplex.work() += 60 * addends.len();
        Knapsack { addends, limit }
    }

    /// The same over columns alone, with its depth, if it is worth having.
    fn in_columns(&mut self, cut: &Knapsack, longest: usize) -> Option<(f64, Row)> {
        let total: f64 = cut.addends.iter().map(|it| it.times as f64 * it.value).sum();
        (total > cut.limit as f64 + LEAST_DEPTH).then_some(())?;
        let (mut totals, mut limit, mut work) = (BTreeMap::<usize, i128>::new(), cut.limit, 0);
        for &Addend { unknown, side, times, .. } in cut.addends.iter().filter(|it| it.times != 0) {
            (times.abs() <= LARGEST_COEFFICIENT).then_some(())?;
            let times = if side == LOW { times } else { -times };
            limit = limit.checked_add(times * self.ends(unknown)[side])?;
            let own = [(unknown, 1)];
            let entries =
                unknown.checked_sub(self.columns()).map_or(&own[..], |row| &self.rows()[row]);
            entries
                .iter()
                .for_each(|it| *totals.entry(it.0).or_default() += times * i128::from(it.1));
            work += 20 * entries.len();
        }
        *self.simplex.work() += work;
        totals.retain(|_, times| *times != 0);
        let divisor = common_divisor(totals.values().copied()).max(1);
        let is_modest = |times: &i128| times.abs() / divisor <= LARGEST_COEFFICIENT;
        (totals.len() <= longest && totals.values().all(is_modest)).then_some(())?;
        let entries = totals.into_iter().map(|(column, times)| (column, (times / divisor) as i64));
        let row = self.at_most(entries.collect(), limit.div_euclid(divisor))?;
        let length = row.entries.iter().map(|it| (it.1 as f64).powi(2)).sum::<f64>().sqrt();
        let depth = self.sum_above(row.entries.iter().copied(), row.ends[HIGH]) / length;
        (depth > LEAST_DEPTH).then_some((depth, row))
    }

    /// That row, unless it is empty or its numbers are too large.
    pub fn at_most(&self, entries: Vec<super::Entry>, limit: i128) -> Option<Row> {
        let (mut least, mut magnitude) = (0, 0_i128);
        for &(column, times) in &entries {
            let [a, b] = self.ends(column).map(|end| end.checked_mul(times.into()));
            magnitude = magnitude.checked_add(a?.checked_abs()?.max(b?.checked_abs()?))?;
            least += a?.min(b?);
        }
        let fits = !entries.is_empty() && magnitude.max(limit.saturating_abs()) < 1 << 100;
        fits.then(|| Row { entries: entries.into(), ends: [least.min(limit), limit] })
    }
}

impl Knapsack {
    fn rounded(&self, divisor: i128) -> Option<Self> {
        (divisor > 0).then_some(())?;
        // First each coefficient goes down to a whole number of steps, or up if that costs next to nothing.
        let (mut addends, mut limit) = (self.addends.clone(), self.limit * STEPS);
        for Addend { times, width, .. } in &mut addends {
            let rise = ((-*times * STEPS).rem_euclid(divisor)).saturating_mul(*width);
            let goes_up = rise <= divisor / 4096;
            limit += if goes_up { rise } else { 0 };
            *times = (*times * STEPS + if goes_up { divisor - 1 } else { 0 }).div_euclid(divisor);
        }
        let limit = (limit + divisor / 4096).div_euclid(divisor);
        let rest = limit.rem_euclid(STEPS);
        let round = |steps: i128| {
            (STEPS - rest) * steps.div_euclid(STEPS) + (steps.rem_euclid(STEPS) - rest).max(0)
        };
        addends.iter_mut().for_each(|it| it.times = round(it.times));
        (rest > 0).then(|| Self { addends, limit: round(limit) })
    }

    /// Of some bits that together weigh too much, and of any heavier ones, not that many are 1.
    fn cover(&self) -> Option<Self> {
        let (mut bits, mut room) = (Vec::new(), self.limit);
        for &addend @ Addend { side, times, width, value, .. } in &self.addends {
            room -= times.min(0) * width;
            let flipped = Addend { side: 1 - side, times: -times, value: 1.0 - value, ..addend };
            bits.extend((width == 1).then_some(if times > 0 { addend } else { flipped }));
        }
        let lack = |it: &Addend| (1.0 - it.value) / it.times as f64;
        bits.sort_by(|a, b| lack(a).total_cmp(&lack(b)).then(b.times.cmp(&a.times)));
        let last = bits.iter().position(|it| {
            room -= it.times;
            room < 0
        })?;
        let heaviest = bits[..=last].iter().map(|it| it.times).max()?;
        let chosen =
            bits.into_iter().enumerate().filter(|(at, it)| *at <= last || it.times >= heaviest);
        Some(Self {
            addends: chosen.map(|(_, it)| Addend { times: 1, ..it }).collect(),
            limit: last as i128,
        })
    }
}
