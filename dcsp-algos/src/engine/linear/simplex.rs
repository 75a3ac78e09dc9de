//! The revised dual simplex method with steepest edges (Forrest and Goldfarb, 1992).
//!
//! The variables are the columns and then a slack for each row, and each row adds up to 0. All have two
//! bounds, so any basis is a valid start: each other variable goes to the bound that its reduced cost prefers.

use super::etas::{NEGLIGIBLE, Sparse};
use super::factors::Factors;
use super::ratio_test::{Candidate, DUAL_TOLERANCE, RatioTest};
use super::{HIGH, LOW};
use itertools::Itertools;

const PRIMAL_TOLERANCE: f64 = 1e-7;
const LEAST_PIVOT: f64 = 1e-8;
const NOT_BASIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    Infeasible,
    /// The cost has passed the limit that was asked about.
    CutOff,
}

#[derive(Clone, Copy, Debug, Default)]
struct Variable {
    ends: [f64; 2],
    value: f64,
    cost: f64,
    reduced_cost: f64,
    position: u32,
    /// Its entry in the pivot row, while that is added up.
    entry: f64,
}

/// The basic variables with their weights, to go back to while no row is dropped.
#[derive(Clone, Debug)]
pub struct Basis(Vec<u32>, Vec<f64>);

#[derive(Debug, Default)]
pub struct Simplex {
    variables: Vec<Variable>,
    /// Of all variables. The rows lack the slacks.
    columns: Vec<Sparse>,
    rows: Vec<Sparse>,
    /// By position: the variable, how far it lies outside its bounds, and the square of its edge's length.
    basis: Vec<u32>,
    excess: Vec<f64>,
    weights: Vec<f64>,
    factors: Factors,
    is_factored: bool,
    /// Those outside the basis that may stand at the wrong bound.
    unsettled: Vec<u32>,
    /// The last row of the inverse that was looked at, and the tableau's row by variables.
    inverse_row: Sparse,
    pivot_row: Sparse,
    column: Sparse,
    /// All 0 between uses.
    dense: Vec<f64>,
    ratio_test: RatioTest,
    pub cost: f64,
    pub pivots: u64,
}

/// The problem.
impl Simplex {
    /// All columns come before any row.
    pub fn add_column(&mut self, cost: f64) {
        self.variables.push(Variable { cost, position: NOT_BASIC, ..Variable::default() });
        self.columns.push(Vec::new());
    }

    pub fn add_row(&mut self, entries: Sparse) {
        let row = self.rows.len() as u32;
        entries
            .iter()
            .for_each(|&(column, value)| self.columns[column as usize].push((row, value)));
        self.basis.push(self.variables.len() as u32);
        self.variables.push(Variable { position: row, ..Variable::default() });
        self.columns.push(vec![(row, 1.0)]);
        self.rows.push(entries);
        self.weights.push(1.0);
        self.excess.push(0.0);
        self.is_factored = false;
    }

    /// Drops the rows that are not kept, whose slacks are basic.
    pub fn retain_rows(&mut self, is_kept: &[bool]) {
        let (first, mut weights) = (self.first_slack(), self.weights_by_variable());
        let slacks = self.variables.split_off(first).into_iter().zip(weights.split_off(first));
        self.columns.truncate(first);
        self.columns.iter_mut().for_each(Vec::clear);
        let rows = std::mem::take(&mut self.rows).into_iter().zip(slacks).zip(is_kept);
        for ((entries, (slack, weight)), _) in rows.filter(|it| *it.1) {
            self.add_row(entries);
            self.variables[weights.len()] = slack;
            weights.push(weight);
        }
        self.basis =
            (0..self.variables.len() as u32).filter(|&it| self.is_basic(it as usize)).collect();
        self.weights = self.basis.iter().map(|&it| weights[it as usize]).collect();
        self.excess.truncate(self.basis.len());
        self.is_factored = false;
    }

    pub fn set_ends(&mut self, variable: usize, ends: [f64; 2]) {
        let own = &mut self.variables[variable];
        own.ends = ends;
        if !self.is_factored {
        } else if own.position != NOT_BASIC {
            self.excess[own.position as usize] = own.excess();
        } else if own.value != own.best_end() {
            self.unsettled.push(variable as u32);
        }
    }

    /// By columns and by rows, without the slacks.
    pub fn matrix(&self) -> [&[Sparse]; 2] {
        [&self.columns[..self.first_slack()], &self.rows]
    }

