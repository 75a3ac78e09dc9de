//! The most promising beginnings of paths through a diagram, each with the sums of its quotas.

use super::block::Block;
use super::diagram::{Diagram, Edge};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

#[derive(Clone, Copy, Debug, Default)]
pub struct Partial {
    /// No way to end it costs less.
    pub floor: f64,
    pub length: f64,
    pub node: u32,
    pub parent: u32,
    pub label: u32,
}

#[derive(Debug, Default)]
pub struct Beam {
    /// Layer after layer. The last begins at `front`.
    partials: Vec<Partial>,
    front: usize,
    /// Those of the last layer, and of the one before.
    sums: Vec<i64>,
    earlier_sums: Vec<i64>,
    candidates: Vec<Partial>,
    /// Where the last layer has a node and sums, by their hash.
    places: FxHashMap<u64, usize>,
}

impl Beam {
    pub fn begin(&mut self, root: Partial, block: &Block) {
        self.partials.clear();
        self.partials.push(root);
        self.front = 0;
        self.sums.clear();
        self.sums.resize(block.quotas.len(), 0);
    }

    /// Lists the ways to go one edge further that may cost less than `ceiling`. Returns the work.
    pub fn extend(
        &mut self,
        diagram: &Diagram,
        lengths: &[f64],
        distances: &[f64],
        ceiling: f64,
    ) -> u64 {
        let mut work = 40;
        for (parent, before) in (self.front as u32..).zip(&self.partials[self.front..]) {
            let (edges, spent) = (
                diagram.edges(before.node as usize),
                before.floor - distances[before.node as usize],
            );
            work += 4 + 6 * edges.len() as u64;
            for &Edge { to: node, label } in edges {
                let own = lengths[label as usize];
                let floor = spent + own + distances[node as usize];
                if floor < ceiling {
                    self.candidates.push(Partial {
                        floor,
                        length: before.length + own,
                        node,
                        parent,
                        label,
                    });
                }
            }
        }
        work
    }

    /// Makes a layer of the best candidates. `judge` gives a better floor from the sums, or drops one. Of two with the
    /// same node and sums the cheaper stays. Returns the least floor of those that found no room.
    #[inline]
    pub fn advance(
        &mut self,
        block: &Block,
        width: usize,
        work: &mut u64,
        judge: impl Fn(&Partial, &[i64]) -> Option<f64>,
    ) -> f64 {
        let Self { partials, sums, earlier_sums, candidates, places, .. } = self;
        let (count, earlier) =
            (block.quotas.len(), std::mem::replace(&mut self.front, partials.len()));
        std::mem::swap(sums, earlier_sums);
        sums.clear();
        places.clear();
        let mut left = &mut candidates[..];
        while let (room @ 1.., 1..) = (width - (partials.len() - self.front), left.len()) {
            if left.len() > room {
                left.select_nth_unstable_by(room, |a, b| a.floor.total_cmp(&b.floor));
            }
            *work += (2 * left.len() + (24 + 4 * count) * room.min(left.len())) as u64;
            let best;
            (best, left) = left.split_at_mut(room.min(left.len()));
            for own in best {
                let (before, end) =
                    (&earlier_sums[(own.parent as usize - earlier) * count..], sums.len());
                sums.extend(before.iter().zip(block.amounts(own.label)).map(|(sum, it)| sum + it));
                let Some(floor) = judge(own, &sums[end..]) else {
                    sums.truncate(end);
                    continue;
                };
                let hash = FxBuildHasher.hash_one((own.node, &sums[end..]));
                let at = *places.entry(hash).or_insert(partials.len());
                let is_twin = |it: &&mut Partial| {
                    it.node == own.node
                        && sums[(at - self.front) * count..][..count].iter().eq(&sums[end..])
                };
                match partials.get_mut(at).filter(is_twin) {
                    Some(twin) => {
                        *twin = if floor < twin.floor { Partial { floor, ..*own } } else { *twin };
                        sums.truncate(end);
                    }
                    None => partials.push(Partial { floor, ..*own }),
                }
            }
        }
        let lost = left.iter().map(|it| it.floor).fold(f64::INFINITY, f64::min);
        candidates.clear();
        lost
    }

    /// The labels that lead to the cheapest in the last layer, and its floor.
    pub fn cheapest(&self) -> Option<(Vec<u32>, f64)> {
        let last = self.partials[self.front..].iter().min_by(|a, b| a.floor.total_cmp(&b.floor))?;
        let steps = std::iter::successors(Some(last), |it| {
            (it.parent > 0).then(|| &self.partials[it.parent as usize])
        });
        let mut path = steps.map(|it| it.label).collect_vec();
        path.reverse();
        Some((path, last.floor))
    }
}
