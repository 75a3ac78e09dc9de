//! The rules that are no tables of bits. They judge each plan, and one that objects is forward
//! checked from then on.

use super::Pairwise;
use crate::engine::source::{Changes, ProblemSource};
use dcsp_core::values::ones;
use dcsp_core::{ConstraintSlot, VarId};
use itertools::Itertools;

/// A rule that has objected, and the nodes of its variables.
pub type Objector = (ConstraintSlot, Vec<usize>);

impl Pairwise {
    /// Takes in the rules that `plan` breaks. Returns whether there are none.
    pub(super) fn is_accepted(&mut self, plan: &Changes, source: &ProblemSource<'_>) -> bool {
        let watches = plan.iter().flat_map(|&(var, _)| source.network.watches(var));
        let mut rules = ConstraintSlot::distinct(watches.map(|watch| watch.constraint).collect());
        let overlay = plan.iter().copied().filter(|_| !rules.is_empty()).collect();
        rules.retain(|&rule| {
            self.graph.work += 10 * source.scope(rule).len() as u64;
            ProblemSource { overlay: Some(&overlay), ..*source }.is_broken(rule)
        });
        rules.iter().for_each(|&rule| self.take_in(rule, source));
        rules.is_empty()
    }

    /// Each variable of a broken rule needs a decision.
    pub(super) fn take_in(&mut self, rule: ConstraintSlot, source: &ProblemSource<'_>) {
        let nodes = source.scope(rule).map(|var| self.open(var, source)).collect_vec();
        if nodes.len() > 1 && source.network.compiled(rule).is_none() {
            self.objectors.push((rule, nodes));
            self.objections += 1;
        }
    }

    /// Lets the first objector prune that can: one with at most one undecided variable. Returns the
    /// node that has lost values.
    pub(super) fn check_forward(&mut self, source: &ProblemSource<'_>) -> Option<usize> {
        let (graph, domains) = (&mut self.graph, &mut self.domains);
        self.objectors.iter().find_map(|(rule, nodes)| {
            graph.work += nodes.len() as u64;
            let undecided = nodes.iter().filter(|&&node| !domains.left[node].is_power_of_two());
            let last = *undecided.at_most_one().ok()?.unwrap_or(&nodes[0]);
            let breaks = |&index: &usize| {
                !source.network.constraint(*rule).dyn_check(&|var: VarId| {
                    let node = graph.number(var.slot());
                    let decided = domains.left[node].trailing_zeros() as usize;
                    graph.nodes[node].universe.values()[if node == last { index } else { decided }]
                })
            };
            let lost: u64 = ones(domains.left[last]).filter(breaks).map(|index| 1 << index).sum();
            graph.work += 10 * nodes.len() as u64 * u64::from(domains.left[last].count_ones());
            (lost != 0).then(|| {
                let others = nodes.iter().filter(|&&node| node != last);
                let reasons = others.map(|&node| (node, !domains.left[node])).collect_vec();
                let cause = domains.because(reasons);
                domains.remove((last, lost), cause, graph);
                last
            })
        })
    }
}