    /// The costs of the columns, and the ends of all variables.
    pub fn costs_and_ends(&self) -> (Vec<f64>, Vec<[f64; 2]>) {
        let costs = self.variables[..self.first_slack()].iter().map(|it| it.cost).collect();
        let ends = self.variables.iter().map(|it| it.ends).collect();
        (costs, ends)
    }

    pub fn save_basis(&mut self) -> Basis {
        self.factors.work += self.basis.len() / 2;
        Basis(self.basis.clone(), self.weights.clone())
    }

    /// The slacks of later rows are basic.
    pub fn restore_basis(&mut self, Basis(basis, weights): &Basis) {
        self.basis.iter().for_each(|&it| self.variables[it as usize].position = NOT_BASIC);
        let later = (self.first_slack() + basis.len()) as u32..self.variables.len() as u32;
        self.basis = basis.iter().copied().chain(later).collect();
        (0..).zip(&self.basis).for_each(|(at, &it)| self.variables[it as usize].position = at);
        self.weights.clone_from(weights);
        self.weights.resize(self.basis.len(), 1.0);
        self.is_factored = false;
    }

    pub fn value(&self, variable: usize) -> f64 {
        self.variables[variable].value
    }

    pub fn is_basic(&self, variable: usize) -> bool {
        self.variables[variable].position != NOT_BASIC
    }

    pub fn basis(&self) -> &[u32] {
        &self.basis
    }

    /// The multipliers of the rows that bound the cost.
    pub fn duals(&self) -> Sparse {
        let duals = self.variables[self.first_slack()..].iter().map(|it| it.reduced_cost);
        (0..).zip(duals).filter(|it| it.1.abs() > NEGLIGIBLE).collect()
    }

    /// Those that show it to be infeasible, right after that was found.
    pub fn ray(&self) -> &Sparse {
        &self.inverse_row
    }

    /// Those that leave this basic variable and no other.
    pub fn isolating(&mut self, variable: usize) -> &Sparse {
        self.find_inverse_row(self.variables[variable].position as usize, 1.0);
        &self.inverse_row
    }

    pub fn work(&mut self) -> &mut usize {
        &mut self.factors.work
    }

    fn first_slack(&self) -> usize {
        self.variables.len() - self.rows.len()
    }

    fn weights_by_variable(&self) -> Vec<f64> {
        let mut all = vec![1.0; self.variables.len()];
        self.basis.iter().zip(&self.weights).for_each(|(&it, &weight)| all[it as usize] = weight);
        all
    }
}

/// The method.
impl Simplex {
    /// Makes one pivot, unless there is an answer.
    pub fn step(&mut self, limit: f64) -> Option<Status> {
        if !self.is_factored || self.factors.is_worn() {
            self.refactor();
        }
        self.settle();
        if self.cost > limit {
            return Some(Status::CutOff);
        }
        let Some(position) = self.leaving() else { return Some(Status::Optimal) };
        self.pivots += 1;
        let excess = self.excess[position];
        self.find_inverse_row(position, -excess.signum());
        self.find_pivot_row();
        let Some((entering, flips)) = self.ratio_test.run(excess.abs() - PRIMAL_TOLERANCE / 2.0)
        else {
            return Some(Status::Infeasible);
        };
        let flips = flips.iter().map(|it| it.variable).collect_vec();
        self.pivot(position, entering as usize, &flips);
        None
    }

    fn leaving(&mut self) -> Option<usize> {
        self.factors.work += 20 + self.basis.len() / 2;
        let (mut best, mut merit) = (None, 0.0);
        for (position, (excess, weight)) in self.excess.iter().zip(&self.weights).enumerate() {
            if excess * excess > merit * weight {
                (best, merit) = (Some(position), excess * excess / weight);
            }
        }
        best
    }

    fn find_inverse_row(&mut self, position: usize, sign: f64) {
        self.dense[position] = sign;
        self.factors.solve_transposed(&mut self.dense);
        self.factors.work += gather(&mut self.dense, &mut self.inverse_row);
    }

