//! Simulated annealing. It may break rules, at a price that rises while they stay broken.

use super::bandit::Bandit;
use super::graph::Graph;
use super::graph::blame::Proposal;
use super::graph::node::NodeId;
use super::moves::Mover;
use super::surcharges::Surcharges;
use super::temperature::Scale;
use super::variates::{exp2, exponential, log2};
use crate::engine::subproblem::Checker;

/// The weights change this many times in one cooling.
const STAGES: f64 = 1000.0;
/// By what part the weight of a broken rule then rises, and every raised weight falls.
const RISE: f64 = 0.2;
const FALL: f64 = 0.004;
/// A kind of move gets credit for what it gains, up to this many times the temperature.
const MAX_REWARD: f64 = 4.0;
/// And this much for being accepted at all.
const LEAST_REWARD: f64 = 0.2;

/// Heat would scatter the small things first, into the room that large ones need. So to leave a reference value
/// costs this many temperatures at first, and nothing once this part of the cooling is over.
const PULL: f64 = 15.0;
const PULLED_PART: f64 = 0.7;

/// While there is no plan, the first temperature in steps of a violation, and the last in the least unit of one.
const HOT_FOR_RULES: f64 = 0.3;
const COLD_FOR_RULES: f64 = 0.07;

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
    scale: Scale,
    /// The rules that weigh more than at first.
    raised: Vec<NodeId>,
    pub surcharges: Surcharges,
    stage: u32,
    /// What it counts for that a variable leaves its reference value.
    pull: f64,
    /// Of any rule, at first.
    least_weight: f64,
}

impl Annealing {
    pub fn new(mover: &Mover, scale: Scale, surcharges: Surcharges) -> Self {
        let arms = Bandit::new(FOCUSES.len() * mover.repertoire.len());
        let rules =
            mover.graph.state.nodes.iter().zip(&mover.graph.infos).filter(|it| it.0.is_rule);
        let least_weight = rules.map(|(_, info)| 1.0 / info.step).fold(1.0, f64::min);
        Self { arms, scale, raised: Vec::new(), surcharges, stage: 0, pull: 0.0, least_weight }
    }

    /// Sets the temperature for when the cooling has come this far, from 0 to 1.
    pub fn cool(&mut self, mover: &mut Mover, progress: f64) {
        mover.temperature = self.scale.temperature(progress) * mover.rate;
        self.pull = PULL * mover.temperature * (1.0 - progress / PULLED_PART).max(0.0);
        if f64::from(self.stage) < progress * STAGES {
            self.stage = (progress * STAGES) as u32 + 1;
            self.reweigh(&mut mover.graph);
            self.surcharges.revise(&mut mover.graph, self.scale, mover.rate, progress);
        }
    }

    /// The same while there is no plan, so that the temperature is one of violations.
    pub fn cool_rules(&mut self, mover: &mut Mover, progress: f64) {
        let (hot, cold) = (log2(HOT_FOR_RULES), log2(COLD_FOR_RULES * self.least_weight));
        (mover.temperature, self.pull) = (exp2(hot + progress * (cold - hot)), 0.0);
    }

    pub fn step(&mut self, mover: &mut Mover, checker: Checker<'_>) {
        let (arm, before) = (self.arms.draw(&mut mover.rng), mover.graph.state.work);
        mover.graph.state.work += 3;
        let (kind, focus) = (mover.repertoire[arm / FOCUSES.len()], FOCUSES[arm % FOCUSES.len()]);
        let goal = mover.temperature * exponential(&mut mover.rng);
        let score =
            proposal(mover, focus, checker).and_then(|it| mover.attempt(kind, it, goal, checker));
        let score = score.map(|it| it + self.pull * f64::from(mover.departures()));
        let score = score.filter(|&score| score < goal);
        match score {
            Some(_) => mover.graph.commit(),
            None => mover.undo(),
        }
        let gain = score.map(|score| -score / mover.temperature);
        let reward = gain.map_or(0.0, |gain| gain.clamp(LEAST_REWARD, MAX_REWARD));
        self.arms.note(arm, mover.graph.state.work - before, reward);
    }

    fn reweigh(&mut self, graph: &mut Graph) {
        for &rule in graph.violated.members() {
            let (node, info) = (&mut graph.state.nodes[rule as usize], &graph.infos[rule as usize]);
            self.raised.extend((node.weight <= 1.0 / info.step).then_some(rule));
            node.weight = (node.weight * (1.0 + RISE)).min(1e30);
        }
        graph.state.work += self.raised.len() as u64;
        self.raised.retain(|&rule| {
            let (node, info) = (&mut graph.state.nodes[rule as usize], &graph.infos[rule as usize]);
            node.weight = (node.weight * (1.0 - FALL)).max(1.0 / info.step);
            node.weight > 1.0 / info.step
        });
    }
}

fn proposal(mover: &mut Mover, focus: Focus, checker: Checker<'_>) -> Option<Proposal> {
    let nodes = match focus {
        Focus::Anywhere => {
            return Some(Proposal { var: mover.rng.choose(&mover.free)?, value: None });
        }
        Focus::Violated if !mover.graph.is_feasible() => &mover.graph.violated,
        _ => &mover.graph.costly,
    };
    mover.graph.blame(mover.rng.choose(nodes.members())?, &mut mover.rng, checker)
}
