//! A linear program in exact integers, with its image in floating point.
//!
//! An *unknown* is a column or, after all of those, the sum of a row.

use super::simplex::{Basis, Simplex, Status};
use super::{Entry, HIGH, LOW, TOLERANCE};
use dcsp_core::Rng;
use itertools::Itertools;
use std::sync::Arc;

/// The simplex looks no further than this from a column's guess, so that it can still tell units apart.
const HORIZON: f64 = (1_u64 << 36) as f64;
/// The costs are scaled down to this, and each is perturbed. In all that changes a total by this much.
const LARGEST_COST: f64 = 1e4;
const PERTURBATION: f64 = 0.2;

/// The magnitude of any sum over columns must stay below 2^100.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub range: [i128; 2],
    pub guess: i128,
}

/// The sum of the entries lies between the ends.
#[derive(Clone, Debug)]
pub struct Row {
    pub entries: Arc<[Entry]>,
    pub ends: [i128; 2],
}

/// Multiples of unknowns that add up to `scale` times the cost, whatever the columns are.
#[derive(Debug)]
pub struct Combination {
    pub entries: Vec<(usize, i128)>,
    pub scale: i128,
}

#[derive(Clone, Copy, Debug)]
struct Unknown {
    ends: [i128; 2],
    /// The simplex has its distance from `centre`, times `factor`.
    centre: i128,
    factor: f64,
    /// The most that it, or its addends together, can be.
    magnitude: f64,
}

#[derive(Debug, Default)]
pub struct Program {
    pub(super) simplex: Simplex,
    unknowns: Vec<Unknown>,
    rows: Vec<Arc<[Entry]>>,
    costs: Vec<Entry>,
    cost: Option<Unknown>,
    /// All 0 between uses.
    totals: Vec<i128>,
}

impl Program {
    pub fn new(columns: &[Column], costs: Vec<Entry>) -> Self {
        let (mut program, mut rng) = (Self::default(), Rng::new(0));
        let largest = costs.iter().fold(LARGEST_COST, |most, it| most.max(it.1.abs() as f64));
        let (factor, mut prices) = (LARGEST_COST / largest, vec![0.0; columns.len()]);
        costs.iter().for_each(|&(column, times)| prices[column] = times as f64);
        for (&Column { range: ends @ [low, high], guess }, price) in columns.iter().zip(prices) {
            // Ties would keep the method going in circles. They are broken toward the guess.
            let way = if guess - low <= high - guess { 0.5 } else { -0.5 };
            let noise = way * (1.0 + rng.bits() as f64 / u64::MAX as f64);
            let unit = PERTURBATION / (columns.len() as f64 * (high - low).max(1) as f64);
            program.simplex.add_column(if costs.is_empty() {
                noise
            } else {
                factor * (price + noise * unit)
            });
            let magnitude = low.abs().max(high.abs()) as f64;
            program.unknowns.push(Unknown { ends, centre: guess, factor: 1.0, magnitude });
            program.set_ends(program.unknowns.len() - 1, ends);
        }
        let cost = Some(program.sum_of(&costs, factor));
        Self { costs, cost, totals: vec![0; columns.len()], ..program }
    }

    /// Returns its unknown.
    pub fn add_row(&mut self, Row { entries, ends }: Row) -> usize {
        let sizes = entries.iter().map(|it| it.1.abs() as f64).minmax().into_option();
        let (least, most) = sizes.unwrap_or((1.0, 1.0));
        let factor = (-(least * most).log2() / 2.0).round().exp2();
        self.simplex
            .add_row(entries.iter().map(|it| (it.0 as u32, -factor * it.1 as f64)).collect());
        *self.simplex.work() += 50 + 10 * entries.len();
        self.unknowns.push(self.sum_of(&entries, factor));
        self.rows.push(entries);
        self.set_ends(self.unknowns.len() - 1, ends);
        self.unknowns.len() - 1
    }

    /// Drops the rows that do not bind at the optimum, and says which are kept.
    pub fn drop_slack_rows(&mut self) -> Vec<bool> {
        let first = self.columns();
        let binds = |unknown| !self.simplex.is_basic(unknown) || self.room(unknown) < TOLERANCE;
        let is_kept = (first..self.unknowns.len()).map(binds).collect_vec();
        self.simplex.retain_rows(&is_kept);
        let all = self.unknowns.split_off(first).into_iter().zip(std::mem::take(&mut self.rows));
        for ((unknown, row), _) in all.zip(&is_kept).filter(|it| *it.1) {
            self.unknowns.push(unknown);
            self.rows.push(row);
        }
        is_kept
    }

    pub fn columns(&self) -> usize {
        self.totals.len()
    }

    pub fn rows(&self) -> &[Arc<[Entry]>] {
        &self.rows
    }