    /// The row is signed so that a variable helps by moving against its entry.
    fn find_pivot_row(&mut self) {
        let first_slack = self.first_slack() as u32;
        self.pivot_row.clear();
        for &(row, times) in &self.inverse_row {
            let entries = &self.rows[row as usize];
            for &(column, value) in entries {
                let entry = &mut self.variables[column as usize].entry;
                if *entry == 0.0 {
                    self.pivot_row.push((column, 0.0));
                }
                *entry += times * value;
            }
            self.pivot_row.push((first_slack + row, times));
            self.factors.work += 2 + entries.len();
        }
        self.factors.work += 4 * self.pivot_row.len();
        self.ratio_test.candidates.clear();
        self.pivot_row.retain_mut(|(variable, entry)| {
            let own = &mut self.variables[*variable as usize];
            *entry += std::mem::take(&mut own.entry);
            let (width, way) = (own.ends[HIGH] - own.ends[LOW], own.way());
            let is_kept = own.position == NOT_BASIC && entry.abs() > NEGLIGIBLE;
            let (gain, price) = (-*entry * way, own.reduced_cost * way);
            if is_kept && gain > LEAST_PIVOT && width > 0.0 {
                self.ratio_test.candidates.push(Candidate {
                    variable: *variable,
                    gain,
                    price,
                    width,
                });
            }
            is_kept
        });
        self.factors.work += 4 * self.ratio_test.candidates.len();
    }

    fn pivot(&mut self, position: usize, entering: usize, flips: &[u32]) {
        let (leaving, sign) = (self.basis[position] as usize, -self.excess[position].signum());
        let entry =
            self.pivot_row.iter().find(|it| it.0 as usize == entering).map_or(0.0, |it| it.1);
        self.columns[entering].iter().for_each(|&(row, value)| self.dense[row as usize] = value);
        self.factors.solve(&mut self.dense);
        let (pivot, mut column) = (self.dense[position], std::mem::take(&mut self.column));
        self.factors.work += gather(&mut self.dense, &mut column);
        let is_exact = (pivot - sign * entry).abs() <= 1e-6 * entry.abs();
        if !is_exact && !self.factors.is_fresh() || pivot.abs() < NEGLIGIBLE {
            // Another row may do better.
            (self.is_factored, self.weights[position]) = (false, 10.0 * self.weights[position]);
            return;
        }
        self.move_all(flips, |it| it.ends[usize::from(it.way() > 0.0)]);
        self.update_weights(position, pivot, &column);

        let target = self.variables[leaving].ends[usize::from(sign < 0.0)];
        let change = (self.variables[leaving].value - target) / pivot;
        self.shift_basis(&column, change);
        let own = &mut self.variables[entering];
        if own.reduced_cost * own.way() < 0.0 {
            own.cost -= std::mem::take(&mut own.reduced_cost);
        }
        let ratio = own.reduced_cost / entry;
        self.cost += own.reduced_cost * change;
        (own.value, own.position) = (own.value + change, position as u32);
        (self.basis[position], self.excess[position]) = (entering as u32, own.excess());
        for &(variable, entry) in &self.pivot_row {
            self.variables[variable as usize].reduced_cost -= ratio * entry;
        }
        self.variables[entering].reduced_cost = 0.0;
        let own = &mut self.variables[leaving];
        (own.value, own.position, own.reduced_cost) = (target, NOT_BASIC, -ratio * sign);
        self.factors.replace(position as u32, pivot, &column);
        (self.column, self.is_factored) = (column, is_exact);
    }

    fn update_weights(&mut self, position: usize, pivot: f64, column: &[(u32, f64)]) {
        let own: f64 = self.inverse_row.iter().map(|it| it.1 * it.1).sum();
        self.inverse_row.iter().for_each(|&(row, value)| self.dense[row as usize] = value);
        self.factors.solve(&mut self.dense);
        // The row of the inverse has the sign that the excess had, which this takes out again.
        let sign = self.dense[position].signum();
        for &(other, entry) in column {
            let (times, weight) = (entry / pivot, &mut self.weights[other as usize]);
            let overlap = sign * self.dense[other as usize];
            *weight = (*weight + times * (times * own - 2.0 * overlap)).max(1e-4);
        }
        self.weights[position] = (own / (pivot * pivot)).max(1e-4);
        self.dense.fill(0.0);
        self.factors.work += self.dense.len() / 8 + 2 * column.len();
    }

    fn settle(&mut self) {
        let unsettled = std::mem::take(&mut self.unsettled);
        self.move_all(&unsettled, Variable::best_end);
    }

