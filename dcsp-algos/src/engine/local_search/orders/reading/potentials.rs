//! Sorts the variables that arcs speak of into dimensions, such as the times or the loads of the nodes.

use super::super::shop::model::{NEVER, NONE, TIMES};
use super::super::tour::Gap;
use super::arcs::Arcs;
use crate::adjacency::Lists;
use crate::engine::subproblem::Subproblem;
use dcsp_core::values::{Span, ValueSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub struct Potentials {
    /// Each variable, and its values times the `sign`.
    pub all: Vec<(u32, ValueSet)>,
    pub sign: i64,
    /// For each, the one node of whose arcs several speak of it.
    pub owners: Vec<Option<usize>>,
    /// For each arc, with the potentials by their positions.
    pub gaps: Vec<(usize, Gap)>,
    pub dimensions: Vec<Dimension>,
}

/// One potential for each of many nodes, which rises along the arcs.
pub struct Dimension {
    pub of_nodes: Vec<u32>,
    /// For each arc, what it rises by, or [`NEVER`].
    pub rises: Vec<i64>,
}

impl Potentials {
    /// `None` if one has no value that fits.
    pub fn of(arcs: &Arcs, problem: &Subproblem) -> Option<Self> {
        let (count, mut positions) = (arcs.names.len(), FxHashMap::default());
        let mut position = |var: u32| {
            let next = positions.len() as u32;
            if var == NONE { NONE } else { *positions.entry(var).or_insert(next) }
        };
        let allowed = arcs.gaps.iter().filter(|it| arcs.is_allowed[it.0]);
        let gaps = allowed.map(|&(arc, it)| {
            (arc, Gap { earlier: position(it.earlier), later: position(it.later), ..it })
        });
        let mut gaps = gaps.collect_vec();
        let owners = owners(&gaps, count, positions.len());
        let is_of = |potential: u32, node| owners.get(potential as usize) == Some(&Some(node));
        let leans = gaps.iter().filter(|it| it.1.gap > 0).map(|&(arc, gap)| {
            i64::from(is_of(gap.earlier, arc / count))
                - i64::from(is_of(gap.later, arc / count) && gap.earlier != NONE)
        });
        let sign = if leans.sum::<i64>() < 0 { -1 } else { 1 };
        gaps.iter_mut()
            .filter(|_| sign < 0)
            .for_each(|(_, it)| std::mem::swap(&mut it.earlier, &mut it.later));
        let values = |var: u32| {
            let spans = problem.variables[var as usize].domain.live().spans_within(TIMES);
            let values: ValueSet =
                spans.map(|it| if sign < 0 { Span::new(-it.high, -it.low) } else { it }).collect();
            (!values.live().is_empty()).then_some((var, values))
        };
        let all = positions
            .into_iter()
            .sorted_by_key(|it| it.1)
            .map(|it| values(it.0))
            .collect::<Option<_>>()?;
        let dimensions = dimensions(&gaps, &owners, count);
        Some(Self { all, sign, owners, gaps, dimensions })
    }

    pub fn values(&self, potential: u32) -> Option<&ValueSet> {
        self.all.get(potential as usize).map(|it| &it.1)
    }

    /// For each arc, the least value of a dimension at its head and the greatest at its tail, by the
    /// gaps to constants and to the domains of other potentials.
    pub fn limits(&self, dimension: &Dimension) -> Vec<Span> {
        let count = dimension.of_nodes.len();
        let mut limits = vec![TIMES; count * count];
        let range = |potential| self.values(potential).map_or(Span::one(0), super::support::hull);
        for &(arc, Gap { earlier, later, gap }) in &self.gaps {
            let [tail, head] = [arc / count, arc % count].map(|node| dimension.of_nodes[node]);
            if later == head && head != NONE {
                limits[arc].low = limits[arc].low.max(range(earlier).low + gap);
            }
            if earlier == tail && tail != NONE {
                limits[arc].high = limits[arc].high.min(range(later).high - gap);
            }
        }
        limits
    }

    /// The gaps by which a tour raises potentials, those from constants first.
    pub fn raising(&self, count: usize) -> Lists<Gap> {
        let gaps = self
            .gaps
            .iter()
            .filter(|it| it.1.later != NONE)
            .sorted_by_key(|it| it.1.earlier != NONE);
        Lists::new(count * count, &gaps.map(|&(arc, gap)| (arc as u32, gap)).collect_vec())
    }
}

fn owners(gaps: &[(usize, Gap)], nodes: usize, potentials: usize) -> Vec<Option<usize>> {
    let mentions = gaps.iter().flat_map(|&(arc, it)| [(it.earlier, arc), (it.later, arc)]);
    let mentions = mentions.filter(|it| it.0 != NONE).sorted_unstable().dedup().collect_vec();
    let mut owners = vec![None; potentials];
    for own in mentions.chunk_by(|a, b| a.0 == b.0) {
        let tails = own.iter().map(|it| it.1 / nodes).dedup_with_count().filter(|it| it.0 > 1);
        owners[own[0].0 as usize] = tails.exactly_one().ok().map(|it| it.1);
    }
    owners
}

/// The groups of potentials that gaps from a tail's to a head's tie together, if no node has two of one.
fn dimensions(gaps: &[(usize, Gap)], owners: &[Option<usize>], nodes: usize) -> Vec<Dimension> {
    let is_of = |potential: u32, node| owners.get(potential as usize) == Some(&Some(node));
    let rising = gaps
        .iter()
        .filter(|&&(arc, it)| is_of(it.earlier, arc / nodes) && is_of(it.later, arc % nodes));
    let links = rising.clone().flat_map(|(_, it)| [(it.earlier, it.later), (it.later, it.earlier)]);
    let (links, mut is_seen) =
        (Lists::new(owners.len(), &links.collect_vec()), vec![false; owners.len()]);
    let dimension = |first: u32| {
        let (mut pending, mut of_nodes, mut is_clean) = (vec![first], vec![NONE; nodes], true);
        (!is_seen[first as usize] && !links.of(first).is_empty()).then_some(())?;
        while let Some(potential) = pending.pop() {
            if !std::mem::replace(&mut is_seen[potential as usize], true) {
                is_clean &=
                    std::mem::replace(&mut of_nodes[owners[potential as usize]?], potential)
                        == NONE;
                pending.extend(links.of(potential).iter().filter(|&&it| !is_seen[it as usize]));
            }
        }
        (is_clean && 2 * of_nodes.iter().filter(|&&it| it != NONE).count() >= nodes / 2)
            .then_some(())?;
        let mut rises = vec![NEVER; nodes * nodes];
        for &(arc, gap) in rising.clone().filter(|it| of_nodes[it.0 / nodes] == it.1.earlier) {
            rises[arc] = rises[arc].max(gap.gap);
        }
        Some(Dimension { of_nodes, rises })
    };
    (0..owners.len() as u32).filter_map(dimension).collect()
}