    pub fn ends(&self, unknown: usize) -> [i128; 2] {
        self.unknowns[unknown].ends
    }

    pub fn set_ends(&mut self, unknown: usize, ends: [i128; 2]) {
        let horizon =
            if unknown < self.unknowns.len() - self.rows.len() { HORIZON } else { 64.0 * HORIZON };
        let own = &mut self.unknowns[unknown];
        own.ends = ends;
        let [low, high] = ends.map(|end| (end - own.centre) as f64 * own.factor);
        let near = [low.max(high.min(0.0) - horizon), high.min(low.max(0.0) + horizon)];
        self.simplex.set_ends(unknown, near);
    }

    /// How far the value of `unknown` lies above `point`.
    #[inline]
    pub fn above(&self, unknown: usize, point: i128) -> f64 {
        let Unknown { centre, factor, .. } = self.unknowns[unknown];
        to_float(centre - point) + self.simplex.value(unknown) / factor
    }

    /// The same for a sum of columns.
    pub fn sum_above(&self, entries: impl Iterator<Item = Entry>, point: i128) -> f64 {
        let (whole, rest) = self.sum(entries);
        to_float(whole - point) + rest
    }

    /// Whether the values lie outside a row's ends.
    pub fn breaks(&self, Row { entries, ends: [low, high] }: &Row) -> bool {
        let (whole, rest) = self.sum(entries.iter().copied());
        let outside = (to_float(whole - high) + rest).max(to_float(low - whole) - rest);
        let largest = || entries.iter().map(|it| it.1.abs()).max().unwrap_or(1) as f64;
        outside > TOLERANCE && outside > 10.0 * TOLERANCE * largest()
    }

    fn sum(&self, entries: impl Iterator<Item = Entry>) -> (i128, f64) {
        entries.fold((0, 0.0), |(whole, rest), (column, times)| {
            let centre = self.unknowns[column].centre * i128::from(times);
            (whole + centre, rest + self.simplex.value(column) * times as f64)
        })
    }

    /// How far its value is from the nearer end.
    pub fn room(&self, unknown: usize) -> f64 {
        let [low, high] = self.ends(unknown);
        self.above(unknown, low).min(-self.above(unknown, high))
    }

    /// The columns that are no integers, each with the one below and the fraction above that.
    pub fn fractions(&self) -> impl Iterator<Item = (usize, i128, f64)> {
        let basic = self.simplex.basis().iter().map(|&it| it as usize);
        basic.filter(|&it| it < self.columns()).filter_map(|column| {
            let value = self.simplex.value(column);
            let (whole, fraction) = (value.floor(), value - value.floor());
            let is_fraction = (TOLERANCE..1.0 - TOLERANCE).contains(&fraction);
            is_fraction.then(|| (column, self.unknowns[column].centre + whole as i128, fraction))
        })
    }

    /// The cost of the values. It only guides the search.
    pub fn estimate(&self) -> f64 {
        self.unscaled_cost(self.simplex.cost)
    }

    pub(super) fn unscaled_cost(&self, cost: f64) -> f64 {
        self.cost.map_or(0.0, |it| it.centre as f64 + cost / it.factor)
    }

    /// Makes one pivot, unless there is an answer. It may stop once the cost is above `limit`.
    pub fn step(&mut self, limit: Option<i128>) -> Option<Status> {
        let scaled = |(limit, it): (i128, Unknown)| {
            (to_float(limit - it.centre) + 2.0 * PERTURBATION) * it.factor
        };
        self.simplex.step(limit.zip(self.cost).map_or(f64::INFINITY, scaled))
    }

    /// How many pivots it has made in all.
    pub fn pivots(&self) -> u64 {
        self.simplex.pivots
    }

    pub fn save_basis(&mut self) -> Basis {
        self.simplex.save_basis()
    }

    pub fn restore_basis(&mut self, basis: &Basis) {
        self.simplex.restore_basis(basis);
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(self.simplex.work()) as u64
    }

    fn sum_of(&self, entries: &[Entry], factor: f64) -> Unknown {
        let addends = entries.iter().map(|&(column, times)| (&self.unknowns[column], times));
        let centre = addends.clone().map(|(it, times)| it.centre * i128::from(times)).sum();
        let magnitude = addends.map(|(it, times)| it.magnitude * times.abs() as f64).sum();
        Unknown { ends: [0; 2], centre, factor, magnitude }
    }
}

/// What is certain.
impl Program {
    /// The least that `combination` can be within the ends.
    pub fn least(&self, combination: &Combination) -> i128 {
        let entries = combination.entries.iter();
        entries
            .map(|&(unknown, times)| times * self.ends(unknown)[if times > 0 { LOW } else { HIGH }])
            .sum()
    }

