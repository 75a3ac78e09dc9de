//! Temperatures, taken from the costs themselves.

use super::graph::Graph;
use super::graph::blame::Proposal;
use super::graph::node::Formula;
use super::moves::{MoveKind, Mover};
use super::variates::{exp2, log2};
use crate::engine::subproblem::Checker;
use itertools::Itertools;

/// The first temperature in large steps of cost, and the last in small ones.
const HOT: f64 = 0.3;
const COLD: f64 = 0.12;
/// Below this part of what there is to gain, little is at stake and the cooling is this much faster.
const LITTLE_AT_STAKE: f64 = 0.001;
const SPEEDUP: f64 = 4.0;
/// Cooling can gain about the temperature for each variable. Below this part of the stake it is rushed.
const NOTHING_AT_STAKE: f64 = 0.02;
const RUSH: f64 = 64.0;

const FAR_GREATER: f64 = 64.0;
/// The number of random changes that show how the cost responds.
const PROBES: usize = 32;

/// The amounts by which the cost changes.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    small: f64,
    pub large: f64,
    /// What the nodes cost above their least, in all.
    stake: f64,
    variables: usize,
}

impl Scale {
    /// A cost of one variable is no barrier, so it counts as large only as far as it is paid.
    pub fn of(graph: &Graph) -> Self {
        let (mut steps, mut barriers, mut paid, mut stake) =
            (Vec::new(), Vec::new(), Vec::new(), 0.0);
        let nodes = graph.state.nodes.iter().zip(&graph.infos);
        for (node, info) in nodes.filter(|(node, _)| node.price != 0) {
            let step = (node.price as f64).abs() * info.step;
            let excess = node.excess(info);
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
        Self { small, large: large.fold(small, f64::max), stake, variables: graph.state.vars.len() }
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

    /// The least step that counts as great, if large ones are far greater than small ones.
    pub fn great_step(self) -> Option<f64> {
        (self.large >= FAR_GREATER * self.small).then_some(self.large / 2.0)
    }

    /// The temperature when the cooling has come this far, from 0 to 1.
    pub fn temperature(self, progress: f64) -> f64 {
        let (hot, cold) = (log2(HOT * self.large - COLD * self.small), log2(COLD * self.small));
        let knee =
            log2((LITTLE_AT_STAKE * self.stake).min(COLD * self.large).max(COLD * self.small));
        let frozen = NOTHING_AT_STAKE * self.stake / self.variables as f64;
        let frozen = log2(frozen.max(COLD * self.small)).min(knee);
        let stretches = [(hot - knee, 1.0), (knee - frozen, SPEEDUP), (frozen - cold, RUSH)];
        let mut time =
            progress.min(1.0) * stretches.iter().map(|(drop, pace)| drop / pace).sum::<f64>();
        exp2(stretches.iter().fold(hot, |height, (drop, pace)| {
            let spent = time.min(drop / pace);
            time -= spent;
            height - spent * pace
        }))
    }
}

fn percentile(mut numbers: Vec<f64>, percent: usize) -> Option<f64> {
    let rank = (numbers.len().checked_sub(1)? * percent + 50) / 100;
    Some(*numbers.select_nth_unstable_by(rank, f64::total_cmp).1)
}
