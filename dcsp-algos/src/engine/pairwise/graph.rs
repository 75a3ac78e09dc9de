//! The variables that a search has reached, and the tables of bits between them.

use crate::engine::source::ProblemSource;
use dcsp_core::network::Link;
use dcsp_core::values::{Span, ones};
use dcsp_core::{ConstraintSlot, UNPLACED, Value, VarSlot};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The search has met a wide domain, or a rule that is no table of bits.
#[derive(Clone, Copy, Debug)]
pub struct NotPairwise;

/// A variable. Each word has a bit for each of its values.
#[derive(Clone, Debug)]
pub struct Node {
    pub var: VarSlot,
    pub declared: u64,
    /// What the rules on it alone allow.
    pub allowed: u64,
    /// The value that it may keep without a decision, if there is one.
    pub resting: u64,
    /// The value that costs no move, or all if there is no such.
    pub reference: u64,
    pub hint: u64,
    pub unplaced: u64,
    pub move_cost: u32,
    /// With more values left than this, it prunes nothing.
    pub threshold: u32,
    /// Whether a dead end has relied on the rules on it alone.
    pub is_cited: bool,
    /// `None` until its neighbours are loaded.
    arcs: Option<Range<usize>>,
}

/// A rule, seen from one of its two variables.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub from: u32,
    pub to: u32,
    pub link: Link,
    pub threshold: u8,
    /// Whether a dead end has relied on it.
    pub is_cited: bool,
}

#[derive(Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub arcs: Vec<Arc>,
    /// Work that the meter has not yet been told of.
    pub work: u64,
    numbers: FxHashMap<VarSlot, usize>,
}

impl Graph {
    /// The number of `var`, which is loaded if it is new.
    pub fn node(&mut self, var: VarSlot, source: &ProblemSource<'_>) -> Result<usize, NotPairwise> {
        if let Some(&number) = self.numbers.get(&var) {
            return Ok(number);
        }
        let node = self.read(var, source)?;
        self.numbers.insert(var, self.nodes.len());
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
    }

    /// Reads the variables again, and forgets the rules.
    pub fn reload(&mut self, source: &ProblemSource<'_>) -> Result<(), NotPairwise> {
        self.arcs.clear();
        for number in 0..self.nodes.len() {
            self.nodes[number] = self.read(self.nodes[number].var, source)?;
        }
        Ok(())
    }

    /// The positions of the arcs that leave a node. The first call loads its neighbours.
    #[inline]
    pub fn arcs_of(
        &mut self,
        node: usize,
        source: &ProblemSource<'_>,
    ) -> Result<Range<usize>, NotPairwise> {
        self.nodes[node].arcs.clone().map_or_else(|| self.expand(node, source), Ok)
    }

    /// The rules that dead ends have relied on, ascending.
    pub fn cited_rules(&self, source: &ProblemSource<'_>) -> Vec<ConstraintSlot> {
        let cited = self.arcs.iter().filter(|arc| arc.is_cited);
        let mut rules = cited.map(|arc| arc.link.constraint).collect_vec();
        let nodes = self.nodes.iter().filter(|node| node.is_cited);
        rules.extend(nodes.flat_map(|node| source.unary_rules_on(node.var)));
        ConstraintSlot::distinct(rules)
    }

    fn expand(
        &mut self,
        node: usize,
        source: &ProblemSource<'_>,
    ) -> Result<Range<usize>, NotPairwise> {
        let (var, start) = (self.nodes[node].var, self.arcs.len());
        let links = source.only_links(var).ok_or(NotPairwise)?;
        for &link in links {
            let (from, to) = (node as u32, self.node(link.other, source)? as u32);
            let threshold = source.network.tables().outward(link).threshold();
            self.arcs.push(Arc { from, to, link, threshold, is_cited: false });
        }
        let thresholds = self.arcs[start..].iter().map(|arc| arc.threshold.into());
        self.nodes[node].threshold = thresholds.max().unwrap_or(0);
        self.work += 20 + 10 * links.len() as u64;
        Ok(self.nodes[node].arcs.insert(start..self.arcs.len()).clone())
    }

    fn read(&mut self, var: VarSlot, source: &ProblemSource<'_>) -> Result<Node, NotPairwise> {
        let (network, state) = (source.network, source.vars.get(var));
        let (universe, declared) = network.declared(var).live().word().ok_or(NotPairwise)?;
        let bit = |value: Option<Value>| value.map_or(0, |value| universe.bits(Span::one(value)));
        let allowed = source.unary_rules_on(var).fold(declared, |left, rule| {
            self.work += 5 * u64::from(left.count_ones());
            let holds =
                |&at: &usize| network.constraint(rule).dyn_check(&|_| universe.values()[at]);
            ones(left).filter(holds).map(|at| 1 << at).sum()
        });
        self.work += 30;
        Ok(Node {
            var,
            declared,
            allowed,
            resting: bit(state.current.filter(|_| state.cost() == 0)),
            reference: if state.leaving_cost() == 0 { u64::MAX } else { bit(state.reference) },
            hint: bit(state.current.or(state.reference).or(state.hint)),
            unplaced: bit(Some(UNPLACED)),
            move_cost: state.move_cost,
            threshold: u32::MAX,
            is_cited: false,
            arcs: None,
        })
    }
}
