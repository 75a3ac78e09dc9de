//! A trip leaves each node as often as it comes, and leaves each set of nodes that has some of its
//! stops but not all (Dantzig, Fulkerson and Johnson, 1954). Such a set is found as a minimum cut.

use crate::UNPLACED;
use crate::builtin::Comparison::Equals;
use crate::expression::Term;
use crate::global::RoundTrip;
use crate::global::{Cut, Cuts, Separator};
use crate::values::{Span, ValueSet};
use itertools::Itertools;

const MAX_ARCS: usize = 1 << 16;
/// A flow below this is none, and a cut must be broken by more.
const TRACE: f64 = 1e-6;
const LEAST_BREACH: f64 = 0.02;

impl RoundTrip {
    /// As [`Global::relax`](crate::global::Global::relax), for a trip that holds.
    pub fn relax(&self, cuts: &mut dyn Cuts) -> Option<()> {
        let (mut stops, mut taken, mut arcs) = (Vec::new(), Vec::new(), Vec::new());
        let mut arrivals = vec![Vec::new(); self.names.len()];
        for (from, successor) in self.successors.iter().enumerate() {
            let skips = [UNPLACED].into_iter().chain(self.skips_loops.then_some(self.names[from]));
            let onward = ValueSet::from_iter(skips).complement();
            let values = cuts.values(successor)?.intersection(&onward);
            for to in self.names.iter().positions(|&name| values.live().contains(name)) {
                let is_taken = successor.clone().is_in(Span::one(self.names[to]).into());
                arrivals[to].push((1, is_taken.clone()));
                taken.push(is_taken);
                arcs.push([from, to]);
            }
            stops.push(successor.clone().is_in(onward));
            (arcs.len() <= MAX_ARCS).then(|| cuts.spend(self.names.len()))??;
        }
        for (stop, arrivals) in stops.iter().zip(arrivals) {
            cuts.add(&Term::sum(arrivals, 0).compare(Equals, stop.clone()))?;
        }
        cuts.add_separator(&[taken, stops].concat(), Box::new(Subtours { arcs }))
    }
}

/// It is shown whether each arc is taken, and then whether each node is a stop.
#[derive(Debug)]
struct Subtours {
    arcs: Vec<[usize; 2]>,
}

impl Separator for Subtours {
    fn separate(&self, values: &[f64]) -> Vec<Cut> {
        let (flows, stops) = values.split_at(self.arcs.len());
        let order =
            (0..stops.len()).sorted_by(|&a, &b| stops[b].total_cmp(&stops[a])).collect_vec();
        let support =
            self.arcs.iter().copied().zip(flows.iter().copied()).filter(|it| it.1 > TRACE);
        let (graph, mut is_done) = (Residual::new(stops.len(), support), vec![false; stops.len()]);
        let mut cuts = Vec::new();
        for &node in order.iter().skip(1) {
            let needed = stops[order[0]] + stops[node] - 1.0 - LEAST_BREACH;
            let found = (!is_done[node]).then(|| graph.cut_below(needed, node, order[0])).flatten();
            if let Some(is_inside) = found {
                is_done.iter_mut().zip(&is_inside).for_each(|(done, inside)| *done |= inside);
                cuts.push(self.cut(&is_inside, [node, order[0]]));
            }
        }
        cuts
    }
}

impl Subtours {
    /// If both `ends` are stops, the smaller side has fewer arcs than stops.
    fn cut(&self, is_inside: &[bool], ends: [usize; 2]) -> Cut {
        let side = 2 * is_inside.iter().filter(|&&it| it).count() <= is_inside.len();
        let within = self.arcs.iter().positions(|arc| arc.iter().all(|&it| is_inside[it] == side));
        let stops =
            is_inside.iter().positions(|&it| it == side).map(|it| (-1, self.arcs.len() + it));
        let ends = ends.map(|it| (1, self.arcs.len() + it));
        Cut::at_most(within.map(|arc| (1, arc)).chain(stops).chain(ends), 1)
    }
}

/// Arcs in pairs, each beside its opposite.
struct Residual {
    heads: Vec<usize>,
    capacities: Vec<f64>,
    leaving: Vec<Vec<usize>>,
}

impl Residual {
    fn new(nodes: usize, arcs: impl Iterator<Item = ([usize; 2], f64)>) -> Self {
        let mut graph =
            Self { heads: Vec::new(), capacities: Vec::new(), leaving: vec![Vec::new(); nodes] };
        for ([from, to], capacity) in arcs {
            graph.leaving[from].push(graph.heads.len());
            graph.leaving[to].push(graph.heads.len() + 1);
            graph.heads.extend([to, from]);
            graph.capacities.extend([capacity, 0.0]);
        }
        graph
    }

    /// The nodes on the side of `source`, if less than `needed` can flow from there to `sink`.
    fn cut_below(&self, mut needed: f64, source: usize, sink: usize) -> Option<Vec<bool>> {
        let mut left = self.capacities.clone();
        while needed > 0.0 {
            let (mut came_by, mut reached) = (vec![None; self.leaving.len()], vec![source]);
            for at in 0.. {
                let Some(&node) = reached.get(at).filter(|_| came_by[sink].is_none()) else {
                    break;
                };
                for &arc in self.leaving[node].iter().filter(|&&arc| left[arc] > TRACE) {
                    let head = self.heads[arc];
                    if head != source && came_by[head].is_none() {
                        came_by[head] = Some(arc);
                        reached.push(head);
                    }
                }
            }
            let path = std::iter::successors(came_by[sink], |&arc| came_by[self.heads[arc ^ 1]]);
            let Some(flow) = path.clone().map(|arc| left[arc]).reduce(f64::min) else {
                return Some(
                    (0..came_by.len()).map(|it| it == source || came_by[it].is_some()).collect(),
                );
            };
            path.for_each(|arc| {
                (left[arc], left[arc ^ 1]) = (left[arc] - flow, left[arc ^ 1] + flow)
            });
            needed -= flow;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rng;

    #[test]
    fn two_trips_are_cut_off_and_no_single_one() {
        const NODES: usize = 6;
        let arcs = (0..NODES).permutations(2).map(|it| [it[0], it[1]]).collect_vec();
        let values_of = |trips: &[&[usize]]| {
            let taken = trips
                .iter()
                .flat_map(|it| it.iter().circular_tuple_windows())
                .map(|(&a, &b)| [a, b]);
            let taken = taken.collect_vec();
            let stops = (0..NODES).map(|node| taken.iter().any(|arc| arc[0] == node));
            arcs.iter().map(|arc| taken.contains(arc)).chain(stops).map(f64::from).collect_vec()
        };
        let holds = |cut: &Cut, values: &[f64]| {
            cut.addends.iter().map(|&(times, at)| times as f64 * values[at]).sum::<f64>()
                <= cut.limit as f64
        };
        let singles = (2..=NODES).flat_map(|size| (0..NODES).permutations(size));
        let singles = singles.map(|trip| values_of(&[&trip])).collect_vec();
        for mut rng in (0..20).map(Rng::new) {
            let mut nodes = (0..NODES).collect_vec();
            rng.shuffle(&mut nodes);
            let point = values_of(&[&nodes[..2], &nodes[2..4 + rng.below(3)]]);
            let cuts = Subtours { arcs: arcs.clone() }.separate(&point);
            assert!(!cuts.is_empty() && cuts.iter().all(|cut| !holds(cut, &point)));
            assert!(cuts.iter().cartesian_product(&singles).all(|(cut, trip)| holds(cut, trip)));
        }
    }
}
