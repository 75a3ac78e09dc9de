//! A search with arc consistency, for where every rule is on one or two small variables.
//!
//! Clause learning handles each lost value on its own. Here a domain is one word, which makes a
//! dead end about ten times cheaper. A variable keeps its current value until propagation removes
//! that, so the search reaches no further than the change does.

mod dead_ends;
mod domains;
mod graph;
#[cfg(test)]
mod tests;

use super::goal::Goal;
use super::source::{Changes, Finding, ProblemSource};
use super::supports::unsupported;
use crate::state::meter::Meter;
use dcsp_core::{ConstraintSlot, Interrupt};
use dead_ends::Trace;
use domains::{Cause, Domains, Values};
use graph::{Graph, NotPairwise};

/// The dead ends before the first restart, and how many times as many come before each next one.
const FIRST_RESTART: f64 = 30.0;
const RESTART_GROWTH: f64 = 1.3;

#[derive(Debug)]
pub struct Pairwise {
    graph: Graph,
    domains: Domains,
    trace: Trace,
    /// How much each node has had to do with recent dead ends, and what the next one adds.
    weights: Vec<f64>,
    bump: f64,
    /// The dead ends since the last restart, and how many there may be.
    dead_ends: f64,
    restart: f64,
    is_started: bool,
}

impl Default for Pairwise {
    fn default() -> Self {
        let (graph, domains, trace, weights) = Default::default();
        let restart = FIRST_RESTART;
        Self {
            graph,
            domains,
            trace,
            weights,
            bump: 1.0,
            dead_ends: 0.0,
            restart,
            is_started: false,
        }
    }
}

/// Why a step did not lead to consistent domains.
enum Failure {
    /// Its reasons have been cited.
    DeadEnd,
    NotPairwise,
}

impl From<NotPairwise> for Failure {
    fn from(_: NotPairwise) -> Self {
        Self::NotPairwise
    }
}

impl Pairwise {
    /// Makes it ready for another goal, in which the same variables are likely to be hard.
    pub fn reset(&mut self) {
        let (graph, weights) = (std::mem::take(&mut self.graph), std::mem::take(&mut self.weights));
        *self = Self { graph, weights, bump: self.bump, ..Self::default() };
    }

    /// Looks for a plan whose moves cost less than `ceiling`, until the work count is `end`.
    /// Returns `None` if it meets a rule that it cannot handle.
    pub fn run(
        &mut self,
        goal: &Goal,
        ceiling: Option<i128>,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
        end: u64,
    ) -> Result<Option<Finding>, Interrupt> {
        let is_started = std::mem::replace(&mut self.is_started, true);
        let mut step = if is_started { Ok(()) } else { self.start(goal, source) };
        loop {
            step = step.and_then(|()| self.propagate(ceiling, source));
            match step {
                Err(Failure::NotPairwise) => return Ok(None),
                Err(Failure::DeadEnd) if self.backjump(source) => self.dead_ends += 1.0,
                Err(Failure::DeadEnd) => return Ok(Some(Finding::Exhausted)),
                Ok(()) if self.dead_ends >= self.restart => {
                    (self.dead_ends, self.restart) = (0.0, self.restart * RESTART_GROWTH);
                    self.domains.backtrack(0, &self.graph);
                }
                Ok(()) => {
                    let Some(node) = self.next_node() else {
                        return Ok(Some(Finding::Plan(self.changes(source))));
                    };
                    let Ok(value) = self.best_value(node, source) else { return Ok(None) };
                    self.domains.decide((node, value), &self.graph);
                    meter.nodes += 1;
                }
            }
            step = Ok(());
            meter.spend(std::mem::take(&mut self.graph.work))?;
            if meter.work >= end {
                return Ok(Some(Finding::Paused));
            }
        }
    }

    /// The rules that have no solution together, once the search is exhausted without a ceiling.
    pub fn refutation(&self, source: &ProblemSource<'_>) -> Vec<ConstraintSlot> {
        self.graph.cited_rules(source)
    }

    /// Loads the seeds, and the variables of broken rules.
    fn start(&mut self, goal: &Goal, source: &ProblemSource<'_>) -> Result<(), Failure> {
        self.graph.reload(source)?;
        let broken = goal.suspects.iter().filter(|&&rule| source.is_broken(rule));
        self.graph.work += 10 * goal.suspects.len() as u64;
        for var in goal.seeds.iter().copied().chain(broken.flat_map(|&rule| source.scope(rule))) {
            source.only_links(var).ok_or(NotPairwise)?;
            let node = self.graph.node(var, source)?;
            self.graph.nodes[node].resting = 0;
            self.domains.narrowed.push(node);
        }
        self.domains.follow(&self.graph);
        Ok(())
    }

