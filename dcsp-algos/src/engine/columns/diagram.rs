//! A decision diagram: a graph in layers, with a path for each way to fill a block.

use super::automata::Numbering;
use itertools::Itertools;
use std::hash::Hash;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub to: u32,
    pub label: u32,
}

/// Each edge leads to a lower node. Paths begin at the last, and end at 0.
#[derive(Clone, Debug)]
pub struct Diagram {
    /// Where the edges of each node begin, and where the last end.
    starts: Vec<u32>,
    edges: Vec<Edge>,
}

impl Default for Diagram {
    fn default() -> Self {
        Self { starts: vec![0, 0], edges: Vec::new() }
    }
}

impl Diagram {
    /// The least diagram of the paths from `start`, where `step` lists the labels and states that follow a
    /// state in a layer. `None` if there is no path, or more than `most` edges lie on the way.
    pub fn unfold<S: Clone + Eq + Hash>(
        (layers, most): (usize, usize),
        start: S,
        mut step: impl FnMut(usize, &S, &mut dyn FnMut(u32, S)),
        work: &mut u64,
    ) -> Option<Self> {
        let (mut states, mut edges, mut ends) = (vec![start], Vec::new(), Vec::new());
        for layer in 0..layers {
            let (mut next, mut own) = (Numbering::default(), vec![edges.len()]);
            for state in &states {
                step(layer, state, &mut |label, to| edges.push(Edge { to: next.of(to), label }));
                *work += 60 * (edges.len() - own[own.len() - 1]) as u64;
                (edges.len() <= most).then(|| own.push(edges.len()))?;
            }
            ends.push(own);
            states = next.items;
        }
        let (mut diagram, mut nodes) = (Self::default(), vec![0; states.len()]);
        for own in ends.iter().rev() {
            let (mut futures, first) = (Numbering::default(), diagram.nodes() as u32);
            let before = own.iter().tuple_windows().map(|(&from, &to)| {
                let future = renumbered(&edges[from..to], &nodes).collect_vec();
                if future.is_empty() { NONE } else { first + futures.of(future) }
            });
            nodes = before.collect();
            futures.items.into_iter().for_each(|future| _ = diagram.push(future.into_iter()));
        }
        (nodes[0] != NONE).then_some(diagram)
    }

    /// The paths that have only such labels. There must be one.
    pub fn narrowed(&self, is_kept: impl Fn(u32) -> bool, work: &mut u64) -> Self {
        let mut is_reached = vec![false; self.nodes()];
        is_reached[self.root()] = true;
        let mut reached = Vec::new();
        for node in (1..self.nodes()).rev() {
            if is_reached[node] {
                let kept = self.edges(node).iter().filter(|it| is_kept(it.label));
                kept.for_each(|edge| is_reached[edge.to as usize] = true);
                *work += 8 * self.edges(node).len() as u64;
                reached.push(node);
            }
        }
        *work += self.nodes() as u64;
        let (mut narrowed, mut nodes) = (Self::default(), vec![NONE; self.nodes()]);
        nodes[0] = 0;
        for &node in reached.iter().rev() {
            nodes[node] =
                narrowed.push(renumbered(self.edges(node), &nodes).filter(|it| is_kept(it.label)));
        }
        narrowed
    }

    /// Adds a node, unless it has no edge.
    fn push(&mut self, edges: impl Iterator<Item = Edge>) -> u32 {
        let before = self.edges.len();
        self.edges.extend(edges);
        if self.edges.len() == before {
            return NONE;
        }
        self.starts.push(self.edges.len() as u32);
        self.root() as u32
    }

    pub fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn size(&self) -> usize {
        self.edges.len()
    }

    pub fn root(&self) -> usize {
        self.nodes() - 1
    }

    #[inline]
    pub fn edges(&self, node: usize) -> &[Edge] {
        &self.edges[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    /// The labels on the path that `choose` picks, edge after edge.
    pub fn walk(&self, mut choose: impl FnMut(usize, &[Edge]) -> Option<Edge>) -> Option<Vec<u32>> {
        let (mut node, mut path) = (self.root(), Vec::new());
        while node != 0 {
            let edge = choose(node, self.edges(node))?;
            path.push(edge.label);
            node = edge.to as usize;
        }
        Some(path)
    }

    /// For each node, the length of the shortest path from there.
    pub fn distances(&self, lengths: &[f64], distances: &mut Vec<f64>) {
        distances.clear();
        distances.resize(self.nodes(), 0.0);
        for node in 1..self.nodes() {
            distances[node] = self.edges(node).iter().fold(f64::INFINITY, |least, edge| {
                let own = lengths[edge.label as usize] + distances[edge.to as usize];
                if own < least { own } else { least }
            });
        }
    }

    /// For each node, the least and the most of `count` sums on the paths from there. Each label has as many `amounts`.
    pub fn ranges(&self, amounts: &[i64], count: usize, work: &mut u64) -> Vec<[i64; 2]> {
        let mut ranges = vec![[0, 0]; count];
        ranges.resize(count * self.nodes(), [i64::MAX, i64::MIN]);
        for node in (1..self.nodes()).filter(|_| count > 0) {
            let (later, own) = ranges.split_at_mut(node * count);
            for &Edge { to, label } in self.edges(node) {
                let steps = later[to as usize * count..][..count]
                    .iter()
                    .zip(&amounts[label as usize * count..]);
                for (own, (rest, amount)) in own.iter_mut().zip(steps) {
                    *own = [own[0].min(rest[0] + amount), own[1].max(rest[1] + amount)];
                }
            }
        }
        *work += (2 * count * self.size()) as u64;
        ranges
    }
}

fn renumbered(edges: &[Edge], nodes: &[u32]) -> impl Iterator<Item = Edge> {
    let edges = edges.iter().map(|edge| Edge { to: nodes[edge.to as usize], ..*edge });
    edges.filter(|edge| edge.to != NONE)
}
