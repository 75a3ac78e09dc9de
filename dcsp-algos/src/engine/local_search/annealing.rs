//! Simulated annealing. It may break rules, at a price that rises while they stay broken.

use super::bandit::Bandit;
use super::graph::Graph;
use super::graph::blame::Suspect;
use super::graph::node::NodeId;
use super::lists::any;
use super::moves::Mover;
use crate::engine::subproblem::Checker;
use dcsp_core::Rng;
use itertools::Itertools;
use std::f64::consts::LN_2;

/// The weights change after this many steps for each variable.
const SWEEPS: usize = 4;
/// By what part the weight of a broken rule then rises, and every raised weight falls.
const RISE: f64 = 0.1;
const FALL: f64 = 0.002;
/// A kind of move gets credit for what it gains, up to this many times the temperature.
const MAX_REWARD: f64 = 4.0;
/// And this much for being accepted at all.
const LEAST_REWARD: f64 = 0.2;

/// The amounts by which the cost changes.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub small: f64,
    pub large: f64,
}

impl Scale {
    pub fn of(graph: &Graph) -> Self {
        let priced =
            graph.state.nodes.iter().zip(&graph.origins).filter(|(node, _)| node.price != 0);
        let mut steps =
            priced.map(|(node, origin)| (node.price as f64).abs() * origin.step).collect_vec();
        if steps.is_empty() {
            return Self { small: 1.0, large: 1.0 };
        }
        let last = steps.len() - 1;
        let mut nth = |rank| *steps.select_nth_unstable_by(rank, f64::total_cmp).1;
        Self { small: nth(last / 50), large: nth(last - last / 50) }
    }
}

/// Where a move starts.
#[derive(Clone, Copy)]
enum Focus {
    Anywhere,
    Costly,
    Violated,
}

const FOCUSES: [Focus; 3] = [Focus::Anywhere, Focus::Costly, Focus::Violated];

#[derive(Debug)]
pub struct Annealing {
    /// An arm for each move and focus.
    arms: Bandit,
    /// In units of cost.
    pub temperature: f64,
    /// The rules that weigh more than at first.
    raised: Vec<NodeId>,
    until_reweighing: usize,
}

impl Annealing {
    pub fn new(mover: &Mover) -> Self {
        let arms = Bandit::new(FOCUSES.len() * mover.repertoire.len());
        Self { arms, temperature: 0.0, raised: Vec::new(), until_reweighing: 0 }
    }

    pub fn step(&mut self, mover: &mut Mover, checker: Checker<'_>) {
        if self.until_reweighing == 0 {
            self.reweigh(mover);
        }
        self.until_reweighing -= 1;
        let (arm, before) = (self.arms.draw(&mut mover.rng), mover.graph.state.work);
        mover.graph.state.work += 3;
        let (kind, focus) = (mover.repertoire[arm / FOCUSES.len()], FOCUSES[arm % FOCUSES.len()]);
        let goal = self.temperature * mover.rate * exponential(&mut mover.rng);
        let score = suspect(mover, focus).and_then(|it| mover.attempt(kind, it, goal, checker));
        let score = score.filter(|&score| score < goal);
        match score {
            Some(_) => mover.graph.commit(),
            None => mover.undo(),
        }
        let gain = score.map(|score| -score / (self.temperature * mover.rate));
        let reward = gain.map_or(0.0, |gain| gain.clamp(LEAST_REWARD, MAX_REWARD));
        self.arms.note(arm, mover.graph.state.work - before, reward);
    }

    fn reweigh(&mut self, mover: &mut Mover) {
        let graph = &mut mover.graph;
        self.until_reweighing = 64 + SWEEPS * mover.free.len();
        for &rule in graph.violated.members() {
            let (node, origin) =
                (&mut graph.state.nodes[rule as usize], &graph.origins[rule as usize]);
            self.raised.extend((node.weight <= 1.0 / origin.step).then_some(rule));
            node.weight = (node.weight * (1.0 + RISE)).min(1e30);
        }
        graph.state.work += self.raised.len() as u64;
        self.raised.retain(|&rule| {
            let (node, origin) =
                (&mut graph.state.nodes[rule as usize], &graph.origins[rule as usize]);
            node.weight = (node.weight * (1.0 - FALL)).max(1.0 / origin.step);
            node.weight > 1.0 / origin.step
        });
    }
}

fn suspect(mover: &mut Mover, focus: Focus) -> Option<Suspect> {
    let nodes = match focus {
        Focus::Anywhere => {
            return Some(Suspect { var: any(&mover.free, &mut mover.rng)?, value: None });
        }
        Focus::Violated if !mover.graph.is_feasible() => &mover.graph.violated,
        _ => &mover.graph.costly,
    };
    mover.graph.blame(any(nodes.members(), &mut mover.rng)?, &mut mover.rng)
}

/// Close to an exponential variate, in arithmetic that is the same on every machine.
fn exponential(rng: &mut Rng) -> f64 {
    LN_2 * (53.0 - log2(((rng.bits() >> 11) + 1) as f64)) + 1e-9
}

/// A logarithm that is exact at powers of 2, and straight between them.
pub fn log2(number: f64) -> f64 {
    (number.to_bits() as i64 - 1.0_f64.to_bits() as i64) as f64 / (1_u64 << 52) as f64
}

/// Its inverse.
pub fn exp2(exponent: f64) -> f64 {
    f64::from_bits((1.0_f64.to_bits() as i64 + (exponent * (1_u64 << 52) as f64) as i64) as u64)
}