    fn propagate(
        &mut self,
        ceiling: Option<i128>,
        source: &ProblemSource<'_>,
    ) -> Result<(), Failure> {
        let tables = source.network.tables();
        let is_too_dear = |cost: u64| ceiling.is_some_and(|ceiling| i128::from(cost) >= ceiling);
        while !is_too_dear(self.domains.cost) {
            let Some(node) = self.domains.narrowed.pop() else { return Ok(()) };
            let (own, arcs) = (self.domains.left[node], self.graph.arcs_of(node, source)?);
            if own == 0 {
                return self.fail([(node, u64::MAX)]);
            }
            self.domains.follow(&self.graph);
            let (size, mut work) = (own.count_ones() as u8, 4 + arcs.len() as u64);
            for position in arcs.filter(|&at| size <= self.graph.arcs[at].threshold) {
                let arc = &self.graph.arcs[position];
                let (other, left) = (arc.to as usize, self.domains.left[arc.to as usize]);
                let rows = tables.outward(arc.link);
                let lost = unsupported(|value| rows.clashes(value as u8), own, left, &mut work);
                if lost != 0 {
                    self.domains.remove((other, lost), Cause::Arc(position as u32), &self.graph);
                    work += 6;
                }
                if lost == left {
                    self.graph.work += work;
                    return self.fail([(other, u64::MAX)]);
                }
            }
            self.graph.work += work;
        }
        let nodes = self.graph.nodes.iter().zip(&self.domains.left).enumerate();
        let moved = nodes.filter(|(_, (node, left))| node.reference & **left == 0);
        self.fail(moved.map(|(number, (node, _))| (number, node.reference)).collect::<Vec<_>>())
    }

    fn fail(&mut self, reasons: impl IntoIterator<Item = Values>) -> Result<(), Failure> {
        reasons.into_iter().for_each(|values| self.cite(values));
        Err(Failure::DeadEnd)
    }

    /// The node with the most weight for each value left, unless every node has a value.
    fn next_node(&mut self) -> Option<usize> {
        self.weights.resize(self.graph.nodes.len(), 0.0);
        self.graph.work += 10 + self.graph.nodes.len() as u64;
        let (mut best, mut is_needed) = ((0.0, 0), false);
        let nodes = self.graph.nodes.iter().zip(&self.domains.left).zip(&self.weights);
        for (number, ((node, &left), &weight)) in nodes.enumerate() {
            let is_open = left & node.resting == 0;
            if !left.is_power_of_two() && (is_open || weight > 0.0) {
                let merit = (weight + 1e-3) / f64::from(left.count_ones());
                best = if merit > best.0 { (merit, number) } else { best };
                is_needed |= is_open;
            }
        }
        is_needed.then_some(best.1)
    }

    /// The node's own value if that is left, else one that displaces few neighbours.
    fn best_value(
        &mut self,
        number: usize,
        source: &ProblemSource<'_>,
    ) -> Result<u64, NotPairwise> {
        let arcs = self.graph.arcs_of(number, source)?;
        self.domains.follow(&self.graph);
        let (node, left) = (&self.graph.nodes[number], self.domains.left[number]);
        let (tables, mut once, mut twice) = (source.network.tables(), 0, 0);
        for arc in &self.graph.arcs[arcs.clone()] {
            let other = arc.to as usize;
            let resting = self.graph.nodes[other].resting & self.domains.left[other];
            let clashes = tables.inward(arc.link).clashes(resting.trailing_zeros() as u8);
            (once, twice) = (once | clashes, twice | once & clashes);
        }
        self.graph.work += 2 * arcs.len() as u64;
        let wishes = [node.reference, !node.unplaced, node.hint, !once, !twice];
        let best = wishes
            .iter()
            .fold(left, |best, wish| if best & wish == 0 { best } else { best & wish });
        Ok(1 << best.trailing_zeros())
    }

    fn changes(&self, source: &ProblemSource<'_>) -> Changes {
        let nodes = self.graph.nodes.iter().zip(&self.domains.left);
        let values =
            nodes.filter(|(node, left)| node.resting & **left == 0).filter_map(|(node, left)| {
                let universe = source.network.declared(node.var).universe()?;
                Some((node.var, universe.values()[left.trailing_zeros() as usize]))
            });
        values.filter(|&(var, value)| source.current(var) != Some(value)).collect()
    }
}