    /// What bounds the cost from below, as well as the present basis can.
    pub fn cost_by_unknowns(&mut self) -> Combination {
        self.cost_by(&self.simplex.duals())
    }

    /// The least cost that such a combination proves.
    pub fn floor(&self, cost: &Combination) -> i128 {
        -(-self.least(cost)).div_euclid(cost.scale)
    }

    pub(super) fn cost_by(&mut self, duals: &[(u32, f64)]) -> Combination {
        let factor = self.cost.map_or(1.0, |it| it.factor);
        let multipliers = self.unscaled(duals, 1.0 / factor);
        let scale = self.largest_scale(&multipliers, self.cost.map_or(0.0, |it| it.magnitude));
        if scale < 1.0 {
            self.combine(&[], 1.0, true)
        } else {
            self.combine(&multipliers, scale, true)
        }
    }

    /// After [`Status::Infeasible`]: a combination that is 0, and whose least is above that.
    pub fn contradiction(&mut self) -> Option<Combination> {
        let multipliers = self.unscaled(self.simplex.ray(), 1.0);
        let largest = self.largest_scale(&multipliers, 0.0);
        // On a very wide column even the least remainder spoils it.
        let exact = common_denominator(&multipliers).filter(|&it| it <= largest);
        exact.into_iter().chain([largest]).find_map(|scale| {
            let combination = self.combine(&multipliers, scale, false);
            (self.least(&combination) > 0).then_some(combination)
        })
    }

    /// One that is 0, and has no other basic unknown than `column` but for rounding.
    pub(super) fn tableau_row(&mut self, column: usize) -> Combination {
        let multipliers = self.simplex.isolating(column).clone();
        let multipliers = self.unscaled(&multipliers, 1.0);
        // It is multiplied further.
        let scale = self.largest_scale(&multipliers, 0.0) / (1 << 16) as f64;
        self.combine(&multipliers, scale, false)
    }

    fn unscaled(&self, multipliers: &[(u32, f64)], times: f64) -> Vec<(usize, f64)> {
        let unknowns = multipliers.iter().map(|&(row, it)| (self.columns() + row as usize, it));
        let all = unknowns.map(|(at, it)| (at, it * times * self.unknowns[at].factor));
        all.filter(|it| it.1.is_finite()).collect()
    }

    /// A power of two by which they can be multiplied, with no sum coming near the end of 128 bits.
    fn largest_scale(&self, multipliers: &[(usize, f64)], cost: f64) -> f64 {
        let sizes = multipliers.iter().map(|&(at, it)| it.abs() * self.unknowns[at].magnitude);
        let total = sizes.sum::<f64>() + cost + 1.0;
        (118.0 - total.log2()).min(56.0).floor().exp2()
    }

    fn combine(&mut self, multipliers: &[(usize, f64)], scale: f64, has_cost: bool) -> Combination {
        let (mut entries, mut touched, first) = (Vec::new(), Vec::new(), self.columns());
        let mut add = |row: &[Entry], multiplier: i128| {
            for &(column, times) in row {
                touched.extend((self.totals[column] == 0).then_some(column));
                self.totals[column] += multiplier * i128::from(times);
            }
            *self.simplex.work() += 10 + 3 * row.len();
        };
        let whole_scale = if has_cost { scale as i128 } else { 0 };
        add(if has_cost { &self.costs } else { &[] }, whole_scale);
        for &(unknown, multiplier) in multipliers {
            let multiplier = (multiplier * scale).round() as i128;
            if multiplier != 0 {
                add(&self.rows[unknown - first], -multiplier);
                entries.push((unknown, multiplier));
            }
        }
        let totals = touched.into_iter().map(|it| (it, std::mem::take(&mut self.totals[it])));
        entries.extend(totals.filter(|it| it.1 != 0));
        *self.simplex.work() += 8 * entries.len();
        Combination { entries, scale: whole_scale }
    }
}

/// What makes all `multipliers` whole, if they are simple fractions of each other.
fn common_denominator(multipliers: &[(usize, f64)]) -> Option<f64> {
    let largest = multipliers.iter().fold(0.0, |most, it| it.1.abs().max(most));
    multipliers.iter().try_fold(1.0 / largest, |scale, &(_, it)| {
        let is_whole = |scale: &f64| (it * scale - (it * scale).round()).abs() < 1e-7;
        (1..1000)
            .map(|times| scale * f64::from(times))
            .find(is_whole)
            .filter(|it| it * largest < 1e6)
    })
}

/// Without the slow conversion from 128 bits, where it can.
#[inline]
fn to_float(number: i128) -> f64 {
    i64::try_from(number).map_or_else(|_| number as f64, |it| it as f64)
}