    /// Moves variables outside the basis, and lets those in it follow.
    fn move_all(&mut self, variables: &[u32], target: fn(&Variable) -> f64) {
        if variables.is_empty() {
            return;
        }
        for &variable in variables {
            let (own, column) =
                (&mut self.variables[variable as usize], &self.columns[variable as usize]);
            let change = target(own) - own.value;
            own.value = target(own);
            self.cost += own.reduced_cost * change;
            if change != 0.0 {
                column.iter().for_each(|&(row, value)| self.dense[row as usize] += value * change);
            }
            self.factors.work += 4 + column.len();
        }
        self.factors.solve(&mut self.dense);
        let mut changes = Vec::new();
        self.factors.work += gather(&mut self.dense, &mut changes);
        self.shift_basis(&changes, 1.0);
    }

    fn shift_basis(&mut self, column: &[(u32, f64)], times: f64) {
        for &(position, entry) in column {
            let own = &mut self.variables[self.basis[position as usize] as usize];
            own.value -= times * entry;
            self.excess[position as usize] = own.excess();
        }
        self.factors.work += 2 * column.len();
    }

    /// Works everything out anew. Slacks take the place of any columns that depend on the others.
    fn refactor(&mut self) {
        let (first_slack, weights) = (self.first_slack() as u32, self.weights_by_variable());
        self.basis.iter().for_each(|&it| self.variables[it as usize].position = NOT_BASIC);
        let pivots =
            self.factors.factor(self.basis.iter().map(|&it| &self.columns[it as usize][..]));
        let is_singular = pivots.contains(&None);
        let basic = |(row, at): (u32, &Option<u32>)| {
            at.map_or(first_slack + row, |at| self.basis[at as usize])
        };
        self.basis = (0..).zip(pivots).map(basic).collect();
        if is_singular {
            self.weights.fill(1.0);
            return self.refactor();
        }
        self.weights = self.basis.iter().map(|&it| weights[it as usize]).collect();
        self.dense = self.basis.iter().map(|&it| self.variables[it as usize].cost).collect();
        self.factors.solve_transposed(&mut self.dense);
        (0..).zip(&self.basis).for_each(|(at, &it)| self.variables[it as usize].position = at);
        let mut totals = vec![0.0; self.basis.len()];
        self.cost = 0.0;
        for (own, column) in self.variables.iter_mut().zip(&self.columns) {
            own.reduced_cost = 0.0;
            if own.position == NOT_BASIC {
                let paid: f64 = column.iter().map(|&(row, it)| it * self.dense[row as usize]).sum();
                own.reduced_cost = own.cost - paid;
                own.value = own.best_end();
                self.cost += own.reduced_cost * own.value;
                column.iter().for_each(|&(row, it)| totals[row as usize] -= it * own.value);
            }
            self.factors.work += 4 + 2 * column.len();
        }
        self.factors.solve(&mut totals);
        for (position, (&variable, value)) in self.basis.iter().zip(totals).enumerate() {
            self.variables[variable as usize].value = value;
            self.excess[position] = self.variables[variable as usize].excess();
        }
        self.dense.fill(0.0);
        self.unsettled.clear();
        self.is_factored = true;
    }
}

impl Variable {
    /// The way that it can move from the bound that it stands at.
    #[inline]
    fn way(&self) -> f64 {
        if self.value == self.ends[LOW] { 1.0 } else { -1.0 }
    }

    fn best_end(&self) -> f64 {
        let is_nearer_high = self.ends[HIGH] - self.value < self.value - self.ends[LOW];
        let is_free = self.reduced_cost.abs() <= 2.0 * DUAL_TOLERANCE;
        self.ends[usize::from(if is_free { is_nearer_high } else { self.reduced_cost < 0.0 })]
    }

    /// How far it lies above its bounds, or below them if that is negative.
    #[inline]
    fn excess(&self) -> f64 {
        let excess = self.value - self.value.max(self.ends[LOW]).min(self.ends[HIGH]);
        if excess.abs() > PRIMAL_TOLERANCE + 1e-13 * self.value.abs() { excess } else { 0.0 }
    }
}

/// Moves the entries of `dense` into `sparse`, and returns the work.
fn gather(dense: &mut [f64], sparse: &mut Sparse) -> usize {
    const BLOCK: usize = 8;
    sparse.clear();
    for (start, block) in (0..).step_by(BLOCK).zip(dense.chunks_mut(BLOCK)) {
        if block.iter().fold(0, |bits, it| bits | it.to_bits()) != 0 {
            let entries = (start..).zip(block.iter_mut().map(std::mem::take));
            sparse.extend(entries.filter(|it| it.1.abs() > NEGLIGIBLE));
        }
    }
    dense.len() / 4 + 4 * sparse.len()
}
