//! Solves with the basis: its LU factors, and one more elementary matrix for each pivot since.

use super::elimination::Elimination;
use super::etas::Etas;

const MAX_UPDATES: usize = 200;

/// Each basic variable has the position of the row that it was pivoted on.
#[derive(Debug, Default)]
pub struct Factors {
    elimination: Elimination,
    lower_by_rows: Etas,
    upper_by_columns: Etas,
    updates: Etas,
    /// What the updates have added to all solves, and what the factors took.
    wear: usize,
    price: usize,
    pub work: usize,
}

impl Factors {
    /// Gives the column that each row was pivoted on. A row without one stands as a slack's does.
    pub fn factor<'a>(
        &mut self,
        columns: impl Iterator<Item = &'a [(u32, f64)]>,
    ) -> &[Option<u32>] {
        let work = self.elimination.run(columns);
        let Elimination { lower, upper, order, pivots, .. } = &self.elimination;
        self.lower_by_rows.transpose(lower, order.iter().rev().copied(), order.len());
        self.upper_by_columns.transpose(upper, order.iter().rev().copied(), order.len());
        self.updates.clear();
        (self.wear, self.price) = (0, work + 8 * (lower.size() + upper.size()) + 40 * order.len());
        self.work += self.price;
        pivots
    }

    /// Whether new factors would pay.
    pub fn is_worn(&self) -> bool {
        self.updates.len() >= MAX_UPDATES || self.wear > 2 * self.price + 1000
    }

    pub fn is_fresh(&self) -> bool {
        self.updates.len() == 0
    }

    /// Multiplies a column by the inverse.
    pub fn solve(&mut self, vector: &mut [f64]) {
        self.work += self.elimination.lower.solve(vector) + self.upper_by_columns.solve(vector);
        let work = self.updates.solve(vector);
        (self.work, self.wear) = (self.work + work, self.wear + work);
    }

    /// Multiplies a row by the inverse.
    pub fn solve_transposed(&mut self, vector: &mut [f64]) {
        let work = self.updates.solve_transposed(vector);
        self.wear += work;
        self.work += work + self.elimination.upper.solve(vector) + self.lower_by_rows.solve(vector);
    }

    /// Puts another column at `position`, given that times the inverse.
    pub fn replace(&mut self, position: u32, pivot: f64, column: &[(u32, f64)]) {
        self.updates.push(position, pivot, column.iter().copied().filter(|it| it.0 != position));
    }
}
