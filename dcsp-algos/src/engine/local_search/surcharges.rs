//! Where a few costs are far greater than the rest, an annealing freezes with some of them paid. So while it
//! is hot, one that stays paid gets dearer, as in guided local search (Voudouris and Tsang, 1999).

use super::graph::Graph;
use super::graph::node::NodeId;
use super::temperature::Scale;
use itertools::Itertools;

/// The part of a cooling in which surcharges are levied.
const HOT_PART: f64 = 0.5;
/// How many more prices the great costs that are paid share at each stage. Many cannot all be avoided.
const STRENGTHS: [f64; 2] = [1.0, 7.0];
/// The part of a surcharge that lapses at each stage, and at each after that.
const LAPSE: [f64; 2] = [0.02, 0.1];
/// Below this part of its price, it lapses whole.
const NEGLIGIBLE: f64 = 1e-4;

/// The costs that have a weight beside their price.
#[derive(Debug, Default)]
pub struct Surcharges {
    nodes: Vec<NodeId>,
    is_strong: bool,
    /// What the best plan cost when the last cooling began.
    before: Option<i128>,
}

impl Surcharges {
    /// A cooling begins, with no surcharge. It has the other strength unless the last has saved a great step.
    pub fn begin(&mut self, best: Option<i128>, scale: Scale, may_be_strong: bool) {
        let saved = std::mem::replace(&mut self.before, best).zip(best).map(|(old, new)| old - new);
        let has_failed = saved.is_some_and(|saved| Some(saved as f64) < scale.great_step());
        self.is_strong = may_be_strong && self.is_strong != has_failed;
        self.nodes.clear();
    }

    /// One stage of a cooling.
    pub fn revise(&mut self, graph: &mut Graph, scale: Scale, rate: f64, progress: f64) {
        let is_hot = progress < HOT_PART;
        if let Some(great) = scale.great_step().filter(|_| is_hot) {
            let is_great = |&id: &NodeId| {
                let (node, info) = (&graph.state.nodes[id as usize], &graph.infos[id as usize]);
                !node.is_rule && node.price as f64 * info.step >= great
            };
            let paid = graph.costly.members().iter().copied().filter(is_great).collect_vec();
            for &id in &paid {
                let node = &mut graph.state.nodes[id as usize];
                self.nodes.extend((node.weight == 0.0).then_some(id));
                node.weight += STRENGTHS[usize::from(self.is_strong)] * rate * node.price as f64
                    / paid.len() as f64;
            }
            graph.state.work += graph.costly.members().len() as u64 / 4;
        }
        graph.state.work += self.nodes.len() as u64 / 4;
        self.nodes.retain(|&id| {
            let node = &mut graph.state.nodes[id as usize];
            let left = node.weight * (1.0 - LAPSE[usize::from(!is_hot)]);
            node.weight = if left < NEGLIGIBLE * rate * node.price as f64 { 0.0 } else { left };
            node.weight > 0.0
        });
    }
}
