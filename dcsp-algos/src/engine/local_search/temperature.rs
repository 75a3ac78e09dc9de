//! Temperatures, taken from the costs themselves, in arithmetic that is the same on every machine.

use super::graph::Graph;
use super::graph::blame::Proposal;
use super::graph::node::Formula;
use super::moves::{MoveKind, Mover};
use crate::engine::subproblem::Checker;
use dcsp_core::Rng;
use itertools::Itertools;
use std::f64::consts::LN_2;

/// The first temperature in large steps of cost, and the last in small ones.
const HOT: f64 = 0.3;
const COLD: f64 = 0.12;
/// Below this part of what there is to gain, little is at stake and the cooling is this much faster.
const LITTLE_AT_STAKE: f64 = 0.001;
const SPEEDUP: f64 = 4.0;

/// The number of random changes that show how the cost responds.
const PROBES: usize = 32;

/// The amounts by which the cost changes.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    small: f64,
    pub large: f64,
    /// What the nodes cost above their least, in all.
    stake: f64,
}

impl Scale {
    /// A cost of one variable is no barrier, so it counts as large only as far as it is paid.
    pub fn of(graph: &Graph) -> Self {
        let (mut steps, mut barriers, mut paid, mut stake) =
            (Vec::new(), Vec::new(), Vec::new(), 0.0);
        let nodes = graph.state.nodes.iter().zip(&graph.infos);
        for (node, info) in nodes.filter(|(node, _)| node.price != 0) {
            let cheapest = if node.price > 0 { info.bounds.low } else { info.bounds.high };
            let step = (node.price as f64).abs() * info.step;
            let excess = node.price as f64 * (node.value as f64 - cheapest as f64);
            match &info.formula {
                Formula::Sum(literals, addends)
                    if addends.is_empty() && literals.iter().map(|it| it.var).all_equal() =>
                {
                    paid.extend((excess > 0.0).then_some(excess.min(step)));
                }
                _ => barriers.push(step),
            }
            steps.push(step);
            stake += excess;
        }
        let small = percentile(steps, 2).unwrap_or(1.0);
        let large = [barriers, paid].into_iter().filter_map(|steps| percentile(steps, 98));
        Self { small, large: large.fold(small, f64::max), stake }
    }

    /// Allows for steps that the prices do not show, as those of a product, by trying some changes.
    pub fn probed(self, mover: &mut Mover, checker: Checker<'_>) -> Self {
        let mut steps = Vec::new();
        for _ in 0..PROBES {
            let Some(var) = mover.rng.choose(&mover.free) else { break };
            mover.attempt(MoveKind::Change, Proposal { var, value: None }, 0.0, checker);
            let step = mover.graph.state.delta.cost.unsigned_abs();
            steps.extend((step > 0).then_some(step as f64));
            mover.undo();
        }
        let median = percentile(steps, 50).unwrap_or(0.0);
        Self { large: self.large.max(median / 4.0), ..self }
    }

    /// The temperature when the cooling has come this far, from 0 to 1.
    pub fn temperature(self, progress: f64) -> f64 {
        let (hot, cold) = (log2(HOT * self.large - COLD * self.small), log2(COLD * self.small));
        let knee =
            log2((LITTLE_AT_STAKE * self.stake).min(COLD * self.large).max(COLD * self.small));
        let fall = progress.min(1.0) * (hot - knee + (knee - cold) / SPEEDUP);
        exp2(hot - fall - (SPEEDUP - 1.0) * (fall - (hot - knee)).max(0.0))
    }
}

fn percentile(mut numbers: Vec<f64>, percent: usize) -> Option<f64> {
    let rank = (numbers.len().checked_sub(1)? * percent + 50) / 100;
    Some(*numbers.select_nth_unstable_by(rank, f64::total_cmp).1)
}

/// Close to an exponential variate.
pub fn exponential(rng: &mut Rng) -> f64 {
    LN_2 * (53.0 - log2(((rng.bits() >> 11) + 1) as f64)) + 1e-9
}

/// Close to a Gumbel variate. The least of some costs, each less one of these, is a draw from their
/// Boltzmann distribution.
pub fn gumbel(rng: &mut Rng) -> f64 {
    -LN_2 * log2(exponential(rng))
}

/// A logarithm that is exact at powers of 2, and straight between them.
fn log2(number: f64) -> f64 {
    (number.to_bits() as i64 - 1.0_f64.to_bits() as i64) as f64 / (1_u64 << 52) as f64
}

/// Its inverse.
fn exp2(exponent: f64) -> f64 {
    f64::from_bits((1.0_f64.to_bits() as i64 + (exponent * (1_u64 << 52) as f64) as i64) as u64)
}
