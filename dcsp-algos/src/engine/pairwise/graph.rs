//! The variables that a search has reached, and the tables of bits between them.

use crate::engine::source::ProblemSource;
use dcsp_core::network::Link;
use dcsp_core::values::{Span, Universe, ones};
use dcsp_core::{ConstraintSlot, UNPLACED, Value, VarSlot};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A variable. Each word has a bit for each of its values.
#[derive(Clone, Debug)]
pub struct Node {
    pub var: VarSlot,
    pub universe: std::sync::Arc<Universe>,
    /// Whether those are only some values of a wide domain.
    pub is_sampled: bool,
    pub declared: u64,
    /// What the rules on it alone allow.
    pub allowed: u64,
    /// The value that it may keep without a decision, if there is one.
    pub current: u64,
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
pub struct ConstraintGraph {
    pub nodes: Vec<Node>,
    pub arcs: Vec<Arc>,
    /// Work that the meter has not yet been told of.
    pub work: u64,
    numbers: FxHashMap<VarSlot, usize>,
}

impl ConstraintGraph {
    /// The number of `var`, which is loaded if it is new.
    pub fn load(&mut self, var: VarSlot, source: &ProblemSource<'_>) -> usize {
        self.numbers.get(&var).copied().unwrap_or_else(|| {
            let node = self.read(var, source);
            self.numbers.insert(var, self.nodes.len());
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    /// The number of a variable that is loaded.
    pub fn number(&self, var: VarSlot) -> usize {
        self.numbers[&var]
    }

    /// Reads the variables again, and forgets the rules.
    pub fn reload(&mut self, source: &ProblemSource<'_>) {
        self.arcs.clear();
        for number in 0..self.nodes.len() {
            self.nodes[number] = self.read(self.nodes[number].var, source);
        }
    }

    /// The positions of the arcs that leave a node. The first call loads its neighbours.
    #[inline]
    pub fn arcs_of(&mut self, node: usize, source: &ProblemSource<'_>) -> Range<usize> {
        self.nodes[node].arcs.clone().unwrap_or_else(|| self.expand(node, source))
    }

    /// The tables and the rules on one variable that dead ends have relied on.
    pub fn cited_rules(&self, source: &ProblemSource<'_>) -> impl Iterator<Item = ConstraintSlot> {
        let tables = self.arcs.iter().filter(|arc| arc.is_cited).map(|arc| arc.link.constraint);
        let nodes = self.nodes.iter().filter(|node| node.is_cited);
        tables.chain(nodes.flat_map(|node| source.unary_rules_on(node.var)))
    }

    fn expand(&mut self, node: usize, source: &ProblemSource<'_>) -> Range<usize> {
        let (var, start) = (self.nodes[node].var, self.arcs.len());
        let links = source.network.links(var);
        for &link in links {
            let (from, to) = (node as u32, self.load(link.other, source) as u32);
            let threshold = source.network.tables().outward(link).threshold();
            self.arcs.push(Arc { from, to, link, threshold, is_cited: false });
        }
        let thresholds = self.arcs[start..].iter().map(|arc| arc.threshold.into());
        self.nodes[node].threshold = thresholds.max().unwrap_or(0);
        self.work += 20 + 10 * links.len() as u64;
        self.nodes[node].arcs.insert(start..self.arcs.len()).clone()
    }

    fn read(&mut self, var: VarSlot, source: &ProblemSource<'_>) -> Node {
        let (network, state) = (source.network, source.vars.get(var));
        let (domain, small) = (network.declared(var).live(), network.declared(var).universe());
        let universe = small.cloned().unwrap_or_else(|| {
            let wishes = [state.current, state.reference, state.hint].into_iter().flatten();
            let values = wishes.filter(|&wish| domain.contains(wish)).chain(domain.iter());
            let sample = values.take(Universe::CAPACITY).sorted_unstable().dedup();
            Universe::new(sample).expect("they are few enough").into()
        });
        let declared = domain.word().map_or(universe.all(), |(_, bits)| bits);
        let bit = |value: Option<Value>| value.map_or(0, |value| universe.bits(Span::one(value)));
        let allowed = source.unary_rules_on(var).fold(declared, |left, rule| {
            self.work += 5 * u64::from(left.count_ones());
            let holds =
                |&at: &usize| network.constraint(rule).dyn_check(&|_| universe.values()[at]);
            ones(left).filter(holds).map(|at| 1 << at).sum()
        });
        self.work += 30;
        Node {
            var,
            is_sampled: small.is_none(),
            declared,
            allowed,
            current: bit(state.current.filter(|_| state.cost() == 0)),
            reference: if state.leaving_cost() == 0 { u64::MAX } else { bit(state.reference) },
            hint: bit(state.current.or(state.reference).or(state.hint)),
            unplaced: bit(Some(UNPLACED)),
            move_cost: state.move_cost,
            threshold: u32::MAX,
            is_cited: false,
            arcs: None,
            universe,
        }
    }
}
