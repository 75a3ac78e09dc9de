//! A search with arc consistency, for where most rules are on one or two small variables.
//!
//! Clause learning handles each lost value on its own. Here a domain is one word, which makes a
//! dead end about ten times cheaper. A variable keeps its current value until propagation removes
//! that, so the search reaches no further than the change does. Other rules take part by [`checks`].

mod checks;
mod dead_ends;
mod domains;
mod graph;
#[cfg(test)]
mod tests;

use super::goal::Goal;
use super::source::{Changes, Finding, ProblemSource};
use super::supports::unsupported;
use crate::state::meter::Meter;
use checks::Objector;
use dcsp_core::{ConstraintSlot, Interrupt, VarSlot};
use dead_ends::Trace;
use domains::{BitDomains, Cause, NodeValues};
use graph::ConstraintGraph;

/// The dead ends before the first restart, and how many times as many come before each next one.
const FIRST_RESTART: f64 = 30.0;
const RESTART_GROWTH: f64 = 1.3;
/// The other rules may object this much more often than the tables lead to a dead end.
const SPARE_OBJECTIONS: u64 = 16;

#[derive(Debug, Default)]
pub struct Pairwise {
    graph: ConstraintGraph,
    domains: BitDomains,
    trace: Trace,
    objectors: Vec<Objector>,
    /// How much each node has had to do with recent dead ends, and what the next one adds.
    weights: Vec<f64>,
    bump: f64,
    /// The dead ends so far, and the plans and dead ends that the other rules are to blame for.
    dead_ends: u64,
    objections: u64,
    /// The dead ends that are left until the next restart, and how many there were at the last.
    until_restart: f64,
    restart: f64,
    is_started: bool,
    /// Whether a dead end has relied on a sample of a domain, so that it proves nothing.
    has_guessed: bool,
}

/// Its reasons have been cited.
struct DeadEnd;

impl Pairwise {
    /// Makes it ready for another goal, in which the same variables are likely to be hard.
    pub fn reset(&mut self) {
        let (graph, weights) = (std::mem::take(&mut self.graph), std::mem::take(&mut self.weights));
        *self = Self { graph, weights, bump: self.bump, ..Self::default() };
    }

    /// Looks for a plan whose moves cost less than `ceiling`, until the work count is `end`.
    /// Returns `None` where the other rules matter more than the tables, and checks would be slow.
    pub fn run(
        &mut self,
        goal: &Goal,
        ceiling: Option<i128>,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
        end: u64,
    ) -> Result<Option<Finding>, Interrupt> {
        if !self.is_started && !self.start(goal, source, meter)? {
            return Ok(None);
        }
        while 2 * self.objections <= self.dead_ends + 2 * SPARE_OBJECTIONS {
            match self.propagate(ceiling, source) {
                Err(DeadEnd) if self.backjump(source) => {
                    self.dead_ends += 1;
                    self.until_restart -= 1.0;
                }
                Err(DeadEnd) => return Ok((!self.has_guessed).then_some(Finding::Exhausted)),
                Ok(()) if self.until_restart <= 0.0 => {
                    self.restart *= RESTART_GROWTH;
                    self.until_restart = self.restart;
                    self.domains.backtrack(0, &self.graph);
                }
                Ok(()) => match self.next_node() {
                    Some(node) => {
                        let value = self.best_value(node, source);
                        self.domains.decide((node, value), &self.graph);
                        meter.nodes += 1;
                    }
                    None => {
                        let plan = self.changes(source);
                        if self.is_accepted(&plan, source) {
                            return Ok(Some(Finding::Plan(plan)));
                        }
                    }
                },
            }
            meter.spend(std::mem::take(&mut self.graph.work))?;
            if meter.work >= end {
                return Ok(Some(Finding::Paused));
            }
        }
        Ok(None)
    }

    /// The rules that have no solution together, once the search is exhausted without a ceiling.
    pub fn refutation(&self, source: &ProblemSource<'_>) -> Vec<ConstraintSlot> {
        let objectors = self.objectors.iter().map(|&(rule, _)| rule);
        ConstraintSlot::distinct(self.graph.cited_rules(source).chain(objectors).collect())
    }

