//! A first-order method, for a program on which the simplex would take long. A step only multiplies by
//! the matrix, and any multipliers prove a bound, so a good one comes long before the optimum would.
//!
//! It is the primal-dual hybrid gradient with diagonal steps (Pock and Chambolle, 2011), reflected and
//! drawn toward an anchor that moves at each restart (Lu and Yang, 2024).

use super::etas::Sparse;
use super::{HIGH, LOW, Program};

/// It restarts once a step is this part of the first, or the run is this part of all steps.
const DECAY: f64 = 0.2;
const LONGEST_RUN: f64 = 0.25;
/// It ends once the bound is this near to the cost of its values, as a part of that, and those break
/// the rows by no more than this. Or else after so many steps.
const NEAR: f64 = 0.002;
const SLIGHT: f64 = 0.01;
const MAX_STEPS: u32 = 20_000;

/// The columns with their values, or the rows with their multipliers.
#[derive(Debug, Default)]
struct Side {
    /// Where each line of the matrix ends.
    limits: Vec<u32>,
    entries: Vec<(u32, f32)>,
    ends: Vec<[f64; 2]>,
    steps: Vec<f64>,
    point: Vec<f64>,
    anchor: Vec<f64>,
    /// The end of the last step from the point, and the point's mirror image in that.
    image: Vec<f64>,
    reflection: Vec<f64>,
}

impl Side {
    fn new(lines: &[Sparse], ends: Vec<[f64; 2]>) -> Self {
        let mut side = Self { ends, ..Self::default() };
        for line in lines {
            side.entries.extend(line.iter().map(|&(at, value)| (at, value as f32)));
            side.limits.push(side.entries.len() as u32);
            side.steps.push(1.0 / line.iter().map(|it| it.1.abs()).sum::<f64>().max(1e-3));
        }
        [side.point, side.anchor, side.image, side.reflection] =
            [(); 4].map(|()| vec![0.0; lines.len()]);
        side
    }

    /// Lets `next` move each item, given its position, its step, its value and its line times `other`. Returns
    /// the square of the distance.
    #[inline]
    fn step(&mut self, other: &[f64], next: impl Fn(usize, f64, f64, f64, [f64; 2]) -> f64) -> f64 {
        let (mut start, mut distance) = (0, 0.0);
        for (at, &limit) in self.limits.iter().enumerate() {
            let line = &self.entries[std::mem::replace(&mut start, limit as usize)..limit as usize];
            let product = line.iter().map(|&(at, it)| f64::from(it) * other[at as usize]).sum();
            let (old, step) = (self.point[at], self.steps[at]);
            let new = next(at, step, old, product, self.ends[at]);
            (self.image[at], self.reflection[at]) = (new, 2.0 * new - old);
            distance += (new - old).powi(2) / step;
        }
        distance
    }

    fn follow(&mut self, pull: f64) {
        let targets = self.reflection.iter().zip(&self.anchor);
        self.point
            .iter_mut()
            .zip(targets)
            .for_each(|(it, (new, anchor))| *it = new + pull * (anchor - new));
    }

    /// Returns how far the anchor has moved.
    fn restart(&mut self) -> f64 {
        let moves = self.image.iter().zip(&self.anchor).zip(&self.steps);
        let distance: f64 = moves.map(|((new, old), step)| (new - old).powi(2) / step).sum();
        self.anchor.clone_from(&self.image);
        self.point.clone_from(&self.image);
        distance.sqrt()
    }
}

#[derive(Debug)]
pub struct PrimalDual {
    program: Program,
    columns: Side,
    rows: Side,
    costs: Vec<f64>,
    /// How much longer the multipliers' steps are than the values'.
    weight: f64,
    steps: u32,
    /// The steps since the last restart, and the square of the first one's length.
    run: u32,
    first: f64,
    /// By how much the values broke the rows in the last step.
    breach: f64,
    floor: Option<i128>,
    pub is_done: bool,
}

impl PrimalDual {
    pub fn new(program: Program) -> Self {
        let ([columns, rows], (costs, mut ends)) =
            (program.simplex.matrix(), program.simplex.costs_and_ends());
        let (rows, columns) =
            (Side::new(rows, ends.split_off(costs.len())), Side::new(columns, ends));
        let prices = costs.iter().map(|it| it.abs()).filter(|&it| it > 0.5);
        let weight = (prices.clone().sum::<f64>() / prices.count() as f64).max(1.0);
        let (first, breach, floor, is_done) = (0.0, f64::INFINITY, None, false);
        Self {
            program,
            columns,
            rows,
            costs,
            weight,
            steps: 0,
            run: 0,
            first,
            breach,
            floor,
            is_done,
        }
    }

    /// Returns its work.
    pub fn step(&mut self) -> u64 {
        let Self { columns, rows, costs, weight, .. } = self;
        let primal = columns.step(&rows.point, |at, step, value, paid, ends| {
            (value - step / *weight * (costs[at] + paid)).max(ends[LOW]).min(ends[HIGH])
        });
        let dual = rows.step(&columns.reflection, |_, step, multiplier, product, ends| {
            let [low, high] = ends.map(|end| multiplier + step * *weight * (product + end));
            low.max(0.0) + high.min(0.0)
        });
        let length = *weight * primal + dual / *weight;
        self.breach = dual.sqrt() / *weight;
        self.first = if self.run == 0 { length } else { self.first };
        (self.steps, self.run) = (self.steps + 1, self.run + 1);
        let is_long = f64::from(self.run) > LONGEST_RUN * f64::from(self.steps);
        if self.run >= 30 && (is_long || length < DECAY * DECAY * self.first) {
            let ratio = rows.restart() / columns.restart();
            *weight = if ratio.is_normal() { (*weight * ratio).sqrt() } else { *weight };
            self.run = 0;
        } else {
            [&mut *columns, rows]
                .into_iter()
                .for_each(|it| it.follow(1.0 / f64::from(self.run + 1)));
        }
        (2 * columns.entries.len() + 3 * (costs.len() + self.rows.point.len())) as u64
    }

    /// The best bound on the program's cost that its multipliers have proved.
    pub fn floor(&mut self) -> Option<i128> {
        let multipliers = (0..).zip(self.rows.image.iter().copied()).filter(|it| it.1 != 0.0);
        let sum = self.program.cost_by(&multipliers.collect::<Sparse>());
        self.floor = self.floor.max(Some(self.program.floor(&sum)));
        let cost =
            self.costs.iter().zip(&self.columns.image).map(|(cost, value)| cost * value).sum();
        let (cost, floor) = (self.program.unscaled_cost(cost), self.floor? as f64);
        self.is_done = self.steps >= MAX_STEPS
            || self.breach <= SLIGHT && (cost - floor).abs() <= 1.0 + NEAR * cost.abs();
        self.floor
    }
}
