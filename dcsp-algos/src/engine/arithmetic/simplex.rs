//! Finds fractional values within bounds, or a few bounds that add up to a contradiction.
//!
//! It is the dual simplex method with bounds that can be taken back (Dutertre and de Moura, "A fast
//! linear-arithmetic solver for DPLL(T)", 2006). Floating point only chooses the pivots.

use super::allowance::Allowance;
use super::relaxation::{Bound, HIGH, LOW, Relaxation};
use super::tableau::{Row, Tableau};
use dcsp_core::Rng;
use itertools::Itertools;
use std::collections::BTreeSet;

/// Why a bound holds, unless it is an end of its unknown's range or defines a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Premise {
    Rule(usize),
    /// The case that is assumed at this depth.
    Case(usize),
}

pub type Premises = BTreeSet<Premise>;

type End = (i128, Option<Premise>);

/// Each method gives `None` once it has to give up.
pub struct Simplex<'a> {
    relaxation: &'a Relaxation,
    tableau: Tableau,
    /// Whether each unknown is in the tableau. A sum comes in with its first bound.
    is_known: Vec<bool>,
    ends: Vec<[End; 2]>,
    trail: Vec<(usize, [End; 2])>,
    /// The reduced cost of lowering and of raising each unknown. Random costs keep the method from
    /// going in circles.
    prices: Vec<[f64; 2]>,
    rng: Rng,
}

impl<'a> Simplex<'a> {
    pub fn new(relaxation: &'a Relaxation) -> Self {
        let unknowns = &relaxation.unknowns;
        Self {
            relaxation,
            tableau: Tableau::new(unknowns.iter().map(|unknown| unknown.guess).collect()),
            is_known: unknowns.iter().map(|unknown| unknown.sum.is_none()).collect(),
            ends: unknowns.iter().map(|unknown| unknown.range.map(|end| (end, None))).collect(),
            trail: Vec::new(),
            prices: vec![[0.0; 2]; unknowns.len()],
            rng: Rng::new(0),
        }
    }

    /// The value of a column, as its floor and the fraction above that.
    pub fn value(&self, column: usize) -> (i128, f64) {
        let Some(at) = self.tableau.row_of[column] else {
            return (self.tableau.values[column], 0.0);
        };
        let Row { total, scale, .. } = self.tableau.rows[at];
        (total.div_euclid(scale.into()), total.rem_euclid(scale.into()) as f64 / scale as f64)
    }

    pub fn is_imposed(&self, bound: Bound) -> bool {
        bound.shortfall(self.ends[bound.unknown][bound.side].0) <= 0
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back the bounds since a [`mark`](Self::mark).
    pub fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).rev().for_each(|(unknown, ends)| self.ends[unknown] = ends);
    }

    /// Adds `bounds`, and then mends the values or says what forbids that.
    pub fn impose(
        &mut self,
        bounds: &[(Bound, Option<Premise>)],
        allowance: &mut Allowance<'_, '_>,
    ) -> Option<Result<(), Premises>> {
        for &(bound @ Bound { unknown, side, value }, premise) in bounds {
            let (opposite, other) = self.ends[unknown][1 - side];
            if bound.shortfall(opposite) > 0 {
                return Some(Err(premise.into_iter().chain(other).collect()));
            }
            if !std::mem::replace(&mut self.is_known[unknown], true) {
                self.tableau.add_row(
                    unknown,
                    self.relaxation.unknowns[unknown].sum.as_ref()?,
                    allowance,
                )?;
            }
            if !self.is_imposed(bound) {
                self.trail.push((unknown, self.ends[unknown]));
                self.ends[unknown][side] = (value, premise);
                if self.tableau.row_of[unknown].is_none()
                    && bound.shortfall(self.tableau.values[unknown]) > 0
                {
                    self.tableau.assign(&[(unknown, value)], allowance)?;
                }
            }
        }
        allowance.spend(self.prices.len())?;
        self.prices.fill_with(|| [1.0 + self.rng.bits() as f64 / u64::MAX as f64; 2]);
        while let Some((at, side, shortfall)) = self.worst_row() {
            allowance.spend(self.tableau.rows.len())?;
            if !self.mend(at, side, shortfall, allowance)? {
                return Some(Err(self.blockers(&self.tableau.rows[at], side)));
            }
        }
        Some(Ok(()))
    }

    /// The row that is furthest out for its length, the end that it passes, and by how much.
    fn worst_row(&self) -> Option<(usize, usize, i128)> {
        let broken = self.tableau.rows.iter().enumerate().filter_map(|(at, row)| {
            let [low, high] =
                self.ends[row.basic].map(|end| end.0.saturating_mul(row.scale.into()));
            let (side, shortfall) = match row.total {
                total if total < low => (LOW, low.saturating_sub(total)),
                total if total > high => (HIGH, total.saturating_sub(high)),
                _ => return None,
            };
            let score = (shortfall as f64 / row.scale as f64).powi(2) / row.entries.len() as f64;
            Some((score, (at, side, shortfall)))
        });
        broken.max_by(|a, b| a.0.total_cmp(&b.0)).map(|worst| worst.1)
    }

    /// Brings a row's basic unknown back to its end `side`. The cheapest unknowns go as far as they
    /// can, and the last one that is needed becomes basic. Gives false if all are not enough.
    fn mend(
        &mut self,
        at: usize,
        side: usize,
        mut shortfall: i128,
        allowance: &mut Allowance<'_, '_>,
    ) -> Option<bool> {
        let row = &self.tableau.rows[at];
        allowance.spend(8 * row.entries.len())?;
        let offers = row.others().filter_map(|(unknown, times)| {
            let toward = helpful_end(side, times);
            let end = self.ends[unknown][toward].0;
            let gain =
                (end - self.tableau.values[unknown]).saturating_mul(times.into()).saturating_abs();
            (gain > 0)
                .then(|| (self.prices[unknown][toward] / times.abs() as f64, unknown, end, gain))
        });
        let offers = offers.sorted_unstable_by(|a, b| a.0.total_cmp(&b.0)).collect_vec();
        let Some(last) = offers.iter().position(|offer| {
            shortfall -= offer.3;
            shortfall <= 0
        }) else {
            return Some(false);
        };
        let (price, entering, ..) = offers[last];
        for (unknown, times) in row.others() {
            let (toward, change) = (helpful_end(side, times), price * times.abs() as f64);
            let prices = &mut self.prices[unknown];
            prices[toward] -= change;
            prices[1 - toward] += change;
        }
        for &(_, unknown, end, _) in &offers[..last] {
            let toward = usize::from(end > self.tableau.values[unknown]);
            self.prices[unknown][1 - toward] = -self.prices[unknown][toward];
        }
        self.prices[row.basic] = [price * row.scale as f64; 2];
        let value = self.ends[row.basic][side].0;
        let moves = offers[..last].iter().map(|offer| (offer.1, offer.2)).collect_vec();
        self.tableau.assign(&moves, allowance)?;
        self.tableau.pivot(at, entering, value, allowance).map(|()| true)
    }

    /// The premises of the bounds that keep a row from its end `side`.
    fn blockers(&self, row: &Row, side: usize) -> Premises {
        let ends = row.others().map(|(unknown, times)| (unknown, helpful_end(side, times)));
        ends.chain([(row.basic, side)])
            .filter_map(|(unknown, side)| self.ends[unknown][side].1)
            .collect()
    }
}

/// The end toward which an unknown with this coefficient brings back a row that passes `side`.
fn helpful_end(side: usize, coefficient: i64) -> usize {
    if (side == LOW) == (coefficient > 0) { HIGH } else { LOW }
}