    /// Loads the seeds and the broken rules, unless most rules on the seeds are no tables.
    fn start(
        &mut self,
        goal: &Goal,
        source: &ProblemSource<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<bool, Interrupt> {
        let network = source.network;
        let watches = goal.seeds.iter().flat_map(|&var| network.watches(var));
        let others = watches.filter(|watch| source.scope(watch.constraint).len() > 1).count();
        if others > goal.seeds.iter().map(|&var| network.links(var).len()).sum() {
            return Ok(false);
        }
        // An earlier start may have been stopped half way.
        self.reset();
        self.bump = self.bump.max(1.0);
        (self.restart, self.until_restart) = (FIRST_RESTART, FIRST_RESTART);
        self.graph.reload(source);
        for &var in &goal.seeds {
            self.open(var, source);
            meter.spend(std::mem::take(&mut self.graph.work))?;
        }
        for &rule in &goal.suspects {
            meter.spend(10)?;
            if source.is_broken(rule) {
                self.take_in(rule, source);
            }
        }
        self.domains.follow(&self.graph);
        self.is_started = true;
        Ok(true)
    }

    /// Loads a variable, which keeps its current value only by a decision.
    fn open(&mut self, var: VarSlot, source: &ProblemSource<'_>) -> usize {
        let node = self.graph.load(var, source);
        self.graph.nodes[node].current = 0;
        self.domains.follow(&self.graph);
        self.domains.narrowed.push(node);
        node
    }

    fn propagate(
        &mut self,
        ceiling: Option<i128>,
        source: &ProblemSource<'_>,
    ) -> Result<(), DeadEnd> {
        let tables = source.network.tables();
        let is_too_dear = |cost: u64| ceiling.is_some_and(|ceiling| i128::from(cost) >= ceiling);
        while !is_too_dear(self.domains.cost) {
            let Some(node) = self.domains.narrowed.pop() else {
                let Some(node) = self.check_forward(source) else { return Ok(()) };
                self.objections += u64::from(self.domains.left[node] == 0);
                continue;
            };
            let (own, arcs) = (self.domains.left[node], self.graph.arcs_of(node, source));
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

    fn fail(&mut self, reasons: impl IntoIterator<Item = NodeValues>) -> Result<(), DeadEnd> {
        reasons.into_iter().for_each(|values| self.cite(values));
        Err(DeadEnd)
    }

    /// The node with the most weight for each value left, unless every node has a value.
    fn next_node(&mut self) -> Option<usize> {
        self.weights.resize(self.graph.nodes.len(), 0.0);
        self.graph.work += 10 + self.graph.nodes.len() as u64;
        let (mut best, mut is_needed) = ((0.0, 0), false);
        let nodes = self.graph.nodes.iter().zip(&self.domains.left).zip(&self.weights);
        for (number, ((node, &left), &weight)) in nodes.enumerate() {
            let is_open = left & node.current == 0;
            if !left.is_power_of_two() && (is_open || weight > 0.0) {
                let merit = (weight + 1e-3) / f64::from(left.count_ones());
                best = if merit > best.0 { (merit, number) } else { best };
                is_needed |= is_open;
            }
        }
        is_needed.then_some(best.1)
    }

    /// The node's own value if that is left, else one that displaces few neighbours.
    fn best_value(&mut self, number: usize, source: &ProblemSource<'_>) -> u64 {
        let arcs = self.graph.arcs_of(number, source);
        self.domains.follow(&self.graph);
        let (node, left) = (&self.graph.nodes[number], self.domains.left[number]);
        let (tables, mut once, mut twice) = (source.network.tables(), 0, 0);
        for arc in &self.graph.arcs[arcs.clone()] {
            let other = arc.to as usize;
            let current = self.graph.nodes[other].current & self.domains.left[other];
            let clashes = tables.inward(arc.link).clashes(current.trailing_zeros() as u8);
            (once, twice) = (once | clashes, twice | once & clashes);
        }
        self.graph.work += 2 * arcs.len() as u64;
        let wishes = [node.reference, !node.unplaced, node.hint, !once, !twice];
        let best = wishes
            .iter()
            .fold(left, |best, wish| if best & wish == 0 { best } else { best & wish });
        1 << best.trailing_zeros()
    }

    fn changes(&self, source: &ProblemSource<'_>) -> Changes {
        let nodes = self.graph.nodes.iter().zip(&self.domains.left);
        let moved = nodes.filter(|(node, left)| node.current & **left == 0);
        let values = moved
            .map(|(node, left)| (node.var, node.universe.values()[left.trailing_zeros() as usize]));
        values.filter(|&(var, value)| source.current(var) != Some(value)).collect()
    }
}
