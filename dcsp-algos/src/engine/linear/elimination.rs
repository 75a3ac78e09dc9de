//! Sparse Gaussian elimination. Most of a basis is a triangle, which is peeled off without arithmetic.
//! In the rest, each pivot is one that makes little fill (Markowitz, 1957).

use super::etas::{Etas, NEGLIGIBLE, Sparse};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A pivot is at least this part of the largest entry in its column, and not below the least.
const STABILITY: f64 = 0.1;
const LEAST_PIVOT: f64 = 1e-9;
/// How many of the shortest columns are searched for one.
const COLUMNS_SEARCHED: usize = 3;

#[derive(Debug, Default)]
pub struct Elimination {
    /// By columns and by rows, in the order of the pivots.
    pub lower: Etas,
    pub upper: Etas,
    /// All rows in that order, and the column of each.
    pub order: Vec<u32>,
    pub pivots: Vec<Option<u32>>,
    /// The row of each column.
    places: Vec<Option<u32>>,
    rows: Vec<Sparse>,
    /// After the peeling, their values are no longer kept up.
    columns: Vec<Sparse>,
    work: usize,
}

impl Elimination {
    /// Factors a square matrix, and returns the work.
    pub fn run<'a>(&mut self, columns: impl Iterator<Item = &'a [(u32, f64)]>) -> usize {
        let mut size = 0;
        for column in columns {
            size += 1;
            self.columns.resize_with(self.columns.len().max(size), Vec::new);
            column.clone_into(&mut self.columns[size - 1]);
        }
        self.columns.truncate(size);
        self.rows.resize_with(size, Vec::new);
        self.rows.iter_mut().for_each(Vec::clear);
        for (column, entries) in (0..).zip(&self.columns) {
            entries.iter().for_each(|&(row, value)| self.rows[row as usize].push((column, value)));
            self.work += 10 * entries.len();
        }
        (self.pivots, self.places) = (vec![None; size], vec![None; size]);
        self.lower.clear();
        self.upper.clear();
        self.order.clear();
        self.peel();
        self.reduce();
        self.order.extend((0..size as u32).filter(|&row| self.pivots[row as usize].is_none()));
        self.upper.rename(&self.places);
        std::mem::take(&mut self.work)
    }

    /// Pivots on entries that are alone in their column or in their row.
    fn peel(&mut self) {
        let lengths = |lines: &[Sparse]| lines.iter().map(Vec::len).collect::<Vec<_>>();
        let singles =
            |lengths: &[usize]| (0..lengths.len()).filter(|&at| lengths[at] == 1).collect();
        let (mut widths, mut heights) = (lengths(&self.rows), lengths(&self.columns));
        let (mut rows, mut columns): (Vec<_>, Vec<_>) = (singles(&widths), singles(&heights));
        loop {
            let found = if let Some(column) = columns.pop() {
                let entry = open(&self.columns[column], &self.pivots).next();
                entry.map(|(row, pivot)| (row as usize, column, pivot))
            } else if let Some(row) = rows.pop() {
                open(&self.rows[row], &self.places).next().map(|it| (row, it.0 as usize, it.1))
            } else {
                return;
            };
            let Some((row, column, pivot)) = found else { continue };
            if self.pivots[row].or(self.places[column]).is_some() || pivot.abs() < LEAST_PIVOT {
                continue;
            }
            self.note_pivot(row, column);
            let (across, down) =
                (open(&self.rows[row], &self.places), open(&self.columns[column], &self.pivots));
            self.upper.push(
                row as u32,
                pivot,
                across.inspect(|it| shorten(it.0, &mut heights, &mut columns)),
            );
            let down = down.inspect(|it| shorten(it.0, &mut widths, &mut rows));
            self.lower.push(row as u32, 1.0, down.map(|(other, value)| (other, value / pivot)));
        }
    }

    fn reduce(&mut self) {
        let mut shortest = BinaryHeap::new();
        for at in 0..self.rows.len() {
            if self.pivots[at].is_none() {
                self.rows[at].retain(|it| self.places[it.0 as usize].is_none());
            }
            if self.places[at].is_none() {
                self.columns[at].retain(|it| self.pivots[it.0 as usize].is_none());
                shortest.push(Reverse((self.columns[at].len(), at)));
            }
        }
        let (mut dense, mut searched) = (vec![0.0; self.rows.len()], Vec::new());
        while !shortest.is_empty() {
            let mut best: Option<(usize, usize, usize, f64)> = None;
            while searched.len() < COLUMNS_SEARCHED
                && best.is_none_or(|it| it.0 > 1)
                && let Some(Reverse(item @ (height, column))) = shortest.pop()
            {
                let is_current =
                    self.places[column].is_none() && self.columns[column].len() == height;
                if is_current
                    && !searched.contains(&item)
                    && let Some((row, pivot)) = self.best_in(column)
                {
                    searched.push(item);
                    let fill = (height - 1) * (self.rows[row].len() - 1);
                    best = best.filter(|it| it.0 <= fill).or(Some((fill, row, column, pivot)));
                }
            }
            shortest.extend(searched.drain(..).map(Reverse));
            if let Some((_, row, column, pivot)) = best {
                self.eliminate(row, column, pivot, &mut dense);
                let touched = self.rows[row].iter().map(|it| it.0 as usize);
                shortest.extend(touched.map(|at| Reverse((self.columns[at].len(), at))));
                self.work += 100 + 30 * self.rows[row].len();
            }
        }
    }

    /// The shortest row whose entry in `column` is large enough, and that entry.
    fn best_in(&mut self, column: usize) -> Option<(usize, f64)> {
        for (row, value) in &mut self.columns[column] {
            let entries = &self.rows[*row as usize];
            *value = entries.iter().find(|it| it.0 as usize == column).map_or(0.0, |it| it.1);
            self.work += entries.len() / 2;
        }
        let entries = self.columns[column].iter().map(|&(row, value)| (row as usize, value));
        let least =
            entries.clone().fold(LEAST_PIVOT, |least, it| least.max(STABILITY * it.1.abs()));
        entries.filter(|it| it.1.abs() >= least).min_by_key(|it| self.rows[it.0].len())
    }

    fn eliminate(&mut self, row: usize, column: usize, pivot: f64, dense: &mut [f64]) {
        self.note_pivot(row, column);
        let mut across = std::mem::take(&mut self.rows[row]);
        let mut down = std::mem::take(&mut self.columns[column]);
        across.retain(|it| it.0 as usize != column);
        across.iter().for_each(|it| self.columns[it.0 as usize].retain(|it| it.0 as usize != row));
        down.retain(|it| it.0 as usize != row);
        for (other, times) in &mut down {
            *times /= pivot;
            across.iter().for_each(|&(at, value)| dense[at as usize] = *times * value);
            let entries = &mut self.rows[*other as usize];
            entries.retain_mut(|(at, value)| {
                *value -= std::mem::take(&mut dense[*at as usize]);
                *at as usize != column
            });
            for &(at, _) in &across {
                let fill = std::mem::take(&mut dense[at as usize]);
                if fill.abs() > NEGLIGIBLE {
                    entries.push((at, -fill));
                    self.columns[at as usize].push((*other, 0.0));
                }
            }
            self.work += 2 * (entries.len() + across.len());
        }
        self.upper.push(row as u32, pivot, across.iter().copied());
        self.lower.push(row as u32, 1.0, down.iter().copied());
        (self.rows[row], self.columns[column]) = (across, down);
    }

    fn note_pivot(&mut self, row: usize, column: usize) {
        (self.pivots[row], self.places[column]) = (Some(column as u32), Some(row as u32));
        self.order.push(row as u32);
    }
}

/// The entries whose line has no pivot yet.
fn open<'a>(line: &'a Sparse, pivots: &'a [Option<u32>]) -> impl Iterator<Item = (u32, f64)> {
    line.iter().copied().filter(|it| pivots[it.0 as usize].is_none())
}

fn shorten(line: u32, lengths: &mut [usize], singles: &mut Vec<usize>) {
    lengths[line as usize] -= 1;
    singles.extend((lengths[line as usize] == 1).then_some(line as usize));
}
