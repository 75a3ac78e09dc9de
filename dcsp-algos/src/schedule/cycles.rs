//! Sees that precedences go round in a circle, as in `x < y < x`. Propagation alone would have
//! their bounds chase each other across a wide domain, one value at a time.

use super::precedences::Precedence;
use crate::adjacency::Lists;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A precedence, by its position, between nodes that are numbered densely.
#[derive(Clone, Copy)]
struct Arc {
    from: u32,
    to: u32,
    position: usize,
}

/// The positions of precedences that form a cycle whose gaps add up to more than 0, found as
/// Bellman and Ford would. It gives up as soon as `may_go_on`, which hears of each step, says no.
pub fn positive_cycle(
    precedences: &[Precedence],
    may_go_on: &mut dyn FnMut() -> bool,
) -> Option<Vec<usize>> {
    let (mut nodes, mut arcs) = (FxHashMap::default(), Vec::new());
    for (position, precedence) in precedences.iter().enumerate() {
        may_go_on().then_some(())?;
        let [from, to] = [precedence.earlier, precedence.later].map(|var| {
            let fresh = nodes.len() as u32;
            *nodes.entry(var).or_insert(fresh)
        });
        arcs.push((from, Arc { from, to, position }));
    }
    let (count, leaving) = (nodes.len(), Lists::new(nodes.len(), &arcs));
    let (mut heights, mut pushed_by) = (vec![0_i128; count], vec![None; count]);
    let (mut queue, mut is_queued) = (along_the_arcs(count, &leaving), vec![true; count]);
    let mut pushes = 0;
    while let Some(from) = queue.pop_front() {
        is_queued[from as usize] = false;
        for &arc in leaving.of(from) {
            may_go_on().then_some(())?;
            let height = heights[from as usize].checked_add(precedences[arc.position].gap)?;
            let to = arc.to as usize;
            if height <= heights[to] {
                continue;
            }
            (heights[to], pushed_by[to], pushes) = (height, Some(arc), pushes + 1);
            if !std::mem::replace(&mut is_queued[to], true) {
                queue.push_back(arc.to);
            }
            if pushes % count == 0
                && let Some(cycle) = cycle_among(&pushed_by)
            {
                return Some(cycle);
            }
        }
    }
    None
}

/// The nodes, so that only arcs on a cycle lead backward. One pass then settles a whole chain.
fn along_the_arcs(count: usize, leaving: &Lists<Arc>) -> VecDeque<u32> {
    let (mut order, mut is_seen) = (VecDeque::new(), vec![false; count]);
    let mut stack = (0..count as u32).map(|node| (node, false)).collect_vec();
    while let Some((node, is_done)) = stack.pop() {
        if is_done {
            order.push_front(node);
        } else if !std::mem::replace(&mut is_seen[node as usize], true) {
            stack.push((node, true));
            stack.extend(leaving.of(node).iter().map(|arc| (arc.to, false)));
        }
    }
    order
}

/// A cycle among the last pushes. Its gaps add up to more than 0.
fn cycle_among(pushed_by: &[Option<Arc>]) -> Option<Vec<usize>> {
    let back = |&node: &usize| pushed_by[node].map(|arc| arc.from as usize);
    let mut met_from = vec![None; pushed_by.len()];
    let inside = (0..pushed_by.len()).find_map(|start| {
        let mut path = std::iter::successors(Some(start), back);
        let (node, first) = path.find_map(|at| Some((at, met_from[at].replace(start)?)))?;
        (first == start).then_some(node)
    })?;
    let around =
        std::iter::successors(back(&inside), back).take_while_inclusive(|&at| at != inside);
    around.map(|node| Some(pushed_by[node]?.position)).collect()
}
