//! Temperatures, taken from the costs themselves, in arithmetic that is the same on every machine.

use super::graph::Graph;
use super::graph::blame::Suspect;
use super::lists::any;
use super::moves::{Move, Mover};
use crate::engine::subproblem::Checker;
use dcsp_core::Rng;
use std::f64::consts::LN_2;

/// The first temperature in large steps of cost, and the last in small ones.
const HOT: f64 = 0.3;
const COLD: f64 = 0.12;
/// Below this part of what there is to gain, little is at stake and the cooling is this much faster.
const TRIFLE: f64 = 0.001;
const HASTE: f64 = 4.0;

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
    pub fn of(graph: &Graph) -> Self {
        let (mut steps, mut stake) = (Vec::new(), 0.0);
        for (node, origin) in graph.state.nodes.iter().zip(&graph.origins) {
            if node.price != 0 {
                let cheapest = if node.price > 0 { origin.bounds.low } else { origin.bounds.high };
                steps.push((node.price as f64).abs() * origin.step);
                stake += node.price as f64 * (node.value as f64 - cheapest as f64);
            }
        }
        let Some(last) = steps.len().checked_sub(1) else {
            return Self { small: 1.0, large: 1.0, stake };
        };
        let mut nth = |rank| *steps.select_nth_unstable_by(rank, f64::total_cmp).1;
        Self { small: nth(last / 50), large: nth(last - last / 50), stake }
    }

    /// Allows for steps that the prices do not show, as those of a product, by trying some changes.
    pub fn probed(self, mover: &mut Mover, checker: Checker<'_>) -> Self {
        let mut steps = Vec::new();
        for _ in 0..PROBES {
            let Some(var) = any(&mover.free, &mut mover.rng) else { break };
            mover.attempt(Move::Change, Suspect { var, value: None }, 0.0, checker);
            steps
                .extend(Some(mover.graph.state.delta.cost.unsigned_abs()).filter(|&step| step > 0));
            mover.undo();
        }
        steps.sort_unstable();
        let median = steps.get(steps.len() / 2).map_or(0.0, |&step| step as f64);
        Self { large: self.large.max(median / 4.0), ..self }
    }

    /// The temperature when the cooling has come this far, from 0 to 1.
    pub fn temperature(self, progress: f64) -> f64 {
        let (hot, cold) = (log2(HOT * self.large - COLD * self.small), log2(COLD * self.small));
        let knee = log2((TRIFLE * self.stake).min(COLD * self.large).max(COLD * self.small));
        let fall = progress.min(1.0) * (hot - knee + (knee - cold) / HASTE);
        exp2(hot - fall - (HASTE - 1.0) * (fall - (hot - knee)).max(0.0))
    }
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
